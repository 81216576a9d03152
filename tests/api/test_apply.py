import pickle

import numpy as np
import pytest
import scipy.sparse.linalg
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import (
    DensityMatrix,
    Operator,
    Pauli,
    ScalarOp,
    SparsePauliOp,
    Statevector,
    SuperOp,
    random_clifford,
    random_density_matrix,
    random_statevector,
)

import qiskit_stabmat as sm
from qiskit_stabmat.action import blocks, clifford, hadamard, tiles, vectors
from qiskit_stabmat.machine import memory, threads

from ..oracles import (
    ENDIANS,
    as_qiskit,
    assert_close,
    embed,
    random_circuit,
    reverse_order,
    seeds,
    tableau_of_rank,
)
from ..qudit.oracles import random_tableau as random_qudit_tableau


def noise(shape, rng):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


LAYOUTS = [
    np.copy,
    np.asfortranarray,
    lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    lambda a: np.flip(np.flip(a).copy()),
    lambda a: a.real.copy(),
    lambda a: a.astype(np.complex64),
    lambda a: a.real.astype(">f4"),
    lambda a: (9 * a.real).astype(np.int8),
]


@settings(max_examples=150)
@given(st.integers(1, 6), st.integers(0, 2), st.booleans(), seeds)
def test_every_way_equals_the_matrix(n, idle, lowered, seed):
    """With the thresholds lowered, six qubits take the ways of thirty."""
    rng, total = np.random.default_rng(seed), n + idle
    tableau = tableau_of_rank(n, rng.integers(n + 1), seed)
    source = [tableau, as_qiskit(tableau), random_circuit(n, 25, seed)][rng.integers(3)]
    endian, phase = rng.choice(ENDIANS), rng.choice(["source", "canonical"])
    inverse, qubits = bool(rng.integers(2)), rng.permutation(total)[:n].tolist()
    if not idle and rng.integers(2):
        qubits = None

    matrix = sm.to_matrix(source, phase=phase, endian=endian)
    flip = reverse_order if endian == "big" else np.asarray
    matrix = flip(embed(flip(matrix), qubits or list(range(n)), total))
    shape = rng.choice([1, 2, 3, 9], rng.integers(3)).tolist()
    axis = int(rng.integers(len(shape) + 1))
    shape.insert(axis, 2**total)
    data = LAYOUTS[rng.integers(len(LAYOUTS))](noise(shape, rng))
    expected = np.moveaxis(
        np.tensordot(matrix.conj().T if inverse else matrix, data, (1, axis)), 0, axis
    )

    before, out = data.copy(), data if data.dtype.kind == "c" and rng.integers(2) else None
    with pytest.MonkeyPatch.context() as patch:
        if lowered:
            patch.setattr(clifford, "PRODUCT_QUBITS", 1)
            patch.setattr(clifford, "BLOCK_QUBITS", 3)
            patch.setattr(vectors, "FIRST_QUBITS", int(rng.integers(3)))
            patch.setattr(vectors, "MIDDLE_QUBITS", 2)
            patch.setattr(tiles, "TILE_BITS", int(rng.integers(2, 7)))
            patch.setattr(blocks, "BLOCK_ENTRIES", 16)
            patch.setattr(threads, "BYTES_PER_THREAD", 1)
        options = {"phase": phase, "endian": endian, "inverse": inverse, "axis": axis - data.ndim}
        result = sm.apply_clifford(source, data, qubits=qubits, out=out, **options)
    is_single = data.dtype.itemsize // (1 + (data.dtype.kind == "c")) == 4
    assert result.dtype == (np.complex64 if is_single else np.complex128)
    assert_close(result, expected, 1e-5 if is_single else 1e-12)
    assert result is data if out is not None else np.array_equal(data, before)


