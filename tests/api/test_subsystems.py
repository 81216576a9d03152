import cirq
import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import DensityMatrix, Pauli, SparsePauliOp, entropy, random_clifford

import qiskit_stabmat as sm

from ..oracles import (
    assert_close,
    canonical,
    projector,
    seeds,
    tableau_of_rank,
)


def trace_down(matrix, qubits):
    n = len(matrix).bit_length() - 1
    axes = [n - 1 - q for q in [*qubits[::-1], *(q for q in range(n) if q not in qubits)]]
    side, rest = 2 ** len(qubits), 2 ** (n - len(qubits))
    tensor = matrix.reshape((2,) * 2 * n).transpose(axes + [n + a for a in axes])
    return np.einsum("iaja->ij", tensor.reshape(side, rest, side, rest))


@given(st.integers(1, 6), st.data(), seeds)
def test_density_matrices_and_entropies_of_states_and_codes(n, data, seed):
    labels = random_clifford(n, seed=seed).to_labels(mode="S")[: data.draw(st.integers(1, n))]
    qubits = data.draw(st.lists(st.integers(0, n - 1), unique=True))
    full = projector(labels) / 2 ** (n - len(labels))
    assert_close(sm.to_density_matrix(labels).data, full)
    result = sm.to_density_matrix(labels, qubits)
    assert isinstance(result, DensityMatrix)
    assert_close(result.data, trace_down(full, qubits))
    assert np.array_equal(result.data, result.data.conj().T)
    assert result.trace() == 1
    assert sm.entropy(labels, qubits) == pytest.approx(entropy(result), abs=1e-9)


def test_two_textbook_density_matrices():
    assert sm.to_density_matrix(["XX", "ZZ"], [1]).data.tolist() == [[0.5, 0], [0, 0.5]]
    assert sm.to_density_matrix(stim.Circuit("H 0\nS 0")).data.tolist() == [
        [0.5, -0.5j],
        [0.5j, 0.5],
    ]


def test_a_part_of_a_large_register(rng):
    small = tableau_of_rank(5, 3, 1)
    large = tableau_of_rank(150, 150, 2) + small + tableau_of_rank(145, 60, 3)
    generators = large.to_stabilizers()
    for a, b in rng.integers(300, size=(6000, 2)):
        if a != b:
            generators[a] *= generators[b]
    vector = small.to_state_vector()
    expected = trace_down(np.outer(vector, vector.conj()), [3, 0, 4, 1])
    assert_close(sm.to_density_matrix(generators, [153, 150, 154, 151]).data, expected, 1e-6)
    assert sm.entropy(generators, range(155)) == 0
    assert sm.entropy(large, range(40)) == sm.entropy(large, range(40, 300)) > 30


BELL = stim.Circuit("H 0\nCX 0 1\nDEPOLARIZE1(0.3) 1")


@pytest.mark.parametrize(
    ("observable", "qubits", "expected"),
    [
        ("-YY", None, 0.6),
        ("Z0*Z1", None, 0.6),
        ("I0", None, 1.0),
        ("iXX", None, 0.6j),
        (stim.PauliString("-XX"), [1, 0], -0.6),
        (cirq.DensePauliString("ZZ"), None, 0.6),
        (Pauli("-iZZ"), None, -0.6j),
        (Pauli("I")([1]), None, 1.0),
        (SparsePauliOp(["XX", "XX", "II"], [1 + 1j, 1 - 1j, 2]), None, 3.2),
        (SparsePauliOp(["XX", "XI"], [1, 1j]), None, 0.6 + 0j),
    ],
)
def test_observables_and_the_type_of_their_value(observable, qubits, expected):
    value = sm.expectation_value(BELL, observable, qubits)
    assert (type(value), value) == (type(expected), pytest.approx(expected, abs=1e-15))


@pytest.mark.parametrize("n", [3, 120])
def test_fidelity_without_noise_is_the_squared_overlap(n):
    state = tableau_of_rank(n, 2, 1)
    for target in (
        state,
        tableau_of_rank(n, n, 2),
        stim.Tableau(n),
        state * tableau_of_rank(n, n - 1, 3),
    ):
        assert sm.fidelity(state, target) == pytest.approx(
            abs(sm.overlap(state, target)) ** 2, 1e-12, 0
        )
    assert sm.expectation_value(state, -state.z_output(0) * state.z_output(n - 1)) == -1


def test_parts_of_a_register():
    teleport = "H 0 1\nS 0\nCX 1 2 0 1\nH 0\nM 0 1\nCX rec[-1] 2\nCZ rec[-2] 2"
    with pytest.raises(sm.NotStabilizerError, match=r"to_density_matrix.*to_vector with qubits="):
        sm.to_vector(stim.Circuit(teleport))
    assert_close(sm.to_vector(stim.Circuit(teleport), qubits=[2]), np.array([1, 1j]) / 2**0.5)
    small = tableau_of_rank(18, 9, 1)
    wide = tableau_of_rank(22, 22, 2) + small
    assert_close(
        sm.to_vector(wide, qubits=range(39, 21, -1)), canonical(sm.to_vector(small, endian="big"))
    )
    qutrits = sm.qudit.CheckMatrix(3, np.zeros((2, 2), int), np.eye(2, dtype=int), [0, 1])
    assert sm.to_statevector(qutrits, qubits=[1]).data.tolist() == [0, 0, 1]
    assert sm.to_density_matrix(qutrits, endian="big").data[2, 2] == 1
    assert sm.to_density_matrix(BELL, []).data.tolist() == [[1]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sm.expectation_value(BELL, "Z"), "observable has 1 qubits.*qubits="),
        (lambda: sm.expectation_value(BELL, "Z5"), "observable has 6 qubits"),
        (lambda: sm.fidelity(BELL, ["Z"]), "target has 1 qubits.*qubits="),
        (lambda: sm.fidelity(["XX", "ZZ"], BELL), "target must be one pure state.*first argument"),
        (lambda: sm.to_vector(BELL), "is noise.*to_density_matrix"),
        (lambda: sm.to_matrix(stim.Circuit("M 0")), "measurement.*to_density_matrix"),
        (lambda: sm.to_density_matrix(BELL, endian="middle"), "endian must be"),
        (lambda: sm.entropy(stim.Circuit("PAULI_CHANNEL_1(0.5, 0.5, 1e-8) 0"), [0]), "add up to"),
    ],
)
def test_bad_questions_about_mixed_states(call, message):
    with pytest.raises(sm.StabmatError, match=message):
        call()


@pytest.mark.parametrize(
    "noise", ["X_ERROR(1) 0", "E(0) Z0\nELSE_CORRELATED_ERROR(1) X0", "X 0\nZ_ERROR(0) 0"]
)
def test_noise_that_is_certain_is_a_gate(noise):
    assert sm.to_matrix(stim.Circuit(f"{noise}\nI_ERROR(0.1) 0")).tolist() == [[0, 1], [1, 0]]
