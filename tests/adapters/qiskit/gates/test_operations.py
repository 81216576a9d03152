"""A gate is read for what it does, whatever its name, class or definition says."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, InverseModifier, PowerModifier
from qiskit.circuit import library as gates
from qiskit.quantum_info import Clifford, Operator, Pauli, SparsePauliOp
from qiskit.synthesis import LieTrotter

import qiskit_stabmat as sm

from ....oracles import assert_close, assert_equals_qiskit, kron, random_circuit

PI = np.pi


def with_matrix(parent, matrix):
    return type("Own", (parent,), {"__array__": lambda self, dtype=None, copy=None: matrix})


def defined_as(gate, circuit):
    gate.definition = circuit
    return gate


def named(name, phase, *letters):
    circuit = QuantumCircuit(7, name=name, global_phase=phase)
    for qubit, letter in enumerate(letters):
        getattr(circuit, letter)(qubit)
    return circuit.to_gate()


S = np.diag([1, 1j])
OPERATIONS = [
    with_matrix(gates.XGate, S)(),
    with_matrix(gates.RZGate, S)(0.3),
    with_matrix(gates.CXGate, kron("YZ"))(),
    with_matrix(gates.XGate, S)().inverse(annotated=True),
    with_matrix(gates.PermutationGate, kron("XYI"))([1, 2, 0]),
    with_matrix(gates.PauliGate, kron("ZIIIIIY"))("XXXXXXX"),
    defined_as(with_matrix(Gate, 1j * kron("ZIIIIIY"))("wide", 7, []), random_circuit(7, 9, 1)),
    type("Own", (Clifford,), {"to_matrix": lambda self: S})(gates.HGate()).to_instruction(),
    gates.PauliEvolutionGate(
        SparsePauliOp(["I" * 7, "YIIIIIZ", "YIIIIIZ"], [0.3, 0.5, 0.5]), PI / 4
    ),
    AnnotatedOperation(gates.PauliGate("XYZIXYZ").inverse(annotated=True), ControlModifier(1)),
    AnnotatedOperation(named("x", PI / 2, "y", "z"), [ControlModifier(1, 0), InverseModifier()]),
    AnnotatedOperation(named("g", 0, "s", "sx"), [PowerModifier(2), ControlModifier(1)]),
    AnnotatedOperation(named("g", 0, "t"), [PowerModifier(4), ControlModifier(1)]),
    AnnotatedOperation(named("g", PI), ControlModifier(2, 1)),
]
if gates.PauliEvolutionGate.to_matrix is not Gate.to_matrix:  # Qiskit 2.0 has only its definition.
    OPERATIONS += [gates.PauliEvolutionGate(SparsePauliOp(["IIIIIIX", "IIIIIIZ"]), PI / 8**0.5)]
if hasattr(gates, "PauliProductRotationGate"):
    OPERATIONS += [
        gates.PauliProductRotationGate(Pauli(label), angle)
        for label, angle in (("I" * 7, PI / 2), ("-XYZIXYZ", 5 * PI / 2), ("Y", -PI))
    ]


@pytest.mark.parametrize("operation", OPERATIONS, ids=lambda operation: operation.name[:20])
def test_operations_equal_operator_alone_and_in_a_circuit(operation):
    assert_close(sm.to_matrix(operation), Operator(operation).data, 1e-10)
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits[::-1])
    if sm.is_clifford(Operator(circuit)):
        assert_equals_qiskit(circuit)
    else:
        assert not sm.is_clifford(circuit)


def test_wide_gates_need_no_matrix():
    label = "XYZI" * 15
    controlled = AnnotatedOperation(gates.PauliGate(label), ControlModifier(1))
    assert sm.to_tableau(controlled).to_stim().x_output(0).weight == 46
    rotation = gates.PauliEvolutionGate(Pauli(label), PI / 4)
    assert sm.amplitude(rotation, 0) == pytest.approx(0.5**0.5)


def repeated(angle, count, n):
    circuit = QuantumCircuit(n)
    for _ in range(count):
        circuit.rz(angle, 0)
    return circuit


@pytest.mark.parametrize("n", [1, 7, 11])
def test_small_errors_may_not_add_up(n):
    evolution = gates.PauliEvolutionGate(Pauli("Z" * n), 1e-3, synthesis=LieTrotter(reps=5000))
    tiny = repeated(4e-7, 1, n).to_gate()
    for source in (
        evolution,
        repeated(4e-7, 60, n),
        AnnotatedOperation(tiny, PowerModifier(10**4)),
    ):
        with pytest.raises(sm.NotCliffordError):
            sm.to_tableau(source)
    assert sm.to_tableau(repeated(1.5707963, 300, n)).equiv(sm.to_tableau(QuantumCircuit(n)))


def test_ibms_slow_x_is_x():
    circuit = QuantumCircuit(1, 1)
    circuit.append(Gate("xslow", 1, []), [0])
    assert sm.to_matrix(circuit).tolist() == [[0, 1], [1, 0]]
    circuit.measure(0, 0)
    assert sm.to_probabilities(circuit).tolist() == [0, 1]
