import io

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit, qpy
from qiskit.quantum_info import Statevector, random_quantum_channel, state_fidelity
from qiskit_aer import noise

import qiskit_stabmat as sm
from qiskit_stabmat.adapters.inputs import read_qubits
from qiskit_stabmat.circuits.program import Noise

from ..channels import qiskit_records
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
    plain = sm.with_noise(circuit, model, twirl=True)  # Aer is exact for its mixtures of Paulis.
    twirled = 1 - state_fidelity(aers_matrix(plain, None), sm.to_vector(circuit), False)
    assert sm.infidelity(plain, circuit) == pytest.approx(twirled, 1e-8 if level == 1 else 1e-4)
    assert 0.5 < twirled / expected < 4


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


def after_feedback(seed, gates):
    """A random circuit that prepares one state in all shots, by measurements and corrections."""
    circuit = QuantumCircuit(3, 2)
    circuit.compose(random_circuit(2, 6, seed), [0, 1], inplace=True)
    for bit, gate in enumerate(gates):
        circuit.h(2)
        circuit.measure(2, bit)
        with circuit.if_test((bit, 1)):
            circuit.id(2)
            circuit.x(2)
            getattr(circuit, gate)(0)
            circuit.id(2)
        circuit.id([0, 1, 2])
        with circuit.if_test((bit, 1)):
            getattr(circuit, gate)(0)
    return circuit


@pytest.mark.filterwarnings("ignore:.*basis gates")
@pytest.mark.parametrize("gates", [("y", "z"), ("h", "x"), ("h", "h")])
@pytest.mark.parametrize("seed", range(4))
def test_the_state_is_known_within_and_after_noisy_feedback(gates, seed):
    circuit, model = after_feedback(seed, gates), marked(noise.amplitude_damping_error(1e-5), "id")
    model.add_all_qubit_quantum_error(noise.depolarizing_error(1e-9, 1), "x")
    noisy, ideal = sm.with_noise(circuit, model, twirl="adapted"), sm.to_vector(circuit)
    rho = sum(state.data for state in qiskit_records(noisy).values())
    expected = 1 - np.vdot(ideal, rho @ ideal).real
    assert sm.infidelity(noisy, sm.to_check_matrix(circuit)) == pytest.approx(expected, 1e-3)


def test_a_long_circuit_keeps_its_stabilizers():
    circuit, rounds = QuantumCircuit(3, 1), 400  # The ideal state is shortened several times.
    circuit.x(0)
    for _ in range(rounds):
        circuit.h([1, 2])
        circuit.cz(1, 2)
        circuit.cx(0, 1)
        circuit.measure(1, 0)
        circuit.h(2)
        with circuit.if_test((0, 0)):
            circuit.x([1, 2])
        circuit.id(2)  # It is 0 in all shots, and so does not decay.
        circuit.reset([1, 2])
    circuit.id([0, 1])
    model = marked(noise.amplitude_damping_error(0.25), "id")
    model.add_basis_gates(["cz"])
    noisy = sm.with_noise(circuit, model, twirl="adapted")
    errors = [
        step for step in read_qubits(noisy).cases().cases[0].program.steps if type(step) is Noise
    ]
    assert [(list(step.qubits), step.channel.probabilities) for step in errors] == [
        ([0], pytest.approx((0.75, 0.25)))
    ]
