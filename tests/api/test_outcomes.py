import io
import math
import pickle
from collections import Counter
from fractions import Fraction

import cirq
import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.quantum_info import SparsePauliOp, random_clifford
from qiskit_aer import AerSimulator, noise

import qiskit_stabmat as sm
from qiskit_stabmat import limits
from qiskit_stabmat.circuits import backward
from qiskit_stabmat.gf2 import linalg
from qiskit_stabmat.mixed import means, mixture, signs
from qiskit_stabmat.mixed.events import Event

from ..channels import qiskit_records, random_noisy_circuit, records_of, reduced
from ..oracles import all_labels, assert_close, canonical, projector, seeds

PURIFY = stim.Circuit(
    "H 0 2\nCX 0 1 2 3\nDEPOLARIZE1(0.15) 1 3\nCX 0 2 1 3\nM(0.05) 2 3\nDETECTOR rec[-1] rec[-2]"
)


def memory_experiment(task, distance, rounds, rate=1e-3):
    return stim.Circuit.generated(
        task,
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=rate,
        before_round_data_depolarization=rate,
        before_measure_flip_probability=rate,
        after_reset_flip_probability=rate,
    )


def value_of(name, record):
    return sum(record[j] for j in name) % 2


def assert_equals_records(circuit, records, n, rng, may_refuse=False):
    """Postselect on random parities, and compare every answer with the records that have them."""
    size = len(next(iter(records)))

    def some_names(most):
        count = rng.integers(most + 1)
        return [tuple(rng.integers(-size, size, rng.integers(1, 3)).tolist()) for _ in range(count)]

    likely = list(records)[rng.integers(len(records))]
    wanted = {name: value_of(name, likely) ^ int(rng.random() < 0.1) for name in some_names(5)}
    if may_refuse and rng.random() < 0.5:
        wanted |= {(j,): likely[j] for j in range(size)}
    chosen = {
        record: rho
        for record, rho in records.items()
        if all(value_of(name, record) == value for name, value in wanted.items())
    }
    kept, chance = sm.postselect(circuit, wanted), sum(np.trace(r).real for r in chosen.values())
    assert kept.probability == pytest.approx(chance, 1e-9, 1e-15)
    if not kept.probability:
        for ask in (sm.to_density_matrix, sm.to_probabilities, sm.to_vector):
            with pytest.raises(sm.StabmatError, match="probability is 0"):
                ask(kept)
    if chance < 1e-4:  # The oracle's round-off would show.
        return

    names = some_names(3)
    expected = np.zeros(2 ** len(names))
    for record, rho in chosen.items():
        expected[sum(value_of(name, record) << j for j, name in enumerate(names))] += np.trace(
            rho
        ).real
    assert_close(sm.to_probabilities(kept, names), expected / chance, 1e-11)
    qubits = rng.permutation(n)[: rng.integers(1, n + 1)].tolist()
    k, rho = len(qubits), reduced(sum(chosen.values()) / chance, qubits)
    assert_close(
        sm.to_probabilities(kept, qubits=qubits[::-1], endian="big"), rho.diagonal(), 1e-11
    )
    try:
        assert_close(sm.to_density_matrix(kept, qubits).data, rho, 1e-11)
    except sm.NotCliffordError:
        assert may_refuse
        assert len(chosen) > 1
        return

    has_tiny_noise = isinstance(circuit, stim.Circuit) and "e-" in str(circuit)
    values = np.linalg.eigvalsh(rho)
    values = values[values > 1e-13]
    assert_close(sm.entropy(kept, qubits), -values @ np.log2(values), 1e-9)
    observable = SparsePauliOp(all_labels(k), rng.normal(size=4**k))
    value = sm.expectation_value(kept, observable, qubits)
    assert_close(value, np.trace(rho @ observable.to_matrix()), 1e-10)
    target = random_clifford(k, seed=int(rng.integers(99))).to_labels(mode="S")
    assert_close(sm.fidelity(kept, target, qubits), np.trace(rho @ projector(target)), 1e-11)
    if np.ptp(values) < 1e-14 and abs(values.sum() - 1) < 1e-14 and not has_tiny_noise:
        assert_close(sm.to_density_matrix(sm.to_check_matrix(kept, qubits=qubits)).data, rho)
    elif np.ptp(values) > 1e-6:
        with pytest.raises(sm.NotStabilizerError):
            sm.to_check_matrix(kept, qubits=qubits)


