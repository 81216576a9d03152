import pickle

import numpy as np
import pytest
import stim
from qiskit.quantum_info import random_clifford

import qiskit_stabmat as sm

from ..oracles import as_stim


@pytest.mark.parametrize("n", [1, 8, 9, 17, 30, 31, 33, 65])
def test_round_trips_at_each_word_size(n):
    cliffords = [random_clifford(n, seed=seed) for seed in range(3)]
    tableaus = list(map(as_stim, cliffords))
    array = sm.TableauArray(*zip(*[(c.x, c.z, c.phase) for c in cliffords], strict=True))
    assert (array.num_qubits, array.to_qiskit(), array.to_stim()) == (n, cliffords, tableaus)
    assert list(array) == list(map(sm.to_tableau, cliffords))
    for items in (cliffords, iter(tableaus), list(array), [array[0], *tableaus[1:]]):
        assert sm.TableauArray.from_cliffords(items) == array
    assert pickle.loads(pickle.dumps(array)) == array

    x = array.x.copy()
    x[2, n], z = x[2, 0], array.z.copy()
    z[2, n] = z[2, 0]
    with pytest.raises(sm.NotCliffordError, match="index 2: The tableau is not symplectic"):
        sm.TableauArray(x, z)


def test_indexing():
    array = sm.all_cliffords(1)
    items = list(array)
    assert array[np.int64(-1)] == items[23]
    for key in (slice(3, 20, 5), [5, 5, -1], np.arange(24) % 5 == 0, []):
        assert list(array[key]) == [items[j] for j in np.arange(24)[key]]
    assert sm.to_matrices(array[:0]).shape == (0, 2, 2)
    for key in (24, [[0]], (0, 1), True):
        with pytest.raises(IndexError):
            array[key]


def test_it_is_immutable_and_does_not_keep_its_arguments():
    x, z, signs = np.array([[[1], [0]]], bool), np.array([[[0], [1]]], bool), np.zeros((1, 2), bool)
    array = sm.TableauArray(x, z, signs)
    x[:], signs[:] = 0, 1
    assert array.to_stim() == [stim.Tableau(1)]
    for part in (array.x, array.z, array.signs):
        assert not part.flags.writeable
    with pytest.raises(AttributeError, match="immutable"):
        array.num_qubits = 2


def test_bad_items_are_named():
    with pytest.raises(sm.StabmatError, match="index 1: It has 2 qubits"):
        sm.TableauArray.from_cliffords([stim.Tableau(1), stim.Tableau(2)])
    with pytest.raises(sm.StabmatError, match="index 0: Its scale has modulus 2"):
        sm.TableauArray.from_cliffords([sm.Tableau([[1], [0]], [[0], [1]], scale=2)])
    with pytest.raises(sm.StabmatError, match=r"x\[0, 1, 0\] is 2"):
        sm.TableauArray([[[1], [2]]], [[[0], [1]]])
