import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Statevector

import qiskit_stabmat as sm

from ..oracles import (
    assert_close,
    closed_formula,
    random_circuit,
    random_form,
    seeds,
    tableau_of_rank,
)


@given(st.integers(0, 6), st.data(), seeds)
def test_amplitudes_and_overlaps_equal_the_dense_ones(n, data, seed):
    a = random_form(n, data.draw(st.integers(0, n)), seed, scale=2j)
    left = closed_formula(a)
    assert_close([sm.amplitude(a, index) for index in range(2**n)], left)
    for k in range(n + 1):
        b = random_form(n, k, seed + k + 1, scale=np.exp(0.3j))
        assert_close(sm.overlap(a, b), np.vdot(left, closed_formula(b)))
    assert_close(sm.overlap(a, a), 4)


def test_queries_keep_a_circuits_phase():
    first, second = random_circuit(4, 40, 1), random_circuit(4, 40, 2)
    vector = Statevector(first).data
    assert_close([sm.amplitude(first, f"{j:04b}") for j in range(16)], vector)
    assert_close(sm.overlap(first, second), np.vdot(vector, Statevector(second).data))
    assert sm.overlap(["X"], ["Y"]) == 0.5 + 0.5j


def test_a_large_overlap_is_an_amplitude_of_the_joined_circuit():
    first = random_circuit(200, 6000, 1)
    second = first.compose(random_circuit(200, 2000, 2))
    joined = second.compose(first.inverse())
    index = int("".join(map(str, sm.to_quadratic_form(joined).shift[::-1])), 2)
    prepared = first.copy_empty_like()
    for qubit in np.flatnonzero(sm.to_quadratic_form(joined).shift):
        prepared.x(qubit)
    value = sm.overlap(prepared.compose(first), second, exact=True)
    expected = sm.amplitude(joined, index, exact=True)
    assert value.log2_magnitude == expected.log2_magnitude > -np.inf
    assert_close(value.phase, expected.phase)


def test_underflow_is_not_silent():
    plus = stim.Circuit("H " + " ".join(map(str, range(2201))))
    assert sm.amplitude(plus, 5, exact=True) == (1, -1100.5)
    assert sm.overlap(plus, stim.Tableau(2201), exact=True) == (1, -1100.5)
    with pytest.warns(RuntimeWarning, match="exact=True"):
        assert sm.amplitude(plus, 5) == 0
    with pytest.warns(RuntimeWarning, match="exact=True"):
        sm.overlap(plus, stim.Tableau(2201))
    assert sm.amplitude(["Z"], 1, exact=True) == (0, -np.inf)


@pytest.mark.parametrize(("n", "k"), [(1, 0), (4, 0), (4, 2), (5, 5)])
@pytest.mark.parametrize("radix", [2, 3])
def test_many_amplitudes_equal_the_papers_formula(n, k, radix):
    form = random_form(n, k, n + k, 0.6 - 0.8j, radix)
    expected, indices = closed_formula(form), np.arange(radix**n)[::-1]
    digits = indices[:, None] // radix ** np.arange(n) % radix
    texts = ["".join(map(str, row[::-1])) for row in digits]
    for basis_states in (indices, indices.tolist(), digits, digits.tolist(), texts):
        assert_close(sm.amplitudes(form, basis_states), expected[indices])
    assert sm.amplitudes(form, []).shape == (0,)


def test_stims_samples_of_a_wide_state_are_scored():
    circuit = tableau_of_rank(90, 70, 1).to_circuit()
    measured = circuit + stim.Circuit(f"M {' '.join(map(str, range(90)))}")
    samples = measured.compile_sampler(seed=1).sample(40)
    samples[20:, :8] ^= True
    values = sm.amplitudes(circuit, samples)
    indices = [sum(int(bit) << j for j, bit in enumerate(row)) for row in samples]
    assert values.tolist() == [sm.amplitude(circuit, index) for index in indices]
    assert np.allclose(np.abs(values[:20]), 2.0**-35, 1e-14, 0)
    assert len(set(values.tolist())) == 5


def test_bad_basis_states_and_underflow():
    for basis_states, message in [
        ([0, 4], "index 1"),
        ([[0, 2]], "run from 0 to 2"),
        ([[0]], "shape"),
    ]:
        with pytest.raises(sm.StabmatError, match=message):
            sm.amplitudes(["XI", "IX"], basis_states)
    with pytest.raises(TypeError, match="use amplitude"):
        sm.amplitudes(["XI", "IX"], "01")
    with pytest.warns(RuntimeWarning, match="underflows"):
        sm.amplitudes(stim.Circuit(f"H {' '.join(map(str, range(2200)))}"), [0, 1])
