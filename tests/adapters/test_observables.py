import cirq
import numpy as np
import pytest
import stim
from qiskit.quantum_info import Operator, Pauli, SparseObservable, random_hermitian

import qiskit_stabmat as sm

from ..channels import average_of, reduced
from ..oracles import assert_close, kron

NOISY = stim.Circuit("H 0\nCY 0 1\nSQRT_X 2\nCX 2 0\nPAULI_CHANNEL_1(0.1, 0.2, 0.05) 0 1 2")
RHO = average_of(NOISY)


def test_matrices_on_some_qubits(rng):
    matrix = rng.normal(size=(4, 4)) + 1j * rng.normal(size=(4, 4))
    expected = np.trace(reduced(RHO, [2, 0]) @ matrix)
    for observable in (matrix, matrix.tolist(), Operator(matrix)):
        assert_close(sm.expectation_value(NOISY, observable, [2, 0]), expected)
    assert_close(sm.expectation_value(NOISY, Operator(matrix)([2, 0])), expected)
    hermitian = random_hermitian(8, seed=1)
    value = sm.expectation_value(NOISY, hermitian)
    assert (type(value), value) == (float, pytest.approx(np.trace(RHO @ hermitian.data).real))
    assert sm.expectation_value(NOISY, np.zeros((8, 8))) == 0
    with pytest.raises(sm.StabmatError, match="square matrix"):
        sm.expectation_value(NOISY, np.ones((3, 3)))


def test_sparse_observables_with_projectors():
    observable = SparseObservable.from_list([("r0X", 2), ("IY-", 1j), ("ZYZ", 0.5)])
    right, zero, minus = ((np.eye(2) + kron(p) * s) / 2 for p, s in (("Y", 1), ("Z", 1), ("X", -1)))
    matrix = 2 * np.kron(right, np.kron(zero, kron("X"))) + 1j * np.kron(kron("IY"), minus)
    assert_close(
        sm.expectation_value(NOISY, observable), np.trace(RHO @ (matrix + 0.5 * kron("ZYZ")))
    )
    with pytest.raises(sm.TooLargeError, match="use fidelity"):
        sm.expectation_value(stim.Tableau(60), SparseObservable("0" * 60))


def test_cirqs_sums():
    a, b, c = cirq.LineQubit.range(3)
    total = 0.5 * cirq.Z(a) * cirq.Z(b) * cirq.Y(c) - 2 * cirq.Y(b) * cirq.X(a) + 3
    expected = np.trace(RHO @ total.matrix([c, b, a]))
    assert_close(sm.expectation_value(NOISY, total), expected)
    assert_close(
        sm.expectation_value(NOISY, 2 * cirq.X(b) * cirq.Y(c), [0, 1]),
        2 * np.trace(RHO @ kron("IYX")),
    )
    p, q = cirq.NamedQubit("p"), cirq.NamedQubit("q")
    circuit = cirq.Circuit(cirq.X(q), cirq.bit_flip(0.25)(p))
    assert sm.expectation_value(circuit, cirq.Z(p) + 3 * cirq.Z(q)) == -2.5
    with pytest.raises(sm.StabmatError, match="qubits="):
        sm.expectation_value(NOISY, cirq.Z(p) + cirq.Z(q))


def test_a_pauli_as_a_key_keeps_its_sign():
    state = ["-Z"]
    assert sm.expectation_value(state, {Pauli("-Z"): 2, "Z": 0.5, "1": 4}) == 5.5
    assert sm.expectation_value(state, {cirq.DensePauliString("Z", coefficient=1j): 1}) == -1j
    with pytest.raises(sm.StabmatError, match="has 1 qubits, and 2"):
        sm.expectation_value(["ZI", "IZ"], {Pauli("-Z"): 1.0})
    with pytest.raises(TypeError, match="got int to int"):
        sm.expectation_value(state, {1: 1})
