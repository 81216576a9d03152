import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import (
    Clifford,
    Operator,
    StabilizerState,
    Statevector,
    random_clifford,
)
from qiskit_aer import AerSimulator

import qiskit_stabmat as sm

from ..oracles import (
    ENDIANS,
    as_qiskit,
    as_stim,
    assert_close,
    canonical,
    random_tableau,
    reverse_order,
    seeds,
    tableau_of_rank,
)


def assert_equals_stim(tableau):
    for endian in ENDIANS:
        matrix, vector = sm.to_matrix(tableau, endian=endian), sm.to_vector(tableau, endian=endian)
        assert_close(matrix, tableau.to_unitary_matrix(endian=endian), 1e-6)
        assert_close(vector, tableau.to_state_vector(endian=endian), 1e-6)


@pytest.mark.parametrize("n", [1, 2])
def test_every_small_clifford_equals_stim_and_algorithm_4(n):
    for tableau in stim.Tableau.iter_all(n):
        assert_equals_stim(tableau)
        assert_close(sm.to_matrix(tableau), sm.reference.clifford_matrix(sm.to_tableau(tableau)))


def test_small_cliffords_equal_qiskit(rng):
    pairs = list(stim.Tableau.iter_all(2))
    for tableau in [*stim.Tableau.iter_all(1), *(pairs[j] for j in rng.permutation(11520)[:1500])]:
        clifford = as_qiskit(tableau)
        assert_close(sm.to_matrix(clifford), clifford.to_matrix())


@given(st.integers(3, 6), st.data(), seeds)
def test_random_cliffords_equal_both_libraries(n, data, seed):
    tableau = tableau_of_rank(n, data.draw(st.integers(0, n)), seed)
    assert_equals_stim(tableau)
    clifford = as_qiskit(tableau)
    expected = clifford.to_matrix()
    assert_close(sm.to_matrix(clifford), expected)
    assert_close(sm.to_matrix(clifford, endian="big"), reverse_order(expected))
    assert_close(sm.to_vector(clifford), canonical(expected[:, 0]))
    for source in (clifford, tableau):
        big = sm.to_matrix(source, phase="canonical", endian="big")
        assert_close(big, reverse_order(canonical(expected)))
    assert np.array_equal(sm.to_matrix(clifford) == 0, abs(expected) < 1e-9)


@pytest.mark.parametrize("n", [7, 8, 9])
def test_larger_cliffords_equal_qiskit(n):
    clifford = random_clifford(n, seed=n)
    assert sm.to_operator(clifford) == clifford.to_operator()


def test_the_papers_two_examples():
    phase_state = sm.QuadraticForm([0], [[1]], [1], [[0]])
    cluster = sm.QuadraticForm([0, 0], [[1, 0], [0, 1]], [0, 0], [[0, 1], [0, 0]])
    for expand in (sm.to_vector, sm.reference.state_vector):
        assert_close(expand(phase_state), np.array([1, 1j]) / np.sqrt(2))
        assert_close(expand(cluster), [0.5, 0.5, 0.5, -0.5])


@pytest.mark.parametrize("endian", ENDIANS)
def test_no_qubits(endian):
    for source in (stim.Tableau(0), stim.Circuit(), QuantumCircuit(0), Clifford(QuantumCircuit(0))):
        assert sm.to_matrix(source, endian=endian).tolist() == [[1]]
        assert sm.to_vector(source, endian=endian).tolist() == [1]
    for source in ([], stim.TableauSimulator(), sm.QuadraticForm([], [], [], [])):
        assert sm.to_vector(source, endian=endian).tolist() == [1]
    assert sm.reference.clifford_matrix(sm.Tableau([], [])).tolist() == [[1]]
    assert sm.apply_pauli("-i", [2], endian=endian).tolist() == [-2j]


def test_every_kind_of_state_gives_the_same_vector():
    clifford = random_clifford(4, seed=11)
    tableau, simulator, circuit = as_stim(clifford), stim.TableauSimulator(), clifford.to_circuit()
    simulator.do_tableau(tableau, range(4))
    expected = canonical(Statevector(circuit).data)
    circuit.save_stabilizer()
    from_aer = AerSimulator(method="stabilizer").run(circuit).result().data()["stabilizer"]
    for state in (
        StabilizerState(clifford),
        from_aer,
        simulator,
        clifford.to_labels(mode="S"),
        tableau.to_stabilizers(),
        sm.to_check_matrix(clifford),
        sm.to_quadratic_form(clifford),
    ):
        assert_close(sm.to_statevector(state).data, expected)
    assert_close(sm.to_vector(simulator, endian="big"), simulator.state_vector(endian="big"), 1e-6)
    assert clifford == random_clifford(4, seed=11)


@given(st.integers(1, 4), seeds)
def test_a_tableaus_scale_sets_its_matrix_and_its_first_column(n, seed):
    plain = sm.to_tableau(random_tableau(n, seed))
    tableau = sm.Tableau(plain.x, plain.z, plain.signs, scale=2j)
    expected = 2j * sm.to_matrix(plain)
    assert_close(sm.to_matrix(tableau), expected)
    assert_close(sm.to_matrix(tableau, endian="big"), reverse_order(expected))
    assert_close(sm.to_matrix(tableau, phase="canonical"), canonical(expected))
    assert_close(sm.to_vector(tableau), expected[:, 0])


def test_a_mutated_clifford_is_read_anew():
    clifford = random_clifford(3, seed=0)
    sm.to_matrix(clifford)
    clifford.phase[0] ^= True
    assert_close(sm.to_matrix(clifford), clifford.to_matrix())


def test_qiskit_results_wrap_the_array_without_a_copy(monkeypatch):
    made = []
    monkeypatch.setattr(sm.api.dense, "CACHED_QUBITS", 0)
    monkeypatch.setattr(sm.dense.output, "write", lambda state, out, *_: made.append(out))
    vector, operator = sm.to_statevector(stim.Tableau(2)), sm.to_operator(stim.Tableau(2))
    assert isinstance(vector, Statevector)
    assert isinstance(operator, Operator)
    assert vector.data is made[0]
    assert operator.data is made[1]
    assert vector.dims() == operator.input_dims() == (2, 2)


@pytest.mark.parametrize("n", [2, 3])
def test_the_cache_is_bounded_and_never_shares_an_array(n, monkeypatch):
    monkeypatch.setattr(sm.api.dense, "CACHED_MATRICES", 5)
    for seed in range(8):
        clifford = random_clifford(n, seed=seed)
        expected = clifford.to_matrix()
        for _ in range(2):
            result = sm.to_matrix(clifford)
            assert_close(result, expected)
            assert_close(sm.to_matrix(clifford, endian="big"), reverse_order(expected))
            assert_close(sm.to_matrix(as_stim(clifford)), canonical(expected))
            result[:] = 0
        assert len(sm.api.dense._cached) <= (5 if n == 2 else 0)
