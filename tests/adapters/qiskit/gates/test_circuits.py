import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    Gate,
    InverseModifier,
    Parameter,
    PowerModifier,
)
from qiskit.circuit import library as gates
from qiskit.quantum_info import Kraus, Operator, SparsePauliOp, random_clifford

import qiskit_stabmat as sm

from ....oracles import (
    assert_close,
    assert_equals_qiskit,
    random_circuit,
)

PI = np.pi


def wrap(*operations, n=1, name=None, phase=0):
    circuit = QuantumCircuit(n, name=name, global_phase=phase)
    for operation in operations:
        circuit.append(operation, range(operation.num_qubits))
    return circuit


WIDE = random_circuit(7, 60, 1).to_gate()
OPERATIONS = [
    *(gate(k * PI / 2) for gate in (gates.RXGate, gates.RYGate, gates.RZGate) for k in (-1, 2, 5)),
    *(gate(PI / 2) for gate in (gates.PhaseGate, gates.RZZGate, gates.RXXGate, gates.RZXGate)),
    gates.UGate(PI / 2, PI, 3 * PI / 2),
    gates.UGate(0, 0.3, PI / 2 - 0.3),
    gates.CRZGate(PI),
    gates.CPhaseGate(PI),
    gates.CXGate(ctrl_state=0),
    gates.GlobalPhaseGate(0.7),
    gates.PauliGate("XYZIXYZ"),
    gates.PauliEvolutionGate(SparsePauliOp(["XYZIXYZ", "ZZIIIII"]), PI / 4),
    gates.UnitaryGate(np.exp(0.4j) * random_clifford(2, seed=1).to_matrix()),
    gates.UnitaryGate(np.exp(0.4j) * random_clifford(7, seed=1).to_matrix()),
    gates.PermutationGate([2, 0, 3, 1]),
    gates.PermutationGate([2, 0, 3, 6, 1, 4, 5]),
    gates.LinearFunction([[1, 1, 0], [0, 1, 1], [0, 0, 1]]),
    random_clifford(2, seed=2),
    random_clifford(7, seed=2),
    wrap(gates.TGate(), gates.TGate()).to_gate(),
    wrap(gates.SGate(), name="h", phase=0.2).to_gate(),
    wrap(wrap(gates.HGate(), phase=1).to_gate(), WIDE, n=7, phase=2).to_instruction(),
    AnnotatedOperation(gates.SGate(), InverseModifier()),
    AnnotatedOperation(gates.TGate(), PowerModifier(2)),
    AnnotatedOperation(gates.XGate(), PowerModifier(0.5)),
    AnnotatedOperation(gates.SGate(), [PowerModifier(2), ControlModifier(1, 0)]),
    AnnotatedOperation(WIDE, [InverseModifier(), PowerModifier(-11)]),
    AnnotatedOperation(gates.PauliGate("XYZIXY"), ControlModifier(1, 0)),
]


@pytest.mark.parametrize("operation", OPERATIONS, ids=lambda operation: operation.name)
def test_operations_alone_and_within_a_circuit(operation, rng):
    n = max(operation.num_qubits, 2)
    circuit = random_circuit(n, 10, 0)
    circuit.append(operation, rng.permutation(n)[: operation.num_qubits].tolist())
    assert_equals_qiskit(circuit)
    assert_close(sm.to_matrix(operation), Operator(operation).data, 1e-10)


def test_a_huge_power_takes_few_steps():
    cube = wrap(gates.SGate(), gates.HGate()).to_gate()
    power = AnnotatedOperation(cube, PowerModifier(3 * (8 * 10**12 + 1)))
    assert_close(sm.to_matrix(power), np.exp(1j * PI / 4) * np.eye(2))


def test_registers_barriers_delays_and_transpilation():
    a, b = QuantumRegister(2), QuantumRegister(2)
    circuit = QuantumCircuit(b, ClassicalRegister(1), a)
    circuit.compose(random_circuit(4, 50, 2), [a[1], b[0], a[0], b[1]], inplace=True)
    circuit.barrier()
    circuit.delay(5, 0)
    assert_equals_qiskit(circuit)
    line = [[0, 1], [1, 2], [2, 3]]
    basis = ["rz", "sx", "x", "ecr"]
    assert_equals_qiskit(
        transpile(
            random_circuit(4, 50, 3),
            basis_gates=basis,
            coupling_map=line,
            optimization_level=1,
            seed_transpiler=1,
        )
    )


