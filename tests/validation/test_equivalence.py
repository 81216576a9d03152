import itertools

import cirq
import numpy as np
import pytest
import stim
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.quantum_info import (
    Choi,
    Clifford,
    DensityMatrix,
    Operator,
    Statevector,
    random_clifford,
)
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import OptimizeSwapBeforeMeasure

import qiskit_stabmat as sm
from qiskit_stabmat.adapters.inputs import read_qubits
from qiskit_stabmat.validation import long_records
from qiskit_stabmat.validation.equivalence import answer
from qiskit_stabmat.validation.question import IGNORABLE, pose

from ..oracles import assert_close, random_circuit
from ..processes import TELEPORT
from . import plans

pytestmark = pytest.mark.filterwarnings("error::qiskit_stabmat.InputWarning")

C = stim.Circuit
A, B, D = cirq.LineQubit.range(3)
CHECKS = ("0001111", "0110011", "1010101")
STEANE = {
    "code": [row.replace("1", p).replace("0", "I") for p in "XZ" for row in CHECKS],
    "logical_x": "X" * 7,
    "logical_z": "Z" * 7,
}
SEEDS = 2


def strict(source, candidate, *ignore):
    source, candidate = (C(side) if isinstance(side, str) else side for side in (source, candidate))
    return sm.cross_check(source, candidate, ignore=ignore)


def routed(circuit, width, **options):
    return transpile(
        circuit, coupling_map=CouplingMap.from_line(width), seed_transpiler=1, **options
    )


@pytest.mark.parametrize("library", ["qiskit", "stim", "cirq"])
@pytest.mark.parametrize("change", plans.CHANGES)
def test_the_verdict_on_each_kind_of_change_is_the_dense_oracles(library, change):
    for seed in range(SEEDS):
        rng = np.random.default_rng([seed, len(library), plans.CHANGES.index(change)])
        first = plans.random_plan(rng)
        second, has_outcomes = plans.changed(first, change, rng), bool(seed % 2)
        sides = plans.process_of(first, library, has_outcomes), plans.process_of(second, library)
        several = rng.choice(IGNORABLE, 3).tolist()
        passing, remarks = [], []
        for ignored in ([], *([name] for name in IGNORABLE), several):
            if (expected := plans.agree(first, second, ignored, has_outcomes)) is None:
                continue  # No shot is kept.
            report = strict(*sides, *ignored)
            if report.rows[0].status == "skipped":
                assert "frame" in ignored
                assert "outcomes" in ignored or not has_outcomes
            else:
                assert report.ok == expected, (seed, ignored, report)
            passing += ignored * (report.ok and len(ignored) == 1)
            remarks += [report.remark] * (not ignored and not report.ok)
        for remark in remarks:
            assert [name for name in IGNORABLE if repr(name) in remark] == passing


def as_flows(gate, inputs, outputs, n):
    """Write a gate's flows for Stim."""
    tableau, flows = stim.Tableau.from_circuit(gate), []
    for j, letter in np.ndindex(len(inputs), 2):
        image = (tableau.z_output if letter else tableau.x_output)(j)
        before, after = stim.PauliString(n), stim.PauliString(n) * image.sign
        before[inputs[j]] = "XZ"[letter]
        for k, qubit in enumerate(outputs):
            after[qubit] = image[k]
        flows.append(stim.Flow(input=before, output=after))
    return flows


def with_frame(circuit, frame):
    result = circuit.copy()
    for outcome, label in frame.items():
        for factor in label.split("*"):
            control = "" if outcome is None else f"rec[{outcome - circuit.num_measurements}]"
            result += C(f"{'C' * bool(control)}{factor[0]} {control} {factor[1:]}")
    return result


@pytest.mark.parametrize("k", [1, 3, 40])
def test_a_frame_and_an_order_give_the_flows_that_stim_finds(k, rng):
    gate = sm.to_tableau(random_clifford(k, seed=k)).to_stim().to_circuit()
    order = rng.permutation(k).tolist()
    circuit = gate.copy()
    for j in range(k):
        a, b = k + j, 2 * k + order[j]
        circuit += C(f"R {a} {b}\nH {a}\nCX {a} {b} {j} {a}\nY {b}\nMX {j}\nM !{a}")
    gadget = sm.as_process(circuit, range(k), range(2 * k, 3 * k))
    report = sm.assert_equivalent(gate, gadget, ignore=["frame", "permutation"])
    assert (report.permutation, report.ignored) == (order, ("permutation", "frame"))
    flows = as_flows(gate, range(k), [2 * k + j for j in order], 3 * k)
    assert with_frame(circuit, report.frame).has_all_flows(flows)
    assert not circuit.has_all_flows(flows)


