import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qiskit_stabmat.core import circuit_phase
from qiskit_stabmat.core.circuit import BASIC_GATES, Circuit
from qiskit_stabmat.core.graph_form import one_amplitude


def random_gates(n, count, seed):
    rng, gates = np.random.default_rng(seed), []
    for name in rng.choice([*sorted(BASIC_GATES), "h", "h", "cx"], count).tolist():
        a, b = rng.permutation(n)[:2].tolist()
        gates.append((name, a, b if name in ("cx", "cz", "swap") else a))
    return gates


@pytest.mark.parametrize("n", [2, 3, 5])
def test_the_amplitude_is_qiskits(n):
    for count in range(80):
        gates, circuit = random_gates(n, count, count), QuantumCircuit(n)
        for name, a, b in gates:
            getattr(circuit, name)(*dict.fromkeys([a, b]))
        vector, (index, eighths) = Statevector(circuit).data, one_amplitude(gates, n)
        assert np.isclose(vector[index], np.abs(vector).max() * 1j ** (eighths / 2))


@pytest.mark.parametrize("n", [20, circuit_phase.GRAPH_QUBITS, circuit_phase.GRAPH_QUBITS + 1])
def test_both_forms_give_one_phase(n, monkeypatch):
    circuit, scales = Circuit(n, random_gates(n, 20 * n, n)), set()
    for limit in (0, n):
        monkeypatch.setattr(circuit_phase, "GRAPH_QUBITS", limit)
        scales.add(circuit_phase.scale_of(circuit, circuit.images()))
    assert len(scales) == 1
