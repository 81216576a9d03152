import io

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit, qpy
from qiskit.quantum_info import Statevector, random_quantum_channel, state_fidelity
from qiskit_aer import noise

import qiskit_stabmat as sm

from ..devices import aers_matrix, device, scheduled
from ..oracles import assert_close, kron, random_circuit, seeds


def marked(error, name="mark"):
    model = noise.NoiseModel()
    model.add_all_qubit_quantum_error(error, name)
    return model


@pytest.mark.filterwarnings("ignore:.*basis gates")
@pytest.mark.parametrize("is_pending", [False, True])
@given(seed=seeds)
def test_one_error_of_any_kind_gives_every_stabilizer_its_true_value(is_pending, seed):
    rng, width = np.random.default_rng(seed), 1 + seed % 2
    circuit, qubits = random_circuit(3, seed % 9, seed), rng.permutation(3).tolist()
    around = QuantumCircuit(3)
    if is_pending:
        around.u(*rng.random(3), qubits[0])
        around.rzx(0.7, qubits[1], qubits[0])
    circuit.compose(around, inplace=True)
    circuit.unitary(np.eye(2**width), qubits[:width], label="mark")
    circuit.compose(around.inverse().compose(random_circuit(3, 5, seed + 1)), inplace=True)
    error = noise.QuantumError(random_quantum_channel(2**width, seed=seed))
    runnable = circuit.decompose(["iswap", "dcx"], reps=1)
    rho, ideal = aers_matrix(runnable, marked(error)), Statevector(circuit).data
    noisy = sm.with_noise(circuit, marked(error), twirl="adapted")
    assert_close(sm.fidelity(noisy, circuit), np.vdot(ideal, rho @ ideal), 1e-11)
    own = sm.to_density_matrix(noisy).data
    for label in sm.to_check_matrix(circuit).to_labels():
        assert_close(sm.expectation_value(noisy, label), np.trace(rho @ kron(label)), 1e-11)
    assert np.linalg.eigvalsh(own).min() > -1e-14
    sm.to_density_matrix(sm.with_noise(circuit, marked(error), twirl=True))


@pytest.mark.parametrize("gate", ["cx", "ecr", "cz"])
@pytest.mark.parametrize("method", ["alap", "asap"])
@pytest.mark.parametrize(("level", "decouples"), [(1, False), (1, True), (2, False), (3, True)])
def test_a_scheduled_circuit_is_within_two_percent_of_aer(gate, method, level, decouples):
    backend, model = device(gate)
    ideal = random_circuit(4, 24, level + len(gate + method))
    circuit = scheduled(ideal, backend, method, decouples, optimization_level=level)
    expected = 1 - state_fidelity(aers_matrix(circuit, model), sm.to_vector(circuit), False)
    found = sm.infidelity(sm.with_noise(circuit, model, twirl="adapted"), circuit)
    assert found == pytest.approx(expected, 0.02)
    assert sm.infidelity(sm.with_noise(circuit, model, twirl=True), circuit) == pytest.approx(
        expected, 3
    )


def test_the_state_is_known_after_measurements_feedback_and_loops():
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 0)):
        circuit.y(0)
    with circuit.for_loop(range(3)):
        circuit.id([0, 1])
        circuit.swap(0, 1)
    model = marked(noise.amplitude_damping_error(1e-6), "id")
    model.add_basis_gates(["swap"])
    table = sm.to_probabilities(sm.with_noise(circuit, model, twirl="adapted"), qubits=[0, 1])
    assert np.allclose(table, [3e-6, 0, 1, 0], 1e-5, 0)
    with circuit.if_test((0, 1)):
        circuit.id(1)
    table = sm.to_probabilities(sm.with_noise(circuit, model, twirl="adapted"), qubits=[0, 1])
    assert np.allclose(table, [3.5e-6, 0, 1, 0], 1e-5, 0)


def test_it_is_no_process():
    circuit = QuantumCircuit(1)
    circuit.id(0)
    noisy = sm.with_noise(
        circuit, marked(noise.amplitude_damping_error(0.5), "id"), twirl="adapted"
    )
    assert sm.expectation_value(noisy, "Z") == 1
    assert sm.cross_check(noisy).ok
    for call in (sm.to_channel, sm.as_process):
        with pytest.raises(sm.StabmatError, match=r"all zeros.*twirl=True"):
            call(noisy)


@pytest.mark.parametrize("twirl", [True, "adapted"])
def test_noise_among_wide_gates_that_are_cliffords_only_together(twirl):
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    circuit.id(2)
    circuit.ccx(0, 1, 2)
    model = marked(noise.pauli_error([("X", 0.1), ("I", 0.9)]), "id")
    model.add_basis_gates(["ccx"])
    with pytest.warns(sm.InputWarning, match="applied after those gates"):
        assert_close(sm.expectation_value(sm.with_noise(circuit, model, twirl=twirl), "ZII"), 0.8)
    with pytest.raises(sm.NotCliffordError, match="twirl='adapted'"):
        sm.to_density_matrix(sm.with_noise(circuit, model))


def test_it_survives_qpy():
    circuit, file = QuantumCircuit(1), io.BytesIO()
    circuit.x(0)
    qpy.dump(sm.with_noise(circuit, marked(noise.reset_error(0.25), "x"), twirl="adapted"), file)
    assert_close(sm.to_probabilities(qpy.load(io.BytesIO(file.getvalue()))[0]), [0.25, 0.75])