def test_a_frame_restores_the_checks_of_a_code():
    code = {"code": ["Z0*Z1"], "logical_x": "X0*X1", "logical_z": "Z0"}
    circuit = C("RX 2 3\nM 2 3\nCX rec[-2] 0 rec[-1] 1")
    gadget = sm.as_process(circuit, [0, 1], **code)
    assert "check +ZZ (Z0*Z1) is random" in str(sm.cross_check(C("I 0"), gadget))
    frame = sm.assert_equivalent(C("I 0"), gadget, ignore="frame").frame
    flows = list(map(stim.Flow, ["Z0*Z1 -> Z0*Z1", "X0*X1 -> X0*X1", "Z0 -> Z0"]))
    assert with_frame(circuit, frame).has_all_flows(flows)
    with pytest.raises(sm.RandomOutcomeError, match=r"Z0\*Z1\) is random") as caught:
        sm.to_tableau(gadget)
    assert "outcome" not in str(caught.value)


def test_a_frame_takes_the_noise_into_account():
    assert strict("X_ERROR(0.1) 0", "X_ERROR(0.9) 0", "frame").frame == {None: "X0"}
    herald = "HERALDED_PAULI_CHANNEL_1(0, 0.2, 0, 0) 0"
    assert strict("I 0", herald, "frame").frame == {0: "X0"}
    twice = "RX 2\nCX 2 0 2 1\nM(0.1) 2\nM(0.2) 2\n"
    for record in (0, 1):
        source = sm.as_process(C(f"{twice}CX rec[{record - 2}] 0 rec[{record - 2}] 1"), [0, 1])
        report = strict(source, sm.as_process(C(twice), [0, 1]), "frame", "outcomes")
        assert report.frame == {record: "X0*X1"}
    assert "other noise" in str(strict("I 0", "Z 0\nX_ERROR(0.1) 0", "frame"))


def test_a_broken_check_is_named_in_both_forms_and_values_warn():
    gate, gadget = C("S_DAG 0"), sm.as_process(C("S 0 1 2 3 4 5\nI 6"), **STEANE)
    for ignore in (None, (), "probability"):
        for sides in ((gate, gadget), (gadget, gate)):
            report = sm.cross_check(*sides, ignore=ignore)
            assert "check +XIXIXIX (X0*X2*X4*X6) is random without noise" in report.rows[0].detail
    for call in (sm.to_tableau, sm.is_clifford, sm.to_channel, lambda it: sm.fidelity(it, gate)):
        with pytest.warns(sm.InputWarning, match="is random without noise"):
            call(gadget)
    flipped = sm.as_process(C("S 0 1 2 3 4 5 6\nX 0"), **STEANE)
    assert "fails without noise" in str(sm.cross_check(gate, flipped))
    assert strict(gate, flipped, "frame").ok
    kept = sm.postselect(C("H 2\nM 2\nCX rec[-1] 0"), 0)  # Its condition makes the check hold.
    assert sm.cross_check(C("I 0"), sm.as_process(kept, [0, 1], code=["ZZ"])).ok


def test_the_passes_of_both_compilers_are_right():
    circuit = random_circuit(4, 20, 1)
    circuit.swap(0, 3)
    circuit.swap(0, 1)
    circuit.measure_all()
    circuit.data = [item for item in circuit.data if item.name != "barrier"]
    shorter = OptimizeSwapBeforeMeasure()(circuit)
    assert len(shorter) < len(circuit)
    assert "'final_state' or 'permutation'" in strict(circuit, shorter).remark
    assert sm.assert_equivalent(circuit, shorter, ignore="permutation").permutation != [0, 1, 2, 3]
    gates = {cirq.H: 1, cirq.S: 1, cirq.CX: 2}
    for seed in range(10):
        circuit = cirq.testing.random_circuit([A, B, D], 4, 0.5, gates, seed)
        circuit.append(cirq.measure(qubit, key=str(qubit)) for qubit in (D, A, B))
        moved = cirq.synchronize_terminal_measurements(circuit)
        assert sm.assert_equivalent(circuit, moved).ok
        assert sm.cross_check(circuit, sm.as_process(moved)).ok


