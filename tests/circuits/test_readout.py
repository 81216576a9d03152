import itertools

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit_aer.noise import NoiseModel, ReadoutError, pauli_error

import qiskit_stabmat as sm

from ..channels import qiskit_records
from ..oracles import assert_close, random_circuit, seeds


@given(seeds)
def test_unequal_rates_are_exact_in_tables_and_conditions(seed):
    rng, model = (
        np.random.default_rng(seed),
        NoiseModel(["swap", "cy", "cz", "ecr", "iswap", "dcx", "cx"]),
    )
    for qubit in range(3):
        rises, falls = rng.choice([0, 0.1, 0.3, 1e-20], 2)
        model.add_readout_error(ReadoutError([[1 - rises, rises], [falls, 1 - falls]]), [qubit])
    model.add_all_qubit_quantum_error(pauli_error([("Y", 0.2), ("I", 0.8)]), "h")
    circuit = QuantumCircuit(4, 4)
    circuit.h(3)
    circuit.measure(3, 3)
    for turn in range(2):  # The second turn overwrites some bits.
        circuit.compose(random_circuit(3, 6, seed + turn), range(3), inplace=True)
        with circuit.if_test((3, 1)):
            circuit.measure(rng.integers(4), rng.integers(3))
        circuit.measure(*(rng.permutation(3)[:2].tolist() for _ in "qc"))
    noisy = sm.with_noise(circuit, model)
    records = qiskit_records(noisy)
    asked = rng.integers(4, size=3).tolist()
    for wanted in ({}, {0: 1}, {1: 0, 2: 1}):
        kept = {
            r: rho.data for r, rho in records.items() if all(r[j] == v for j, v in wanted.items())
        }
        selected, total = sm.postselect(noisy, wanted), sum(np.trace(r).real for r in kept.values())
        assert_close(selected.probability, total)
        if total > 1e-6:
            expected = np.zeros(8)
            for record, rho in kept.items():
                expected[sum(record[j] << place for place, j in enumerate(asked))] += np.trace(
                    rho
                ).real
            assert_close(sm.to_probabilities(selected, asked), expected / total, 1e-10)


def test_the_state_given_a_misread_bit_and_what_is_refused():
    circuit, model = QuantumCircuit(2, 2), NoiseModel()
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.measure([0, 1], [0, 1])
    model.add_all_qubit_readout_error(ReadoutError([[0.9, 0.1], [0.3, 0.7]]))
    for twirl, value in itertools.product([False, "adapted"], [0, 1]):
        kept = sm.postselect(sm.with_noise(circuit, model, twirl=twirl), {0: value})
        expected = [[0.75, 0, 0, 0.25], [0.125, 0, 0, 0.875]][value]
        assert_close(sm.to_density_matrix(kept).data, np.diag(expected))
        assert sm.cross_check(kept).ok
    assert sm.postselect(kept, {0: 0}).probability == 0
    with pytest.raises(sm.UndecidedError, match=r"parity of several bits.*twirl=True"):
        sm.to_probabilities(sm.with_noise(circuit, model), (0, 1))
    assert_close(
        sm.to_probabilities(sm.with_noise(circuit, model, twirl=True), (0, 1)), [0.68, 0.32]
    )


@pytest.mark.parametrize(("gate", "misread"), [("id", 0.1), ("x", 0.3), ("h", 0.2)])
def test_the_adapted_twirl_has_a_rate_for_a_bit_that_is_read(gate, misread):
    circuit, model = QuantumCircuit(3, 3), NoiseModel()
    getattr(circuit, gate)(0)
    circuit.h(2)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    circuit.cx(0, 1)  # Qubit 1 now tells whether the bit was misread.
    circuit.measure(2, 0)  # Nothing reads the bit after this, so this one is exact.
    model.add_all_qubit_readout_error(ReadoutError([[0.9, 0.1], [0.3, 0.7]]))
    noisy = sm.with_noise(circuit, model, twirl="adapted")
    assert_close(sm.to_probabilities(noisy, qubits=[1]), [1 - misread, misread])
    assert_close(sm.to_probabilities(noisy, 0), [0.6, 0.4])
    assert_close(sm.to_probabilities(noisy, (0, 1)), [0.5, 0.5])
