import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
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
from qiskit.quantum_info import Kraus, Operator, SparsePauliOp, Statevector, random_clifford

import qiskit_stabmat as sm

from .oracles import ENDIANS, assert_close, canonical, random_circuit, reverse_order, seeds

PI = np.pi


def assert_equals_qiskit(circuit):
    expected = Operator(circuit).data
    assert_close(sm.to_matrix(circuit), expected, 1e-10)
    assert_close(sm.to_vector(circuit), expected[:, 0], 1e-10)
    assert_close(sm.to_vector(circuit, endian="big"), reverse_order(expected[:, 0]), 1e-10)
    assert_close(sm.to_matrix(circuit, phase="canonical"), canonical(expected), 1e-10)
    assert_close(sm.to_matrix(sm.to_tableau(circuit)), expected, 1e-10)
    assert_close(sm.to_vector(sm.to_quadratic_form(circuit)), expected[:, 0], 1e-10)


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
        (lambda c: c.append(gates.PauliEvolutionGate(NOT_COMMUTING, PI / 4), range(7)), "commute"),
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
        sm.to_vector(circuit)


@pytest.mark.parametrize(
    "text",
    [
        "QUBIT_COORDS(1, 2) 3\nH 0\nTICK\nCX 0 1\nSHIFT_COORDS(1)\nDETECTOR\nSPP X0*Y2",
        "S 1\nREPEAT 5 {\nH 0\nREPEAT 3 {\nCY 0 2\nC_XYZ 2\n}\nISWAP 0 1\n}\nSQRT_Y 0",
        "REPEAT 2 {\nSQRT_X 0\n}\nREPEAT 3 {\nS 1\n}",
    ],
)
@pytest.mark.parametrize("endian", ENDIANS)
def test_stim_circuits(text, endian):
    circuit = stim.Circuit(text)
    tableau = circuit.flattened().to_tableau()
    assert_close(
        sm.to_matrix(circuit, endian=endian), tableau.to_unitary_matrix(endian=endian), 1e-6
    )
    assert_close(sm.to_vector(circuit, endian=endian), tableau.to_state_vector(endian=endian), 1e-6)


def test_a_billion_repetitions():
    assert sm.to_matrix(stim.Circuit("REPEAT 1000000000 {\nH 0\n}")).tolist() == [[1, 0], [0, 1]]
    assert sm.to_vector(stim.Circuit("REPEAT 1000000001 {\nX 0\n}")).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("M 0", "'M' at position 1, which is a measurement"),
        ("R 0", "'R' at position 1, which is a reset"),
        ("DEPOLARIZE1(0.1) 0", "'DEPOLARIZE1' at position 1, which is noise"),
        ("CX sweep[0] 0", "classical bit"),
        ("REPEAT 9 {\nS 0\nX 0\nMPP X0\n}", "position 2 of the REPEAT block at position 1"),
    ],
)
def test_stim_errors_name_the_instruction(text, message):
    with pytest.raises(sm.NotCliffordError, match=message):
        sm.to_matrix(stim.Circuit("H 0\n" + text))
