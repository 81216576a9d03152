import warnings

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import PTM, Pauli
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator, noise

import qiskit_stabmat as sm

from ..oracles import all_labels, assert_close, random_circuit, run_python, seeds


def random_error(n, rng):
    labels = rng.choice(all_labels(n), 3, replace=False).tolist()
    kinds = [
        noise.pauli_error(list(zip(labels, rng.dirichlet([1, 1, 1]), strict=True))),
        noise.depolarizing_error(rng.random(), n),
        noise.kraus_error([0.6 * Pauli(labels[0]).to_matrix(), 0.8 * Pauli(labels[1]).to_matrix()]),
    ]
    return kinds[rng.integers(3)]


def aers_matrix(circuit, model):
    saving = circuit.copy()
    saving.save_density_matrix()
    options = {"fusion_enable": False, "enable_truncation": False}
    simulator = AerSimulator(method="density_matrix", noise_model=model, **options)
    return np.asarray(simulator.run(saving, shots=1).result().data()["density_matrix"])


def aers_table(circuit, model, shots, **options):
    result = AerSimulator(noise_model=model, seed_simulator=1, **options).run(circuit, shots=shots)
    table = np.zeros(2**circuit.num_clbits)
    for key, count in result.result().get_counts().items():
        table[int(key.replace(" ", ""), 2)] = count / shots
    return table


@pytest.mark.filterwarnings("ignore:No error of the noise model")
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
    with pytest.raises(sm.NotCliffordError, match=r"'measure'.*different rates.*twirl=True"):
        sm.with_noise(circuit, model)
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
