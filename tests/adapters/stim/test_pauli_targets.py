import numpy as np
import stim
from hypothesis import given

import qiskit_stabmat as sm

from ...oracles import assert_close, random_tableau, seeds
from .test_error_models import enumerated


@given(seeds)
def test_observables_that_do_not_commute_equal_stims_error_model(seed):
    rng, tableau = np.random.default_rng(seed), random_tableau(2, seed)
    circuit = stim.Circuit("R 2\nM(0.1) 2\nOBSERVABLE_INCLUDE(3) rec[-1]")
    inputs = [stim.PauliString(label) for label in ("X_", "Z_", "YY")]

    def include(paulis):
        for j, pauli in enumerate(paulis):
            targets = [stim.target_pauli(q, pauli[q]) for q in pauli.pauli_indices()]
            circuit.append("OBSERVABLE_INCLUDE", targets, j)

    include(inputs)
    for gate in tableau.to_circuit():
        circuit.append(gate)
        circuit.append(rng.choice(["X_ERROR", "Y_ERROR", "DEPOLARIZE1"]), [rng.integers(3)], 0.2)
    # A misread bit flips an observable through feedback, and certain noise always does.
    circuit += stim.Circuit("REPEAT 2 {\nM(0.3) 2\nCX rec[-1] 0\n}\nZ_ERROR(1) 1\nE(0.2) X0 Z1")
    circuit += stim.Circuit("DETECTOR rec[-1]\nOBSERVABLE_INCLUDE(2) rec[-2]")
    include(map(tableau, inputs))
    expected = enumerated(circuit.detector_error_model())
    assert_close(sm.to_probabilities(circuit, ["detectors", "observables"]), expected)


def test_a_channel_whose_cases_exclude_each_other():
    ends = "OBSERVABLE_INCLUDE(0) Y0\nOBSERVABLE_INCLUDE(1) Z0\n"
    circuit = stim.Circuit(f"{ends}PAULI_CHANNEL_1(0.3, 0.15, 0.05) 0\n{ends}")
    assert_close(sm.to_probabilities(circuit, "observables"), [0.5, 0.05, 0.15, 0.3])
    assert_close(sm.to_density_matrix(sm.postselect(circuit, {"L1": 1})).data, np.diag([0, 1]))
