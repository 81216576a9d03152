import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Operator

import qiskit_stabmat as sm

from ..oracles import ENDIANS, assert_close, canonical, seeds
from .oracles import matrices, pauli, random_tableau, sizes


@given(sizes, st.sampled_from(ENDIANS), st.floats(-3, 3), seeds)
def test_matrices_come_back_with_their_phase(size, endian, angle, seed):
    prime, n = size
    tableau = random_tableau(prime, n, seed)
    matrix = np.exp(1j * angle) * sm.to_matrix(tableau, endian=endian)
    found = sm.from_matrix(matrix, endian=endian, dimension=prime)
    assert found.equiv(tableau)
    assert_close(sm.to_matrix(found, endian=endian), matrix)
    assert_close(sm.to_matrix(found, phase="canonical"), canonical(sm.to_matrix(tableau)))
    assert sm.is_clifford(Operator(matrix, (prime,) * n, (prime,) * n))


@pytest.mark.parametrize("prime", [3, 5, 7, 211])
def test_a_product_of_textbook_gates_conjugates_as_its_tableau_says(prime):
    j = np.arange(prime)
    fourier = np.fft.ifft(np.eye(prime), norm="ortho")
    matrix = (
        fourier @ np.diag(np.exp(2j * np.pi * (j * j % prime) / prime)) @ pauli(prime, [1], [2])
    )
    images = matrices(sm.from_matrix(matrix.astype(np.complex64), dimension=prime))
    for image, (x, z) in zip(images, ([[1], [0]], [[0], [1]]), strict=True):
        assert_close(image @ matrix, matrix @ pauli(prime, x, z), 1e-10)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.diag(np.exp(2j * np.pi * np.array([0, 1, 8]) / 9)), "was expected"),
        (np.diag(np.exp([0, 0, 3e-6j])), "off by 3e-06"),
        (np.eye(9)[[1, 0, 2, 3, 4, 5, 6, 7, 8]], "was expected"),
        (np.ones((3, 3)) / 3**0.5, "singular"),
        (np.eye(3) * 1.0001, "1.0001 times a unitary"),
    ],
)
def test_what_is_merely_near_a_clifford_fails(matrix, message):
    assert not sm.is_clifford(matrix, dimension=3)
    with pytest.raises(sm.NotCliffordError, match=message):
        sm.from_matrix(matrix, dimension=3)


def test_an_operator_of_size_a_power_of_two_is_of_qubits_whatever_its_dims():
    assert sm.from_matrix(Operator(np.eye(8), (4, 2), (8,))).num_qubits == 3
