import pickle

import cirq
import numpy as np
import pytest
import stim
from hypothesis import given
from qiskit import QuantumCircuit, transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Clifford, Operator

import qiskit_stabmat as sm

from ..oracles import assert_close, canonical, random_circuit, random_tableau, seeds
from ..processes import SURGERY, TELEPORT, as_circuit, choi_by_record, random_plan

STEANE = [
    row.replace("1", p).replace("0", "I") for p in "XZ" for row in ("0001111", "0110011", "1010101")
]


@given(seeds)
def test_the_channel_of_a_postselected_process_is_the_dense_one(seed):
    rng = np.random.default_rng(seed)
    plan = [step for step in random_plan(3, rng) if step[:2] != ["correct", "h"]]
    circuit, (inputs, outputs) = (
        as_circuit(plan, 3),
        (rng.permutation(3)[:2].tolist() for _ in "io"),
    )
    parts = choi_by_record(circuit, inputs, outputs)
    assert_close(
        sm.to_channel(sm.as_process(circuit, inputs, outputs), form="choi").data,
        sum(parts.values()),
    )
    kept = sum(part for record, part in parts.items() if record[0] == 0) + np.zeros((16, 16))
    process = pickle.loads(pickle.dumps(sm.as_process(sm.postselect(circuit, 0), inputs, outputs)))
    assert_close(process.probability, np.trace(kept) / 4)
    if process.probability:
        for form in ("choi", "superop", "ptm"):
            channel = sm.to_channel(process, form=form)
            assert_close(
                type(sm.to_channel(process, form="choi"))(channel).data, kept / process.probability
            )


def test_gadgets_have_the_tableau_whose_flows_stim_finds():
    for circuit, inputs, outputs, gate in [
        (TELEPORT, [0], [2], "I"),
        (SURGERY, [0, 1], None, "CZ"),
    ]:
        process = sm.as_process(circuit, inputs, outputs)
        tableau = sm.to_tableau(process).to_stim()
        assert tableau == stim.Tableau.from_named_gate(gate)
        assert sm.is_clifford(process)
        assert_close(sm.to_operator(process).data, tableau.to_unitary_matrix(endian="little"))
    assert SURGERY.has_all_flows([stim.Flow(f) for f in ("X0 -> X0*Z1", "X1 -> Z0*X1", "Z0 -> Z0")])


@given(seeds)
def test_a_random_teleported_clifford_has_stims_flows(seed):
    before, after = (random_tableau(3, seed + j).to_circuit() for j in range(2))
    moves = "R 3 4\nH 3\nCX 3 4 1 3\nH 1\nMR 1 3\nCX rec[-1] 4\nCZ rec[-2] 4\nSWAP 1 4"
    circuit = before + stim.Circuit(moves) + after
    tableau = sm.to_tableau(sm.as_process(circuit, [0, 1, 2])).to_stim()
    inputs = [
        stim.PauliString(f"{letter}{qubit}") + stim.PauliString(2 - qubit)
        for letter in "XYZ"
        for qubit in range(3)
    ]
    assert circuit.has_all_flows([stim.Flow(input=p, output=tableau(p)) for p in inputs])


def test_what_is_no_unitary_says_why():
    a, b = cirq.LineQubit.range(2)
    one_bit = cirq.Circuit(cirq.CX(a, b), cirq.H(a), cirq.measure(a, key="left"))
    for process, kind, message in [
        (
            sm.as_process(TELEPORT[:-1], [0], [2]),
            sm.RandomOutcomeError,
            "X0 becomes X0 times the sign of outcome 0",
        ),
        (
            sm.as_process(one_bit, [0], [1], outcomes=[]),
            sm.RandomOutcomeError,
            r"outcome 0 \(key 'left'\)",
        ),
        (
            sm.as_process(stim.Circuit("M 0")),
            sm.NotUnitaryError,
            "X0 of the input is lost.*outcome 0",
        ),
        (sm.as_process(stim.Circuit("SWAP 0 1"), [0]), sm.NotUnitaryError, "lost.*outputs="),
        (sm.as_process(sm.postselect(stim.Circuit("M 0"), 0)), sm.NotUnitaryError, "is lost"),
        (sm.as_process(stim.Circuit("Z_ERROR(1e-9) 0")), sm.NotUnitaryError, "has noise"),
    ]:
        assert not sm.is_clifford(process)
        with pytest.raises(kind, match=message):
            sm.to_matrix(process)
    assert sm.is_clifford(sm.as_process(sm.postselect(TELEPORT[:-1], 0), [0], [2]))


