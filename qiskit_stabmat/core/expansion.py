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
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..runtime.options import Dense

SLAB_BITS = 20
LISTED_BITS = 6
"""Up to this many index bits, a Python list of words is quicker than NumPy calls."""

_Codes = NDArray[np.uint16]
_Words = NDArray[np.int64]


def _walsh(width: int) -> _Codes:
    """Tabulate the parity of ``a & b``."""
    span = np.arange(1 << width, dtype=np.uint8)
    return np.asarray(np.bitwise_count(span[:, None] & span) & 1, np.uint16)


_WALSH = [_walsh(width) for width in range(9)]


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
        self._table = np.array([*values, 0], dtype)
        if slab_bits <= LISTED_BITS:
            return
        self._run = run = run_bits(slab_bits, dtype.itemsize)
        self._middle = middle = run + (slab_bits - run + 1) // 2
        self._inner = self._word_array(0, run, middle)
        if run:
            starts = np.arange((4 << run) + 1)
            codes = self._codes(starts, self._word_array(0, 0, run), 0, run)
            codes[-1] = 4
            self._table = self._table.take(codes, mode="clip")

    def fill(self, out: Dense, start: int) -> None:
        """Write the slab that begins at index ``start`` into the flat array ``out``."""
        word, free, slab_bits = self._origin, self._free, self._bits
        for j in range(slab_bits, start.bit_length()):
            if start >> j & 1:
                word ^= self._steps[j] ^ word >> j + 2 & free >> j & 1
        if (word >> 2 & ~free) >> slab_bits:
            out.view(np.uint8).fill(0)
        elif slab_bits <= LISTED_BITS:
            keep = ~(free << 2)
            self._table.take([w & keep for w in self._walk(word, 0, slab_bits)], None, out, "clip")
        else:
            outer = self._word_array(word, self._middle, slab_bits)
            codes = self._codes(outer, self._inner, self._run, self._middle).reshape(-1)
            self._table.take(codes, 0, out.reshape(len(codes), *self._table.shape[1:]), "clip")

    def _walk(self, word: int, low: int, high: int) -> list[int]:
        """List the words of all settings of the index bits from ``low`` up to ``high``."""
        within = (4 << self._bits) - 1
        words = [word & within]
        for j in range(low, high):
            step, parity = self._steps[j] & within, j + 2
            if self._free >> j & 1:
                words += [w ^ step ^ w >> parity & 1 for w in words]
            else:
                words += [w ^ step for w in words]
        return words

    def _word_array(self, word: int, low: int, high: int) -> _Words:
        return np.array(self._walk(word, low, high), np.int64)

    def _codes(self, outer: _Words, inner: _Words, low: int, high: int) -> _Codes:
        """Continue each outer word by the walk ``inner`` over the bits from ``low`` to ``high``.

        Words add by XOR, except for a sign: the outer parities that the inner index selects.
        """
        free = self._free >> low & (1 << high - low) - 1
        codes = _WALSH[high - low].take(outer >> low + 2 & free, axis=0)
        # Parities from `low` up are spent. Inner steps cannot mend a constraint above `high`, so
        # one flag stands for all of those, and the codes fit in 16 bits.
        keep = ~(self._free % self.slab >> low << low + 2)
        codes ^= (inner & keep).astype(np.uint16)
        codes ^= np.minimum(outer & keep, 4 << high).astype(np.uint16)[:, None]
        return codes
