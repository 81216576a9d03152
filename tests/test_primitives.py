import pickle
import threading
import tracemalloc
from concurrent.futures import CancelledError
from unittest.mock import Mock

import numpy as np
import pytest
import qiskit
from hypothesis import given
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Instruction, Parameter, ParameterVector, library
from qiskit.primitives import BaseEstimatorV2, StatevectorEstimator, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import InstructionProperties
from qiskit.transpiler.passes import UnrollForLoops
from qiskit_aer import AerSimulator, noise
from qiskit_aer.primitives import EstimatorV2 as AerEstimator

import qiskit_stabmat as sm
from qiskit_stabmat.adapters.qiskit.programs import pubs
from qiskit_stabmat.api import running
from qiskit_stabmat.circuits import sampling
from qiskit_stabmat.machine.progress import checkpoint
from qiskit_stabmat.primitives import EstimatorV2, SamplerV2

from .channels import qiskit_records
from .devices import device, scheduled
from .oracles import (
    all_labels,
    assert_close,
    assert_sampled_from,
    kron,
    random_circuit,
    run_capped,
    seeds,
)
from .processes import as_circuit, random_plan

QUARTER = np.pi / 2
LABELS = all_labels(3)


def values(estimator, *pub):
    return estimator.run([pub]).result()[0].data.evs


def ansatz(seed, names=("rx", "ry", "rz", "p", "u", "r", "rxx", "ryy", "rzz", "rzx", "cp", "cry")):
    rng, circuit, angles = np.random.default_rng(seed), QuantumCircuit(3), ParameterVector("a", 3)
    standard = library.get_standard_gate_name_mapping()
    circuit.rz(angles[0] + angles[1] + angles[2], 0)
    for name in rng.choice(names, 8):
        circuit.compose(
            random_circuit(3, 2, int(rng.integers(1000)), ["h", "s", "cx"]), inplace=True
        )
        a, b = rng.choice(angles, 2)
        choices = [a, -a + QUARTER, a + 2 * b, a * b / QUARTER]
        own = [choices[rng.integers(4)] * (1 + (name[0] == "c")) for _ in standard[name].params]
        circuit.append(
            standard[name].base_class(*own),
            rng.permutation(3)[: standard[name].num_qubits].tolist(),
        )
    circuit.global_phase = angles[0]
    return circuit


def points(rng, *shape):
    return QUARTER * rng.integers(-4, 5, (*shape, 3))


@given(seeds)
def test_every_rotation_equals_the_statevector_estimator(seed):
    pub = (
        ansatz(seed),
        np.reshape(LABELS, (-1, 1)).tolist()[seed % 4 :: 4],
        points(np.random.default_rng(seed), 3),
    )
    assert_close(values(EstimatorV2(), *pub), values(StatevectorEstimator(), *pub))


@pytest.mark.parametrize(
    ("of_observables", "of_points"),
    [
        ((), ()),
        ((), (4,)),
        ((3,), ()),
        ((3,), (3,)),
        ((2, 1), (3,)),
        ((3,), (2, 1)),
        ((2, 1, 3), (2, 3)),
        ((1,), (2, 2)),
    ],
)
@pytest.mark.parametrize("precision", [None, 0.1])
def test_broadcasting_precision_and_metadata(
    of_observables, of_points, precision, rng, monkeypatch
):
    monkeypatch.setattr(pubs, "BLOCK", 70)
    observables = np.empty(of_observables, object)
    for index in np.ndindex(of_observables):
        observables[index] = SparsePauliOp(rng.choice(LABELS, 30).tolist(), rng.random(30))
    circuit = ansatz(1)
    circuit.metadata = {"a": 1}
    pub = circuit, observables.tolist(), points(rng, *of_points)
    own, theirs = (
        kind(seed=3).run([pub] * 2, precision=precision).result()
        for kind in (EstimatorV2, StatevectorEstimator)
    )
    assert (own.metadata, len(own)) == (theirs.metadata, 2)
    assert own[1].metadata == theirs[1].metadata | {"twirl": False}
    assert own[1].data.shape == theirs[1].data.shape
    assert_close(own[1].data.evs, theirs[1].data.evs)
    assert_close(own[1].data.stds, theirs[1].data.stds)


