import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Delay, Instruction, Parameter, library
from qiskit.circuit.library import CXGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import PTM, Clifford, Pauli
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator, noise
from qiskit_aer import noise as aer_noise

import qiskit_stabmat as sm

from ..devices import aers_matrix
from ..oracles import all_labels, assert_close, random_circuit, run_python, seeds


def random_error(n, rng):
    labels = rng.choice(all_labels(n), 3, replace=False).tolist()
    kinds = [
        noise.pauli_error(list(zip(labels, rng.dirichlet([1, 1, 1]), strict=True))),
        noise.depolarizing_error(rng.random(), n),
        noise.kraus_error([0.6 * Pauli(labels[0]).to_matrix(), 0.8 * Pauli(labels[1]).to_matrix()]),
    ]
    return kinds[rng.integers(3)]


def aers_table(circuit, model, shots, **options):
    result = AerSimulator(noise_model=model, seed_simulator=1, **options).run(circuit, shots=shots)
    table = np.zeros(2**circuit.num_clbits)
    for key, count in result.result().get_counts().items():
        table[int(key.replace(" ", ""), 2)] = count / shots
    return table


@pytest.mark.filterwarnings("ignore:No error of the noise model", "ignore:.*basis gates")
@given(seeds)
def test_random_circuits_and_models_equal_aer(seed):
    rng, model, circuit = np.random.default_rng(seed), noise.NoiseModel(), QuantumCircuit(3)
    widths = {
        "h": 1,
        "sx": 1,
        "id": 1,
        "reset": 1,
        "mark": 1,
        "delay": 1,
        "pauli": 2,
        "XY": 2,
        "x": 1,
    }
    for name, n in (widths | {"cx": 2, "pair": 2, "unitary": 1}).items():
        if rng.random() < 0.7:
            model.add_all_qubit_quantum_error(random_error(n, rng), name)
        if rng.random() < 0.5:
            qubits = rng.permutation(3)[:n].tolist()
            model.add_quantum_error(random_error(n, rng), name, qubits, warnings=False)
    hadamard = library.HGate().to_matrix()
    operations = [
        *(library.HGate(), library.SXGate(), library.IGate(), library.Reset(), library.CXGate()),
        *(library.HGate(label="mark"), library.SXGate(label="other"), library.CXGate(label="pair")),
        *(library.UnitaryGate(hadamard), library.UnitaryGate(hadamard, label="mark")),
        *(library.PauliGate("XY"), library.Barrier(2), library.Initialize("1+"), None),
    ]
    for _ in range(14):
        if (operation := operations[rng.integers(len(operations))]) is None:
            circuit.delay(10, int(rng.integers(3)))
        else:
            circuit.append(operation, rng.permutation(3)[: operation.num_qubits].tolist())
    before = circuit.copy()
    noisy = sm.with_noise(circuit, model)
    assert circuit == before
    expected = aers_matrix(circuit, model)
    assert_close(sm.to_density_matrix(noisy).data, expected)
    assert_close(aers_matrix(noisy, None), expected)


def test_measurements_readout_and_control_flow_equal_aers_counts():
    circuit, model = QuantumCircuit(3, 3), noise.NoiseModel()
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.x(2)
    with otherwise:
        circuit.id(1)
    with circuit.for_loop(range(2)):
        circuit.cx(2, 1)
    with circuit.switch(circuit.clbits[0]) as case, case(0):
        circuit.x(0)
    circuit.measure([0, 1, 2], [0, 1, 2])

    def flip(p):
        return noise.pauli_error([("X", p), ("I", 1 - p)])

    model.add_all_qubit_quantum_error(flip(0.05), ["measure", "id"])
    model.add_quantum_error(flip(0.3), "x", [2])
    model.add_quantum_error(flip(0.2).tensor(flip(0.1)), "cx", [2, 1])
    model.add_all_qubit_readout_error([[0.95, 0.05], [0.05, 0.95]])
    model.add_readout_error([[0.8, 0.2], [0.2, 0.8]], [0], warnings=False)
    noisy = sm.with_noise(circuit, model)
    assert_close(sm.to_probabilities(noisy), aers_table(circuit, model, 20_000), 0.012)
    assert sm.cross_check(noisy).ok


def test_an_error_acts_before_a_measurement():
    circuit, model = QuantumCircuit(1, 1), noise.NoiseModel()
    circuit.measure(0, 0)
    model.add_all_qubit_quantum_error(noise.pauli_error([("X", 1)]), "measure")
    assert sm.to_probabilities(sm.with_noise(circuit, model)).tolist() == [0, 1]
    assert aers_table(circuit, model, 10).tolist() == [0, 1]


