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
