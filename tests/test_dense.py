from decimal import Decimal

import cirq
import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import (
    Clifford,
    Operator,
    Pauli,
    StabilizerState,
    Statevector,
    random_clifford,
)
from qiskit_aer import AerSimulator

import qiskit_stabmat as sm
from qiskit_stabmat.core import expansion, pauli_action

from .oracles import (
    ENDIANS,
    all_labels,
    as_qiskit,
    as_stim,
    assert_close,
    canonical,
    closed_formula,
    kron,
    random_form,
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


@pytest.mark.parametrize("n", range(18))
def test_every_support_dimension_equals_the_closed_formula(n):
    for k in range(n + 1):
        form = random_form(n, k, 100 * n + k, scale=0.6 - 1.1j)
        expected = closed_formula(form)
        assert_close(sm.to_vector(form), expected)
        assert_close(sm.to_vector(form, phase="canonical"), canonical(expected))
        single = sm.to_vector(form, endian="big", dtype=np.complex64)
        assert single.dtype == np.complex64
        assert_close(single, reverse_order(expected), 2e-7)
        if n <= 10:
            assert_close(sm.reference.state_vector(form), expected)


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize("slab_bits", [1, 9, 10, 12])
@pytest.mark.parametrize("k", [0, 3, 7, 12, 13])
def test_slabs_and_threads(k, slab_bits, monkeypatch):
    monkeypatch.setattr(expansion, "SLAB_BITS", slab_bits)
    form, out = random_form(13, k, k), np.full(2**13, np.nan, complex)
    assert sm.to_vector(form, out=out) is out
    assert_close(out, closed_formula(form))


@pytest.mark.parametrize("dtype", [np.complex128, np.complex64])
@pytest.mark.parametrize(("n", "k"), [(19, 19), (20, 10), (20, 19), (21, 21), (22, 20), (22, 1)])
def test_large_vectors_satisfy_their_stabilizers(n, k, dtype):
    tableau = tableau_of_rank(n, k, n)
    vector = sm.to_vector(tableau, dtype=dtype)
    assert np.count_nonzero(vector) == 2**k
    assert vector[np.flatnonzero(vector)[0]] == pytest.approx(2 ** (-k / 2))
    for stabilizer in tableau.to_stabilizers():
        assert np.array_equal(sm.apply_pauli(stabilizer, vector), vector)


def test_a_large_matrix_satisfies_its_tableau(rng):
    n = 12
    tableau = random_tableau(n, 3)
    matrix, vector = sm.to_matrix(tableau), rng.normal(size=2**n)
    image = matrix @ vector
    assert np.linalg.norm(image) == pytest.approx(np.linalg.norm(vector))
    for qubit in range(n):
        for letter in "XZ":
            before = stim.PauliString(n)
            before[qubit] = letter
            assert_close(
                matrix @ sm.apply_pauli(before, vector), sm.apply_pauli(tableau(before), image)
            )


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


@pytest.mark.parametrize("seed", range(16))
def test_entries_are_correctly_rounded(seed):
    matrix = sm.to_matrix(random_clifford(5, seed=seed))
    entry = matrix[0, np.flatnonzero(matrix[0])[0]]
    terms = np.count_nonzero(matrix[0]) * (2 if entry.real and entry.imag else 1)
    exact = float(1 / Decimal(int(terms)).sqrt())
    assert set(np.abs(matrix.view(float)).flat) <= {0.0, exact}
    assert not np.signbit(matrix.view(float)[matrix.view(float) == 0]).any()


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


def test_cirq_objects():
    a, b, c = qubits = cirq.LineQubit.range(3)
    operations = [cirq.H(a), cirq.S(a), cirq.CNOT(a, c), cirq.Y(b), cirq.H(b), cirq.CZ(b, c)]
    gate = cirq.CliffordGate.from_op_list(operations, qubits)
    expected = canonical(reverse_order(cirq.Circuit(operations).unitary()))
    assert_close(sm.to_matrix(gate), expected)
    assert_close(sm.to_matrix(gate.clifford_tableau), expected)
    assert_close(
        sm.to_matrix(cirq.SingleQubitCliffordGate.X_sqrt), canonical(cirq.unitary(cirq.X**0.5))
    )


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
    monkeypatch.setattr(sm.api.dense, "write", lambda state, out, *_: made.append(out))
    vector, operator = sm.to_statevector(stim.Tableau(2)), sm.to_operator(stim.Tableau(2))
    assert isinstance(vector, Statevector)
    assert isinstance(operator, Operator)
    assert vector.data is made[0]
    assert operator.data is made[1]
    assert vector.dims() == operator.input_dims() == (2, 2)


@pytest.mark.parametrize("prefix", ["", "-", "i", "-i"])
def test_apply_pauli_equals_kronecker_products(prefix, rng):
    vector = rng.normal(size=8) + 1j * rng.normal(size=8)
    for letters in all_labels(3):
        label = prefix + letters
        expected = kron(label) @ vector
        for pauli in (label, Pauli(label), stim.PauliString(prefix + letters[::-1])):
            assert np.array_equal(sm.apply_pauli(pauli, vector), expected)
        big = sm.apply_pauli(label, reverse_order(vector), endian="big")
        assert np.array_equal(big, reverse_order(expected))


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize("extra", [-1, 0, 2])
def test_apply_pauli_equals_algorithm_3_across_blocks(extra, rng):
    n = pauli_action.BLOCK_BITS + extra
    vector = rng.normal(size=2**n) + 1j * rng.normal(size=2**n)
    for w in (int(rng.integers(2**n)) | 1 << n - 1, 1 << n - 1):
        u = int(rng.integers(2**n)) | 1 << n - 1
        label = "".join("IXZY"[(w >> j & 1) + 2 * (u >> j & 1)] for j in reversed(range(n)))
        expected = sm.reference.apply_pauli(1j ** (label.count("Y") % 4), w, u, vector)
        assert np.array_equal(sm.apply_pauli(label, vector), expected)
        in_place = vector.copy()
        assert sm.apply_pauli(label, in_place, out=in_place) is in_place
        assert np.array_equal(in_place, expected)


def test_apply_pauli_takes_any_vector():
    assert sm.apply_pauli("X", np.array([1, 2], np.complex64)).dtype == np.complex64
    assert sm.apply_pauli("Y", np.arange(4)[::2]).tolist() == [-2j, 0]
    assert sm.apply_pauli("Z", Statevector([0, 1])).tolist() == [0, -1]
    with pytest.raises(sm.StabmatError, match="acts on 2 qubits and the vector has 1"):
        sm.apply_pauli("XX", [1, 0])
    with pytest.raises(sm.StabmatError, match="power of two"):
        sm.apply_pauli("X", [1, 0, 0])
    with pytest.raises(TypeError, match="A Pauli is"):
        sm.apply_pauli(3, [1, 0])
