"""Matrix products in pieces so small that BLAS does each on the calling thread.

So ``workers`` counts every thread that works, and no setting of the process is touched. NumPy loops
over the pieces itself, without the interpreter.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# OpenBLAS shares a product among its threads if it has more multiplications than this.
_UNSHARED = {"f": 1 << 18, "c": 1 << 15}


def piece_width(matrix: NDArray[Any]) -> int:
    """Return how many columns to multiply by a matrix at once."""
    return _UNSHARED[matrix.dtype.kind] // matrix.size


def multiply(matrix: NDArray[Any], columns: NDArray[Any], out: NDArray[Any]) -> NDArray[Any]:
    """Write ``matrix @ columns`` into ``out``, for arrays of any strides that BLAS takes."""
    width, count = piece_width(matrix), out.shape[-1]
    whole = count - count % width if count > width else 0
    if whole:
        shape = (*out.shape[:-1], -1, width)
        pieces, into = (a[..., :whole].reshape(shape).swapaxes(-2, -3) for a in (columns, out))
        np.matmul(matrix, pieces, out=into)
    if whole < count:
        np.matmul(matrix, columns[..., whole:], out=out[..., whole:])
    return out
