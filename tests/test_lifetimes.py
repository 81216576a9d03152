"""A dropped result is freed at once. An error that is kept would hold each caller's frame."""

import gc
import weakref
from contextlib import suppress

import cirq
import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator, Statevector, random_clifford
from qiskit_aer.noise import ReadoutError, depolarizing_error

import qiskit_stabmat as sm


def qiskit(body, n=2):
    program = f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{n}]; creg c[1]; {body}'
    return QuantumCircuit.from_qasm_str(program)


def noisy(circuit):
    circuit.append(depolarizing_error(0.1, 1), [0])
    return circuit


def with_a_branch_never_taken():
    circuit = qiskit("h q[0]; measure q[1] -> c[0];")
    with circuit.if_test((0, 1)):
        circuit.t(0)
    return circuit


def with_an_unreadable_bit():
    circuit = qiskit("h q[0]; measure q[0] -> c[0];")
    circuit.append(ReadoutError([[0.9, 0.1], [0.3, 0.7]]), [], [0])
    with circuit.if_test((0, 1)):
        circuit.h(1)
    return circuit


def transpiled():
    circuit = random_clifford(3, seed=1).to_circuit()
    return transpile(circuit, basis_gates=["cz", "rz", "sx"], seed_transpiler=1)


LINE = cirq.LineQubit(0)
SOURCES = {
    "tableau": stim.Tableau.from_named_gate("CX"),
    "stim noise": stim.Circuit("H 0\nX_ERROR(0.1) 0\nM 0"),
    "stim reset": stim.Circuit("R 0\nH 0"),
    "stim sweep": stim.Circuit("R 0\nCX sweep[0] 0"),
    "qiskit noise": noisy(qiskit("h q[0];")),
    "qiskit reset": qiskit("reset q[0]; h q[0];"),
    "qiskit measurement": qiskit("h q[0]; measure q[0] -> c[0];"),
    "clifford only together": qiskit("t q[0]; cz q[0], q[1]; t q[0];"),
    "clifford only as a whole": qiskit("ccx q[0], q[1], q[2]; ccx q[0], q[1], q[2];", 3),
    "together, around noise": noisy(qiskit("t q[1];")).compose(qiskit("t q[1];")),
    "no clifford": qiskit("h q[0]; t q[0];"),
    "no clifford, measured": qiskit("h q[0]; t q[0]; h q[0]; measure q[0] -> c[0];"),
    "branch never taken": with_a_branch_never_taken(),
    "unreadable bit": with_an_unreadable_bit(),
    "transpiled": transpiled(),
    "cirq noise": cirq.Circuit(cirq.H(LINE), cirq.depolarize(0.1)(LINE)),
}


def patched(source):
    if isinstance(source, QuantumCircuit) and sm.is_clifford(source):
        sm.patch()
        Operator(source)
        Statevector(source)


def postselected(source):
    if not isinstance(source, stim.Tableau):
        sm.to_density_matrix(sm.postselect(source, {}))


CALLS = [sm.to_density_matrix, sm.to_vector, sm.to_matrix, sm.is_clifford, sm.to_channel]
CALLS += [patched, postselected]


@pytest.mark.filterwarnings("ignore:The result depends on sweep")
@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("name", SOURCES)
def test_a_call_holds_nothing_of_its_caller(name, call):
    def caller():
        local = np.empty(1)
        with suppress(sm.StabmatError):
            call(SOURCES[name])
        return weakref.ref(local)

    caller()  # An import may leave cycles of its own.
    gc.disable()
    try:
        assert caller()() is None
    finally:
        gc.enable()