@pytest.mark.parametrize("seed", range(4))
def test_pauli_noise_equals_aers_exact_estimator(seed, rng):
    model = noise.NoiseModel()
    model.add_all_qubit_quantum_error(noise.depolarizing_error(0.05, 2), ["cx", "rzz"])
    model.add_all_qubit_quantum_error(
        noise.pauli_error([("Y", 0.7), ("X", 0.1), ("I", 0.2)]), ["rx", "h"]
    )
    model.add_quantum_error(
        noise.pauli_error([("XZ", 0.1), ("II", 0.9)]), "cx", [1, 0], warnings=False
    )
    pub = ansatz(seed, ("rx", "rz", "rzz")), [[label] for label in LABELS], points(rng, 3)
    options = {
        "backend_options": {
            "method": "density_matrix",
            "noise_model": model,
            "fusion_enable": False,
        }
    }
    assert_close(values(EstimatorV2(model), *pub), values(AerEstimator(options=options), *pub))


@pytest.mark.parametrize("twirl", [True, "adapted"])
@pytest.mark.parametrize("level", [1, 2])
def test_a_device_equals_with_noise_at_each_point(twirl, level, rng):
    backend, model = device("ecr")
    circuit = scheduled(ansatz(2, ("rx", "rzz")), backend, optimization_level=level)
    observables = [[SparsePauliOp(label).apply_layout(circuit.layout)] for label in LABELS]
    keywords, at = {} if twirl == "adapted" else {"twirl": True}, points(rng, 3)
    estimator = EstimatorV2.from_backend(backend, **keywords)
    (result,) = estimator.run([(circuit, observables, at)]).result()
    assert isinstance(estimator, BaseEstimatorV2)
    assert result.metadata["twirl"] == twirl
    for point, column in zip(at, result.data.evs.T, strict=True):
        noisy = sm.with_noise(circuit.assign_parameters(point), model, twirl=twirl)
        assert_close(column, sm.expectation_values(noisy, observables)[:, 0])


@pytest.mark.parametrize("correction", ["x", "h", "ry"])
def test_measurements_with_feedback(correction, rng):
    circuit = QuantumCircuit(3, 1).compose(ansatz(5))
    angle = circuit.parameters[0]
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        getattr(circuit, correction)(*[angle] * (correction == "ry"), 1)
    at = points(rng, 4)
    for point, column in zip(
        at, values(EstimatorV2(), circuit, [[p] for p in LABELS], at).T, strict=True
    ):
        rho = sum(part.data for part in qiskit_records(circuit.assign_parameters(point)).values())
        assert_close(column, [np.trace(rho @ kron(label)) for label in LABELS])


def test_the_circuit_is_read_once_even_inside_other_gates(rng, monkeypatch):
    reads, circuit, read = [], QuantumCircuit(3), pubs.program_of
    monkeypatch.setattr(pubs, "program_of", lambda *a, **k: reads.append(1) or read(*a, **k))
    circuit.append(ansatz(3).to_gate(), [2, 0, 1])
    pub = circuit, [[label] for label in LABELS[::5]], points(rng, 6)
    assert_close(values(EstimatorV2(), *pub), values(StatevectorEstimator(), *pub))
    assert len(reads) == 1


def test_angles_that_are_cliffords_only_together():
    a, b = Parameter("a"), Parameter("b")
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.rz(a, 0)
    circuit.cx(0, 1)
    circuit.append(library.PauliEvolutionGate(SparsePauliOp("Z"), b / 2), [0])
    pub = circuit, [["XX"], ["XY"]], [[0.3, -0.3], [QUARTER, 0], [0.1, QUARTER - 0.1]]
    assert_close(values(EstimatorV2(), *pub), [[1, 0, 0], [0, 1, 1]])


@pytest.mark.parametrize("angle", [0.3, QUARTER + 1e-8, np.nan, np.inf])
def test_a_point_that_is_no_clifford_is_named(angle):
    circuit = QuantumCircuit(2)
    circuit.h(1)
    circuit.ry(Parameter("a"), 1)
    job = EstimatorV2().run([(circuit, "ZZ", [0]), (circuit, "ZZ", [[[0], [0]], [[angle], [0]]])])
    with pytest.raises(sm.NotCliffordError, match=r"PUB 1: point \(1, 0\): .*'ry' at position 1"):
        job.result()


def test_fixed_angles_are_not_rounded_in_silence():
    circuit = QuantumCircuit(1)
    circuit.ry(1.5707963, 0)
    with pytest.warns(sm.InputWarning, match="are rounded"):
        assert values(EstimatorV2(), circuit, "X") == 1
    circuit.t(0)
    with pytest.raises(sm.NotCliffordError, match=r"PUB 0: The circuit has '(t|ry)'"):
        values(EstimatorV2(), circuit, "X")
    with pytest.raises(TypeError, match="NoiseModel"):
        EstimatorV2("model")


