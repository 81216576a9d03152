"""The one qubit kernel: from a reduced state to its entries, at O(1) work each.

It is the paper's Algorithm 1, whose slow twin is :func:`qiskit_stabmat.reference.state_vector`.
What that loop keeps in ``q``, ``p`` and ``x`` is here one *word* for each index::

    n+1            2       1         0
    +---------------+-----------+--------+
    |  qubit flags  | imaginary |  sign  |
    +---------------+-----------+--------+

The two low bits are the entry's phase (``q``). The flag of a free qubit is its parity (in ``p``):
whether setting that qubit would negate the entry. The flag of any other qubit says that the index
breaks the constraint on it, so that the entry is zero. Setting an index bit changes the word by one
XOR, so doubling a list of words is the Gray walk, a block at a time.

Only a few low bits of its word matter to a *run* of consecutive entries. So all possible runs are
tabulated, the walk yields one small code per run, and ``take`` writes the output once, in order.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dense.output import allocate, copy_runs
from ..gf2 import bits, pauli
from ..keywords import Dense

FLAGS_AT = pauli.PHASE_WIDTH
"""The place of qubit 0's flag. A word is laid out like a Pauli row that has no X part."""
FIRST_FLAG = 1 << FLAGS_AT

SLAB_BITS = 20
WALKED_BITS = 9
"""The most index bits in one walk. If one covers a slab's runs, their words are their codes."""

_Codes = NDArray[np.uint16]
_Words = NDArray[np.uint32]


def _walsh(width: int) -> _Codes:
    """Tabulate the parity of ``a & b``."""
    span = np.arange(1 << width, dtype=np.uint8)
    return np.asarray(np.bitwise_count(span[:, None] & span) & 1, np.uint16)


