import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import qiskit_stabmat as sm

from ..oracles import (
    assert_close,
    assert_equals_qiskit,
    random_circuit,
    seeds,
)

PI = np.pi


@given(st.integers(1, 6), st.integers(0, 120), st.floats(-7, 7), seeds)
def test_random_circuits_have_their_true_phase(n, length, phase, seed):
    circuit = random_circuit(n, length, seed)
    circuit.global_phase = phase
    assert_equals_qiskit(circuit)


@pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="needs extended precision")
def test_an_arbitrary_global_phase_is_within_two_ulp(rng):
    for seed in range(300):
        circuit = random_circuit(3, 12, seed)
        exact = Statevector(circuit).data
        circuit.global_phase = rng.uniform(0, 2 * PI)
        first, count = np.flatnonzero(exact.round(6))[0], np.count_nonzero(exact.round(6))
        angle = round(np.angle(exact[first]) * 4 / PI) * np.arctan(np.longdouble(1))
        true = np.exp(1j * (angle + circuit.global_phase)) / np.sqrt(np.longdouble(count))
        assert abs(sm.to_vector(circuit)[first] - true) <= 2 * np.spacing(count**-0.5)


def test_a_long_wide_circuit():
    circuit = random_circuit(12, 3000, 5)
    assert_close(sm.to_statevector(circuit).data, Statevector(circuit).data, 1e-10)


def test_two_phases_that_a_tableau_forgets():
    minus, cube = QuantumCircuit(2), QuantumCircuit(1)
    minus.x([0, 1])
    minus.cz(0, 1)
    for _ in range(3):
        cube.s(0)
        cube.h(0)
    assert sm.to_vector(minus).tolist() == [0, 0, 0, -1]
    assert_close(sm.to_matrix(cube), np.exp(1j * PI / 4) * np.eye(2))
