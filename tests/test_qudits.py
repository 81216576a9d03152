import functools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qiskit_stabmat as sm
from qiskit_stabmat import qudit
from qiskit_stabmat.qudit import expansion

from .oracles import assert_close, canonical, closed_formula, random_form, reverse_order, seeds

primes = st.sampled_from([3, 5, 7, 11])


def pauli(prime, x, z, phase=0):
    zeta = np.exp(2j * np.pi / prime)
    factors = [
        np.roll(np.eye(prime), a, axis=0) @ np.diag(zeta ** (b * np.arange(prime) % prime))
        for a, b in zip(x[::-1], z[::-1], strict=True)
    ]
    return zeta**phase * functools.reduce(np.kron, factors)


def assert_stabilized(generators, vector):
    assert np.linalg.norm(vector) == pytest.approx(1)
    for row in zip(generators.x, generators.z, generators.phases, strict=True):
        assert_close(pauli(generators.dimension, *row) @ vector, vector)


def random_tableau(prime, n, seed):
    """A product of random symplectic transvections."""
    rng = np.random.default_rng(seed)
    rows = np.eye(2 * n, dtype=int)
    for _ in range(rng.integers(4 * n + 1)):
        v = rng.integers(prime, size=2 * n)
        rows = (rows + np.outer(rows[:, :n] @ v[n:] - rows[:, n:] @ v[:n], v)) % prime
    return qudit.Tableau(prime, rows[:, :n], rows[:, n:], rng.integers(prime, size=2 * n))


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize(
    ("prime", "largest"), [(3, 11), (5, 7), (7, 6), (11, 5), (23, 4), (29, 3), (131, 2)]
)
def test_every_support_dimension_equals_the_closed_formula(prime, largest, monkeypatch):
    monkeypatch.setattr(expansion, "_SLAB_RUNS", 1 << 11)
    for n in range(largest + 1):
        for k in range(n + 1):
            form = random_form(n, k, 10 * n + k, 0.5 + 1j, prime)
            expected, vector = closed_formula(form), sm.to_vector(form)
            assert_close(vector, expected)
            assert np.count_nonzero(vector) == prime**k
            assert_close(sm.to_vector(form, phase="canonical"), canonical(expected))
            big = sm.to_vector(form, endian="big", dtype=np.complex64, workers=1)
            assert_close(big, reverse_order(expected, prime), 2e-7)
            if prime**n < 2000:
                assert_close(sm.reference.qudit_state_vector(form), expected)


@pytest.mark.parametrize(
    ("prime", "n", "k"), [(257, 3, 2), (257, 2, 2), (65537, 1, 1), (131101, 1, 1), (131101, 1, 0)]
)
def test_large_primes(prime, n, k):
    form = random_form(n, k, 1, radix=prime)
    vector = sm.to_vector(form)
    assert_close(vector, closed_formula(form))
    assert sm.from_vector(vector, dimension=prime).equiv(form)


def test_the_largest_prime_does_not_overflow():
    prime = 2**31 - 1
    form = qudit.QuadraticForm(
        prime, [-1, -2, -3], [[-5, -7, -9], [-1, -4, -2]], [-1, -2], [[-3, -4], [0, 10**30]]
    )
    assert form.quadratic[1, 1] == 10**30 % prime
    assert sm.to_quadratic_form(sm.to_check_matrix(form)).equiv(form)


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


def test_compact_conversions_and_comparisons():
    tableau, form = random_tableau(5, 2, 1), random_form(2, 1, 1, radix=5)
    assert sm.to_tableau(tableau) is tableau
    assert sm.to_quadratic_form(form) is form
    assert not tableau.equiv(qudit.Tableau(5, tableau.x, tableau.z, tableau.phases + 1))
    assert not form.equiv(random_form(2, 1, 1, radix=3))
    assert not form.equiv(random_form(2, 2, 1, radix=5))
    assert_stabilized(sm.to_check_matrix(tableau), sm.to_matrix(tableau)[:, 0])
    assert_close(sm.to_dask_matrix(tableau, chunks=(3, 7)).compute(), sm.to_matrix(tableau))
    with pytest.raises(TypeError, match="to_check_matrix"):
        form.equiv(tableau)


def test_a_wide_form_is_refused_without_building_its_generators():
    tracemalloc.start()
    with pytest.raises(sm.TooLargeError):
        sm.to_vector(qudit.QuadraticForm(3, [0] * 4000, [], [], []))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**22


def test_named_qutrit_states():
    assert_close(sm.to_vector(qudit.CheckMatrix(3, [[1]], [[0]])), np.ones(3) / np.sqrt(3))
    ghz = qudit.CheckMatrix(3, [[1, 1, 1], [0] * 3, [0] * 3], [[0] * 3, [1, -1, 0], [0, 1, -1]])
    assert_close(sm.to_vector(ghz), np.isin(np.arange(27), [0, 13, 26]) / np.sqrt(3))
    x = [np.roll([1, 0, 0, -1, 0], j) for j in range(4)] + [[0] * 5]
    z = [np.roll([0, 1, -1, 0, 0], j) for j in range(4)] + [[1] * 5]
    codeword = qudit.CheckMatrix(3, x, z, [0, 0, 0, 0, 1])
    assert_stabilized(codeword, sm.to_vector(codeword))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: qudit.CheckMatrix(2, [[1]], [[0]]), sm.StabmatError, "qubit classes"),
        (lambda: qudit.CheckMatrix(9, [[1]], [[0]]), sm.StabmatError, r"composite 9 = 3 \* 3"),
        (lambda: qudit.CheckMatrix(2**61 - 1, [[1]], [[0]]), sm.StabmatError, "below"),
        (lambda: qudit.CheckMatrix(3.0, [[1]], [[0]]), TypeError, "integer"),
        (lambda: qudit.CheckMatrix(3, [[0.5]], [[0]]), sm.StabmatError, "hold integers"),
        (
            lambda: qudit.CheckMatrix(3, [[1], [0]], [[0], [1]]),
            sm.NotStabilizerError,
            "do not commute",
        ),
        (lambda: qudit.CheckMatrix(3, [[1], [2]], [[0], [0]]), sm.NotStabilizerError, "dependent"),
        (lambda: qudit.Tableau(3, [[0], [1]], [[1], [0]]), sm.NotCliffordError, "not symplectic"),
        (
            lambda: qudit.QuadraticForm(3, [0], [[3]], [0], [[0]]),
            sm.NotStabilizerError,
            "dependent",
        ),
        (
            lambda: sm.to_vector(qudit.CheckMatrix(3, [[1, 0]], [[0, 0]])),
            sm.NotStabilizerError,
            "Too few",
        ),
        (
            lambda: sm.to_vector(qudit.QuadraticForm(3, [0] * 40, [], [], [])),
            sm.TooLargeError,
            "bytes",
        ),
        (lambda: sm.from_vector(np.ones(4), dimension=3), sm.StabmatError, "power of 3"),
        (lambda: sm.entropy(qudit.CheckMatrix(3, [[1]], [[0]]), [0]), TypeError, "qubits only"),
    ],
)
def test_bad_qudit_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
