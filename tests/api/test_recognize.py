import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.circuit import library as gates
from qiskit.quantum_info import Operator, Statevector, random_clifford

import qiskit_stabmat as sm

from ..oracles import (
    ENDIANS,
    as_qiskit,
    assert_close,
    closed_formula,
    random_circuit,
    random_form,
    random_tableau,
    reverse_order,
    seeds,
    tableau_of_rank,
)

H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


@given(st.integers(0, 9), st.data(), st.sampled_from([1, -3j, 1e-200, 1e200 + 1e199j]), seeds)
def test_vectors_come_back_with_norm_and_phase(n, data, scale, seed):
    form = random_form(n, data.draw(st.integers(0, n)), seed, scale)
    vector = closed_formula(form)
    for found in (sm.from_vector(vector), sm.from_vector(reverse_order(vector), endian="big")):
        assert found.equiv(form)
        assert_close(closed_formula(found) / scale, vector / scale)


@given(st.integers(1, 5), st.data(), seeds)
def test_matrices_come_back_with_their_phase(n, data, seed):
    clifford = as_qiskit(tableau_of_rank(n, data.draw(st.integers(0, n)), seed))
    matrix = np.exp(0.3j) * clifford.to_matrix()
    for found in (sm.from_matrix(matrix), sm.from_matrix(reverse_order(matrix), endian="big")):
        assert found.to_qiskit() == clifford
        assert_close(sm.to_matrix(found), matrix)


@pytest.mark.parametrize("endian", ENDIANS)
@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_stims_output_is_accepted(dtype, endian):
    tableau, wide = random_tableau(7, 1), random_tableau(15, 1)
    matrix = tableau.to_unitary_matrix(endian=endian).astype(dtype)
    assert sm.from_matrix(matrix, endian=endian).to_stim() == tableau
    vector = wide.to_state_vector(endian=endian).astype(dtype)
    assert sm.from_vector(vector, endian=endian).equiv(sm.to_check_matrix(wide))


def test_all_kinds_of_array_are_accepted():
    circuit = random_circuit(4, 500, 1)
    assert sm.is_stabilizer_state(Statevector(circuit))
    assert sm.is_clifford(Operator(circuit))
    for vector in ((1, 1), [True, False], np.array([-128, -128], np.int8), np.ones(8)[::2], [5]):
        assert sm.is_stabilizer_state(vector) is True
    for matrix in (
        [[0, 1], [1, 0]],
        H.astype(np.float32),
        H.astype(np.float16),
        H.astype(">c16"),
        [[1j]],
    ):
        assert sm.is_clifford(matrix) is True
    assert sm.is_clifford(H, atol=0)
    clifford = random_clifford(9, seed=2)
    matrix = sm.to_matrix(clifford)
    matrix.flags.writeable = False
    assert sm.from_matrix(matrix.T).to_qiskit() == clifford.transpose()
    assert sm.from_matrix(np.repeat(matrix, 2, axis=1)[:, ::2]).to_qiskit() == clifford


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
@pytest.mark.parametrize(
    "matrix",
    [
        *(
            gate.to_matrix()
            for gate in (gates.TGate(), gates.CSGate(), gates.CCZGate(), gates.CCXGate())
        ),
        *(
            gate.to_matrix()
            for gate in (gates.RZZGate(0.2), gates.RXGate(0.6), gates.RXGate(0.001))
        ),
        2 * H,
        [[1, 1], [0, 1]],
        np.ones((2, 2)) / np.sqrt(2),
        np.diag([1, 0]),
        np.zeros((2, 2)),
        np.diag([1, np.nan]),
    ],
)
def test_non_cliffords_are_rejected(matrix, dtype):
    matrix = np.array(matrix, dtype)
    assert sm.is_clifford(matrix) is False
    with pytest.raises(sm.NotCliffordError, match="not a Clifford"):
        sm.from_matrix(matrix)


@pytest.mark.parametrize(
    ("vector", "message"),
    [
        ([np.cos(0.3), np.sin(0.3)], "entry 1 .* off by 0.296"),
        ([0, 1, 1, 0, 1, 0, 0, 0], "entry"),
        ([0, 0], "all its entries are zero"),
        ([1, np.nan], "entry 1 .* not finite"),
        ([1, 1, -np.inf, 1], "entry 2 .* not finite"),
        ([1, 1, 1, 1j], "entry 3"),
    ],
)
def test_non_stabilizer_states_are_rejected(vector, message):
    assert sm.is_stabilizer_state(vector) is False
    with pytest.raises(sm.NotStabilizerError, match=message):
        sm.from_vector(vector)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: sm.is_stabilizer_state([1, 0, 0]), sm.StabmatError, "power of two"),
        (lambda: sm.is_stabilizer_state([]), sm.StabmatError, "power of two"),
        (lambda: sm.from_vector(np.eye(2)), sm.StabmatError, "vector"),
        (lambda: sm.is_clifford(np.ones((2, 4))), sm.StabmatError, "square"),
        (lambda: sm.is_clifford([[1, 0], [1]]), sm.StabmatError, "equal length"),
        (lambda: sm.is_clifford(H, atol=-1), sm.StabmatError, "atol"),
        (lambda: sm.from_matrix(H, endian="both"), sm.StabmatError, "endian"),
        (lambda: sm.from_matrix(random_clifford(1)), TypeError, "dense entries"),
        (lambda: sm.from_vector(np.array(["a", "b"])), TypeError, "numbers"),
    ],
)
def test_malformed_input_is_an_error(call, error, message):
    with pytest.raises(error, match=message):
        call()
