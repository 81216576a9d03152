import warnings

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


@pytest.mark.parametrize(
    "channel",
    [
        cirq.depolarize(0.75),
        cirq.depolarize(0.1, n_qubits=2),
        cirq.asymmetric_depolarize(error_probabilities={"XZ": 0.5, "YI": 0.2}),
        cirq.phase_damp(0.3),
        cirq.bit_flip(1),
        cirq.Y.with_probability(0.2),
        cirq.MixedUnitaryChannel.from_mixture(cirq.phase_flip(0.4)),
    ],
    ids=lambda channel: type(channel).__name__,
)
def test_channels_equal_cirqs_simulator(channel):
    circuit = cirq.testing.random_circuit([A, B, C], 8, 0.9, DOMAIN, 3).with_noise(
        cirq.bit_flip(0.02)
    )
    circuit += [channel.on(*[C, B][: cirq.num_qubits(channel)]), cirq.H(C)]
    expected = (
        cirq.DensityMatrixSimulator(dtype=np.complex128).simulate(circuit).final_density_matrix
    )
    assert_close(sm.to_density_matrix(circuit, endian="big").data, expected)
    observable = -cirq.Y(A) * cirq.Z(C)
    assert_close(
        sm.expectation_value(circuit, observable), np.trace(expected @ observable.matrix([B, A, C]))
    )
    with pytest.raises(sm.NotCliffordError, match=r"'amplitude_damp.*no mixture of Paulis"):
        sm.to_density_matrix(circuit + cirq.amplitude_damp(0.1)(A))


M, K = sympy.symbols("m k")


@pytest.mark.parametrize(
    ("condition", "chance"),
    [
        ("k", 0.3 * 0.9 + 0.7 * 0.1),
        (cirq.KeyCondition(cirq.MeasurementKey("k"), 0), 0.2),
        (cirq.BitMaskKeyCondition("m", bitmask=2), 0.2),
        (cirq.BitMaskKeyCondition.create_equal_mask("m", 1), 0.3),
        (sympy.Eq(sympy.IndexedBase("m")[1], 0), 0.7),
        (sympy.Xor(sympy.IndexedBase("m")[0] > 0, K), 0.2 * 0.66 + 0.8 * 0.34),
        (M >= 2, 0.2),
    ],
    ids=str,
)
def test_conditions_that_are_parities(condition, chance):
    circuit = cirq.Circuit(
        cirq.bit_flip(0.2)(A), cirq.bit_flip(0.3)(B), cirq.measure(A, B, key="m")
    )
    confusion = {(0,): np.array([[0.9, 0.1], [0.1, 0.9]])}
    circuit += [cirq.measure(A, key="k"), cirq.measure(B, key="k", confusion_map=confusion)]
    circuit += cirq.X(C).with_classical_controls(condition)
    assert_close(sm.to_density_matrix(circuit, [2]).data, np.diag([1 - chance, chance]))


def test_a_channel_with_a_key_tells_which_operator_acted():
    a, b = cirq.LineQubit.range(2)
    flips = cirq.KrausChannel.from_channel(cirq.asymmetric_depolarize(0.1, 0.2, 0.3), key="k")
    is_y_or_z = cirq.BitMaskKeyCondition("k", bitmask=2)
    circuit = cirq.Circuit(flips(a), cirq.X(b).with_classical_controls(is_y_or_z))
    assert_close(sm.to_density_matrix(circuit).data, np.diag([0.4, 0.1, 0.3, 0.2]))
    mended = cirq.Circuit(
        cirq.MixedUnitaryChannel.from_mixture(cirq.bit_flip(0.2), key="k").on(a),
        cirq.X(a).with_classical_controls("k"),
    )
    assert_close(sm.to_vector(mended, qubits=[0]), [1, 0])

    dephasing = cirq.KrausChannel([np.diag([1, 0]), np.diag([0, 1])], key="k")
    circuit = cirq.Circuit(cirq.H(a), dephasing(a))
    assert_close(sm.to_density_matrix(circuit).data, np.eye(2) / 2)
    with pytest.raises(sm.NotCliffordError, match="which of its Kraus operators"):
        sm.to_density_matrix(circuit + cirq.X(b).with_classical_controls("k"))


def test_an_index_into_a_keyed_channel_is_its_whole_outcome():
    a, b = cirq.LineQubit.range(2)
    paulis = [cirq.unitary(gate) for gate in (cirq.I, cirq.Z, cirq.X, cirq.Y)]
    channel = cirq.MixedUnitaryChannel(
        list(zip([0.1, 0.2, 0.3, 0.4], paulis, strict=True)), key="k"
    )
    condition = sympy.Eq(sympy.IndexedBase("k")[0], 1)
    circuit = cirq.Circuit(channel(a), cirq.X(b).with_classical_controls(condition))
    assert_close(sm.to_probabilities(circuit, qubits=[1]), [0.8, 0.2])


def test_overlapping_keys_of_a_confusion_map_warn():
    flip = np.array([[0.9, 0.1], [0.1, 0.9]])
    confusions = {(0,): flip, (0, 1): np.kron(flip, flip)}
    measurement = cirq.measure(cirq.LineQubit.range(2), confusion_map=confusions)
    with pytest.warns(sm.InputWarning, match="keys that overlap"):
        assert_close(sm.to_probabilities(cirq.Circuit(measurement), qubits=[0]), [1, 0])


@pytest.mark.parametrize("mask", [(True, False), (False, True), (True, True)])
def test_an_outcome_is_confused_before_it_is_inverted(mask):
    a, b = cirq.LineQubit.range(2)
    always_zero, never = np.array([[1, 0], [1, 0]]), np.array([[1, 0], [0.3, 0.7]])
    confusions = {(0,): always_zero, (1,): never}
    measurement = cirq.measure(a, b, key="m", invert_mask=mask, confusion_map=confusions)
    circuit = cirq.Circuit(cirq.X(a), measurement, cirq.X(a), cirq.X(b))
    (shot,) = cirq.Simulator().run(circuit).measurements["m"].tolist()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert sm.to_probabilities(circuit, "m")[shot[0] + 2 * shot[1]] == 1
    with pytest.warns(sm.InputWarning, match="inverts a final measurement first"):
        assert sm.to_probabilities(circuit[:2], "m")[shot[0] + 2 * shot[1]] == 1


@pytest.mark.parametrize(
    "fields",
    [
        {"target_value": np.int64(2), "equal_target": True, "bitmask": np.uint8(2)},
        {"target_value": -2, "equal_target": True},
        {"target_value": -1, "equal_target": False, "bitmask": -2},
    ],
)
def test_a_bit_mask_condition_takes_any_integers(fields):
    a, b, c = cirq.LineQubit.range(3)
    flip = cirq.X(c).with_classical_controls(cirq.BitMaskKeyCondition("m", **fields))
    circuit = cirq.Circuit(cirq.X(a), cirq.measure(a, b, key="m"), flip, cirq.measure(c, key="c"))
    expected = cirq.Simulator().run(circuit).measurements["c"].item()
    assert sm.to_probabilities(circuit, "c")[expected] == 1
