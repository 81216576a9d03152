import cirq
import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, random_clifford
from qiskit_aer.noise import depolarizing_error

import qiskit_stabmat as sm
from qiskit_stabmat.mixed import damping

from ..channels import average_of, random_noisy_circuit
from ..oracles import reverse_order

NOISY = stim.Circuit("H 0\nS 0\nDEPOLARIZE1(0.3) 0 1")


def qiskit_circuit(has_feedback):
    circuit = QuantumCircuit(2, 1)
    circuit.sx(0)
    circuit.append(depolarizing_error(0.2, 2), [0, 1])
    circuit.measure(0, 0)
    if has_feedback:
        with circuit.if_test((0, 1)):
            circuit.y(1)
    circuit.h(0)
    return circuit


def cirq_circuit(has_feedback):
    a, b = cirq.LineQubit.range(2)
    last = cirq.X(b).with_classical_controls("m") if has_feedback else cirq.H(b)
    return cirq.Circuit(cirq.H(a), cirq.measure(a, key="m"), last).with_noise(cirq.depolarize(0.1))


OWN = [make(flag) for make in (qiskit_circuit, cirq_circuit) for flag in (False, True)]


@pytest.mark.parametrize(
    "source", [*OWN, ["-XYI", "ZZI"], *(random_noisy_circuit(2, seed) + NOISY for seed in range(8))]
)
def test_aer_and_cirq_agree(source):
    report = sm.cross_check(source)
    assert [(row.name, row.status) for row in report.rows] == [("Aer", "equal"), ("Cirq", "equal")]


@pytest.mark.parametrize("source", [NOISY, *OWN])
def test_a_fault_of_ours_would_show(source, monkeypatch):
    all_factors = damping.Damping.all_factors
    monkeypatch.setattr(damping.Damping, "all_factors", lambda self: all_factors(self) ** 3)
    assert {row.status for row in sm.cross_check(source).rows} == {"different"}


def test_sizes_that_are_too_slow_are_skipped():
    for text in ("X_ERROR(0.1) 30", "REPEAT 100000 {\nX_ERROR(0.1) 0\n}"):
        assert {row.status for row in sm.cross_check(stim.Circuit(text)).rows} == {"skipped"}


def test_candidates():
    rho = average_of(NOISY)
    for candidate, detail in [
        (rho, ""),
        (DensityMatrix(rho), ""),
        (NOISY + stim.Circuit("Z 1"), ""),
        (rho.conj(), "complex conjugate"),
        (reverse_order(rho), "reversed qubit order"),
        (reverse_order(rho.T), "reversed qubit order and complex conjugate"),
        (rho + 1e-5 * np.eye(4), "entries are off by up to 1e-05"),
        (np.where(np.eye(4), rho, np.nan), "entries are off by up to nan"),
        (np.eye(2) / 2, "its shape is (2, 2), for 2 qubits"),
        (["IY", "ZI"], "entries are off by up to 0.26"),
    ]:
        report = sm.cross_check(NOISY, candidate)
        assert (report.ok, report.rows[0].detail) == (not detail, detail)
    assert sm.cross_check(NOISY, reverse_order(rho), endian="big").ok
    assert sm.cross_check(stim.Circuit("H 0\nCX 0 99\nM 0"), stim.Circuit("H 99\nCX 99 0\nM 0")).ok
    clifford = random_clifford(2, seed=1)
    assert sm.cross_check(clifford, DensityMatrix(clifford.to_circuit())).ok