def test_other_errors_are_refused_by_name_or_twirled():
    circuit, model = QuantumCircuit(2, 1), noise.NoiseModel()
    circuit.cx(1, 0)
    error = noise.amplitude_damping_error(0.3).tensor(noise.thermal_relaxation_error(5, 3, 1))
    model.add_all_qubit_quantum_error(error, "cx")
    with pytest.raises(sm.NotCliffordError, match=r"'cx' at position 0.*no mixture.*twirl=True"):
        sm.with_noise(circuit, model)
    twirled = sm.with_noise(circuit, model, twirl=True)
    expected = PTM(circuit).compose(PTM(np.diag(PTM(error).data.diagonal())), [1, 0])
    assert_close(sm.to_channel(twirled, form="ptm").data, expected.data)
    assert_close(aers_matrix(twirled, None), sm.to_density_matrix(twirled).data)

    circuit, model = QuantumCircuit(1, 1), noise.NoiseModel()
    circuit.measure(0, 0)
    model.add_all_qubit_readout_error([[0.9, 0.1], [0.3, 0.7]])
    assert_close(sm.to_probabilities(sm.with_noise(circuit, model)), [0.9, 0.1])
    assert_close(sm.to_probabilities(sm.with_noise(circuit, model, twirl=True)), [0.8, 0.2])


def test_relaxation_during_a_delay_is_not_dropped():
    backend = GenericBackendV2(2, seed=1)
    model = noise.NoiseModel.from_backend(backend, gate_error=False, readout_error=False)
    circuit = QuantumCircuit(2)
    circuit.h(1)
    circuit.delay(100, 1, "us")
    with pytest.raises(sm.NotCliffordError, match=r"'delay'.*twirl=True"):
        sm.with_noise(circuit, model)
    coherence = np.trace(aers_matrix(circuit, model) @ Pauli("XI").to_matrix())
    assert 0.1 < coherence.real < 0.9
    assert_close(sm.expectation_value(sm.with_noise(circuit, model, twirl=True), "XI"), coherence)


def test_a_backend_of_a_hundred_qubits_equals_aers_stabilizer_sampler():
    backend = GenericBackendV2(100, coupling_map=CouplingMap.from_grid(10, 10), seed=1)
    source = random_circuit(100, 60, 1, ["h", "s", "cx"])
    mirror = QuantumCircuit(100, 4).compose(source)
    mirror.barrier()
    mirror.compose(source.inverse(), inplace=True)
    busy = [source.find_bit(item.qubits[0]).index for item in source.data if item.name == "cx"]
    mirror.measure(list(dict.fromkeys(busy))[:4], range(4))
    circuit = transpile(mirror, backend, optimization_level=1, seed_transpiler=1)
    noisy = sm.with_noise(circuit, noise.NoiseModel.from_backend(backend), twirl=True)
    assert (noisy.layout, noisy.cregs) == (circuit.layout, circuit.cregs)

    model = noise.NoiseModel()  # The twirled one, since that sampler takes no other.
    for item, before in zip(noisy.data[1:], noisy.data, strict=False):
        qubits = tuple(noisy.find_bit(qubit).index for qubit in before.qubits)
        is_new = qubits not in model._local_quantum_errors.get(before.name, ())
        if item.name == "roerror":
            model.add_readout_error(item.operation.params, qubits)
        elif item.name == "quantum_channel" and before.is_standard_gate() and is_new:
            model.add_quantum_error(item.operation._quantum_error, before.name, qubits)
    exact = sm.to_probabilities(sm.with_noise(circuit, model))
    assert 0.3 < exact[0] < 0.97
    assert_close(exact, aers_table(circuit, model, 1000, method="stabilizer"), 0.05)
    assert_close(sm.to_probabilities(noisy), exact, 0.05)  # It also has errors on measuring.