@settings(max_examples=150)
@given(seeds, st.booleans(), st.booleans())
def test_stim_circuits_equal_a_density_matrix_for_each_record(seed, noisy, by_other_ways):
    rng, circuit = np.random.default_rng(seed), random_noisy_circuit(2, seed, noisy or seed % 2)
    if circuit.num_measurements > 10:
        return
    with pytest.MonkeyPatch.context() as patch:
        if by_other_ways:  # The other side of each threshold.
            patch.setattr(backward, "BATCH", 1)
            patch.setattr(signs, "RELIABLE", math.inf)
            patch.setattr(mixture, "_JOINT_GENERATORS", 0)
            patch.setattr(linalg, "_LOOP_WIDTH", seed % 3)
        assert_equals_records(circuit, records_of(circuit), 2, rng)


def random_qiskit_circuit(rng):
    circuit = QuantumCircuit(2, 3)
    errors = [
        noise.pauli_error([("X", 0.25), ("Y", 0.75)]),
        noise.pauli_error([("X", 0.25), ("I", 0.75)]),
        noise.pauli_error([("Z", 0.5), ("Y", 0.5)]),
        noise.depolarizing_error(0.2, 1),
    ]
    for _ in range(rng.integers(4, 12)):
        qubit, clbit, kind = int(rng.integers(2)), int(rng.integers(3)), rng.integers(8)
        error = errors[rng.integers(4)]
        if kind == 0:
            circuit.append(random_clifford(2, seed=int(rng.integers(99))).to_instruction(), [0, 1])
        elif kind == 1:
            circuit.append(error, [qubit])
        elif kind == 2:
            flip = rng.choice([0.2, 1])
            circuit.append(noise.ReadoutError([[1 - flip, flip], [flip, 1 - flip]]), [], [clbit])
        elif kind < 5:
            circuit.measure(qubit, clbit)
        else:
            condition = (circuit.cregs[0], clbit) if kind == 5 else (clbit, int(rng.integers(2)))
            with circuit.if_test(condition):
                getattr(circuit, rng.choice(["x", "h", "y"]))(qubit)
                if kind == 6:
                    circuit.append(error, [qubit])
    return circuit


@settings(max_examples=120)
@given(seeds)
def test_qiskit_circuits_with_any_feedback(seed):
    rng = np.random.default_rng(seed)
    circuit = random_qiskit_circuit(rng)
    records = {record: rho.data for record, rho in qiskit_records(circuit).items()}
    assert_equals_records(circuit, records, 2, rng, may_refuse=True)


def test_purification():
    kept = sm.postselect(PURIFY, "detectors")
    assert_close(
        [kept.probability, sm.fidelity(kept, ["XX", "ZZ"], [0, 1])], [0.7592, 0.6604 / 0.7592]
    )
    assert str(sm.cross_check(kept)).count("equal") == 3
    assert not sm.cross_check(kept, sm.to_density_matrix(PURIFY))
    again = pickle.loads(pickle.dumps(sm.postselect(kept, {-1: 1})))
    assert_close(again.probability, 0.7592 / 2)


@pytest.mark.parametrize(
    ("task", "distance", "rounds", "accepted", "failed"),
    [
        ("surface_code:rotated_memory_z", 3, 3, 0.842621710445, 1.13163329523e-07),
        ("surface_code:rotated_memory_z", 3, 30, 0.200051653841, 2.75726672089e-07),
        ("repetition_code:memory", 9, 9, 0.718102445943, 1.22972390757e-24),
        ("color_code:memory_xyz", 3, 3, 0.908483928006, 5.01243281767e-06),
    ],
)
def test_logical_error_rates_that_a_sum_over_stims_error_model_gave(
    task, distance, rounds, accepted, failed
):
    kept = sm.postselect(memory_experiment(task, distance, rounds), "detectors")
    assert kept.probability == pytest.approx(accepted, 1e-10, 0)
    assert sm.to_probabilities(kept, "L0")[1] == pytest.approx(failed, 1e-10, 0)


