"""The nonzero entries of a Clifford's matrix, in compressed sparse rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dense.output import write
from ..gf2 import bits
from ..keywords import Dense
from ..machine import memory
from .reduction import ReducedState

CURE = "That is for its nonzeros alone. Compute parts of it with to_dask_matrix."


def csr_parts(
    matrix: ReducedState, dtype: np.dtype[Any], workers: int | None
) -> tuple[Dense, NDArray[Any], NDArray[Any]]:
    """Return the data, the column indices (sorted in each row) and the row pointers."""
    n, free = matrix.digits // 2, bits.ones(matrix.free)
    index_type = np.dtype(np.int32 if len(free) < 31 else np.int64)
    memory.require(dtype.itemsize + 2 * index_type.itemsize, 2, len(free), CURE)
    data = np.empty(1 << len(free), dtype)
    write(matrix.on_support(), data, 0, workers)
    # Counting through the free qubits visits the support in order, as it does for the data.
    columns = np.empty(len(data), index_type)
    column_qubits = bits.mask(n)
    columns[0] = matrix.shift & column_qubits
    for j, move in enumerate(matrix.moves()):
        np.bitwise_xor(columns[: 1 << j], move & column_qubits, out=columns[1 << j : 2 << j])
    return data, columns, np.arange(0, len(data) + 1, len(data) >> n, dtype=index_type)
