import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Statevector

import qiskit_stabmat as sm
from qiskit_stabmat.core import circuit_phase, planes, small_matrices
from qiskit_stabmat.core.circuit import BASIC_GATES, Circuit


def random_gates(n, count, seed):
    rng, gates = np.random.default_rng(seed), []
    for name in rng.choice([*sorted(BASIC_GATES), "h", "h", "cx"], count).tolist():
        a, b = rng.permutation(n)[:2].tolist()
        gates.append((name, a, b if name in ("cx", "cz", "swap") else a))
    return gates


def as_qiskit(gates, n):
    circuit = QuantumCircuit(n)
    for name, a, b in gates:
        getattr(circuit, name)(*dict.fromkeys([a, b]))
    return circuit


@pytest.mark.parametrize("one_amplitude", [planes.one_amplitude, circuit_phase._one_amplitude])
@pytest.mark.parametrize("n", [2, 3, 5])
def test_the_amplitude_of_both_ways_is_qiskits(n, one_amplitude):
    for count in range(80):
        gates = random_gates(n, count, count)
        vector, (index, eighths) = Statevector(as_qiskit(gates, n)).data, one_amplitude(gates, n)
        assert np.isclose(vector[index], np.abs(vector).max() * 1j ** (eighths / 2))


@pytest.mark.parametrize("n", [circuit_phase.PLANES_QUBITS, circuit_phase.PLANES_QUBITS + 1])
def test_both_ways_give_one_phase(n, monkeypatch):
    circuit, scales = Circuit(n, random_gates(n, 20 * n, n)), set()
    for limit in (0, n):
        monkeypatch.setattr(circuit_phase, "PLANES_QUBITS", limit)
        scales.add(circuit_phase.scale_of(circuit, circuit.images()))
    assert len(scales) == 1


@pytest.mark.parametrize("n", [2, 3, 5, 6, 7, 8, 9])
@pytest.mark.parametrize("dtype", [np.complex128, np.complex64])
def test_a_small_matrix_is_what_the_kernel_writes(n, dtype, monkeypatch):
    for count in [0, 1, 9, 30, 12 * n]:
        circuit = as_qiskit(random_gates(n, count, count), n)
        circuit.global_phase = count * np.pi / 8
        matrix = sm.to_matrix(circuit, dtype=dtype)
        assert n > 6 or np.allclose(matrix, Operator(circuit).data)
        with monkeypatch.context() as patch:
            patch.setattr(small_matrices, "SMALL_QUBITS", -1)
            assert matrix.tobytes() == sm.to_matrix(circuit, dtype=dtype).tobytes()
