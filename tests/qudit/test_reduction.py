import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qiskit_stabmat as sm
from qiskit_stabmat import qudit

from ..oracles import assert_close, canonical, closed_formula, random_form, reverse_order, seeds
from .oracles import assert_stabilized, pauli, primes, random_tableau


@given(primes, st.integers(1, 3), st.data(), seeds)
def test_generators_and_dense_vectors_round_trip(prime, n, data, seed):
    n = min(n, 2) if prime > 5 else n
    form = random_form(n, data.draw(st.integers(0, n)), seed, np.exp(0.4j), prime)
    vector, generators = closed_formula(form), sm.to_check_matrix(form)
    assert_stabilized(generators, vector)
    assert_close(sm.to_vector(generators), canonical(vector))
    assert_close(closed_formula(sm.to_quadratic_form(generators)), canonical(vector))
    statevector = sm.to_statevector(form)
    assert statevector.dims() == (prime,) * n
    for found in (
        sm.from_vector(statevector),
        sm.from_vector(reverse_order(3 * vector, prime) / 3, endian="big", dimension=prime),
    ):
        assert_close(closed_formula(found), vector)
        assert found.equiv(generators)
    vector[-1] += 0.01
    assert sm.is_stabilizer_state(vector, dimension=prime) == (np.count_nonzero(vector) == 1)


@given(primes, st.integers(1, 3), seeds)
def test_matrices_conjugate_as_their_tableau_says(prime, n, seed):
    n = min(n, 2) if prime > 5 else n
    tableau = random_tableau(prime, n, seed)
    operator = sm.to_operator(tableau)
    matrix = operator.data
    assert operator.input_dims() == operator.output_dims() == (prime,) * n
    assert operator.is_unitary()
    assert_close(matrix, canonical(matrix))
    for unit, *image in zip(
        np.eye(2 * n, dtype=int), tableau.x, tableau.z, tableau.phases, strict=True
    ):
        assert_close(matrix @ pauli(prime, unit[:n], unit[n:]), pauli(prime, *image) @ matrix)
    assert_close(sm.to_matrix(tableau, endian="big"), reverse_order(matrix, prime))
    assert_close(sm.to_vector(tableau), canonical(matrix[:, 0]))


@pytest.mark.parametrize("prime", [3, 5, 7, 11])
def test_fourier_phase_and_sum_gates(prime):
    j, zeta = np.arange(prime), np.exp(2j * np.pi / prime)
    fourier = qudit.Tableau(prime, [[0], [-1]], [[1], [0]])
    assert_close(sm.to_matrix(fourier), zeta ** np.outer(j, j) / np.sqrt(prime))
    phase = qudit.Tableau(prime, [[1], [0]], [[1], [1]])
    assert_close(sm.to_matrix(phase), np.diag(zeta ** (j * (j - 1) // 2)))
    adder = qudit.Tableau(
        prime, [[1, 1], [0, 1], [0, 0], [0, 0]], [[0, 0], [0, 0], [1, 0], [-1, 1]]
    )
    target, control = divmod(np.arange(prime**2), prime)
    assert_close(
        sm.to_matrix(adder), np.eye(prime**2)[:, (target + control) % prime * prime + control]
    )


def test_named_qutrit_states():
    assert_close(sm.to_vector(qudit.CheckMatrix(3, [[1]], [[0]])), np.ones(3) / np.sqrt(3))
    ghz = qudit.CheckMatrix(3, [[1, 1, 1], [0] * 3, [0] * 3], [[0] * 3, [1, -1, 0], [0, 1, -1]])
    assert_close(sm.to_vector(ghz), np.isin(np.arange(27), [0, 13, 26]) / np.sqrt(3))
    x = [np.roll([1, 0, 0, -1, 0], j) for j in range(4)] + [[0] * 5]
    z = [np.roll([0, 1, -1, 0, 0], j) for j in range(4)] + [[1] * 5]
    codeword = qudit.CheckMatrix(3, x, z, [0, 0, 0, 0, 1])
    assert_stabilized(codeword, sm.to_vector(codeword))
