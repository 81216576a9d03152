import numpy as np
import pytest
import stim
from qiskit.quantum_info import Clifford, StabilizerState, random_clifford

import qiskit_stabmat as sm
from qiskit_stabmat.adapters import items as item_reader
from qiskit_stabmat.stacks import expansion, runs

from ..oracles import ENDIANS, as_qiskit, assert_close, random_circuit, random_form, tableau_of_rank


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch, eager_threads):
    monkeypatch.setattr(item_reader, "READ_CHUNK", 5)
    monkeypatch.setattr(expansion, "LEAST_ITEMS", 0)
    monkeypatch.setattr(runs, "BLOCK_CODES", 1 << 8)
    monkeypatch.setattr(expansion, "REDUCED_ITEMS", 7)


def assert_equals_single_calls(many, one, items):
    for phase in ("source", "canonical"):
        for endian, dtype in zip(ENDIANS * 2, [np.complex128] * 3 + [np.complex64], strict=True):
            options = {"phase": phase, "endian": endian, "dtype": dtype}
            result = many(items if isinstance(items, sm.TableauArray) else iter(items), **options)
            assert result.dtype == dtype
            assert np.array_equal(result, [one(item, **options) for item in items])


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 6, 7, 8, 9, 10])
def test_matrices(n):
    tableaux = [tableau_of_rank(n, seed % (n + 1), seed) for seed in range(11 if n < 9 else 2)]
    cliffords = [as_qiskit(tableau) for tableau in tableaux]
    ours = sm.to_tableau(tableaux[1])
    mixed = [
        *tableaux[:6],
        *cliffords[:2],
        random_circuit(n, 20, 1),
        sm.Tableau(ours.x, ours.z, scale=2j),
    ]
    array = sm.TableauArray.from_cliffords(tableaux)
    for items in (tableaux, cliffords, mixed, array, list(array)) if n < 9 else (mixed[-2:], array):
        assert_equals_single_calls(sm.to_matrices, sm.to_matrix, items)


@pytest.mark.parametrize("n", [1, 3, 7, 13, 14, 15, 16, 18, 19])
def test_vectors(n):
    tableaux = [tableau_of_rank(n, k, k) for k in (range(n + 1) if n < 14 else (n // 2, n))]
    states = [StabilizerState(as_qiskit(tableau)) for tableau in tableaux]
    mixed = [random_form(n, n, 1, 0.3j), random_circuit(n, 20, 1), tableaux[1].to_stabilizers()]
    array = sm.TableauArray.from_cliffords(tableaux)
    for items in (tableaux, states, mixed, array, list(array)):
        assert_equals_single_calls(sm.to_vectors, sm.to_vector, items)


def test_tableaux_are_read_in_bulk_and_equal_stim(monkeypatch):
    monkeypatch.setattr(item_reader.Items, "wrapped", None)
    tableaux = list(stim.Tableau.iter_all(2))[::37]
    expected = [tableau.to_unitary_matrix(endian="little") for tableau in tableaux]
    assert_close(sm.to_matrices(tableaux), expected, 1e-6)
    assert_close(sm.to_matrices(map(as_qiskit, tableaux), phase="canonical"), expected, 1e-6)


def test_qudits_and_no_qubits():
    forms = [random_form(2, k, k, radix=3) for k in range(3)]
    assert_equals_single_calls(sm.to_vectors, sm.to_vector, forms)
    assert sm.to_matrices([stim.Tableau(0)] * 2).tolist() == [[[1]], [[1]]]


@pytest.mark.parametrize(
    ("good", "bad", "error", "message"),
    [
        (random_clifford(2, seed=1), random_clifford(3, seed=1), sm.StabmatError, "3 qubits"),
        (stim.Tableau(2), stim.Tableau(1), sm.StabmatError, "1 qubits"),
        (stim.Tableau(8), stim.Tableau(1), sm.StabmatError, "1 qubits"),
        (stim.Tableau(2), None, TypeError, "Expected a Clifford"),
        (
            random_clifford(2, seed=1),
            Clifford(np.ones((4, 5), bool), validate=False),
            sm.NotCliffordError,
            "not symplectic",
        ),
    ],
)
def test_a_bad_item_is_named_and_out_is_untouched(good, bad, error, message):
    out = np.full((9, *sm.to_matrix(good).shape), 7, complex)
    with pytest.raises(error, match=f"index 7: .*{message}"):
        sm.to_matrices([good] * 7 + [bad, good], phase="canonical", out=out)
    assert (out == 7).all()


def test_other_bad_stacks():
    with pytest.raises(sm.NotStabilizerError, match=r"index 1: Too few"):
        sm.to_vectors([["XX", "ZZ"], ["XX"]])
    with pytest.raises(sm.StabmatError, match="no items"):
        sm.to_vectors([])
    with pytest.raises(sm.TooLargeError, match="fewer items"):
        sm.to_matrices([stim.Tableau(12)] * 10**5)