@pytest.mark.parametrize("level", range(4))
def test_a_transpiled_circuit_brings_its_layout(level):
    circuit, backend = (
        random_circuit(4, 30, level),
        GenericBackendV2(7, coupling_map=[[q, q + 1] for q in range(6)], seed=1),
    )
    mapped = transpile(circuit, backend, optimization_level=level, seed_transpiler=1)
    assert_close(sm.to_matrix(sm.as_process(mapped)), canonical(Operator(circuit).data))


@given(seeds)
def test_a_code_gives_the_action_in_the_logical_basis(seed):
    encoder, logical = random_tableau(4, seed), random_tableau(2, seed + 1)
    code = [encoder.z_output(q) for q in (2, 3)]
    physical = encoder.inverse().then(logical + stim.Tableau(2)).then(encoder)
    for operators in ({}, {"logical_x": [encoder.y_output(0), -encoder.x_output(1)]}):
        basis = sm.logical_basis(code, **operators)
        expected = basis.conj() @ physical.to_unitary_matrix(endian="little") @ basis.T
        for source in (physical, physical.to_circuit() + stim.Circuit("I 3")):
            process = sm.as_process(source, code=code, **operators)
            assert (process.num_qubits, process.probability) == (2, 1)
            assert_close(sm.to_matrix(process), canonical(expected), 1e-6)


def test_a_transversal_gate_under_noise():
    circuit, p = stim.Circuit("S 0 1 2 3 4 5 6"), 0.01
    logicals = {"code": STEANE, "logical_x": "X" * 7, "logical_z": "Z" * 7}
    assert_close(sm.to_matrix(sm.as_process(circuit, **logicals)), np.diag([1, -1j]))
    circuit.append("X_ERROR", range(7), p)
    process = sm.as_process(circuit, **logicals)
    good, bad = (1 - p) ** 7 + 7 * p**4 * (1 - p) ** 3, 7 * p**3 * (1 - p) ** 4 + p**7
    assert process.probability == pytest.approx(good + bad, 1e-12)
    assert sm.infidelity(process, stim.Circuit("S_DAG 0")) == pytest.approx(
        bad / (good + bad), 1e-12
    )
    leaves = sm.as_process(stim.Circuit("X 0\nI 6"), **logicals)
    assert leaves.probability == 0
    with pytest.raises(sm.StabmatError, match="probability is 0"):
        sm.to_tableau(leaves)