def test_names_beat_positions():
    def keyed(*keys):
        return cirq.Circuit(cirq.Moment(cirq.X(A)), cirq.Moment(map(measure, (A, B), keys)))

    def measure(qubit, key):
        return cirq.measure(qubit, key=key)

    assert not sm.cross_check(keyed("l", "r"), sm.as_process(keyed("r", "l")))
    assert sm.cross_check(keyed("l", "r"), sm.as_process(keyed("r", "l"), outcomes=["r", "l"]))
    near, far = (cirq.Circuit(cirq.H(A), cirq.CZ(A, other)) for other in (B, D))
    for ignore in (None, ()):
        for wrap in (lambda it: it, sm.as_process):
            assert not sm.cross_check(near, wrap(far), ignore=ignore)
            assert sm.cross_check(near, wrap(near + cirq.I(D)), ignore=ignore)
        assert not sm.cross_check(cirq.CX(A, B), cirq.CX(B, A), ignore=ignore)
    assert sm.assert_equivalent(near, sm.as_process(far, [A, D]))
    with pytest.warns(sm.InputWarning, match="share no qubit"):
        assert sm.cross_check(cirq.Circuit(cirq.H(A)), cirq.Circuit(cirq.H(B)))
    assert not strict(cirq.Circuit(cirq.H(A)), cirq.Circuit(cirq.H(B)))
    repeated = cirq.Circuit(cirq.M(A, key="m"), cirq.M(B, key="m"))
    assert not strict(repeated, cirq.Circuit(cirq.X(A), repeated[0], cirq.X(A), cirq.M(B, key="m")))

    def with_registers(*registers):
        circuit = QuantumCircuit(QuantumRegister(2, "q"), *registers)
        circuit.measure([0, 1], [left[0], right[0]])
        return circuit

    left, right = ClassicalRegister(1, "left"), ClassicalRegister(1, "right")
    assert sm.assert_equivalent(with_registers(left, right), with_registers(right, left))


def test_a_bit_that_moves_to_another_key_or_register_is_a_mismatch():
    def with_registers(a, b):
        circuit = QuantumCircuit(QuantumRegister(3), *map(ClassicalRegister, (a, b), "ab"))
        circuit.measure(range(3), range(3))
        return circuit

    def with_keys(a, b):
        qubits = [A, B, D]
        return cirq.Circuit(cirq.M(*qubits[:a], key="a"), cirq.M(*qubits[-b:], key="b"))

    for first, second in itertools.product((with_registers, with_keys), repeat=2):
        source, candidate = first(2, 1), second(1, 2)
        for ignore in (None, ()):
            report = sm.cross_check(source, sm.as_process(candidate), ignore=ignore)
            assert not report.ok
            assert "'a' has 2 bits in the source, and 1 in the candidate" in str(report)
            assert report.remark == "It passes if ignore has 'outcomes'."
        assert sm.assert_equivalent(source, sm.as_process(candidate, outcomes=["a", "b"]))
        assert sm.assert_equivalent(source, second(2, 1))
    once, twice = (cirq.Circuit(cirq.M(A, key=key) for key in keys) for keys in ("abb", "aab"))
    assert not strict(once, twice)


def test_the_ancillas_of_a_layout_must_end_as_zeros():
    circuit = random_circuit(2, 10, 2)
    dirty = routed(circuit, 3, initial_layout=[1, 0])
    assert sm.assert_equivalent(circuit, dirty).ignored == ()
    for gate, words in ((dirty.x, "ends as 1"), (dirty.h, "does not always end as 0")):
        gate(2)
        with pytest.raises(AssertionError, match=f"the ancilla on qubit 2 {words}"):
            sm.assert_equivalent(circuit, dirty)
        with pytest.warns(sm.InputWarning, match="ancillas of a layout were not compared"):
            assert sm.cross_check(circuit, sm.as_process(dirty))
    assert strict(circuit, dirty, "final_state")


@pytest.mark.parametrize("seed", range(4))
def test_the_phase_is_the_true_one_or_none(seed):
    circuit = random_circuit(3, 20, seed)
    other = routed(circuit, 4)
    other.global_phase += 0.3 + seed
    for source in (circuit, sm.to_tableau(circuit), Operator(circuit)):
        sides = (other, source) if isinstance(source, Operator) else (source, other)
        expected = np.exp((0.3 + seed) * (-1j if sides[0] is other else 1j))
        assert_close(strict(*sides).rows[0].phase, expected)
    assert_close(sm.cross_check(circuit, sm.as_process(other)).rows[0].phase, 1 / expected)
    assert_close(strict(other, Statevector(circuit)).rows[0].phase, expected)
    for candidate in (Clifford(circuit), sm.to_tableau(circuit).to_stim(), Choi(circuit)):
        for ignore in (None, ()):
            assert sm.cross_check(circuit, candidate, ignore=ignore).rows[0][1:] == (
                "equal",
                "",
                None,
            )
    assert strict(*[sm.as_process(circuit, [0])] * 2).rows[0].phase is None
    assert "norm is 2 " in str(strict(circuit, 2 * Statevector(circuit).data))


