from decimal import Decimal

import numpy as np
import pytest
import stim
from qiskit.quantum_info import (
    random_clifford,
)

import qiskit_stabmat as sm
from qiskit_stabmat.core import expansion

from ..oracles import (
    assert_close,
    canonical,
    closed_formula,
    random_form,
    random_tableau,
    reverse_order,
    tableau_of_rank,
)


@pytest.mark.parametrize("n", range(18))
def test_every_support_dimension_equals_the_closed_formula(n):
    for k in range(n + 1):
        form = random_form(n, k, 100 * n + k, scale=0.6 - 1.1j)
        expected = closed_formula(form)
        assert_close(sm.to_vector(form), expected)
        assert_close(sm.to_vector(form, phase="canonical"), canonical(expected))
        single = sm.to_vector(form, endian="big", dtype=np.complex64)
        assert single.dtype == np.complex64
        assert_close(single, reverse_order(expected), 2e-7)
        if n <= 10:
            assert_close(sm.reference.state_vector(form), expected)


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize("slab_bits", [1, 9, 10, 12])
@pytest.mark.parametrize("k", [0, 3, 7, 12, 13])
def test_slabs_and_threads(k, slab_bits, monkeypatch):
    monkeypatch.setattr(expansion, "SLAB_BITS", slab_bits)
    form, out = random_form(13, k, k), np.full(2**13, np.nan, complex)
    assert sm.to_vector(form, out=out) is out
    assert_close(out, closed_formula(form))


@pytest.mark.parametrize("dtype", [np.complex128, np.complex64])
@pytest.mark.parametrize(("n", "k"), [(19, 19), (20, 10), (20, 19), (21, 21), (22, 20), (22, 1)])
def test_large_vectors_satisfy_their_stabilizers(n, k, dtype):
    tableau = tableau_of_rank(n, k, n)
    vector = sm.to_vector(tableau, dtype=dtype)
    assert np.count_nonzero(vector) == 2**k
    assert vector[np.flatnonzero(vector)[0]] == pytest.approx(2 ** (-k / 2))
    for stabilizer in tableau.to_stabilizers():
        assert np.array_equal(sm.apply_pauli(stabilizer, vector), vector)


def test_a_large_matrix_satisfies_its_tableau(rng):
    n = 12
    tableau = random_tableau(n, 3)
    matrix, vector = sm.to_matrix(tableau), rng.normal(size=2**n)
    image = matrix @ vector
    assert np.linalg.norm(image) == pytest.approx(np.linalg.norm(vector))
    for qubit in range(n):
        for letter in "XZ":
            before = stim.PauliString(n)
            before[qubit] = letter
            assert_close(
                matrix @ sm.apply_pauli(before, vector), sm.apply_pauli(tableau(before), image)
            )


@pytest.mark.parametrize("seed", range(16))
def test_entries_are_correctly_rounded(seed):
    matrix = sm.to_matrix(random_clifford(5, seed=seed))
    entry = matrix[0, np.flatnonzero(matrix[0])[0]]
    terms = np.count_nonzero(matrix[0]) * (2 if entry.real and entry.imag else 1)
    exact = float(1 / Decimal(int(terms)).sqrt())
    assert set(np.abs(matrix.view(float)).flat) <= {0.0, exact}
    assert not np.signbit(matrix.view(float)[matrix.view(float) == 0]).any()
