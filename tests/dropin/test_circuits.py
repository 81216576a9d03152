import contextlib
import logging

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit import library as gates
from qiskit.quantum_info import (
    DensityMatrix,
    Operator,
    Pauli,
    Statevector,
    random_clifford,
    random_density_matrix,
    random_pauli,
    random_statevector,
    random_unitary,
)

import qiskit_stabmat as sm
from qiskit_stabmat.dropin.replacement import originals, probing

from ..oracles import assert_close, random_circuit, seeds

PI = np.pi


def outcome(call):
    try:
        return call()
    except Exception as error:
        return type(error), str(error)


def assert_unchanged(call):
    with originals():
        expected = outcome(call)
    actual = outcome(call)
    assert type(actual) is type(expected)
    if isinstance(expected, tuple):
        assert actual == expected
    else:
        assert_close(actual.data, expected.data)
        assert actual._op_shape == expected._op_shape


def mixed_circuit(n, seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(n, global_phase=seed % 5)
    boxed = random_circuit(2, 5, seed)
    boxed.global_phase = 0.2
    others = [
        gates.TGate(),
        gates.RZGate(PI / 2 + 1e-7),
        gates.RXGate(1e-11),
        gates.RYGate(-3 * PI / 2),
        gates.UGate(PI / 2, PI, -PI / 2),
        gates.CPhaseGate(PI),
        gates.CPhaseGate(PI / 2),
        gates.CXGate(ctrl_state=0),
        gates.GlobalPhaseGate(0.4),
        gates.Barrier(2),
        gates.PauliGate("YX"),
        gates.PermutationGate([1, 0]),
        gates.UnitaryGate(random_unitary(4, seed=seed)),
        random_clifford(2, seed=seed),
        boxed.to_gate(),
        boxed.to_gate().inverse(annotated=True),
    ]
    for _ in range(rng.integers(1, 6)):
        circuit.compose(random_circuit(n, rng.choice([0, 3, 70]), rng.integers(99)), inplace=True)
        other = others[rng.integers(len(others))]
        circuit.append(other, rng.permutation(n)[: other.num_qubits].tolist())
    return circuit


@settings(max_examples=50)
@given(st.integers(2, 4), st.booleans(), seeds)
def test_patched_equals_unpatched_on_mixed_circuits(n, cut_everywhere, seed):
    sm.patch()
    circuit, qargs = (
        mixed_circuit(n, seed),
        np.random.default_rng(seed).permutation(n + 1)[:n].tolist(),
    )
    vector, mixed = (
        random_statevector(2 ** (n + 1), seed),
        random_density_matrix(2 ** (n + 1), seed=seed),
    )
    before = vector.copy()
    with probing() if cut_everywhere else contextlib.nullcontext():
        for kind in (Operator, Statevector, DensityMatrix):
            assert_unchanged(lambda kind=kind: kind(circuit))
        assert_unchanged(lambda: vector.copy().evolve(circuit))
        assert_unchanged(lambda: vector.copy().evolve(circuit.to_instruction(), tuple(qargs)))
        assert_unchanged(lambda: mixed.evolve(circuit, qargs=qargs))
        with probing():
            vector.evolve(circuit.compose(random_circuit(n, 1, 0)))
    assert np.array_equal(vector.data, before.data)


@pytest.mark.parametrize(
    "state", [random_statevector(2**14, 1), random_density_matrix(2**7, seed=1)]
)
@pytest.mark.parametrize("operator", [random_clifford(3, seed=1), Pauli("-iXYZ")])
def test_cliffords_and_paulis_with_any_qargs(state, operator, caplog):
    sm.patch()
    with caplog.at_level(logging.DEBUG, "qiskit_stabmat"):
        assert_unchanged(lambda: state.evolve(operator([6, 0, 2])))
    assert "evolve took the fast path" in caplog.text
    for qargs in (
        [1, 5, 3],
        range(3),
        None,
        [0, 0, 1],
        [0, 1],
        [0, 1, 99],
        [-1, 0, 1],
        np.arange(3),
        2,
    ):
        assert_unchanged(lambda qargs=qargs: state.evolve(operator, qargs))


def test_wide_cliffords_and_paulis_need_no_matrix():
    sm.patch()
    clifford, pauli = random_clifford(18, seed=1), random_pauli(18, True, seed=1)
    state = Statevector.from_int(0, 2**18).evolve(clifford).evolve(pauli)
    assert_close(state.data, sm.apply_pauli(pauli, sm.to_columns(clifford, 0)))


class Own(QuantumCircuit):
    pass


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda c: c.rz(Parameter("a"), 0), "parameters"),
        (lambda c: c.measure_all(), "has 'measure'"),
        (lambda c: (c.reset(0), c.reset(1)), "has 'reset'"),
        (lambda c: setattr(c, "__class__", Own), "no plain QuantumCircuit"),
        (lambda c: c.clear(), "long enough"),
        (lambda c: c.append(Gate("h", 1, []), [0]), "is opaque"),
    ],
)
def test_fallbacks_are_logged_and_end_as_in_qiskit(change, reason, caplog):
    sm.patch()
    circuit = random_circuit(2, 80, 1, ["x", "s", "cx"])
    change(circuit)
    with caplog.at_level(logging.DEBUG, "qiskit_stabmat"):
        for kind in (Operator, Statevector, DensityMatrix):
            assert_unchanged(lambda kind=kind: kind(circuit))
            assert reason in caplog.text
            caplog.clear()


