import cirq

import qiskit_stabmat as sm

from ...oracles import (
    assert_close,
    canonical,
    reverse_order,
)


def test_cirq_objects():
    a, b, c = qubits = cirq.LineQubit.range(3)
    operations = [cirq.H(a), cirq.S(a), cirq.CNOT(a, c), cirq.Y(b), cirq.H(b), cirq.CZ(b, c)]
    gate = cirq.CliffordGate.from_op_list(operations, qubits)
    expected = canonical(reverse_order(cirq.Circuit(operations).unitary()))
    assert_close(sm.to_matrix(gate), expected)
    assert_close(sm.to_matrix(gate.clifford_tableau), expected)
    assert_close(
        sm.to_matrix(cirq.SingleQubitCliffordGate.X_sqrt), canonical(cirq.unitary(cirq.X**0.5))
    )
