from fractions import Fraction

import numpy as np
import pytest
import stim
from hypothesis import given
from qiskit.quantum_info import Operator, SuperOp, process_fidelity
from qiskit_aer.noise import pauli_error

import qiskit_stabmat as sm

from ..channels import random_noisy_circuit, records_of
from ..oracles import assert_close, projector, random_circuit, random_tableau, seeds


@given(seeds)
def test_the_infidelity_of_any_circuit_is_the_dense_one(seed):
    circuit, rng = random_noisy_circuit(3, seed), np.random.default_rng(seed)
    records = records_of(circuit, 3)
    ones = sum(rho * record[-1] for record, rho in records.items())
    for state, rho in [
        (circuit, sum(records.values())),
        (sm.postselect(circuit, {-1: 1}), ones),
    ]:
        if np.trace(rho).real < 1e-3:
            continue
        own = sm.from_density_matrix(sm.to_density_matrix(circuit.without_noise())).to_labels()
        other = sm.to_check_matrix(random_tableau(3, seed)).to_labels()
        for target in (own or other, other[: rng.integers(1, 4)]):
            expected = np.trace(rho @ projector(target)).real / np.trace(rho).real
            assert_close(sm.infidelity(state, target), 1 - expected, 1e-11)


@pytest.mark.parametrize("p", [0.3, 1e-4, 1e-9, 1e-60])
@pytest.mark.parametrize("blocks", [1, 30])
def test_rare_failures_of_postselected_codes_keep_their_digits(p, blocks):
    """Each block fails if all three of its bits flip, or if just two and a check that hides it."""
    circuit, exact = stim.Circuit(), Fraction(p)
    for a in range(0, 3 * blocks, 3):
        circuit.append("X_ERROR", [a, a + 1, a + 2], p)
        circuit.append("MZZ", [a, a + 1], p)
        circuit.append("MZZ", [a + 1, a + 2])
    good, bad = (1 - exact) ** 4, 2 * exact**3 * (1 - exact) + exact**2 * (1 - exact) ** 2
    kept, zeros = sm.postselect(circuit, "measurements"), [f"Z{q}" for q in range(3 * blocks)]
    expected = float(1 - (good / (good + bad)) ** blocks)
    assert sm.infidelity(kept, zeros) == pytest.approx(expected, 1e-11, 0)


def test_a_postselected_surface_code_equals_its_table():
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=2, after_clifford_depolarization=1e-6
    )
    kept, logical = sm.postselect(circuit, "detectors"), "Z1*Z3*Z5"
    assert 1 - sm.fidelity(kept, logical) < 1e-14
    assert sm.infidelity(kept, logical) == pytest.approx(
        sm.to_probabilities(kept, "L0")[1], 1e-10, 0
    )


@given(seeds)
def test_the_process_fidelity_is_qiskits(seed):
    ideal = random_circuit(2, 12, seed)
    noisy = ideal.copy()
    noisy.append(pauli_error([("XY", 0.1), ("IZ", 0.2), ("II", 0.7)]), [0, 1])
    for target in (ideal, random_circuit(2, 2, seed)):
        expected = process_fidelity(SuperOp(noisy), Operator(target))
        assert_close(sm.fidelity(sm.as_process(noisy), target), expected)
        assert_close(sm.infidelity(noisy, sm.as_process(sm.to_tableau(target))), 1 - expected)
    clifford = sm.as_process(sm.to_tableau(ideal))
    assert_close(sm.fidelity(clifford, target), process_fidelity(Operator(ideal), Operator(target)))


def test_a_wide_layer():
    layer = stim.Circuit(f"CZ {' '.join(map(str, range(300)))}")
    noisy = layer.copy()
    noisy.append("DEPOLARIZE2", range(300), 1e-18)
    assert sm.infidelity(sm.as_process(noisy), layer) == pytest.approx(150e-18, 1e-12, 0)


def test_sparse_labels_and_bad_arguments():
    state = stim.Circuit("X_ERROR(0.25) 0 3\nI 5")
    assert_close([sm.fidelity(state, "Z0"), sm.fidelity(state, ["Z0", "-Z3"])], [0.75, 0.1875])
    process = sm.as_process(state)
    with pytest.raises(sm.NotUnitaryError, match=r"The target: .*first argument"):
        sm.fidelity(process, process)
    with pytest.raises(sm.StabmatError, match="The target has 1 qubits"):
        sm.fidelity(process, stim.Tableau(1))
    with pytest.raises(TypeError, match="as_process"):
        sm.fidelity(process, stim.Tableau(1), [0])
