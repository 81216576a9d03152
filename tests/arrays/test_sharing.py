import mmap

import numpy as np
import pytest
from qiskit.quantum_info import random_clifford

import qiskit_stabmat as sm
from qiskit_stabmat.arrays.sharing import may_overlap

from ..oracles import assert_close

SIZE = 2**18


@pytest.mark.parametrize("shift", [0, 4096])
@pytest.mark.parametrize("by_numpy", [True, False])
@pytest.mark.parametrize(
    ("apply", "operator"),
    [(sm.apply_clifford, random_clifford(18, seed=1)), (sm.apply_pauli, "XYZ" * 6)],
)
def test_out_may_be_a_second_map_of_the_datas_file(apply, operator, by_numpy, shift, tmp_path, rng):
    path, entries = tmp_path / "data", rng.random(2 * (SIZE + shift)).view(complex)
    entries.tofile(path)
    data = np.memmap(path, complex, "r")[:SIZE]
    if by_numpy:
        out = np.memmap(path, complex, "r+", offset=16 * shift)
    else:
        with path.open("r+b") as file:
            out = np.frombuffer(mmap.mmap(file.fileno(), 0), complex)[shift:]
    assert_close(apply(operator, data, out=out), apply(operator, entries[:SIZE]))


def test_other_files_and_other_parts_of_a_file_take_no_copy(tmp_path):
    first, other = (np.memmap(tmp_path / name, complex, "w+", shape=(8,)) for name in "ab")
    second = np.memmap(tmp_path / "a", complex, "r+", offset=64)
    assert [may_overlap(first, out) for out in (other, np.zeros(8), second)] == [False, False, True]
    assert [may_overlap(np.asarray(first)[:stop], second) for stop in (4, 5)] == [False, True]
