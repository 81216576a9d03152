"""The one qubit kernel: from a reduced state to its entries, at O(1) work each.

Each index has a *word*. Its two low bits hold the entry's phase, as in a Pauli row. Above them is
one bit per qubit: for a free qubit, the paper's parity (whether setting that qubit would negate the
entry); for any other, whether the index breaks the constraint on it. Setting an index bit changes
the word by one XOR, so doubling a list of words is the paper's Gray walk, a block at a time.

Only a few low bits of its word matter to a *run* of consecutive entries. So all possible runs are
tabulated, the walk yields one small code per run, and ``take`` writes the output once, in order.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..runtime.options import Dense
from ..runtime.output import allocate, copy_runs

SLAB_BITS = 20
WALKED_BITS = 9
"""The most index bits in one walk. A slab of no more is written from its words directly."""

_Codes = NDArray[np.uint16]
_Words = NDArray[np.uint32]


def _walsh(width: int) -> _Codes:
    """Tabulate the parity of ``a & b``."""
    span = np.arange(1 << width, dtype=np.uint8)
    return np.asarray(np.bitwise_count(span[:, None] & span) & 1, np.uint16)


_WALSH = [_walsh(width) for width in range(9)]
# Entry j has a 1 in each of 2**j lanes of 32 bits.
_LANES = [((1 << (32 << j)) - 1) // 0xFFFFFFFF for j in range(WALKED_BITS + 1)]


@cache
def _run_starts(run: int, free: int) -> NDArray[np.intp]:
    """Tabulate what each code adds to the words within a run. The last code makes them invalid."""
    codes = np.arange((4 << run) + 1)
    signs = _WALSH[run].take(codes >> 2 & free, axis=0)
    return np.asarray(signs ^ (codes & ~(free << 2))[:, None])


def run_bits(slab_bits: int, itemsize: int) -> int:
    """Choose the length of a run: long ones copy faster, but their table must stay in cache."""
    if slab_bits < 12:
        return 0
    return (3 if slab_bits < 16 else 4) + (itemsize == 8)


class Expansion:
    """Writes aligned slabs of the state that :class:`.ReducedState`'s attributes describe."""

    def __init__(
        self,
        rows: Sequence[int],
        free: int,
        shift: int,
        values: list[complex],
        dtype: np.dtype[Any],
        size: int,
    ) -> None:
        n = len(rows)
        self._free, self._origin = free, shift << 2
        self._bits = slab_bits = min(n, size.bit_length() - 1, SLAB_BITS)
        self.slab = 1 << slab_bits

        # The phase is kept as 1j**bit * (-1)**bit. Two factors of 1j make a sign, which is a
        # product of two index bits like any other, so it joins the parities.
        imaginary = sum([(row & 2) << j + 1 for j, row in enumerate(rows)])
        low = (4 << n) - 1
        self._steps = [
            row & low ^ (imaginary if row & 2 else 0) ^ (row >> n + 2 ^ 1 << j) << 2
            if free >> j & 1
            else 4 << j
            for j, row in enumerate(rows)
        ]

        # `take` clips any code past the table's end to its last row, which is zero.
        self._table = entries = np.array([*values, 0], dtype)
        if slab_bits <= WALKED_BITS:
            return
        self._run = run = run_bits(slab_bits, dtype.itemsize)
        self._middle = middle = min(slab_bits - 3, run + 8)
        self._inner = self._walk(0, run, middle).astype(np.uint16)
        if run:
            codes = _run_starts(run, free % (1 << run)) ^ self._walk(0, 0, run)
            self._table = entries.take(codes, None, allocate(codes.shape, dtype), "clip")

    def fill(self, out: Dense, start: int, count: int = 1) -> None:
        """Write the slab from index ``start`` into the flat ``out``, on ``count`` threads."""
        word, free, slab_bits = self._origin, self._free, self._bits
        for j in range(slab_bits, start.bit_length()):
            if start >> j & 1:
                word ^= self._steps[j] ^ word >> j + 2 & free >> j & 1
        if (word >> 2 & ~free) >> slab_bits:
            out.view(np.uint8).fill(0)
        elif slab_bits <= WALKED_BITS:
            self._table.take(self._walk(word, 0, slab_bits), None, out, "clip")
        else:
            copy_runs(self._table, self._codes(word), out, count)

    def _walk(self, word: int, low: int, high: int) -> _Words:
        """Return the words of all settings of the index bits from ``low`` up to ``high``.

        They lie side by side in one int, so a doubling takes a few operations whatever its size.
        The parities from ``low`` up are spent, and cleared from the result.
        """
        free, within = self._free, (4 << self._bits) - 1
        words = word & within
        for j in range(low, high):
            lanes = _LANES[j - low]
            doubled = words ^ (self._steps[j] & within) * lanes
            if free >> j & 1:
                doubled ^= words >> j + 2 & lanes
            words |= doubled << (32 << j - low)
        words &= (within & ~(free >> low << low + 2)) * _LANES[high - low]
        return np.frombuffer(words.to_bytes(4 << high - low, "little"), "<u4")

    def _codes(self, word: int) -> _Codes:
        """Return the code of each run of the slab whose first word is given.

        A short walk over the outer bits is continued by the one over the inner bits. Their words
        add by XOR, except for a sign: the outer parities that the inner index selects.
        """
        low, high = self._run, self._middle
        outer = self._walk(word, high, self._bits)
        parities = outer & self._free % (1 << high) >> low << low + 2
        codes = _WALSH[high - low].take(parities >> low + 2, axis=0)
        codes ^= self._inner
        # Inner steps cannot mend a constraint above `high`, so one flag stands for all of those,
        # and the codes fit in 16 bits.
        codes ^= np.minimum(outer ^ parities, 4 << high).astype(np.uint16)[:, None]
        return codes