@pytest.mark.parametrize(
    ("n", "k"), [(7, 7), (8, 8), (13, 12), (14, 14), (16, 0), (16, 7), (17, 17), (18, 1), (18, 17)]
)
def test_both_sides_of_the_real_thresholds_equal_qiskit(n, k):
    circuit = as_qiskit(tableau_of_rank(n, k, n)).to_circuit()
    circuit.global_phase = 0.3
    state = random_statevector(2**n, seed=n)
    assert_close(sm.apply_clifford(circuit, state.data), state.evolve(circuit).data)


@pytest.mark.parametrize("qubits", [[0], [17, 2], [1, 3, 5, 7, 9], range(16, 2, -1)])
def test_some_qubits_of_a_long_vector(qubits):
    circuit, state = random_circuit(len(qubits), 40, 1), random_statevector(2**18, seed=1)
    expected = state.evolve(circuit, list(qubits)).data
    assert_close(sm.apply_clifford(circuit, state, qubits=qubits).data, expected)


def test_no_hadamards_take_no_transform(monkeypatch, rng):
    monkeypatch.setattr(hadamard, "_products", lambda qubits, *_: [] if not qubits else None)
    for n in (9, 16):
        data = rng.permutation(2**n)
        moved = sm.apply_clifford(tableau_of_rank(n, 0, 1), data)
        assert np.array_equal(np.sort(abs(moved)), np.arange(2**n))


@pytest.mark.parametrize(
    ("dims", "qubits"), [((2, 2), None), ((2, 2, 2), [2, 0]), ((2, 3, 2), [2, 0]), ((4,), None)]
)
def test_qiskits_objects_keep_type_and_dims(dims, qubits, rng):
    circuit = random_circuit(2, 20, 3)
    unitary = Operator(Operator(circuit).data, *[dims] * 2 * (qubits is None))
    wide = Operator(noise((np.prod(dims), 6), rng), (2, 3), dims)
    for data in (random_statevector(dims, seed=1), random_density_matrix(dims, seed=1), wide):
        expected = (data.compose if data is wide else data.evolve)(unitary, qubits)
        result = sm.apply_clifford(circuit, data, qubits=qubits)
        assert type(result) is type(data)
        assert result == expected
        assert sm.apply_clifford(circuit, result, qubits=qubits, inverse=True, out=result) is result
        assert result == data


@pytest.mark.parametrize("endian", ENDIANS)
@pytest.mark.parametrize(("prime", "n", "seed"), [(3, 1, 1), (3, 3, 2), (3, 3, 5), (5, 2, 3)])
def test_qudits(prime, n, seed, endian, rng):
    tableau = random_qudit_tableau(prime, n, seed)
    matrix, data = sm.to_matrix(tableau, endian=endian), noise((prime**n, 2), rng)
    assert_close(sm.apply_clifford(tableau, data, axis=0, endian=endian), matrix @ data)
    assert_close(sm.to_linear_operator(tableau, endian=endian).H @ data, matrix.conj().T @ data)
    state, places = random_statevector((prime,) * n + (2, prime), seed=1), [n + 1, *range(n - 1)]
    expected = state.evolve(sm.to_operator(tableau), places)
    assert sm.apply_clifford(tableau, state, qubits=places) == expected