def test_stims_sampler_at_a_size_that_no_dense_oracle_reaches():
    circuit = memory_experiment("surface_code:rotated_memory_x", 7, 7, 0.004)
    circuit.insert(60, stim.CircuitInstruction("X_ERROR", [40, 42], [1]))
    shots = circuit.compile_detector_sampler(seed=1).sample(10**5, append_observables=True)
    wanted, asked = {f"D{j}": j == 30 for j in range(28, 36)}, [36, 37, 80, -1]
    rows = shots[(shots[:, 28:36] == list(wanted.values())).all(axis=1)]
    kept = sm.postselect(circuit, wanted)
    assert_close(kept.probability, len(rows) / len(shots), 5 * len(rows) ** 0.5 / len(shots))
    counts = np.bincount(rows[:, asked] @ [1, 2, 4, 8], minlength=16)
    exact = sm.to_probabilities(kept, ["D36", "D37", "D80", "L0"])
    assert_close(exact, counts / len(rows), 2 / len(rows) ** 0.5)
    marginals = [sm.to_probabilities(circuit, f"D{j}")[1] for j in range(0, 24, 5)]
    assert_close(marginals, shots[:, 0:24:5].mean(axis=0), 0.005)


def test_a_detector_counts_from_the_run_without_noise():
    circuit = stim.Circuit("X 0\nX_ERROR(1) 1\nM 0 1\nM(1) 2\nHERALDED_ERASE(1) 3")
    circuit += stim.Circuit("\n".join(f"DETECTOR rec[-{j}]" for j in (4, 3, 2, 1)))
    sampled = circuit.compile_detector_sampler().sample(1)[0] @ [1, 2, 4, 8]
    assert sm.to_probabilities(circuit, "detectors")[sampled] == 1


