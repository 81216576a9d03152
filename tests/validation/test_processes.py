import cirq
import numpy as np
import pytest
import stim
from hypothesis import given, settings
from qiskit import QuantumCircuit, transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import PTM, Choi, Operator, Statevector, SuperOp
from qiskit_aer.noise import depolarizing_error, pauli_error

import qiskit_stabmat as sm

from ..oracles import random_circuit, seeds
from ..processes import (
    SURGERY,
    TELEPORT,
    are_equal,
    as_circuit,
    changed,
    choi_by_record,
    random_plan,
)

pytestmark = pytest.mark.filterwarnings("error::qiskit_stabmat.InputWarning")


def verdict(first, second):
    first, second = (stim.Circuit(c) if isinstance(c, str) else c for c in (first, second))
    return sm.cross_check(first, sm.as_process(second)).rows[0]


@settings(max_examples=200)
@given(seeds)
def test_the_verdict_on_one_change_is_the_dense_oracles(seed):
    rng = np.random.default_rng(seed)
    plan, ends = random_plan(3, rng), [rng.permutation(3)[:2].tolist() for _ in "io"]
    circuits = [as_circuit(steps, 3) for steps in (plan, changed(plan, rng))]
    is_equal = are_equal(*(choi_by_record(circuit, *ends) for circuit in circuits))
    (row,) = sm.cross_check(*(sm.as_process(c, *ends, outcomes=[0, 1]) for c in circuits)).rows
    assert row.status == ("equal" if is_equal else "different")
    assert "None" not in row.detail


@pytest.mark.parametrize(
    ("first", "second", "detail"),
    [
        ("CX 0 1", "CZ 0 1\nZ_ERROR(0.001) 0", "X0 becomes X0*X1 in the source, and becomes X0*Z1"),
        ("S 0", "S_DAG 0", "complex conjugate, or inverse"),
        ("H 0", "H 0\nX 0", "a Pauli (sign) difference: X"),
        ("CX 0 1", "CX 1 0", "reversed qubit order"),
        ("CX 0 1", "CX 0 1\nM 0", "X0 becomes X0*X1 in the source, and is lost in the candidate"),
        ("M 0 1 2", "M 1 2 0", "permuted outcomes (the source's are its [2, 0, 1])"),
        (
            "M 0",
            "M !0",
            "other outcomes: Z0 becomes the sign of outcome 0 in the source, and becomes minus",
        ),
        ("M 0", "M 0 0", "other outcomes: it has 2 and the source has 1"),
        ("M 0", "M(0.1) 0", "other noise"),
        (
            "X_ERROR(0.1) 0",
            "X_ERROR(0.1000001) 0",
            "other noise: Z0 becomes Z0 with the factor 0.8 ",
        ),
        ("X_ERROR(0.9) 0", "X_ERROR(0.1) 0", "a Pauli (sign) difference: X"),
        ("H 0", "H 1", "it has 2 qubits"),
    ],
)
def test_each_cause_is_named(first, second, detail):
    row = verdict(first, second)
    assert row.status == "different"
    assert detail in row.detail


def test_a_missing_correction_is_a_result_that_depends_on_an_outcome():
    gate = stim.Circuit("CZ 0 1")
    assert sm.cross_check(gate, sm.as_process(SURGERY, [0, 1])).ok
    broken = sm.as_process(SURGERY[:-1] + stim.Circuit("CZ rec[-3] 1 rec[-1] 1"), [0, 1])
    assert "depends on an outcome" in str(sm.cross_check(gate, broken))
    assert "outcome 1" in str(sm.cross_check(broken, gate))
    assert sm.fidelity(broken, gate) == 0.5


def test_three_libraries_agree_with_their_outcomes():
    ours = QuantumCircuit(2, 2)
    ours.cx(0, 1)
    ours.append(depolarizing_error(0.4, 1), [1])
    ours.measure([1, 0], [0, 1])
    a, b = cirq.LineQubit.range(2)
    theirs = cirq.Circuit(cirq.CX(a, b), cirq.depolarize(0.3)(b), cirq.measure(b, a))
    assert (
        verdict(ours, theirs).status
        == verdict("CX 0 1\nX_ERROR(0.2) 1\nM 1 0", ours).status
        == "equal"
    )


def test_wide_noise_is_compared_however_it_is_written():
    everyone = " ".join(map(str, range(80)))
    before = f"X_ERROR(0.9) {everyone}\nPAULI_CHANNEL_1(0.1, 0.02, 0.03) {everyone}\nH {everyone}"
    gates = ["H", "Z", "PAULI_CHANNEL_1(0.03, 0.02, 0.1)", "Z_ERROR(0.1)"]
    after = "\n".join(f"{gate} {everyone}" for gate in gates)
    assert verdict(before, after).status == "equal"
    # Each X and Z alone is damped alike here, and only their product differs.
    together, apart = "\nE(0.1) X0 X1", "\nX_ERROR(0.1) 0 1"
    assert "other noise" in verdict(before + together, after + apart).detail


