import cirq
import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, random_clifford
from qiskit_aer.noise import depolarizing_error

import qiskit_stabmat as sm
from qiskit_stabmat.mixed import damping
from qiskit_stabmat.validation import mixed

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
def test_the_three_simulators_agree(source):
    report = sm.cross_check(source)
    assert [(row.name, row.status) for row in report.rows] == [
        (name, "equal") for name in ("Aer", "Cirq", "Qiskit")
    ]


@pytest.mark.parametrize("source", [NOISY, *OWN])
def test_a_fault_of_ours_would_show(source, monkeypatch):
    all_factors = damping.Damping.all_factors
    monkeypatch.setattr(damping.Damping, "all_factors", lambda self: all_factors(self) ** 3)
    assert {row.status for row in sm.cross_check(source).rows} == {"different"}


def test_a_check_that_compared_nothing_is_not_ok(stabmat):
    for text in ("X_ERROR(0.1) 11", "REPEAT 100000 {\nX_ERROR(0.1) 0\n}"):
        report = sm.cross_check(stim.Circuit(text))
        assert {row.status for row in report.rows} == {"skipped"}
        assert not report.ok
        status, printed, _ = stabmat("check a.stim", a_stim=text)
        assert (status, "NOTHING COMPARED" in printed) == (1, True)
    assert str(sm.cross_check(stim.Tableau(40))).startswith("40-qubit Clifford: ok, by tableaus")


def test_qiskit_alone_is_enough(monkeypatch):
    monkeypatch.setattr(mixed, "find_spec", lambda name: name == "qiskit" or None)
    assert [row.status for row in sm.cross_check(NOISY).rows] == ["skipped", "skipped", "equal"]


def unusual_circuits():
    a, b = cirq.LineQubit.range(2)
    bell = cirq.Circuit(cirq.H(a), cirq.CNOT(a, b))
    yield bell + cirq.measure_single_paulistring(-cirq.X(a) * cirq.Z(b), key="m")
    yield bell.with_noise(cirq.depolarize(0))
    yield bell.with_noise(cirq.bit_flip(1))
    yield bell.with_noise(cirq.depolarize(0.1)) + cirq.global_phase_operation(1j)
    yield bell + cirq.KrausChannel.from_channel(cirq.depolarize(0.1), key="k").on(a)
    yield bell + cirq.measure(a, b, invert_mask=(True,), confusion_map={(0,): np.eye(2)[[0, 0]]})
    for is_noisy in (False, True):
        circuit = QuantumCircuit(2, 1, global_phase=0.3)
        circuit.h(0)
        with circuit.if_test((0, 0)):
            circuit.cx(0, 1)
        if is_noisy:
            circuit.append(depolarizing_error(0.1, 1), [0])
        yield circuit


@pytest.mark.parametrize("source", list(unusual_circuits()))
def test_circuits_that_their_own_library_cannot_convert(source):
    report = sm.cross_check(source)
    assert report.ok, report
    assert "skipped" not in str(report)


@pytest.mark.filterwarnings("ignore:Only the final states")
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