@pytest.mark.parametrize(("p", "length"), [(1e-3, 5), (1e-3, 301), (1e-150, 7)])
def test_rare_events_against_fractions(p, length):
    """The first half of the readings vote against a flip, and the longer second for it."""
    circuit = stim.Circuit("X_ERROR(0.5) 0")
    for _ in range(length):
        circuit.append("M", [0], p)
    votes = [0] * (length // 2) + [1] * (length - length // 2)
    kept, wrong, right = (
        sm.postselect(circuit, {"measurements": votes}),
        Fraction(p),
        1 - Fraction(p),
    )
    chance = (wrong * right) ** (length // 2) / 2
    exact = math.log2(chance.numerator) - math.log2(chance.denominator)
    assert kept.log2_probability == pytest.approx(exact, 0, 1e-10)
    assert kept.probability == pytest.approx(float(chance), 1e-10, 0)
    assert np.allclose(sm.to_probabilities(kept, qubits=[0]), [p, 1 - p], 1e-10, 0)
    assert np.allclose(sm.to_density_matrix(kept).data, np.diag([p, 1 - p]), 1e-10, 0)
    assert sm.fidelity(kept, ["Z"]) == pytest.approx(p, 1e-10, 0)


def test_many_coin_flips_that_are_noise():
    circuit = stim.Circuit()
    for j in range(150):  # The table would overflow if it were not scaled back.
        circuit.append("PAULI_CHANNEL_1", [0] * 8, [0.25, 0.26, 0.24 - j * 1e-6])
    bell = stim.Circuit("H 0\nCX 0 1")
    circuit = bell + circuit + stim.Circuit("MPP X0*X1 Z0*Z1\nM(1e-9) 2")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(signs, "RELIABLE", math.inf)
        assert_close(sm.postselect(circuit, [0, 1]).probability, 0.25)


def test_conditions_make_a_large_state_pure():
    n = 40
    everything = " ".join(map(str, range(n)))
    ghz = stim.Circuit(f"H {everything}\nMPP " + " ".join(f"Z{q}*Z{q + 1}" for q in range(n - 1)))
    ghz += stim.Circuit(f"HERALDED_ERASE(0.1) {everything}")
    kept = sm.postselect(ghz, "measurements")
    assert kept.probability == pytest.approx(0.9**n / 2 ** (n - 1), 1e-12, 0)
    assert abs(sm.amplitude(kept, "1" * n)) == 0.5**0.5
    assert sm.is_stabilizer_state(kept)
    assert not sm.is_stabilizer_state(sm.postselect(ghz, 0))


def test_a_thousand_outcomes_without_noise():
    circuit, rng = stim.Circuit(), np.random.default_rng(1)
    for _ in range(12):
        for name in ("H", "S", "CX"):
            circuit.append(name, rng.permutation(330)[:300])
    circuit.append("M", list(range(329)) * 3)
    simulator = stim.TableauSimulator(seed=1)
    simulator.do(circuit)
    kept = sm.postselect(circuit, {"measurements": simulator.current_measurement_record()})
    expected = sm.to_vector(simulator, qubits=[329])
    assert_close(sm.to_vector(kept, qubits=[329]), expected)
    assert kept.log2_probability == -sm.entropy(circuit, range(329))


def test_a_condition_decides_feedback_in_each_of_many_rounds():
    circuit, plain = QuantumCircuit(2, 30), QuantumCircuit(1)
    for j in range(30):
        circuit.h(0)
        circuit.measure(0, j)
        with circuit.if_test((j, 1)) as otherwise:
            circuit.h(1)
        with otherwise:
            circuit.s(1)
        (plain.s, plain.h)[j % 3 == 0](0)
    kept = sm.postselect(circuit, {j: j % 3 == 0 for j in range(30)})
    assert kept.probability == 2**-30
    assert_close(sm.to_vector(kept, qubits=[1]), canonical(sm.to_vector(plain)))


def test_aers_counts_and_qiskits_names():
    first, second = ClassicalRegister(2, "a"), ClassicalRegister(1, "b")
    circuit = QuantumCircuit(QuantumRegister(3), first, second)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.append(noise.pauli_error([("XI", 0.2), ("XX", 0.1), ("II", 0.7)]), [1, 2])
    circuit.x(1)
    circuit.measure(0, 2)  # A bit has the value that it was given last.
    circuit.measure([0, 1, 2], [0, 1, 2])
    counts = AerSimulator(seed_simulator=1).run(circuit, shots=20_000).result().get_counts()
    table = sm.to_probabilities(circuit)
    for key, count in counts.items():
        assert_close(table[int(key.replace(" ", ""), 2)], count / 20_000, 0.015)
    for wanted in ({"a": 2}, {first: [0, 1]}, {first[0]: False, -2: np.int8(1)}):
        assert_close(sm.postselect(circuit, wanted).probability, table[2] + table[6])
    assert_close(sm.to_probabilities(circuit, ["b", first]), table.reshape(2, 4).T.reshape(-1))
    kept = sm.postselect(circuit, "b")
    circuit.x(0)
    assert_close(sm.to_probabilities(kept, qubits=[0, 1, 2]), sm.to_probabilities(kept))
    assert sm.cross_check(kept).ok


@pytest.mark.filterwarnings("ignore:The key 'pair' is used 2 times")
def test_cirqs_counts_and_keys():
    a, b, c = cirq.LineQubit.range(3)
    circuit = cirq.Circuit(
        cirq.measure(a, c, key="pair"),
        cirq.H(a),
        cirq.bit_flip(0.2)(b),
        cirq.measure(b, key="one", confusion_map={(0,): np.array([[0.9, 0.1], [0.1, 0.9]])}),
        cirq.X(c).with_classical_controls("one"),
        cirq.measure(c, a, key="pair", invert_mask=(True,)),
    )
    records = cirq.Simulator(seed=1).run(circuit, repetitions=400).records
    rows = np.hstack([records["pair"][:, -1], records["one"][:, -1]])
    counts = Counter((rows @ [1, 2, 4]).tolist())
    table = sm.to_probabilities(circuit)
    assert_close(table, [counts[j] / 400 for j in range(8)], 0.07)
    assert_close(table, [0, 0.37, 0, 0.37, 0.13, 0, 0.13, 0])
    assert_close(sm.postselect(circuit, {"pair": (0, 1), "one": 1}).probability, 0.13)
    kept = sm.postselect(circuit, {("one", cirq.MeasurementKey("pair")): 0})
    assert_close(sm.expectation_value(kept, cirq.Z(a)), -1)


def test_states_that_do_not_measure_give_their_qubits():
    clifford = random_clifford(16, seed=1)
    assert_close(sm.to_probabilities(clifford), abs(sm.to_vector(clifford)) ** 2)
    assert sm.to_probabilities(["-ZI"]).tolist() == [0, 0, 0.5, 0.5]
    assert_close(sm.to_probabilities(stim.Circuit("X_ERROR(0.1) 1\nR 0")), [0.9, 0, 0.1, 0])
    assert sm.to_probabilities(stim.Circuit("X 2000"), qubits=[2000, 5]).tolist() == [0, 1, 0, 0]


def test_openqasm_bits_end_with_their_values(tmp_path):
    (tmp_path / "a.qasm").write_text(
        'include "stdgates.inc"; qubit[3] q; bit[2] c; bit p = 1; bit both; bit late = 0;'
        "h q[0:1]; cx q[0], q[2]; c = measure q[0:1]; p ^= measure q[2]; both = c[0] & c[1];"
        "if (c[1]) late = 1;"
    )
    circuit = sm.load(tmp_path / "a.qasm")
    table = sm.to_probabilities(circuit, ["c", "p", "both", "late"])
    assert np.flatnonzero(table).tolist() == [0b00001, 0b00100, 0b10110, 0b11011]
    assert_close(sm.to_density_matrix(circuit, [0, 1]).data, np.eye(4) / 4)


@pytest.mark.parametrize(
    ("circuit", "outcomes", "message"),
    [
        (PURIFY, "D1", r"no outcome 'D1'. It has 'measurements' \(0 to 1\), 'detectors' \(D0\)"),
        (PURIFY, [2], "no outcome 2"),
        (PURIFY, {True: 0}, "no outcome True"),
        (PURIFY, {0: 2}, "cannot be 2. Give it 0 or 1"),
        (PURIFY, {"measurements": 1}, "list of 2 bits"),
        (PURIFY, {"measurements": "01"}, "could start with the first"),
        (stim.Circuit("H 0\nM 0\nDETECTOR rec[-1]"), "D0", r"D0 is random.*tuple: \(0,\)"),
        (stim.Circuit("M 0\nDETECTOR rec[-2]"), "detectors", "D0 reads an outcome from before"),
        (stim.Circuit("OBSERVABLE_INCLUDE(0) X0"), "L0", "L0 is random"),
        (QuantumCircuit(1, 2), {"c": 4}, r"from 0 to 2\*\*2 - 1"),
        (QuantumCircuit(1, 2), "d", "and the registers 'c'"),
        (cirq.Circuit(cirq.measure(cirq.LineQubit(0), key="m")), 0, "the keys 'm'"),
    ],
)
def test_names_and_values_that_do_not_fit(circuit, outcomes, message):
    with pytest.raises(sm.StabmatError, match=message):
        sm.postselect(circuit, outcomes)


def test_other_bad_arguments():
    with pytest.raises(TypeError, match="no outcomes"):
        sm.postselect(["Z"], 0)
    with pytest.raises(sm.StabmatError, match="outcomes or qubits"):
        sm.to_probabilities(PURIFY, 0, qubits=[0])
    with pytest.raises(sm.TooLargeError, match="Name a few outcomes"):
        sm.to_probabilities(stim.Circuit("M 0") * 200)


@pytest.mark.parametrize("d", [9, 11])
def test_too_wide_or_too_long_is_refused_before_the_work(d, monkeypatch):
    monkeypatch.setattr(signs.sweeps, "sweep", None)
    wide = sm.postselect(memory_experiment("surface_code:rotated_memory_z", d, d), "detectors")
    with pytest.raises(sm.TooLargeError, match=r"width \d\d.*memory.*Stim's sampler"):
        sm.to_probabilities(wide, "L0")
    monkeypatch.setattr(limits, "SWEEP_WORK", 1000)
    long = sm.postselect(memory_experiment("surface_code:rotated_memory_z", 3, 3), "detectors")
    with pytest.raises(sm.TooLargeError, match=r"width 1\d:.*limit is 1.0e\+03"):
        _ = long.probability


def test_the_sample_that_refuses_early_grows_with_the_code(monkeypatch):
    monkeypatch.setattr(signs, "_LEAST_SAMPLE", 16)
    wide = sm.postselect(memory_experiment("surface_code:rotated_memory_z", 15, 4), "detectors")
    with pytest.raises(sm.TooLargeError, match="or more"):
        _ = wide.probability


def test_a_wide_error_model_is_refused_by_a_sample_too():
    model = memory_experiment("surface_code:rotated_memory_z", 7, 7).detector_error_model()
    with pytest.raises(sm.TooLargeError, match="or more"):
        _ = sm.postselect(model, "detectors").probability


def test_a_sample_just_over_the_limit_refuses_nothing(monkeypatch):
    kept = sm.postselect(memory_experiment("surface_code:rotated_memory_z", 3, 3), "detectors")
    expected, plan = sm.to_probabilities(kept, "L0"), signs.plan

    def with_a_poor_sample(events, *arguments):
        first, *others = plan(events, *arguments)
        is_sample = len(events) < 200
        return [first._replace(work=2 * limits.SWEEP_WORK) if is_sample else first, *others]

    monkeypatch.setattr(signs, "_LEAST_SAMPLE", 16)
    monkeypatch.setattr(signs, "plan", with_a_poor_sample)
    assert np.array_equal(sm.to_probabilities(kept, "L0"), expected)


@pytest.mark.parametrize("is_terminal", [False, True])
def test_long_work_shows_progress_on_a_terminal(is_terminal, monkeypatch):
    stream = type("Stream", (io.StringIO,), {"isatty": lambda _: is_terminal})()
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr(signs, "SPARE_WORK", 0)
    monkeypatch.setattr(signs, "DELAY", 0)
    assert sm.postselect(stim.Circuit("M(1e-9) 0"), {0: 1}).probability == pytest.approx(1e-9)
    assert ("Summing" in stream.getvalue()) == is_terminal


@given(seeds)
def test_the_size_of_a_batch_makes_no_difference(seed):
    rng, circuit = np.random.default_rng(seed), stim.Circuit("I 2")
    for _ in range(12):
        circuit.append(rng.choice(["CX", "CZ", "SQRT_XX", "I"]), rng.permutation(3)[:2])
        circuit.append(
            rng.choice(["M", "M", "MX", "MR"]), rng.integers(3, size=2), rng.choice([0, 0.9])
        )
    record = circuit.compile_sampler(seed=seed).sample(1)[0]
    names = [tuple(rng.integers(24, size=rng.integers(1, 4)).tolist()) for _ in range(20)]
    wanted = {name: value_of(name, record.astype(int)) for name in names}

    def answers():
        kept = sm.postselect(circuit, wanted)
        return [kept.log2_probability, *sm.to_density_matrix(kept).data.flat]

    expected = answers()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(backward, "BATCH", 1)
        patch.setattr(signs, "RELIABLE", math.inf)
        assert_close(answers(), expected, 1e-10)


def test_an_impossible_event_has_no_expectation_even_far_from_it():
    kept = sm.postselect(stim.Circuit("M 0\nI 30"), {0: 1})
    observable = SparsePauliOp.from_sparse_list([("Z", [q], 1) for q in range(31)], 31)
    with pytest.raises(sm.StabmatError, match="probability is 0"):
        sm.expectation_value(kept, observable)


@pytest.mark.filterwarnings("error")
def test_sweep_bits_are_zero_and_warn_where_they_matter():
    body = "CX sweep[2] 0\nX_ERROR(0.2) 0\nMR 0\nDETECTOR rec[-1]"
    for rounds in (1, 200):
        circuit = stim.Circuit(f"H 1\nCX sweep[0] 1\nREPEAT {rounds} {{\n{body}\n}}")
        assert sm.postselect(circuit, "detectors").probability == pytest.approx(0.8**rounds)
        assert sm.expectation_value(circuit, "XI") == 1
        with pytest.warns(sm.InputWarning, match=r"sweep\[2\]"):
            assert_close(sm.to_probabilities(circuit, stim.target_rec(-1)), [0.8, 0.2])
    unitary = stim.Circuit("CZ sweep[1] 0")
    assert_close(sm.to_vector(unitary), [1, 0])
    with pytest.warns(sm.InputWarning, match=r"sweep\[1\]"):
        assert_close(sm.to_matrix(unitary), np.eye(2))


def test_an_empty_group_keeps_every_shot_and_a_value_may_be_a_bit_string():
    assert sm.postselect(stim.Circuit("H 0\nM 0"), ["detectors", "observables"]).probability == 1
    circuit = QuantumCircuit(3, 3)
    circuit.x(0)
    circuit.h(1)
    circuit.measure(range(3), range(3))
    chances = [sm.postselect(circuit, {"c": text}).probability for text in ("011", "110")]
    assert chances == [0.5, 0]
    assert sm.postselect(circuit, {"measurements": "001"}).probability == 0.5


def test_cirqs_records_have_every_use_of_a_key():
    a = cirq.LineQubit(0)
    circuit = cirq.Circuit([cirq.bit_flip(0.2)(a), cirq.measure(a, key="s"), cirq.reset(a)] * 2)
    assert_close(sm.to_probabilities(circuit, "records"), [0.64, 0.16, 0.16, 0.04])
    with pytest.warns(sm.InputWarning, match="used 2 times.*'records'"):
        assert_close(sm.postselect(circuit, "measurements").probability, 0.8)


def test_a_name_that_is_shadowed_warns():
    register = ClassicalRegister(1, "measurements")
    circuit = QuantumCircuit(QuantumRegister(1), register, ClassicalRegister(1))
    circuit.measure(0, 0)
    with pytest.warns(sm.InputWarning, match="register named 'measurements'"):
        assert len(sm.to_probabilities(circuit, "measurements")) == 4
    assert len(sm.to_probabilities(circuit, register)) == 2
    named = cirq.Circuit(cirq.measure(cirq.LineQubit(0), key="measurements"))
    with pytest.warns(sm.InputWarning, match="key named 'measurements'"):
        sm.postselect(named, "measurements")


@pytest.mark.parametrize("rate", [1e-20, 1e-160, 1e-200, 1e-300])
@pytest.mark.parametrize("rounds", [8, 9, 40])
def test_tiny_rates_of_a_channel_that_recurs(rate, rounds):
    """Both qubits flip if each of the two errors happens an odd number of times."""
    circuit = stim.Circuit()
    circuit.append("PAULI_CHANNEL_2", [0, 1], [rate, 0, 0, rate] + [0] * 11)
    kept = sm.postselect(circuit * rounds + stim.Circuit("M 0 1"), {0: 1, 1: 1})
    expected = math.log2(rounds * (rounds - 1)) + 2 * math.log2(rate)
    assert kept.log2_probability == pytest.approx(expected, abs=1e-10)


def test_the_chance_of_no_error_keeps_its_digits():
    rates = [0.3, 0.7 - 1e-12, 0]
    circuit = stim.Circuit()
    circuit.append("PAULI_CHANNEL_1", [0], rates)
    kept = sm.postselect(circuit + stim.Circuit("M 0"), 0)
    assert kept.probability == pytest.approx(float(1 - sum(map(Fraction, rates))), 1e-10, 0)


def test_all_outcomes_of_a_long_chain_and_many_settled_branches():
    n, p = 400, 0.01
    chain = stim.Circuit("H 0\n" + "\n".join(f"CX {q} {q + 1}" for q in range(n - 1)))
    chain.append("M", range(n), p)
    expected = ((1 - p) ** n + p**n) / 2
    assert sm.postselect(chain, "measurements").probability == pytest.approx(expected, 1e-10)
    circuit = QuantumCircuit(2, 41)
    for j in range(41):
        circuit.h(0)
        circuit.measure(0, j)
        with circuit.if_test((j, 1)):
            circuit.h(1)
    kept = sm.postselect(circuit, {"c": 2**41 - 1})
    assert (kept.log2_probability, sm.expectation_value(kept, "X", [1])) == (-41, 1)


def test_a_correlated_error_is_no_outcome():
    assert_close(sm.to_probabilities(stim.Circuit("E(0.25) X0")), [0.75, 0.25])


@pytest.mark.parametrize("batch", [5, 256])
@pytest.mark.parametrize("is_narrow", [True, False])
def test_many_values_under_conditions_share_a_sweep(batch, is_narrow, monkeypatch):
    n, rng = 8, np.random.default_rng(batch)
    circuit = stim.Circuit()
    for qubit in range(n):
        circuit.append("X_ERROR", qubit, 0.8 if qubit == 2 else 0.05 * (qubit + 1))
    circuit.append("PAULI_CHANNEL_2", [3, 4], rng.random(15) / 20)
    circuit += stim.Circuit("MPP(0.1) Z0*Z1 Z1*Z2 Z2*Z3*Z4 Z5*Z6\nX_ERROR(0.3) 0 5")
    kept = sm.postselect(circuit, {0: 0, 1: 1, 2: 0, 3: 1})
    chances = sm.to_probabilities(kept, qubits=range(n))
    masks = [1 << qubit for qubit in range(n)] + [0b11000, 0b10100110]
    expected = [chances @ (-1.0) ** np.bitwise_count(np.arange(1 << n) & mask) for mask in masks]

    shared, real = [], signs.mean_signs
    monkeypatch.setattr(signs, "mean_signs", lambda *args: shared.append(real(*args)) or shared[-1])
    monkeypatch.setattr(signs, "BATCH", batch)
    monkeypatch.setattr(means, "WIDE", 14 if is_narrow else 0)
    labels = [f"{mask:08b}".replace("0", "I").replace("1", "Z") for mask in masks]
    assert_close(sm.expectation_values(kept, labels), expected)
    assert [result is not None for result in shared] == [is_narrow] * -(-len(masks) // batch)


def test_many_values_survive_an_underflow():
    """All 12 qubits must have flipped, which the sweep finds out only at its end."""
    circuit = stim.Circuit(f"X_ERROR(1e-40) {' '.join(map(str, range(12)))}")
    circuit += stim.Circuit("\n".join(f"MPP Z{j}*Z{j + 1}" for j in range(11)))
    circuit += stim.Circuit("M 5 \n X_ERROR(0.25) 0 1 2 3 4 5 6 7 8 9 10 11")
    kept = sm.postselect(circuit, dict.fromkeys(range(11), 0) | {11: 1})
    assert_close(sm.expectation_values(kept, [f"Z{j}" for j in range(12)]), [-0.5] * 12)


def test_a_shared_sweep_is_dropped_if_it_has_lost_probability():
    events = [Event((rows,), ((1, 1e-200),)) for rows in [(0, 1), (0, 2), (1, 2)]]
    assert_close(means.mean_signs(events, 1, {1}, math.log2(1e-200), 1 << 20), [-1])
    assert means.mean_signs(events, 1, {1}, math.log2(2e-200), 1 << 20) is None