def test_edges(rng):
    assert sm.apply_clifford(stim.Tableau(0), [2]).tolist() == [2]
    for n in (2, 14):
        assert sm.apply_clifford(stim.Tableau(n), np.empty((0, 2**n))).shape == (0, 2**n)
    scaled = sm.Tableau([[0], [1]], [[1], [0]], scale=2j)
    assert_close(sm.apply_clifford(scaled, DensityMatrix([1, 0])).data, np.full((2, 2), 2))
    shared, source = noise(9, rng), random_clifford(3, seed=1)
    expected = source.to_matrix() @ shared[:8]
    assert_close(sm.apply_clifford(source, shared[:8], out=shared[1:]), expected)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.ones(8), {}, r"length 2\*\*2, and the data's have length 8"),
        (np.ones(6), {"qubits": [0, 1]}, "not a power of 2"),
        (np.ones(4), {"qubits": [0, 0]}, "repeated"),
        (np.ones(4), {"qubits": [0, 2]}, "no qubit 2"),
        (np.ones(4), {"qubits": [0]}, "must list 2"),
        (np.ones(4), {"axis": 1}, "no axis 1"),
        (np.ones(4), {"workers": 0}, "workers"),
        (np.ones(4, np.float32), {}, "dtype complex64"),
        (np.ones((2, 4)), {}, "shape"),
        (Statevector(np.ones(4)), {"axis": 0}, "axis is for arrays"),
        (Statevector(np.ones(6), (2, 3)), {"qubits": [0, 1]}, "dims are"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(data, options, message):
    out = np.full(4, 7, complex)
    with pytest.raises(sm.StabmatError, match=message):
        sm.apply_clifford(stim.Tableau(2), data, out=out, **options)
    assert (out == 7).all()


def test_the_guard_counts_the_result_or_the_copy_in_place(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 2**25)
    data = np.ones(2**22, complex)
    assert sm.apply_clifford(stim.Tableau(1), data, qubits=[3], out=data)[5] == 1
    for out in (None, data):
        with pytest.raises(sm.TooLargeError, match="single precision"):
            sm.apply_clifford(stim.Tableau(22), data, out=out)


@pytest.mark.parametrize("n", [2, 6])
def test_a_linear_operator_factors_once(n, rng, monkeypatch):
    source = random_clifford(n, seed=n)
    matrix, operator = source.to_matrix(), sm.to_linear_operator(source)
    assert isinstance(operator, scipy.sparse.linalg.LinearOperator)
    source.tableau[:] = 0
    for data in (noise(2**n, rng), noise((2**n, 1), rng), rng.random((2**n, 3), np.float32)):
        assert (operator @ data).dtype == np.complex128
        assert_close(operator @ data, matrix @ data)
        assert_close(operator.H @ data, matrix.conj().T @ data)
        monkeypatch.setattr(clifford, "factor", None)
    assert_close(operator.rmatvec(matrix[:, 1]), np.eye(2**n)[1])


def test_the_qargs_of_an_operator_say_where_it_acts():
    state, small = random_statevector(8, seed=1), random_clifford(2, seed=3)
    for data in (state, random_statevector(4, seed=2)):
        assert sm.apply_clifford(small([1, 0]), data) == data.evolve(small, [1, 0])
        assert_close(sm.apply_clifford(small([1, 0]), data.data), data.evolve(small, [1, 0]))
        assert_close(sm.apply_pauli(Pauli("iXY")([1, 0]), data), data.evolve(Pauli("iXY"), [1, 0]))
    assert sm.apply_clifford(small([1, 0]), state, qubits=[0, 2]) == state.evolve(small, [0, 2])


@pytest.mark.parametrize("data", [SparsePauliOp(["XY", "ZI"], [1, 2]), Pauli("XY"), ScalarOp(4, 2)])
def test_an_operator_is_no_batch_of_vectors(data):
    source = random_clifford(2, seed=3)
    with pytest.raises(TypeError, match=r"Pass Operator\(data\).*DensityMatrix\(data\)"):
        sm.apply_clifford(source, data)
    matrix, entries = source.to_matrix(), data.to_matrix()
    assert_close(sm.apply_clifford(source, Operator(data)), matrix @ entries)
    assert_close(sm.apply_clifford(source, DensityMatrix(data)), matrix @ entries @ matrix.conj().T)
    with pytest.raises(TypeError, match=r"^Got SuperOp"):
        sm.apply_clifford(source, SuperOp(Operator(Pauli("X"))))


def test_a_used_linear_operator_pickles(rng):
    for n in (3, 6, 14):
        operator, data = sm.to_linear_operator(random_clifford(n, seed=n)), noise(2**n, rng)
        results = operator @ data, operator.H @ data
        copy = pickle.loads(pickle.dumps(operator))
        assert_close([copy @ data, copy.H @ data], results)
