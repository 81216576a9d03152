import numpy as np
import pytest
import stim

import qiskit_stabmat as sm
from qiskit_stabmat.mixed import damping

from ..channels import average_of
from ..oracles import assert_close


@pytest.mark.parametrize("length", [damping.EXPANDED_WIRES, damping.EXPANDED_WIRES + 1, 30])
def test_chains_on_both_sides_of_the_expansion(length, rng, monkeypatch):
    monkeypatch.setattr(damping, "_BATCH", 256)
    errors = [f"({rng.random() / 4}) {rng.choice(list('XYZ'))}{j % 3}" for j in range(length)]
    chain = "E" + "\nELSE_CORRELATED_ERROR".join(errors)
    circuit = stim.Circuit(f"H 0\nCY 0 1 1 2\nREPEAT 2 {{\n{chain}\nISWAP 0 2\n}}\n{chain}")
    rho = average_of(circuit)
    assert_close(sm.to_density_matrix(circuit).data, rho)
    assert_close(
        sm.expectation_value(circuit, "ZZZ"), rho.diagonal() @ [1, -1, -1, 1, -1, 1, 1, -1]
    )


def test_huge_logarithms_leave_the_other_factors_exact():
    nearly_erased = f"DEPOLARIZE2({15 / 16 - 1e-13}) 0 1\nPAULI_CHANNEL_1(0.25, 0.25, 0.1) 0"
    circuit = stim.Circuit(f"X_ERROR(0.1) 2\nREPEAT 20001 {{\n{nearly_erased}\nX_ERROR(1) 3\n}}")
    expected = np.kron(np.diag([0, 0, 0.9, 0.1]), np.eye(4) / 4)
    assert_close(sm.to_density_matrix(circuit).data, expected, 1e-15)


def test_channels_that_are_even_only_together():
    circuit = stim.Circuit(
        "PAULI_CHANNEL_2(0.25, 0, 0, 0.25, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0) 0 1\n"
        "PAULI_CHANNEL_2(0.25, 0, 0, 0, 0.25, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0) 0 1\n"
        "PAULI_CHANNEL_2(0, 0, 0, 0.25, 0.25, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0) 0 1\nX 2"
    )
    assert sm.to_check_matrix(circuit, qubits=range(3)).to_labels() == ["-ZII"]