def test_a_wide_transpiled_circuit_in_single_precision():
    circuit = library.efficient_su2(40, reps=1)
    native = transpile(circuit, basis_gates=["rz", "sx", "cx"], seed_transpiler=1)
    at = QUARTER * np.random.default_rng(1).integers(4, size=circuit.num_parameters)
    stabilizers = sm.to_check_matrix(circuit.assign_parameters(at)).to_labels()
    observables = [SparsePauliOp(label.lstrip("+")) for label in stabilizers]
    assert values(EstimatorV2(), circuit, observables, at.astype(np.float32)).tolist() == [1] * 40
    assert values(EstimatorV2(), native, observables, at).tolist() == [1] * 40
    assert sm.fidelity(circuit.assign_parameters(at.astype(np.float32).tolist()), stabilizers) == 1


def test_qiskit_algorithms_runs_on_it_unchanged():
    algorithms = pytest.importorskip("qiskit_algorithms.gradients")
    circuit, observable = library.efficient_su2(3, reps=1), SparsePauliOp(LABELS[1:], np.arange(63))
    at = QUARTER * np.random.default_rng(1).integers(4, size=circuit.num_parameters)
    own, theirs = (
        algorithms.ParamShiftEstimatorGradient(kind()).run([circuit], [observable], [at]).result()
        for kind in (EstimatorV2, StatevectorEstimator)
    )
    assert np.abs(own.gradients[0]).max() > 1
    assert_close(own.gradients[0], theirs.gradients[0], 1e-10)


def test_a_model_is_no_backend():
    with pytest.raises(TypeError, match=r"Got NoiseModel\. Pass a BackendV2"):
        EstimatorV2.from_backend(device("ecr")[1])


def bell():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    return circuit


def test_a_simulator_brings_its_own_model():
    model = noise.NoiseModel()
    model.add_all_qubit_quantum_error(noise.depolarizing_error(0.4, 2), "cx")
    for simulator, expected in ((AerSimulator(noise_model=model), 0.6), (AerSimulator(), 1)):
        assert_close(values(EstimatorV2.from_backend(simulator), bell(), "XX"), expected)


def test_a_mid_circuit_measurement_has_its_calibrated_error():
    backend, measure = GenericBackendV2(2, seed=1), Instruction("measure_2", 1, 1, [])
    backend.target.add_instruction(measure, {(0,): InstructionProperties(1e-5, 0.125)})
    circuit = QuantumCircuit(2, 1)
    circuit.append(library.XGate(label="ideal"), [0])
    circuit.append(measure, [0], [0])
    with circuit.if_test((0, 1)):
        circuit.append(library.XGate(label="ideal"), [1])
    assert_close(values(EstimatorV2.from_backend(backend), circuit, ["IZ", "ZI"]), [-1, -0.75])


def test_surprises_get_a_warning(monkeypatch):
    with pytest.warns(sm.InputWarning, match=r"ends by measuring qubit 0.*remove_final"):
        assert values(EstimatorV2(), bell().measure_all(inplace=False), "XX") == 0
    backend, far = device("cx")[0], QuantumCircuit(4)
    far.sx(0)
    far.cx(0, 3)
    with pytest.warns(sm.InputWarning, match=r"no 'cx' on the qubits \[0, 3\]"):
        values(EstimatorV2.from_backend(backend), far, "ZZZZ")
    readout = noise.NoiseModel()
    readout.add_all_qubit_readout_error([[0.9, 0.1], [0.1, 0.9]])
    with pytest.warns(sm.InputWarning, match="An observable gets none"):
        values(EstimatorV2(readout), bell(), "ZZ")
    for twirl in (["adapted"], 0.5):
        with pytest.warns(sm.InputWarning, match="taken as the plain twirl"):
            EstimatorV2(twirl=twirl)
    monkeypatch.delattr(noise.NoiseModel, "from_backend")
    with pytest.raises(TypeError, match="shots"):
        EstimatorV2.from_backend(backend, shots=1)


def test_a_large_angle_is_not_taken_for_a_clifford():
    circuit = QuantumCircuit(1)
    circuit.ry(Parameter("angle"), 0)
    with pytest.raises(sm.NotCliffordError, match="ConvertISAToClifford"):
        values(EstimatorV2(), circuit, "Z", [836991.0])
    assert values(EstimatorV2(), circuit, "Z", [float(np.float32(101 * np.pi))]) == -1


def test_a_gate_with_a_label_keeps_its_noise():
    circuit, model = QuantumCircuit(1), noise.NoiseModel()
    circuit.append(library.XGate(label="slow"), [0])
    model.add_all_qubit_quantum_error(noise.depolarizing_error(0.4, 1), "slow")
    assert_close(values(EstimatorV2(model), circuit, "Z"), -0.6)