def test_a_process_does_not_follow_later_changes():
    circuit = QuantumCircuit(1)
    clifford = Clifford(circuit)
    processes = [sm.as_process(circuit), sm.as_process(clifford)]
    circuit.x(0)
    clifford.tableau[0, -1] = True
    for process in processes:
        assert_close(sm.to_matrix(pickle.loads(pickle.dumps(process))), np.eye(2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"inputs": [0, 0]}, "inputs: List each qubit once"),
        ({"inputs": [0], "outputs": [3]}, "outputs: The circuit has 3 qubits"),
        ({"code": ["ZZ"]}, "The code has 2 qubits, and the process 3"),
        ({"code": ["Z0", "Z1", "Z2"]}, "no logical qubit"),
        ({"logical_x": "XXX"}, "need a code"),
        ({"code": ["ZZI", "IZZ"], "logical_x": "XII"}, "anticommutes"),
        ({"outcomes": [2]}, "no outcome 2"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(sm.StabmatError, match=message):
        sm.as_process(TELEPORT, **arguments)


def test_what_is_no_circuit():
    process = sm.as_process(TELEPORT)
    assert sm.as_process(process) is process
    for call in (
        lambda: sm.as_process(["Z"]),
        lambda: sm.as_process(process, [0]),
        lambda: sm.to_channel(process, [0]),
        lambda: sm.as_process(stim.Tableau(1), outcomes=[0]),
    ):
        with pytest.raises(TypeError):
            call()


@pytest.mark.parametrize(("inputs", "endian"), [([2], "little"), ([2, 0], "big"), ([], "little")])
def test_an_isometry_has_a_matrix_and_a_channel(inputs, endian):
    circuit = random_circuit(3, 30, len(inputs))
    process = sm.as_process(circuit, [circuit.qubits[j] for j in inputs], range(3))
    assert (process.num_inputs, process.num_outputs) == (len(inputs), 3)
    columns = [
        sum(((j >> k) & 1) << q for k, q in enumerate(inputs)) for j in range(2 ** len(inputs))
    ]
    expected = Operator(circuit).data[:, columns]
    first = expected.flat[np.flatnonzero(expected.round(9))[0]]
    expected *= abs(first) / first
    stacked = expected.T.reshape(-1)
    for form, matrix in (
        ("choi", np.outer(stacked, stacked.conj())),
        ("superop", np.kron(expected.conj(), expected)),
    ):
        channel = sm.to_channel(process, form=form)
        assert_close(channel.data, matrix)
        assert channel.dim == (2 ** len(inputs), 8)
        assert sm.assert_equivalent(process, channel)
    assert_close(abs(np.vdot(sm.to_vector(process), expected[:, 0])), 1)
    assert (sm.fidelity(process, process), sm.is_clifford(process)) == (1, False)
    if endian == "big":
        expected = expected.reshape([2] * 5).transpose(2, 1, 0, 4, 3).reshape(8, 4)
    assert_close(sm.to_matrix(process, endian=endian), expected)
    assert sm.assert_equivalent(process, expected, endian=endian)
    with pytest.raises(sm.StabmatError, match="form='choi'"):
        sm.to_channel(process, form="ptm")


def test_the_two_ends_may_have_other_codes():
    repetition = {"code": ["ZZ"], "logical_x": "XX", "logical_z": "IZ"}
    after = {f"output_{name}": value for name, value in repetition.items()}
    nothing = stim.Circuit("I 0")
    assert sm.assert_equivalent(
        nothing, sm.as_process(stim.Circuit("CX 0 1"), [0], [0, 1], **after)
    )
    decoder = sm.as_process(stim.Circuit("CX 0 1"), [0, 1], [0], output_code=[], **repetition)
    assert sm.assert_equivalent(nothing, decoder)
    switched = {"output_code": ["XX"], "output_logical_x": "ZZ", "output_logical_z": "IX"}
    assert sm.assert_equivalent(
        nothing, sm.as_process(stim.Circuit("H 0 1"), **repetition, **switched)
    )
    flipped = sm.as_process(
        stim.Circuit("I 1"), **repetition, output_logical_z="-IZ", output_logical_x="XX"
    )
    assert sm.assert_equivalent(stim.Circuit("X 0"), flipped)
    reading = sm.as_process(stim.Circuit("MX 0 1"), [0, 1], [], outcomes=(0, 1), **repetition)
    assert sm.assert_equivalent(sm.as_process(stim.Circuit("MX 0"), [0], []), reading)
    with pytest.raises(sm.StabmatError, match="output_code="):
        sm.as_process(stim.Circuit("CX 0 1"), [0, 1], [0], **repetition)


def test_a_code_may_move_and_be_written_on_the_circuits_own_qubits():
    moving = stim.Circuit("SWAP 1 0 3 2\nX 1 3")  # The old places would fail the check.
    for code in (
        {"code": ["ZZ"], "logical_x": "XX", "logical_z": "IZ"},
        {"code": ["ZIZI"], "logical_x": "XIXI", "logical_z": "IIZI"},
        {"code": ["Z1*Z3"], "logical_x": "X1*X3", "logical_z": "Z1"},
    ):
        assert sm.assert_equivalent(
            stim.Circuit("I 0"), sm.as_process(moving, [1, 3], [0, 2], **code)
        )
    with pytest.raises(sm.StabmatError, match=r"qubit 0 of the circuit.*inputs="):
        sm.as_process(moving, [1, 3], code=["ZIIZ"])
    swap = stim.Tableau.from_named_gate("SWAP")
    assert sm.assert_equivalent(stim.Circuit("I 0"), sm.as_process(swap, [0], [1]))


def test_an_empty_tuple_names_no_outcomes():
    assert "with 0 outcomes" in repr(sm.as_process(TELEPORT, outcomes=()))
    with pytest.raises(sm.StabmatError, match="has no qubit"):
        sm.as_process(QuantumCircuit(1), QuantumCircuit(2).qubits[1:])


def test_a_flow_that_starts_with_y_has_its_sign():
    report = sm.cross_check(stim.Circuit("MY 0"), sm.as_process(stim.Circuit("MY !0")))
    assert "Y0 becomes the sign of outcome 0 in the source, and becomes minus" in str(report)


def test_a_process_has_no_constructor():
    with pytest.raises(TypeError, match="as_process"):
        sm.Process()
