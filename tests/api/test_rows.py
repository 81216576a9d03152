import numpy as np
import pytest
import stim
from qiskit.quantum_info import Statevector

import qiskit_stabmat as sm
from qiskit_stabmat.stacks.expansion import LEAST_ITEMS

from ..oracles import ENDIANS, as_qiskit, assert_close, random_circuit, tableau_of_rank
from ..qudit.oracles import random_tableau as random_qudit_tableau


@pytest.mark.parametrize("count", [LEAST_ITEMS - 1, 4 * LEAST_ITEMS])
@pytest.mark.parametrize("endian", ENDIANS)
@pytest.mark.parametrize("phase", ["source", "canonical"])
@pytest.mark.parametrize("n", [1, 3, 4])
def test_all_four_shapes_equal_the_matrix(n, phase, endian, count, rng):
    tableaus = [tableau_of_rank(n, j % (n + 1), j) for j in range(count)]
    mixed = [
        *tableaus[3:],
        as_qiskit(tableaus[1]),
        random_circuit(n, 20, 1),
        sm.to_tableau(random_circuit(n, 20, 2)),
    ]
    indices, options = rng.integers(2**n, size=count), {"phase": phase, "endian": endian}
    for items in (tableaus, mixed, sm.TableauArray.from_cliffords(tableaus)):
        matrices = np.array([sm.to_matrix(item, **options) for item in items])
        for take, lines in ((sm.to_rows, matrices), (sm.to_columns, matrices.swapaxes(1, 2))):
            assert np.array_equal(take(items, indices, **options), lines[range(count), indices])
            assert np.array_equal(take(items, 1, **options), lines[:, 1])
            for k in (1, -1, -2, -3):
                assert np.array_equal(take(items[k], indices, **options), lines[k, indices])
                assert np.array_equal(take(items[k], 1, **options), lines[k, 1])


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize("n", [8, 15, 16, 21])
def test_wide_cliffords_take_a_column_back_to_its_index(n, rng):
    tableau = tableau_of_rank(n, n - 2, n)
    indices = rng.integers(2**n, size=16 * LEAST_ITEMS if n < 16 else 2)
    column, row = sm.to_columns(tableau, indices)[-1], sm.to_rows(tableau, indices)[-1]
    basis_state = np.arange(2**n) == indices[-1]
    assert_close(sm.apply_clifford(tableau, column, inverse=True), basis_state)
    assert_close(sm.apply_clifford(tableau, row.conj()), basis_state)


@pytest.mark.parametrize("endian", ENDIANS)
def test_qudits(endian):
    tableau = random_qudit_tableau(3, 3, 2)
    matrix = sm.to_matrix(tableau, endian=endian)
    assert_close(sm.to_rows(tableau, range(27), endian=endian), matrix)
    assert_close(sm.to_columns([tableau] * 2, [26, 5], endian=endian), matrix.T[[26, 5]])


def test_indices_as_people_hold_them():
    identity, counts = stim.Tableau(3), {"1 10": 5, "001": 2}
    for indices in (counts, counts.keys(), np.array(list(counts)), iter([6, np.uint8(1)])):
        assert sm.to_rows(identity, indices).argmax(axis=1).tolist() == [6, 1]
    assert sm.to_rows(identity, []).shape == (0, 8)
    assert sm.to_rows(stim.Tableau(0), np.array(0)).tolist() == [1]
    out = np.empty((1, 8), np.complex64)
    assert sm.to_rows([identity], "111", dtype=np.complex64, out=out) is out
    assert out[0, 7] == 1


@pytest.mark.parametrize(
    ("cliffords", "indices", "error", "message"),
    [
        (stim.Tableau(1), [0, 2], sm.StabmatError, "from 0 to 1, got 2 at position 1"),
        (stim.Tableau(1), np.array([0, -1]), sm.StabmatError, "got -1"),
        (stim.Tableau(1), ["0", "00"], sm.StabmatError, "up to 1 bits"),
        (stim.Tableau(1), [0, 1.0], TypeError, "got float"),
        (stim.Tableau(1), np.zeros((2, 2), int), TypeError, "got ndarray"),
        (stim.Tableau(1), 0, sm.StabmatError, "shape"),
        ([stim.Tableau(1)] * 2, [0], sm.StabmatError, "2 Cliffords and 1 indices"),
        ([stim.Tableau(1), stim.Circuit("M 0")], 0, sm.NotCliffordError, "index 1: "),
        (stim.Tableau(100), 0, sm.TooLargeError, "bytes"),
    ],
)
def test_bad_input_leaves_out_untouched(cliffords, indices, error, message):
    out = np.full((2, 2), 7, complex)
    with pytest.raises(error, match=message):
        sm.to_rows(cliffords, indices, out=out)
    assert (out == 7).all()


@pytest.mark.parametrize(("radix", "key", "index"), [(3, "10", 3), (3, "21", 7), (11, "10,3", 113)])
def test_a_key_of_qudits_has_their_digits(radix, key, index):
    unit = np.eye(4, dtype=int)
    tableau = sm.qudit.Tableau(radix, unit[:, :2], unit[:, 2:])
    counts = Statevector.from_int(index, (radix, radix)).probabilities_dict()
    assert list(counts) == [key]
    for lines in (sm.to_rows, sm.to_columns):
        assert_close(lines(tableau, counts), np.eye(radix**2)[[index]])
    with pytest.raises(sm.StabmatError, match=f"digits below {radix}"):
        sm.to_rows(tableau, "101")
