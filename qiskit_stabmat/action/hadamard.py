"""The Hadamard transform of a block that is in cache, as a few real matrix products.

A real matrix acts on real and imaginary parts alike, so BLAS works on a real view of the data.
"""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..gf2 import bits
from ..keywords import Dense
from .products import multiply, piece_width

# With fewer entries than this below its qubits, a product from the left is many tiny products.
_SHORT_RUN = 5

_Product = Callable[[NDArray[Any], NDArray[Any]], object]
"""Takes a real view of the data, and one of where to write the result."""


@cache
def _matrix(qubits: int, width: int, run: int, real: str) -> NDArray[Any]:
    """Return H on a mask of ``width`` qubits, times the identity on ``run`` lower reals."""
    result: NDArray[Any] = np.eye(run)
    for qubit in range(width):
        result = np.kron([[1, 1], [1, -1]] if bits.bit(qubits, qubit) else np.eye(2), result)
    return result.astype(real)


def _from_left(matrix: NDArray[Any], below: int, reals: NDArray[Any], out: NDArray[Any]) -> None:
    shape = -1, len(matrix), below
    multiply(matrix, reals.reshape(shape), out.reshape(shape))


def _from_right(matrix: NDArray[Any], reals: NDArray[Any], out: NDArray[Any]) -> None:
    """Every matrix here is symmetric, so this is a product from the left on the transposes."""
    multiply(matrix, reals.reshape(-1, len(matrix)).T, out.reshape(-1, len(matrix)).T)


def _rotating(
    matrix: NDArray[Any], pieces: int, width: int, reals: NDArray[Any], out: NDArray[Any]
) -> None:
    """Act on the highest bits of an index of reals, and make them the lowest."""
    size = len(matrix)
    columns = reals.reshape(-1, size, pieces, width).swapaxes(1, 2)
    np.matmul(matrix, columns, out=out.reshape(-1, pieces, width, size).swapaxes(2, 3))


def _group_size(width: int) -> int:
    """Choose the qubits of the next product. Three cost least, but one left over is dear."""
    return 4 if width % 3 and width >= 4 and width != 5 else min(3, width)


def _products_in_place(qubits: int, run: int, real: str) -> list[_Product]:
    """Go up through the qubits, and skip those without a Hadamard."""
    products: list[_Product] = []
    while qubits:
        lowest = bits.ones(qubits)[0]
        if (run << lowest) >= _SHORT_RUN:
            group = (qubits >> lowest) & bits.mask(_group_size((qubits >> lowest).bit_length()))
            matrix = _matrix(group, group.bit_length(), 1, real)
            products.append(partial(_from_left, matrix, (2 * run) << lowest))
            qubits ^= group << lowest
        else:
            group = qubits & bits.mask(3 if run == 1 else lowest + 1)
            products.append(partial(_from_right, _matrix(group, group.bit_length(), 2 * run, real)))
            qubits ^= group
    return products


@lru_cache(maxsize=256)
def _products_in_rotation(of_reals: int, real: str) -> list[_Product]:
    """Go down through all bits of the index of the reals, until each is back in its place.

    Every product is then one long call of BLAS, as it is not for low qubits in place.
    """
    products: list[_Product] = []
    width = left = of_reals.bit_length()
    while left:
        # Pairs come first: the first product may wait for memory, and four streams wait least.
        size = min(2, left) if left % 3 else 3
        left -= size
        matrix = _matrix((of_reals >> left) & bits.mask(size), size, 1, real)
        columns = 1 << (width - size)
        piece = min(columns, piece_width(matrix))
        products.append(partial(_rotating, matrix, columns // piece, piece))
    return products


@lru_cache(maxsize=256)
def _products(qubits: int, run: int, real: str) -> list[_Product]:
    in_place = _products_in_place(qubits, run, real)
    if run > 1 or qubits.bit_length() < 6:
        return in_place
    in_rotation = _products_in_rotation(qubits << 1, real)  # Bit 0 tells real from imaginary.
    # The products of a rotation are quicker, so it may have one more of them.
    return in_rotation if len(in_rotation) <= len(in_place) + 1 else in_place


def transform(
    data: Dense, spare: Dense, qubits: int, run: int = 1, source: Dense | None = None
) -> tuple[Dense, Dense]:
    """Apply unnormalized Hadamards to a mask of the bits of the index of runs of entries.

    The arrays are contiguous and alike. The result is in ``data`` or ``spare``, and that one is
    returned first. If a ``source`` is given, the first product reads it in place of ``data``.
    """
    real = data.dtype.char.lower()
    source = data if source is None else source
    for product in _products(qubits, run, real):
        product(source.view(real), spare.view(real))
        data, spare = spare, data
        source = data
    return data, spare


def of_reals(values: NDArray[np.float64], qubits: int) -> NDArray[np.float64]:
    """Return the same transform of a contiguous real array, which it overwrites."""
    spare = np.empty_like(values)
    for product in _products_in_rotation(qubits, "d"):
        product(values, spare)
        values, spare = spare, values
    return values
