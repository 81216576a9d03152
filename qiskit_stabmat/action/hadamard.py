"""The Hadamard transform of a block that is in cache, as a few real matrix products.

A real matrix acts on real and imaginary parts alike, so BLAS works on a real view of the data.
"""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..gf2 import bits
from ..keywords import Dense

# Fewer qubits in a product mean more passes, and more mean more arithmetic.
_GROUP_QUBITS = 3
# With fewer entries than this below its qubits, a product from the left is many tiny products.
_SHORT_RUN = 5

_Step = tuple[NDArray[Any], tuple[int, ...], bool]


@cache
def _matrix(qubits: int, width: int, run: int, real: str) -> NDArray[Any]:
    """Return H on a mask of ``width`` qubits, times the identity on ``run`` lower entries."""
    result: NDArray[Any] = np.eye(run)
    for qubit in range(width):
        result = np.kron([[1, 1], [1, -1]] if bits.bit(qubits, qubit) else np.eye(2), result)
    return result.astype(real)


@lru_cache(maxsize=256)
def _steps(qubits: int, run: int, real: str) -> list[_Step]:
    """List each product's matrix, the shape of the data for it, and whether it is on the left."""
    steps: list[_Step] = []
    while qubits:
        lowest = bits.ones(qubits)[0]
        from_left = (run << lowest) >= _SHORT_RUN
        low = lowest if from_left else 0
        group = (qubits >> low) & bits.mask(_GROUP_QUBITS)
        if not from_left and run > 1:
            group &= bits.mask(lowest + 1)
        width = group.bit_length()
        if from_left:
            reals_below = (2 * run) << low
            steps.append((_matrix(group, width, 1, real), (-1, 1 << width, reals_below), True))
        else:
            matrix = _matrix(group, width, 2 * run, real)
            steps.append((matrix, (-1, len(matrix)), False))
        qubits ^= group << low
    return steps


def transform(
    data: Dense, spare: Dense, qubits: int, run: int = 1, source: Dense | None = None
) -> tuple[Dense, Dense]:
    """Apply unnormalized Hadamards to a mask of the bits of the index of runs of entries.

    The arrays are contiguous and alike. The result is in ``data`` or ``spare``, and that one is
    returned first. If a ``source`` is given, the first product reads it in place of ``data``.
    """
    real = data.dtype.char.lower()
    source = data if source is None else source
    for matrix, shape, from_left in _steps(qubits, run, real):
        operand, target = source.view(real).reshape(shape), spare.view(real).reshape(shape)
        if from_left:
            np.matmul(matrix, operand, out=target)
        else:
            np.matmul(operand, matrix, out=target)
        data, spare = spare, data
        source = data
    return data, spare
