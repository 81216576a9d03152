import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import DensityMatrix, entropy

import qiskit_stabmat as sm

from ..oracles import assert_close, closed_formula, random_form, seeds
from .oracles import projector, random_code, sizes


@given(sizes, st.data(), seeds)
def test_density_matrices_and_entropies_equal_traced_projectors(size, data, seed):
    prime, n = size
    code = random_code(prime, n, data.draw(st.integers(0, n)), seed)[0]
    kept = data.draw(st.permutations(range(n)))[: data.draw(st.integers(0, n))]
    whole = projector(code) / np.trace(projector(code))
    axes = [n - 1 - q for q in [*kept[::-1], *(q for q in range(n) if q not in kept)]]
    tensor = whole.reshape((prime,) * 2 * n).transpose(axes + [n + a for a in axes])
    side = prime ** len(kept)
    expected = np.einsum("iaja->ij", tensor.reshape(side, -1, side, len(whole) // side))

    assert_close(sm.to_density_matrix(code).data, whole)
    result = sm.to_density_matrix(code, kept)
    assert_close(result.data, expected)
    assert np.array_equal(result.data, result.data.conj().T)
    assert result.dims() == (prime,) * len(kept)
    assert sm.entropy(code, kept) == pytest.approx(entropy(DensityMatrix(expected)), abs=1e-9)


@given(sizes, st.data(), seeds)
def test_amplitudes_equal_the_closed_formula(size, data, seed):
    prime, n = size
    form = random_form(n, data.draw(st.integers(0, n)), seed, 2j, prime)
    expected = closed_formula(form)
    for index in (data.draw(st.integers(0, prime**n - 1)), int(np.flatnonzero(expected)[-1])):
        digits = [str(index // prime**j % prime) for j in reversed(range(n))]
        for state in (index, ("," if prime > 10 else "").join(digits)):
            assert_close(sm.amplitude(form, state), expected[index])


def test_two_hundred_qutrits():
    n = 200
    x = np.vstack([np.ones(n, int), np.zeros((n - 1, n), int)])
    ghz = sm.qudit.CheckMatrix(
        3,
        x,
        np.tril(np.eye(n, k=-1) - np.eye(n)) * (np.arange(n) > 0)[:, None],
        [1] + [0] * (n - 1),
    )
    assert_close(sm.amplitude(ghz, "2" * n), np.exp(4j * np.pi / 3) / 3**0.5)
    assert sm.amplitude(ghz, 1) == 0
    assert sm.entropy(ghz, range(77)) == pytest.approx(np.log2(3))
    assert_close(sm.to_density_matrix(ghz, [0, 199]).data, np.diag([1, 0, 0, 0, 1, 0, 0, 0, 1]) / 3)
    plus = sm.qudit.CheckMatrix(3, np.eye(n), np.zeros((n, n)))
    assert sm.amplitude(plus, 3**n - 1) == pytest.approx(3.0**-100, rel=1e-15, abs=0)


def test_the_largest_prime_underflows_with_a_warning():
    plus = sm.qudit.CheckMatrix(2**31 - 1, np.eye(80), np.zeros((80, 80)))
    assert sm.amplitude(plus, 0, exact=True) == (1, pytest.approx(-40 * np.log2(2**31 - 1)))
    with pytest.warns(RuntimeWarning, match="underflows"):
        sm.amplitude(plus, 0)
