import io

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit.library import HGate, XGate, ZGate
from qiskit.quantum_info import DensityMatrix, Kraus, Operator, SuperOp
from qiskit_aer import AerSimulator, noise

import qiskit_stabmat as sm

from ....oracles import assert_close, kron, random_circuit

MIXING = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3, 2)) @ [1, 1j]).Q
MIXED_UP = np.tensordot(MIXING, [0.8 * kron("II"), 0.36 * kron("XY"), 0.48 * kron("ZI")], 1)
ERRORS = [
    noise.depolarizing_error(0.3, 1),
    noise.depolarizing_error(4 / 3, 1),
    noise.depolarizing_error(1, 2),
    noise.pauli_error([("XI", 0.2), ("ZY", 0.5), ("II", 0.3)]),
    noise.pauli_error([("Y", 1)]),
    noise.pauli_error([("X", 0.1), ("I", 0.9)]).tensor(noise.depolarizing_error(0.2, 1)),
    noise.pauli_error([("X", 0.1), ("Y", 0.9)]).compose(noise.depolarizing_error(0.2, 1)),
    noise.phase_damping_error(0.3),
    noise.thermal_relaxation_error(np.inf, 2, 1),
    noise.QuantumError([([(HGate(), [0]), (ZGate(), [0]), (HGate(), [0])], 0.4), (XGate(), 0.6)]),
    noise.coherent_unitary_error(Operator(HGate())),
    noise.PauliError(["XIZ", "IYI", "III"], [0.25, 0.5, 0.25]),
    noise.PauliLindbladError(["XIZ", "IYI", "ZZI"], [0.1, 0.7, 0]),
    Kraus(list(MIXED_UP)),
]


@pytest.mark.parametrize("error", ERRORS, ids=range(len(ERRORS)))
def test_channels_are_judged_by_what_they_do(error):
    qubits = [2, 0, 1][: error.num_qubits]
    before, after = random_circuit(3, 20, 1), random_circuit(3, 5, 2)
    circuit = before.copy()
    circuit.append(error, qubits)
    expected = DensityMatrix(before).evolve(SuperOp(error), qubits).evolve(after)
    assert_close(sm.to_density_matrix(circuit.compose(after)).data, expected.data)
    assert sm.is_clifford(circuit) == Kraus(SuperOp(error)).is_unitary()


def test_a_noisy_circuit_equals_aer(rng):
    circuit = QuantumCircuit(5)
    for item in random_circuit(5, 60, 1, ["h", "s", "sx", "cx", "cy", "swap"]).data:
        circuit.append(item)
        circuit.append(noise.depolarizing_error(rng.random() / 9, len(item.qubits)), item.qubits)
        if rng.random() < 0.1:
            circuit.reset(item.qubits[0])
    circuit.save_density_matrix([3, 0, 4])
    simulator = AerSimulator(method="density_matrix", fusion_enable=False)
    expected = simulator.run(circuit).result().data()["density_matrix"]
    assert_close(sm.to_density_matrix(circuit, [3, 0, 4]).data, expected.data)


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (
            noise.amplitude_damping_error(1e-6),
            "'quantum_channel' at position 1.*no mixture of Paulis",
        ),
        (noise.reset_error(0.1), "no mixture of Paulis"),
        (
            noise.mixed_unitary_error([(np.eye(2), 0.5), (Operator(HGate()).data, 0.5)]),
            "no mixture",
        ),
        (
            noise.PauliError(["X", "I"], [-0.1, 1.1]),
            "the probability -0.1. Give it one from 0 to 1",
        ),
        (noise.PauliError(["X", "I"], [np.nan, 1]), "the probability nan"),
        (noise.PauliError(["X", "I"], [0.2, 0.3]), "add up to 0.5"),
        (noise.PauliLindbladError(["X"], [-1]), "the probability -"),
    ],
    ids=range(7),
)
def test_other_channels_are_refused_by_name(error, message):
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.append(error, [0])
    for convert in (sm.to_density_matrix, sm.to_vector, sm.to_matrix):
        with pytest.raises(sm.NotCliffordError, match=message):
            convert(circuit)


def test_a_readout_error_acts_through_feedback():
    def circuit_with(confusion):
        circuit = QuantumCircuit(2, 1)
        circuit.measure(0, 0)
        circuit.append(noise.ReadoutError(confusion), [], [0])
        with circuit.if_test((0, 1)):
            circuit.x(1)
        return circuit

    assert_close(
        sm.to_density_matrix(circuit_with([[0.9, 0.1], [0.1, 0.9]]), [1]), np.diag([0.9, 0.1])
    )
    with pytest.raises(sm.StabmatError, match="readout error that flips 0 and 1 at different"):
        sm.to_density_matrix(circuit_with([[0.9, 0.1], [0.2, 0.8]]))


def test_tiny_terms_of_an_error_that_is_not_written_as_paulis():
    p, flip = 1e-11, np.array([[0, 1], [1, 0]])
    error = noise.mixed_unitary_error([(1j * flip, p), (np.eye(2), 1 - p)])
    for source, rate in (
        (error, p),
        (error.compose(noise.phase_damping_error(0.1)).power(4), 4 * p),
    ):
        circuit = QuantumCircuit(1)
        circuit.append(source, [0])
        assert sm.to_density_matrix(circuit).data[1, 1] == pytest.approx(rate, 1e-9, 0)
    circuit.append(noise.reset_error(1e-10), [0])
    with pytest.raises(sm.NotCliffordError, match="no mixture of Paulis"):
        sm.to_density_matrix(circuit)


def test_an_error_after_a_round_trip_through_qpy():
    circuit, file = QuantumCircuit(2), io.BytesIO()
    circuit.h(0)
    circuit.append(noise.pauli_error([("XY", 0.2), ("IZ", 0.1), ("II", 0.7)]), [1, 0])
    circuit.append(noise.depolarizing_error(0.1, 1), [1])
    qpy.dump(circuit, file)
    file.seek(0)
    (loaded,) = qpy.load(file)
    assert_close(sm.to_density_matrix(loaded).data, DensityMatrix(circuit).data)
    assert sm.cross_check(loaded).ok


@pytest.mark.parametrize("gate", ["x", "h"])
def test_unequal_readout_rates_matter_only_on_a_bit_that_is_read(gate):
    circuit = QuantumCircuit(2, 2)
    circuit.h(0)
    circuit.measure([0, 1], [0, 1])
    circuit.append(noise.ReadoutError([[0.9, 0.1], [0.3, 0.7]]), [], [0])
    with circuit.if_test((1, 1)):
        getattr(circuit, gate)(1)
    assert_close(sm.to_density_matrix(circuit).data, np.diag([0.5, 0.5, 0, 0]))
    with circuit.if_test((0, 1)):
        getattr(circuit, gate)(1)
    with pytest.raises(sm.NotCliffordError, match=r"'roerror'.*feedback.*twirl=True"):
        sm.to_density_matrix(circuit)
