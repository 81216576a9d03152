import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given, settings

import qiskit_stabmat as sm

from ...oracles import assert_close, seeds

A, B, C = cirq.GridQubit(1, 0), cirq.GridQubit(0, 5), cirq.GridQubit(2, 2)
DOMAIN = {cirq.H: 1, cirq.S: 1, cirq.Y**0.5: 1, cirq.rx(np.pi): 1, cirq.CNOT: 2, cirq.CZ: 2}


@settings(max_examples=25)
@given(seeds)
def test_circuits_and_their_states_keep_their_phase(seed):
    circuit = cirq.testing.random_circuit([A, B, C], 8, 0.9, DOMAIN, seed)
    circuit += [cirq.global_phase_operation(1j), cirq.I.on_each(A, B, C)]
    assert_close(sm.to_matrix(circuit, endian="big"), cirq.unitary(circuit))
    state = cirq.CliffordSimulator().simulate(circuit).final_state
    for source in (circuit, state, state.ch_form):
        assert_close(sm.to_vector(source, endian="big"), cirq.unitary(circuit)[:, 0])
    assert sm.cross_check(state).ok


@pytest.mark.parametrize(
    "source",
    [
        cirq.ISWAP,
        cirq.Y**-0.5,
        cirq.CNOT(A, B).with_tags("tag"),
        cirq.CliffordGate.CNOT(C, A),
        cirq.DensePauliString("XYZ", coefficient=-1j),
        cirq.X(C) * cirq.Y(B),
        cirq.Moment(cirq.H(A), cirq.S(B)),
        cirq.Y(A).controlled_by(C, control_values=[0]),
        cirq.CircuitOperation(cirq.FrozenCircuit(cirq.T(C), cirq.CZ(A, C)), repetitions=-6),
        cirq.FrozenCircuit(
            cirq.PhasedXZGate(x_exponent=0.5, z_exponent=1, axis_phase_exponent=0)(A)
        ),
    ],
    ids=lambda source: type(source).__name__,
)
def test_gates_and_operations(source):
    assert_close(sm.to_matrix(source, endian="big"), cirq.unitary(source))
    assert sm.cross_check(source).ok


def test_a_wide_gate_goes_by_its_decomposition():
    assert sm.amplitude(cirq.DensePauliString("Y" * 41, coefficient=-1), "1" * 41) == -1j


def test_feedback_and_dense_pauli_strings():
    circuit = cirq.Circuit(
        cirq.H(B), cirq.CNOT(B, A), cirq.measure(B, key="m", invert_mask=(True,))
    )
    with pytest.raises(sm.NotCliffordError, match=r"position 2.*random outcome"):
        sm.to_vector(circuit)
    circuit += [cirq.X(A).with_classical_controls("m"), cirq.reset(B)]
    generators = [cirq.DensePauliString("ZI"), -cirq.DensePauliString("IZ")]
    for source in (circuit, generators):
        assert sm.to_vector(source, endian="big").tolist() == [0, 1, 0, 0]
    assert sm.to_vector([cirq.DensePauliString("Y")])[1].imag > 0


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (cirq.T(A), "'T' at position 1.*not a Clifford"),
        (cirq.bit_flip(0.1)(A), "position 1, which is noise"),
        (cirq.X(A) ** sympy.Symbol("t"), "position 1.*unresolved symbol"),
    ],
)
def test_errors_count_cirqs_operations(operation, message):
    block = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(A), cirq.S(A)))
    with pytest.raises(sm.NotCliffordError, match=message):
        sm.to_vector(cirq.Circuit(block, operation))
