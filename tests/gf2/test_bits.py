import numpy as np
import pytest

from qiskit_stabmat.gf2 import bits


@pytest.mark.parametrize(
    "shape", [(0, 3), (3, 0), (4, 4), (5, 63), (9, 64), (128, 128), (129, 131)]
)
def test_packing_transposing_and_selecting_agree_with_numpy(shape, rng):
    matrix = rng.integers(2, size=shape, dtype=np.uint8)
    rows, width = bits.pack(matrix), shape[1]
    assert rows == [sum(int(b) << j for j, b in enumerate(row)) for row in matrix]
    assert np.array_equal(bits.unpack(bits.transpose(rows, width), shape[0]), matrix.T)
    for columns in (rng.permutation(width)[: width // 2], np.roll(np.arange(width), 2)[1:]):
        assert bits.select(rows, width, columns.tolist()) == bits.pack(matrix[:, columns])
    assert [bits.ones(row) for row in rows] == [np.flatnonzero(row).tolist() for row in matrix]