def test_what_cannot_be_decided_is_not_ok():
    circuit = QuantumCircuit(8, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.h(1)
    report = sm.cross_check(circuit, sm.as_process(circuit, outcomes=[]))
    assert (report.ok, report.rows[0].status) == (False, "skipped")
    assert "UNDECIDED" in str(report)


@pytest.mark.parametrize("kind", [Choi, SuperOp, PTM])
def test_a_dense_channel_may_be_the_candidate(kind):
    circuit = random_circuit(2, 10, 3)
    circuit.append(pauli_error([("XY", 0.2), ("II", 0.8)]), [0, 1])
    assert sm.cross_check(circuit, kind(circuit)).ok
    assert sm.cross_check(sm.as_process(circuit), kind(circuit.reverse_bits()), endian="big").ok
    assert "reversed" in str(sm.cross_check(circuit, kind(circuit.reverse_bits())))
    assert not sm.cross_check(circuit, kind(random_circuit(2, 10, 3))).ok
    assert not sm.cross_check(sm.as_process(circuit), Operator(random_circuit(2, 10, 3))).ok


def test_a_process_alone_goes_to_the_simulators():
    report = sm.cross_check(sm.as_process(TELEPORT, [0], [2]))
    assert [row.status for row in report.rows] == ["equal"] * 3


def test_the_comparison_of_states_warns_if_other_inputs_differ():
    for first, second in [("CX 0 1", "CZ 0 1\nZ_ERROR(0.01) 0"), ("X 0\nM 0 1", "X 0\nM 1 0")]:
        with pytest.warns(sm.InputWarning, match="all zeros.*they differ.*as_process"):
            report = sm.cross_check(stim.Circuit(first), stim.Circuit(second))
        assert report.ok
        assert "all zeros only" in str(report)
    noisy = stim.Circuit("CZ 0 3\nZ_ERROR(0.01) 0")
    for other in (noisy, ["Z0", "Z1", "Z2", "Z3"], stim.Circuit("RX 0\nR 3\nH 0\nCX 0 3")):
        assert str(sm.cross_check(noisy, other)).startswith(
            "4-qubit state: ok, ignoring other_inputs\n"
        )


@pytest.mark.parametrize("is_measured", [False, True])
def test_the_advice_on_a_layout_works(is_measured):
    ideal, backend = (
        random_circuit(4, 40, 1),
        GenericBackendV2(6, coupling_map=[[q, q + 1] for q in range(5)], seed=1),
    )
    source = ideal.measure_all(inplace=False) if is_measured else ideal
    circuit = transpile(source, backend, seed_transpiler=1)
    assert "pass as_process(circuit) in its place" in str(sm.cross_check(source, circuit))
    assert sm.cross_check(source, sm.as_process(circuit)).ok
    if not is_measured:
        assert "pass to_check_matrix(circuit, " in str(sm.cross_check(circuit, Statevector(ideal)))
        kept = sm.to_check_matrix(circuit, qubits=circuit.layout.final_index_layout())
        assert sm.cross_check(kept, Statevector(ideal)).ok


def test_the_command_line(stabmat):
    files = {"a_stim": "I 0", "b_stim": str(TELEPORT), "c_stim": "Z 0\nM 0", "d_txt": "Z"}
    assert stabmat("check a.stim b.stim --inputs 0 --outputs 2", **files)[0] == 0
    assert stabmat("check a.stim b.stim --outputs 2")[0] == 0
    assert stabmat("check a.stim b.stim --inputs 0")[0] == 1
    assert "is lost" in stabmat("check a.stim c.stim --process")[1]
    assert "b.stim" not in stabmat("check b.stim --process")[2]
    assert "Generators are no process" in stabmat("check a.stim d.txt --process")[2]
    assert "second circuit" in stabmat("check a.stim --inputs 0")[2]


def test_noisy_states_that_are_too_wide_for_a_matrix():
    def state(noise):
        return stim.Circuit(f"R 0 1 59\nH 0\nCX 0 1\n{noise}")

    assert sm.cross_check(state("Z_ERROR(0.1) 0"), state("Z_ERROR(0.1) 1")).ok
    assert "XX is 0.8 in the source, and 0.6" in str(
        sm.cross_check(state("Z_ERROR(0.1) 0"), state("Z_ERROR(0.2) 1"))
    )


def test_an_agreement_says_how_many_shots_it_holds_for():
    code = {"code": ["XX"], "logical_x": "IX", "logical_z": "ZZ"}
    leaking = sm.as_process(stim.Circuit("SQRT_X 0\nZ_ERROR(0.25) 1"), **code)
    gate = stim.Circuit("SQRT_X 0")
    for candidate in (gate, sm.to_matrix(gate, phase="canonical"), sm.to_channel(gate)):
        report = sm.cross_check(leaking, candidate)
        assert (report.ok, report.ignored) == (True, ("probability",))
        assert report.rows[0].detail == "the source keeps 0.75 of its shots"
        strict = sm.cross_check(leaking, candidate, ignore=())
        assert (strict.ok, strict.remark) == (
            False,
            "It passes if ignore has 'final_state' or 'probability'.",
        )
    assert sm.cross_check(gate, leaking).rows[0].detail == "the candidate keeps 0.75 of its shots"
    whole = sm.as_process(stim.Circuit("SQRT_X 0\nI 1"), **code)
    assert sm.cross_check(whole, gate).rows[0] == ("candidate", "equal", "", None)
    with pytest.raises(TypeError, match="before as_process"):
        sm.postselect(leaking, 0)