def test_qudits_fall_back_and_a_seed_carries_over():
    sm.patch()
    circuit = random_circuit(2, 80, 1)
    assert_unchanged(lambda: random_statevector((2, 3, 2), 1).evolve(circuit, [0, 2]))
    assert_unchanged(lambda: random_statevector((4,), 1).evolve(random_clifford(2, seed=1)))
    state = Statevector.from_label("00")
    state.seed(5)
    assert state.evolve(circuit)._rng is state._rng


class OwnX(gates.XGate):
    def __array__(self, dtype=None, copy=None):
        return np.diag([1, 1j])


class OwnT(gates.TGate):
    def __array__(self, dtype=None, copy=None):
        return np.diag([1, np.exp(0.1j)])


def defined(circuit):
    gate = Gate("outer", circuit.num_qubits, [])
    gate.definition = circuit
    return gate


@pytest.mark.parametrize("depth", [1, 2])
@pytest.mark.parametrize("change", ["subclass", "no Clifford", "angle", "method"])
def test_a_gate_alone_keeps_the_objects_of_its_definition(change, depth):
    circuit, gate = random_circuit(2, 80, 1), gates.RZGate(0)
    circuit.append({"subclass": OwnX(), "no Clifford": OwnT()}.get(change, gate), [1], copy=False)
    circuit.compose(random_circuit(2, 80, 2), inplace=True)
    if change == "angle":
        gate.params[0] = PI
    elif change == "method":
        gate.to_matrix = lambda: np.diag([1, -1])
    outer = defined(circuit)
    if depth == 2:
        circuit = QuantumCircuit(2)
        circuit.append(outer, [1, 0], copy=False)
        outer = defined(circuit)
    if change != "no Clifford":
        assert_close(sm.to_matrix(outer), Operator(outer).data)
    assert sm.is_clifford(outer) == sm.is_clifford(Operator(outer))
    sm.patch()
    for source in (outer, circuit):
        for call in (Operator, Statevector, DensityMatrix, random_statevector(4, 1).evolve):
            assert_unchanged(lambda call=call, source=source: call(source))


@pytest.mark.parametrize("angle", [1.9e-15, 7e-16, PI / 2 + 1.8e-15])
@pytest.mark.parametrize("as_phase", [False, True])
def test_tiny_angles_add_up_as_in_qiskit(angle, as_phase):
    circuit, gate = QuantumCircuit(1), QuantumCircuit(1, global_phase=angle)
    gate.x(0)
    for _ in range(2000):
        circuit.append(defined(gate) if as_phase else gates.PhaseGate(angle), [0])
    sm.patch()
    assert_unchanged(lambda: Operator(circuit))


def test_a_deep_gate_falls_back():
    gate = defined(random_circuit(1, 60, 1))
    for _ in range(400):
        circuit = QuantumCircuit(1)
        circuit.append(gate, [0], copy=False)
        gate = defined(circuit)
    expected = Operator(gate)
    sm.patch()
    assert Operator(gate) == expected
    with pytest.raises(sm.StabmatError, match=r"cannot be decided.*nests too deeply"):
        sm.is_clifford(gate)