def test_a_model_that_matches_nothing_and_other_mistakes():
    circuit, model = QuantumCircuit(2), noise.NoiseModel()
    circuit.cx(0, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert sm.with_noise(circuit, model) == circuit
    model.add_all_qubit_quantum_error(noise.depolarizing_error(0.1, 2), "cz")
    with pytest.warns(UserWarning, match="errors on cz. Transpile"):
        sm.with_noise(circuit, model)
    with pytest.raises(TypeError, match="from_backend"):
        sm.with_noise(circuit, GenericBackendV2(2))
    with pytest.raises(TypeError, match="QuantumCircuit"):
        sm.with_noise(["Z"], model)


def test_aer_is_imported_only_by_its_users():
    code = "import sys, qiskit_stabmat as sm; sm.patch(); print('qiskit_aer' in sys.modules)"
    assert run_python("-c", code).stdout == "False\n"


def instructions_that_aer_runs():
    standard = library.get_standard_gate_name_mapping()
    for name in AerSimulator(method="density_matrix").configuration().basis_gates:
        if name in standard and name not in ("delay", "measure"):
            gate = standard[name].base_class(*[np.pi] * len(standard[name].params))
            if name == "reset" or sm.is_clifford(gate):
                yield gate
    yield from (kind(ctrl_state=0) for kind in (library.CXGate, library.CYGate, library.CZGate))
    yield from (library.PauliGate("ZY"), library.UnitaryGate(np.diag([1, 1j])), Delay(10))
    yield library.DiagonalGate([1, 1, 1, -1])


@pytest.mark.filterwarnings("ignore::qiskit_stabmat.InputWarning")
@pytest.mark.parametrize("operation", list(instructions_that_aer_runs()), ids=lambda op: op.name)
@pytest.mark.parametrize("label", [None, "mark"])
def test_each_instruction_gets_the_errors_that_aer_gives_it(operation, label, rng):
    model, circuit, n = noise.NoiseModel(), QuantumCircuit(2), operation.num_qubits
    operation = operation.to_mutable()
    # Aer crashes on an open control with a label, and a copy of a circuit drops that of a delay.
    if not operation.name.endswith(("_o0", "delay")):
        operation.label = label
    for name in {"mark", operation.name.removesuffix("_o0")}:
        model.add_all_qubit_quantum_error(random_error(n, rng), name)
    if operation.name != "x":
        model.add_all_qubit_quantum_error(random_error(1, rng), "x")
    circuit.unitary(Clifford(random_circuit(2, 9, 4)).to_matrix(), [0, 1], label="start")
    circuit.append(operation, [1, 0][:n])
    assert_close(
        sm.to_density_matrix(sm.with_noise(circuit, model)).data, aers_matrix(circuit, model)
    )


@pytest.mark.parametrize("method", ["append", "prepend", "replace"])
def test_custom_passes_run_as_in_aer(method, rng):
    def added(operation, qubits):
        part = QuantumCircuit(1)
        part.sx(0)
        part.append(
            noise.pauli_error([("X", 0.1 * (1 + qubits[0])), ("I", 0.9 - 0.1 * qubits[0])]), [0]
        )
        return part

    model, circuit = noise.NoiseModel(), QuantumCircuit(2)
    model.add_all_qubit_quantum_error(random_error(1, rng), "sx")
    model._custom_noise_passes += [
        noise.LocalNoisePass(added, library.HGate, method),
        noise.LocalNoisePass(lambda *_: library.SGate(), library.SXGate),
    ]
    circuit.h([0, 1])
    circuit.sx(0)
    with pytest.warns(sm.InputWarning, match="only on a circuit that has a delay"):
        plain = sm.with_noise(circuit, model)
    assert_close(sm.to_density_matrix(plain).data, aers_matrix(circuit, model))
    circuit.delay(1, 0)
    assert_close(
        sm.to_density_matrix(sm.with_noise(circuit, model)).data, aers_matrix(circuit, model)
    )


@pytest.mark.parametrize(
    ("t1", "t2", "excited"), [(5, 3, 0), (5, 9, 0.2), (5, 10, 1), (np.inf, 4, 0)]
)
def test_each_delay_relaxes_by_its_own_duration(t1, t2, excited):
    model, circuit = noise.NoiseModel(), QuantumCircuit(1)
    model._custom_noise_passes.append(noise.RelaxationNoisePass([t1], [t2], 0.5, Delay, [excited]))
    for duration, unit in ((1, "dt"), (3, "dt"), (3, "s")):
        circuit.sx(0)
        circuit.delay(duration, 0, unit)
    expected = aers_matrix(circuit, model)
    for _ in range(2):  # A change to one result must not reach the next.
        noisy = sm.with_noise(circuit, model, twirl="adapted")
        assert_close(aers_matrix(noisy, None), expected)
        noisy.data[-1].operation.params[0][:] = 0


@pytest.mark.parametrize(("duration", "unit"), [(0.7, "s"), (700, "ms"), (7e5, "us"), (2, "dt")])
def test_a_delay_in_any_unit(duration, unit):
    # Aer 0.17 ignores the prefix of a unit, so it is no oracle here.
    model, circuit = noise.NoiseModel(), QuantumCircuit(1)
    model._custom_noise_passes.append(noise.RelaxationNoisePass([5], [3], 0.35, Delay))
    circuit.x(0)
    circuit.delay(duration, 0, unit)
    noisy = sm.with_noise(circuit, model, twirl="adapted")
    assert_close(sm.to_probabilities(noisy)[1], np.exp(-0.7 / 5))


def test_delays_with_no_duration_and_names_that_aer_has_dropped():
    model = noise.NoiseModel.from_backend(GenericBackendV2(2, seed=1))
    for duration in (lambda c: Parameter("t"), lambda c: c.add_stretch("s")):
        circuit = QuantumCircuit(1)
        circuit.delay(duration(circuit), 0)
        with pytest.raises(sm.UndecidedError, match=r"'delay' at position 0.*no fixed duration"):
            sm.with_noise(circuit, model, twirl=True)
    with pytest.raises(sm.StabmatError, match="twirl must be 'adapted'"):
        sm.with_noise(circuit, model, twirl="True")
    del model._local_quantum_errors
    with pytest.raises(sm.StabmatError, match=r"has no _local_quantum_errors.*pip install"):
        sm.with_noise(circuit, model)


def test_gates_that_a_device_would_run_as_others_warn():
    model, inner = noise.NoiseModel(), QuantumCircuit(1, name="inner")
    model.add_all_qubit_quantum_error(noise.depolarizing_error(0.1, 1), "sx")
    inner.sx(0)
    for operation in (inner.to_gate(), inner.to_instruction(), Clifford(inner), library.SwapGate()):
        circuit = QuantumCircuit(2)
        circuit.sx(0)
        circuit.append(operation, range(operation.num_qubits))
        with pytest.warns(sm.InputWarning, match=f"'{operation.name}' is not among"):
            sm.with_noise(circuit, model)


def test_ibms_instructions_in_mid_circuit_have_the_errors_of_their_names():
    model, circuit = noise.NoiseModel(), QuantumCircuit(1, 3)
    for name, p in (("measure_2", 0.1), ("reset_2", 0.2), ("measure_reset", 0.3)):
        model.add_all_qubit_quantum_error(noise.pauli_error([("X", p), ("I", 1 - p)]), name)
    circuit.append(Instruction("measure_2", 1, 1, []), [0], [0])
    circuit.append(Instruction("reset_2", 1, 0, []), [0])
    circuit.append(Instruction("measure_reset", 1, 1, []), [0], [1])
    circuit.measure(0, 2)
    expected = np.kron([1, 0], np.kron([0.62, 0.38], [0.9, 0.1]))
    assert_close(sm.to_probabilities(sm.with_noise(circuit, model)), expected)


def test_a_model_that_is_changed_never_gives_a_stale_result():
    model, circuit = noise.NoiseModel(), QuantumCircuit(1)
    circuit.x(0)

    def excited():
        return sm.to_probabilities(sm.with_noise(circuit, model, twirl="adapted"))[1]

    model.add_all_qubit_quantum_error(error := noise.reset_error(0.25), "x")
    assert_close(excited(), 0.75)
    error.probabilities.reverse()
    assert_close(excited(), 0.25)
    model.add_quantum_error(noise.amplitude_damping_error(0.5), "x", [0], warnings=False)
    assert_close(excited(), 0.5)


@pytest.mark.filterwarnings("ignore:.*basis gates")
def test_open_controls_and_labelled_delays_get_just_the_errors_that_aer_gives():
    def flips(label, chance):
        return aer_noise.pauli_error([(label, chance), ("I" * len(label), 1 - chance)])

    circuit, delay = QuantumCircuit(2), Delay(1)
    delay.label = "idle"
    circuit.cx(0, 1, ctrl_state=0)
    circuit.append(delay, [0])
    for errors in ({"cx": "ZZ"}, {"cx_o0": "XI"}, {"idle": "X", "delay": "Y"}):
        model = aer_noise.NoiseModel()
        for chance, (name, label) in enumerate(errors.items(), 1):
            model.add_all_qubit_quantum_error(flips(label, chance / 10), name)
        custom = aer_noise.LocalNoisePass(lambda *_: flips("XI", 0.2), op_types=CXGate)
        model._custom_noise_passes.append(custom)
        for source in (circuit, circuit.copy()):
            found = sm.to_density_matrix(sm.with_noise(source, model)).data
            assert_close(found, aers_matrix(source, model))
    del model._custom_noise_passes[:]
    assert_close(sm.to_probabilities(sm.with_noise(circuit.copy(), model)), [0, 0, 0.8, 0.2])
    assert_close(sm.to_probabilities(sm.with_noise(circuit, model)), [0, 0, 0.9, 0.1])


def test_the_advice_on_a_private_name_agrees_with_the_extra():
    model = aer_noise.NoiseModel()
    del model._local_readout_errors
    with pytest.raises(sm.StabmatError) as caught:
        sm.with_noise(QuantumCircuit(1), model)
    requirement = str(caught.value).split("'")[-2]
    assert f'aer = ["{requirement}"]' in (Path(__file__).parents[2] / "pyproject.toml").read_text()