def test_rare_events_count_under_a_condition():
    def kept(rate, more=""):
        return sm.as_process(sm.postselect(C(f"E({rate}) X0 X1\n{more}M(1e-12) 1"), {0: 1}), [0])

    assert "other noise" in str(sm.cross_check(kept(1e-12), kept(9e-12)))
    assert sm.assert_equivalent(kept(1e-12), kept(1e-12))
    assert not sm.cross_check(kept(1e-12), kept(1e-12, "E(1e-12) X0 X1\n"))


def test_repeated_noise_counts_each_time():
    everyone = " ".join(map(str, range(30)))  # Too many syndromes for a table.
    once, twice = f"X_ERROR(0.1) {everyone}\n", f"X_ERROR(0.18) {everyone}"
    assert not strict(once, once * 2)
    assert strict(once * 2, twice)
    assert strict(once.replace("0.1", "0.9") * 2, twice)
    wide = "E(0.1) X0 X1 X2 X3 X4\nELSE_CORRELATED_ERROR(0.1) Z0 Z1 Z2 Z3 Z4\n"
    odd = "PAULI_CHANNEL_1(0.35, 0.35, 0.3) 0\n"  # All three factors are negative.
    for channel in (wide, odd):
        assert not strict(channel, channel * 2)
        assert strict(channel * 2 + once, once + channel * 2)


def test_mistakes_in_passing_a_circuit_are_named_with_a_cure_that_works():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    moved = transpile(circuit, coupling_map=[[0, 1]], initial_layout=[1, 0])
    for candidate in (sm.to_channel(moved), Clifford(moved), Operator(moved)):
        assert "only the source goes through a layout" in str(strict(moved, candidate))
        assert strict(sm.as_process(moved, range(2)), candidate)
    assert "as_process(circuit, range(2))" in str(sm.cross_check(moved, sm.to_channel(moved)))

    measured, (a, b) = circuit.measure_all(inplace=False), (QuantumRegister(1, n) for n in "ab")
    first, second = QuantumCircuit(a, b), QuantumCircuit(b, a)
    for each in (first, second):
        each.h(a)
    for ignore in (None, ()):
        report = sm.cross_check(circuit, measured, ignore=ignore)
        assert "only the candidate ends with measurements; pass circuit.remove_final" in str(report)
        assert sm.cross_check(circuit, measured.remove_final_measurements(False), ignore=ignore)
        assert "registers are in another order" in str(sm.cross_check(first, second, ignore=ignore))
        assert sm.cross_check(first, sm.as_process(second, first.qubits), ignore=ignore)
    assert "measurements" not in strict("H 0", "S 0\nM 0").rows[0].detail


def test_two_circuits_that_agree_only_on_zeros_warn():
    with pytest.warns(sm.InputWarning, match="all zeros"):
        report = sm.cross_check(C("R 1\nS 0"), C("R 1\nI 0"))
    assert "ignoring other_inputs" in str(report).splitlines()[0]
    for call in (sm.fidelity, sm.infidelity):
        with pytest.warns(sm.InputWarning, match="different unitaries"):
            call(C("CX 0 1"), C("CZ 0 1"))
    assert sm.fidelity(C("CX 0 1"), C("H 1\nCZ 0 1\nH 1")) == 1


def test_states_and_dense_candidates():
    circuit = random_circuit(3, 20, 5)
    moved = routed(circuit, 4)
    for state in (Statevector(circuit), DensityMatrix(circuit), sm.to_check_matrix(circuit)):
        assert strict(moved, state).ignored == ("other_inputs",)
        assert strict(moved, state)
        assert not strict(random_circuit(3, 20, 6), state)
    assert strict(["ZZ"], "H 0\nCX 0 1\nM 0", "outcomes")
    assert "'outcomes'" in strict(["ZZ"], "H 0\nCX 0 1\nM 0").remark
    assert strict(["XI", "IZ"], ["-ZI", "IX"], "permutation", "frame").frame == {None: "X1"}
    assert strict("I 0", np.diag([1, 1j**0.5]), "other_inputs")
    assert not strict("I 0", np.diag([1, 1j**0.5]))
    other_dimensions = Choi(np.outer([1, 0, 0, 1], [1, 0, 0, 1]), input_dims=4, output_dims=1)
    assert "2 inputs and 0 outputs" in str(sm.cross_check(C("I 0"), other_dimensions))
    assert "not those of qubits" in str(sm.cross_check(C("I 0"), Choi(Operator(np.eye(3)))))
    assert strict("X 0", Choi(QuantumCircuit(1)), "frame").rows[0].status == "skipped"