THETA = Parameter("theta")
NOT_COMMUTING = SparsePauliOp(["XIIIIII", "ZIIIIII"])


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda c: c.t(1), r"'t' at position 2, on qubits \[1\], which is not a Clifford"),
        (lambda c: c.rx(0.001, 0), "'rx' at position 2.*not a Clifford"),
        (lambda c: c.rz(PI / 2 + 1e-5, 0), "'rz' at position 2.*not a Clifford"),
        (lambda c: c.rz(THETA, 0), "'rz' at position 2.*unbound parameter"),
        (lambda c: c.measure(0, 0), "'measure' at position 2.*measurement"),
        (lambda c: c.reset(0), "'reset' at position 2"),
        (lambda c: c.initialize([0, 1], 0), "'initialize' at position 2"),
        (
            lambda c: c.append(Kraus([np.diag([1, 0]), np.diag([0, 1])]), [0]),
            "'kraus' at position 2.*noise",
        ),
        (lambda c: c.append(Gate("h", 1, []), [0]), "'h' at position 2.*definition"),
        (lambda c: c.append(gates.HGate().control(annotated=True), [0, 1]), "position 2"),
        (lambda c: c.append(gates.RZGate(THETA).inverse(annotated=True), [0]), "position 2"),
        (lambda c: c.append(gates.PauliEvolutionGate(NOT_COMMUTING, 0.3), range(7)), "commute"),
        (
            lambda c: c.append(wrap(gates.HGate(), gates.TGate(), name="box").to_gate(), [0]),
            "'box' at position 2.*'t' at position 1",
        ),
        (lambda c: setattr(c, "global_phase", THETA), "global phase.*unbound"),
    ],
)
def test_qiskit_errors_name_the_instruction(add, message):
    circuit = QuantumCircuit(7, 1)
    circuit.h([0, 1])
    add(circuit)
    with pytest.raises(sm.NotCliffordError, match=message):
        sm.to_matrix(circuit)


@pytest.mark.parametrize("n", [2, 11])
def test_boxes_and_loops_are_their_bodies(n):
    circuit, flat = QuantumCircuit(n, 1), QuantumCircuit(n)
    with circuit.box():
        circuit.h(1)
        with circuit.for_loop(range(1, 6, 2)) as index:
            circuit.rx(index * PI / 2, 0)
            circuit.cy(0, 1)
    with circuit.for_loop(range(0)):
        circuit.t(0)
    with circuit.for_loop(range(4 * 10**12 + 3)):
        circuit.s(1)
    flat.h(1)
    for index in (1, 3, 5):
        flat.rx(index * PI / 2, 0)
        flat.cy(0, 1)
    flat.sdg(1)
    assert sm.is_clifford(circuit)
    assert sm.to_tableau(circuit) == sm.to_tableau(flat)


@pytest.mark.parametrize("rounds", [2, 3])
def test_a_loop_may_be_clifford_only_as_a_whole(rounds):
    circuit = QuantumCircuit(1)
    circuit.t(0)
    with circuit.for_loop(range(rounds)):
        circuit.t(0)
    assert sm.is_clifford(circuit) == (rounds == 3)
    if rounds == 3:
        assert_close(sm.to_matrix(circuit), np.diag([1, -1]))


def test_nested_loops_count_against_the_limit():
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(4000)) as i, circuit.for_loop(range(4000)) as j:
        circuit.rz((i + j) * PI, 0)
    with pytest.raises(sm.TooLargeError, match="10,000,000 operations"):
        sm.to_matrix(circuit)


def test_angles_in_single_precision_use_none_of_the_budget():
    circuit, near = QuantumCircuit(30), QuantumCircuit(30)
    for _ in range(20):
        circuit.rz(float(np.float32(3 * np.pi / 2)), range(30))
        near.rz(np.pi / 2 + 4e-7, range(30))
    assert sm.to_tableau(circuit).equiv(sm.to_tableau(QuantumCircuit(30)))
    with pytest.raises(sm.UndecidedError, match=r"sum of the gates' distances.*budget of 1e-05"):
        sm.to_tableau(near)