WALSH = [_walsh(width) for width in range(9)]
_LANE_BITS = 32
# Entry j has a 1 at the start of each of 2**j lanes.
_LANES = [bits.mask(_LANE_BITS << j) // bits.mask(_LANE_BITS) for j in range(WALKED_BITS + 1)]


@cache
def run_starts(run: int, free: int) -> NDArray[np.intp]:
    """Tabulate what each code adds to the words within a run. The last code makes them invalid."""
    codes = np.arange((FIRST_FLAG << run) + 1)
    parities = (codes >> FLAGS_AT) & free
    signs = WALSH[run].take(parities, axis=0)
    phases_and_constraints = codes & ~(free << FLAGS_AT)
    return np.asarray(signs ^ phases_and_constraints[:, None])


def run_bits(slab_bits: int, itemsize: int) -> int:
    """Choose the length of a run: long ones copy faster, but their table must stay in cache."""
    if slab_bits <= WALKED_BITS:
        return 0
    return (3 if slab_bits < 13 else 4) + (itemsize == 8)


def _steps(rows: Sequence[int], free: int) -> list[int]:
    """Return what setting each qubit adds to a word: the paper's ``A``, ``C`` and ``V`` in one."""
    n = len(rows)
    # This hot loop unpacks rows itself: what lies below the X part is a word as it stands.
    x_at = pauli.x_position(0, n)
    below_x = (1 << x_at) - 1

    # Two factors of 1j make a sign. That is a product of two index bits like any other, so each
    # qubit that brings a 1j joins the parities of all such qubits.
    imaginary_flags = 0
    for j, row in enumerate(rows):
        if row & pauli.IMAGINARY:
            imaginary_flags |= FIRST_FLAG << j

    steps = []
    for j, row in enumerate(rows):
        step = FIRST_FLAG << j
        if (free >> j) & 1:
            # The X part has this qubit, whose flag cancels, and those that must follow it.
            step ^= (row >> x_at) << FLAGS_AT
            step ^= row & below_x
            if row & pauli.IMAGINARY:
                step ^= imaginary_flags
        steps.append(step)
    return steps


class Expansion:
    """Writes aligned slabs of the state that :class:`.ReducedState`'s attributes describe.

    Attributes:
        slab: The entries in one slab.
        table: The run of entries that each code stands for.
    """

    def __init__(
        self,
        rows: Sequence[int],
        free: int,
        shift: int,
        values: list[complex],
        dtype: np.dtype[Any],
        size: int,
    ) -> None:
        self._free = free
        self._origin = shift << FLAGS_AT  # Index 0 breaks the constraints where `shift` has a 1.
        self._steps = _steps(rows, free)
        self._bits = slab_bits = min(len(rows), size.bit_length() - 1, SLAB_BITS)
        self.slab = 1 << slab_bits

        # `take` clips any code past the table's end to its last row, which is zero.
        self.table = entries = np.array([*values, 0], dtype)
        self._run = run = run_bits(slab_bits, dtype.itemsize)
        if slab_bits - run > WALKED_BITS:
            self._middle = middle = min(slab_bits - 3, run + 8)
            self._inner = self._walk(0, run, middle).astype(np.uint16)
        if run:
            codes = run_starts(run, free & bits.mask(run)) ^ self._walk(0, 0, run)
            self.table = entries.take(codes, None, allocate(codes.shape, dtype), "clip")

    def fill(self, out: Dense, start: int) -> None:
        """Write the slab from index ``start`` into the flat ``out``."""
        word = self._first_word(start)
        if word is None:
            out.view(np.uint8).fill(0)
        elif not self._run:
            self.table.take(self._walk(word, 0, self._bits), None, out, "clip")
        else:
            copy_runs(self.table, self._codes(word), out)

    def codes(self, start: int) -> NDArray[Any] | None:
        """Return the code of each run of a slab, for :meth:`fill_part`, or None if it is zero."""
        word = self._first_word(start)
        return None if word is None else self._codes(word).reshape(-1)

    def fill_part(self, out: Dense, codes: NDArray[Any], offset: int) -> None:
        """Write whole runs of a slab into the flat ``out``, from entry ``offset`` of it on."""
        run = self.slab // len(codes)
        copy_runs(self.table, codes[offset // run : (offset + len(out)) // run], out)

    def _first_word(self, start: int) -> int | None:
        """Return the word of a slab's first index, or None if the whole slab is zero."""
        word, free = self._origin, self._free
        for j in range(self._bits, start.bit_length()):
            if (start >> j) & 1:
                parities = (word >> FLAGS_AT) & free
                negates = (parities >> j) & 1  # Setting a free qubit of odd parity flips the sign.
                word ^= self._steps[j] ^ negates
        broken = (word >> FLAGS_AT) & ~free
        # No index within the slab mends a constraint above it.
        return None if broken >> self._bits else word

    def _walk(self, word: int, low: int, high: int) -> _Words:
        """Return the words of all settings of the index bits from ``low`` up to ``high``.

        They lie side by side in the lanes of one int, so a doubling takes a few operations whatever
        its size. The parities from ``low`` up are spent, and cleared from the result.
        """
        free = self._free
        within_slab = (FIRST_FLAG << self._bits) - 1
        words = word & within_slab
        for j in range(low, high):
            lanes = _LANES[j - low]
            step = self._steps[j] & within_slab
            second_half = words ^ (step * lanes)
            if (free >> j) & 1:
                second_half ^= (words >> (FLAGS_AT + j)) & lanes  # Odd parity flips the sign.
            words |= second_half << (_LANE_BITS << (j - low))
        spent = (free >> low) << (FLAGS_AT + low)
        words &= (within_slab & ~spent) * _LANES[high - low]
        num_bytes = (_LANE_BITS // 8) << (high - low)
        return np.frombuffer(words.to_bytes(num_bytes, "little"), "<u4")

    def _codes(self, word: int) -> _Codes | _Words:
        """Return the code of each run of the slab whose first word is given.

        A short walk over the outer bits is continued by the one over the inner bits. Their words
        add by XOR, except for a sign: the outer parities that the inner index selects.
        """
        if self._bits - self._run <= WALKED_BITS:
            return self._walk(word, self._run, self._bits)
        low, high = self._run, self._middle
        outer = self._walk(word, high, self._bits)
        inner_qubits = (1 << high) - (1 << low)
        parities = outer & ((self._free & inner_qubits) << FLAGS_AT)
        codes = WALSH[high - low].take(parities >> (FLAGS_AT + low), axis=0)
        codes ^= self._inner
        # Inner steps cannot mend a constraint above `high`, so one flag stands for all of those,
        # and the codes fit in 16 bits.
        any_higher_flag = FIRST_FLAG << high
        codes ^= np.minimum(outer ^ parities, any_higher_flag).astype(np.uint16)[:, None]
        return codes
