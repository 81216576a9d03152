"""A Pauli applied to a dense vector: the paper's Algorithm 3, a block at a time."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..gf2 import bits, pauli
from ..runtime import threads
from ..runtime.options import Dense
from .scalars import QUARTER_TURNS

BLOCK_BITS = 15


def apply_row(row: int, n: int, vector: NDArray[Any], out: Dense) -> None:
    """Write ``out[i] = phase * (-1)**(z @ (i ^ x)) * vector[i ^ x]``; the two must not overlap."""
    x, z, exponent = pauli.decode(row, n)
    size = 1 << min(n, BLOCK_BITS)
    # The low bits give every block the same shuffle and, up to one sign, the same factors.
    shuffle = np.arange(size) ^ x % size
    phase = QUARTER_TURNS[exponent]
    signs = np.bitwise_count(np.arange(size) & z % size) & 1
    factors = np.array([[phase, -phase], [-phase, phase]], out.dtype).take(signs, axis=1)

    def write_block(start: int) -> None:
        origin = start ^ x - x % size
        source = vector[origin : origin + size].astype(out.dtype, copy=False)
        # Multiplying first reads the vector in order, and leaves the shuffle a block in cache.
        signed = source * factors[bits.parity(origin & z)]
        signed.take(shuffle, None, out[start : start + size], "wrap")

    threads.for_each(write_block, range(0, 1 << n, size), threads.worth(out.nbytes))