@pytest.fixture
def gate(monkeypatch):
    """An event for which each job waits before its work."""
    event = threading.Event()
    monkeypatch.setattr(running, "checkpoint", lambda: (event.wait(10), checkpoint()))
    return event


def test_a_job_does_not_see_later_changes(gate):
    circuit, model, points = QuantumCircuit(1), noise.NoiseModel(), np.array([[np.pi]])
    circuit.rx(Parameter("angle"), 0)
    model.add_quantum_error(noise.depolarizing_error(0.4, 1), "rx", [0])
    job = EstimatorV2(model).run([(circuit, "Z", points)])
    circuit.x(0)
    points[:] = 0
    model.add_quantum_error(noise.depolarizing_error(0.4, 1), "rx", [0], warnings=False)
    assert job.running()
    gate.set()
    assert_close(job.result()[0].data.evs, [-0.6])
    assert (job.done(), job.cancel()) == (True, False)
    if not qiskit.__version__.startswith("2.0."):  # Which cannot unpickle any result.
        assert_close(pickle.loads(pickle.dumps(job)).result()[0].data.evs, [-0.6])


def test_a_job_stops_at_ctrl_c(gate, monkeypatch):
    job = EstimatorV2().run([(bell(), "ZZ")])
    with monkeypatch.context() as patch:
        patch.setattr(job._work._done, "wait", Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            job.result()
    gate.set()
    with pytest.raises(CancelledError):
        job.result()
    assert job.cancelled()


def test_oversize_work_is_refused_under_a_cap():
    code = """if True:
        import functools, numpy as np, stim, qiskit_stabmat as sm
        from qiskit.circuit import Parameter, QuantumCircuit
        from qiskit_aer import noise
        from qiskit_stabmat.primitives import EstimatorV2, SamplerV2
        vast = QuantumCircuit(100_000, 1)
        vast.measure(0, 0)
        sweep, wide, model = QuantumCircuit(1), QuantumCircuit(7), noise.NoiseModel()
        sweep.rx(Parameter("angle"), 0)
        wide.unitary(np.eye(128), range(7), label="wide")
        error = functools.reduce(noise.QuantumError.tensor, [noise.reset_error(0.1)] * 7)
        model.add_all_qubit_quantum_error(error, "wide")
        errors = stim.DetectorErrorModel("error(0.1) D9000000")
        for call in (
            lambda: EstimatorV2().run([(sweep, [["Z"]] * 1000, np.zeros((400_000, 1)))]).result(),
            lambda: sm.amplitudes(stim.Tableau(1000), np.zeros(3_000_000, int)),
            lambda: sm.fidelity(sm.with_noise(wide, model, twirl="adapted"), wide),
            lambda: sm.to_probabilities(errors),
            lambda: sm.to_probabilities(errors, "detectors"),
            lambda: sm.postselect(errors, "detectors"),
            lambda: SamplerV2().run([vast]).result(),
            lambda: sm.to_qiskit_circuit(stim.Circuit("H 16000000")),
        ):
            try:
                call()
            except sm.TooLargeError:
                print("refused", end=" ")
    """
    assert run_capped(code, size=3 * 10**9).stdout == "refused " * 8


def shots_of(circuit, *model, shots=20_000, **options):
    """Each shot as a number, whose bit j is the circuit's bit j."""
    result = SamplerV2(*model, seed=1, **options).run([circuit], shots=shots).result()[0]
    flags = np.hstack([array.to_bool_array("little") for array in result.data.values()])
    return flags @ (1 << np.arange(flags.shape[1]))


def test_the_sampler_has_qiskits_contract():
    sizes = {"one": 1, "eight": 8, "eleven": 11}
    circuit = QuantumCircuit(
        QuantumRegister(5), *(ClassicalRegister(s, n) for n, s in sizes.items())
    )
    circuit.metadata = {"name": "sweep"}
    angles = ParameterVector("angle", 2)
    circuit.rx(angles[0], 0)
    circuit.ry(2 * angles[1], 3)
    circuit.x(1)
    circuit.cx(0, 4)
    circuit.measure([0, 1, 2, 3, 4], [0, 2, 8, 10, 19])
    points = [[[0, 0], [np.pi, 0], [0, QUARTER]], [[np.pi, QUARTER]] * 3]
    pubs = [(circuit, points), (circuit, [np.pi, 0], 7)]
    ours, theirs = (
        kind(default_shots=5).run(pubs).result() for kind in (SamplerV2, StatevectorSampler)
    )
    assert ours.metadata == theirs.metadata
    for own, other in zip(ours, theirs, strict=True):
        assert (own.metadata, own.data.shape) == (other.metadata, other.data.shape)
        assert dict(own.data) == dict(other.data)
    with pytest.warns(UserWarning, match="no classical register"):
        assert not SamplerV2().run([bell()]).result()[0].data
    with pytest.raises(sm.NotCliffordError, match="PUB 0: point 1"):
        SamplerV2().run([(circuit, [[0, 0], [0.3, 0]])]).result()


def test_a_number_seeds_each_pub_alike_and_a_generator_goes_on():
    def twice(seed):
        results = SamplerV2(seed=seed).run([bell().measure_all(inplace=False)] * 2).result()
        return [result.data.meas for result in results]

    assert twice(1)[0] == twice(1)[1] != twice(2)[0]
    first, second = twice(np.random.default_rng(1))
    assert first == twice(np.random.default_rng(1))[0] != second


@given(seeds)
def test_shots_with_any_feedback_have_the_exact_distribution(seed):
    rng = np.random.default_rng(seed)
    circuit = as_circuit(random_plan(3, rng, 14), 3)
    circuit.add_register(last := ClassicalRegister(3, "last"))
    with circuit.for_loop(range(seed % 3)):
        with circuit.if_test((circuit.cregs[0], seed % 4)) as otherwise:
            circuit.y(1)
            circuit.append(noise.depolarizing_error(0.3, 2), [0, 2])
        with otherwise:
            getattr(circuit, ["x", "reset", "sx"][seed // 4 % 3])(2)
        circuit.measure(2, 1)
    circuit.measure(range(3), last)
    expected = np.zeros(32)
    for record, state in qiskit_records(UnrollForLoops()(circuit)).items():
        expected[np.dot(record, 1 << np.arange(5))] += state.trace().real
    assert_sampled_from(shots_of(circuit, shots=sampling.BATCH + 100), expected)


@pytest.mark.parametrize("twirl", [False, True, "adapted"])
@pytest.mark.parametrize("gate", [None, "x", "h"])
def test_shots_under_a_model_have_the_exact_distribution(twirl, gate):
    circuit, model = QuantumCircuit(3, 3), noise.NoiseModel(["cx", "x", "h", "id"])
    circuit.h(0)
    circuit.x(2)
    circuit.cx(0, 1)
    circuit.measure(0, 0)
    if gate:
        with circuit.if_test((0, 1)):
            getattr(circuit, gate)(1)
    circuit.id([1, 2])
    circuit.measure([1, 2], [1, 2])
    error = noise.amplitude_damping_error(0.3) if twirl else noise.depolarizing_error(0.3, 1)
    model.add_all_qubit_quantum_error(error, ["id", "x"])
    for qubit in range(3) if twirl or not gate else (1, 2):
        model.add_readout_error([[0.95, 0.05], [0.2, 0.8]], [qubit])
    expected = sm.to_probabilities(sm.with_noise(circuit, model, twirl=twirl))
    assert_sampled_from(shots_of(circuit, model, twirl=twirl), expected)
    if not twirl:
        counts = (
            AerSimulator(noise_model=model).run(circuit, seed_simulator=1).result().get_counts()
        )
        assert_sampled_from([int(k, 2) for k, n in counts.items() for _ in range(n)], expected)


def test_there_is_no_limit_on_cases_and_a_misread_bit_may_be_read():
    circuit, model = QuantumCircuit(24, 24), noise.NoiseModel()
    for j in range(12):
        circuit.h(j)
        circuit.measure(j, j)
        with circuit.if_test((j, 1)):
            circuit.h(12 + j)
        circuit.measure(12 + j, 12 + j)
        model.add_readout_error([[1, 0], [0.5, 0.5]], [j])
    shots = shots_of(circuit, model, shots=500)
    pairs = [((shots >> j) & 1) + 2 * ((shots >> (12 + j)) & 1) for j in range(12)]
    assert_sampled_from(np.concatenate(pairs), [0.75, 0.125, 0, 0.125])


def test_the_memory_beyond_the_shots_is_bounded():
    circuit = QuantumCircuit(64)
    circuit.h(range(64))
    circuit.measure_all()
    tracemalloc.start()
    array = SamplerV2().run([circuit], shots=2_000_000).result()[0].data.meas.array
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < array.nbytes + 2**22
    assert len(np.unique(array.view(np.uint64))) == len(array)  # No chunk repeats another.
    with pytest.raises(sm.TooLargeError):
        SamplerV2().run([circuit], shots=10**14).result()
