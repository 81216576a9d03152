import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator, Statevector, random_clifford

import qiskit_stabmat as sm
from qiskit_stabmat.circuits import synthesis

from ....oracles import assert_close, random_circuit


def hidden(n, seed):
    """A Clifford, then a circuit with arbitrary angles and its inverse."""
    rng, scramble = np.random.default_rng(seed), QuantumCircuit(n)
    for qubit in range(n):
        scramble.u(*rng.random(3), qubit)
        if qubit:
            scramble.crx(rng.random(), qubit - 1, qubit)
    circuit = random_circuit(n, 10, seed).compose(scramble).compose(scramble.inverse())
    circuit.global_phase = 0.7
    return circuit


@pytest.mark.parametrize("n", [1, 2, 5, 6, 8])
def test_circuits_that_are_clifford_only_as_a_whole(n):
    source = random_clifford(n, seed=n).to_circuit()
    transpiled = transpile(
        source, basis_gates=["rz", "sx", "cx"], optimization_level=3, seed_transpiler=1
    )
    for circuit in (transpiled, hidden(n, n)):
        assert_close(sm.to_matrix(circuit), Operator(circuit).data, 1e-10)


def test_ten_qubits_are_decided_and_eleven_are_not():
    circuit = QuantumCircuit(10)
    circuit.reset(range(10))
    circuit.compose(hidden(10, 1), inplace=True)
    assert_close(sm.to_vector(circuit), Statevector(circuit).data, 1e-10)
    with pytest.raises(sm.NotCliffordError, match="'u' at position 10"):
        sm.to_vector(hidden(11, 1))


def test_a_few_vectors_refuse_before_any_matrix(monkeypatch):
    sizes, from_matrix = [], synthesis.from_matrix
    monkeypatch.setattr(synthesis, "from_matrix", lambda m: sizes.append(len(m)) or from_matrix(m))
    circuit = hidden(10, 2)
    circuit.ccz(0, 4, 9)
    with pytest.raises(sm.NotCliffordError, match="'u' at position 10"):
        sm.to_vector(circuit)
    assert max(sizes) <= 4