def conditional(n, gate, value=1, is_early=False):
    circuit = QuantumCircuit(n, 2)
    circuit.h(0)
    circuit.measure([0, 2], [0, 1])
    if is_early:  # It splits on another bit too, for nothing.
        for bit in (0, 1):
            with circuit.if_test((1, bit)):
                circuit.s(3)
    else:
        circuit.s(3)
    with circuit.if_test((0, value)):
        getattr(circuit, gate)(1)
    return circuit


@pytest.mark.parametrize("n", [5, 20])
def test_feedback_that_is_more_than_paulis_is_decided_by_its_cases(n):
    source = conditional(n, "h")
    assert sm.cross_check(source, sm.as_process(source))
    assert sm.assert_equivalent(source, conditional(n, "h", is_early=True))
    for other in (conditional(n, "s"), conditional(n, "h", 0), conditional(n, "x")):
        assert "where outcome 0 = " in strict(source, other).rows[0].detail
    biased = QuantumCircuit(n, 2)
    biased.reset(0)
    biased.h(0)
    assert "probability that outcome 0" in str(strict(source, biased.compose(source)))
    flipped = source.copy()
    flipped.x(4)
    flipped.swap(3, 4)
    report = strict(source, flipped, "frame", "permutation")
    assert (report.frame, report.permutation[3:5]) == ({None: "X3"}, [4, 3])


def test_ties_among_outputs_are_tried_and_too_many_are_undecided():
    def marked(qubit, n):
        return sm.as_process(C(f"X {qubit}\nI {n - 1}"), [], range(n))

    assert strict(marked(3, 40), marked(31, 40), "permutation").permutation[3] == 31
    ghz = "H 0\nCX " + " ".join(f"0 {j}" for j in range(1, 12))
    report = strict(ghz, f"{ghz}\nZ 0", "other_inputs", "permutation")
    assert (report.ok, report.rows[0].status) == (False, "skipped")
    assert (
        strict("H 0\nCX 0 1", "H 0\nCX 0 1\nZ 0", "other_inputs", "permutation").rows[0][1]
        == "different"
    )


@pytest.mark.parametrize("count", [60, 3 * long_records.MANY + 1])
@pytest.mark.parametrize(
    "step", ["M 0", "H 0\nM 0 0", "X_ERROR(0.1) 0\nM(0.2) 0", "MX 0\nCZ rec[-1] 0"]
)
def test_long_records(count, step):
    def chain(middle):
        return C("\n".join([step] * 50 + [middle] + [step] * (count - 51)))

    assert strict(chain(step), chain(f"S 0\nS_DAG 0\n{step}"))
    for change in ("SQRT_Y 0", "Y 0", "Y_ERROR(1e-7) 0"):
        middle = (
            step.replace("M 0 0", f"M 0\n{change}\nM 0") if "H" in step else f"{change}\n{step}"
        )
        for first, second in ((step, middle), (middle, step)):
            question = pose(
                read_qubits(chain(first)), read_qubits(chain(second)), frozenset(), 1e-9
            )
            assert "in the source" in answer(question).cause()


def test_the_keyword_is_checked():
    with pytest.raises(sm.StabmatError, match=r"'phase' is nothing.*'other_inputs'"):
        strict("H 0", "H 0", "phase")
    with pytest.raises(sm.StabmatError, match="two sides"):
        sm.cross_check(C("H 0"), ignore=())
    with pytest.raises(TypeError, match="use cross_check"):
        sm.assert_equivalent(C("H 0"), None)
    report = sm.cross_check(C("I 0"), sm.as_process(TELEPORT, [0], [2]))
    assert (report.ignored, report.permutation, report.frame) == (("outcomes",), None, None)
    assert not strict("I 0", "MPAD 1")


def test_the_command_line(stabmat):
    files = {"a_stim": "CX 0 1", "b_stim": "CX 0 1\nSWAP 0 1\nX 0", "c_stim": "CZ 0 1\nM 0"}
    assert stabmat("check a.stim b.stim --strict", **files)[0] == 1
    status, printed, _ = stabmat("check a.stim b.stim --ignore frame,permutation")
    assert (status, "permutation: 1, 0" in printed, "X0 always" in printed) == (0, True, True)
    assert stabmat("check a.stim c.stim --strict")[0] == 1
    assert "Name some of" in stabmat("check a.stim b.stim --ignore all")[2]
    assert "Give OTHER" in stabmat("check a.stim --strict")[2]
