"""A Pauli applied to a dense vector: the paper's Algorithm 3, a block at a time.

Its slow twin is :func:`qiskit_stabmat.reference.apply_pauli`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.scalars import QUARTER_TURNS
from ..gf2 import bits, pauli
from ..keywords import Dense
from ..machine import threads

BLOCK_BITS = 15


def apply_row(row: int, n: int, vector: NDArray[Any], out: Dense) -> None:
    """Write ``out[i] = phase * (-1)**(z @ (i ^ x)) * vector[i ^ x]``; the two must not overlap."""
    x, z, exponent = pauli.decode(row, n)
    size = 1 << min(n, BLOCK_BITS)
    # The low bits give every block the same shuffle and, up to one sign, the same factors.
    low_bits = size - 1
    shuffle = np.arange(size) ^ (x & low_bits)
    phase = QUARTER_TURNS[exponent]
    signs = np.bitwise_count(np.arange(size) & z & low_bits) & 1
    factors = np.array([[phase, -phase], [-phase, phase]], out.dtype).take(signs, axis=1)

    def write_block(start: int) -> None:
        origin = start ^ (x & ~low_bits)
        source = vector[origin : origin + size].astype(out.dtype, copy=False)
        # Multiplying first reads the vector in order, and leaves the shuffle a block in cache.
        signed = source * factors[bits.parity(origin & z)]
        signed.take(shuffle, None, out[start : start + size], "wrap")

    threads.for_each(write_block, range(0, 1 << n, size), threads.worth(out.nbytes))
