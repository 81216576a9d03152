"""The sweep of a trellis: a table of probabilities, with one bit of its index for each open row.

| At | The table |
|---|---|
| The start of a row | Gains a bit, which has the row's value |
| An event | Becomes ``table + odds * table[index ^ mask]``, summed over the cases |
| The end of a condition | Keeps the half in which it holds |
| The end of a tested row | Adds the half in which it fails to the entries that have failed |

Every term is positive, so each entry keeps its relative accuracy however small it is.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..gf2 import bits
from ..gf2.spans import combination
from .damping import Reals
from .events import Rows
from .trellis import Trellis, event_of_each_column

BLOCK_BITS = 14
"""A table is updated in blocks that stay in cache."""
TABLE_BYTES = 16
"""The memory that a sweep takes for each entry of its widest table."""
# The table is scaled back to 1 before its entries can have grown by more than this.
_MOST_GROWTH = 1e100
_HAS_FAILED = -1  # In a test, this stands for the lowest bit among the open rows.


class Part(NamedTuple):
    """How likely each pattern of signs is. Its bit ``j`` is 1 if element ``j`` is negated."""

    elements: list[int]
    table: Reals


def sweep(trellis: Trellis, advance: Callable[[int], object]) -> tuple[float, Part]:
    """Return log2 of the probability of the conditions, and what is asked, given them."""
    try:
        with np.errstate(under="raise"):
            return _sweep(trellis, _Table(trellis.width), advance)
    except FloatingPointError:
        pass  # An entry that is negligible now may be all that a later condition leaves.
    with np.errstate(under="ignore"):
        return _sweep(trellis, _Logarithms(trellis.width), advance)


def _sweep(
    trellis: Trellis, table: "_Table", advance: Callable[[int], object]
) -> tuple[float, Part]:
    events, rows = trellis.events, trellis.rows
    event_of = event_of_each_column(events)
    starting, ending = defaultdict(list), defaultdict(list)
    rows_at: list[Rows] = [()] * len(event_of)
    for number, row in enumerate(rows):
        starting[event_of[row.start]].append(number)
        if trellis.is_test or not row.element:
            ending[event_of[row.end]].append(number)
        for column in bits.ones(row.columns):
            rows_at[row.start + column] += (number,)

    open_rows: list[int] = []  # From the lowest bit of the index up.
    bit_of: dict[int, int] = {}
    if trellis.is_test:
        table.open(0)
        open_rows.append(_HAS_FAILED)
    columns, logarithms, growth = iter(rows_at), [], 1.0
    for position, event in enumerate(events):
        for number in starting.get(position, ()):
            table.open(rows[number].value)
            bit_of[number] = 1 << len(open_rows)
            open_rows.append(number)

        masks = [sum(map(bit_of.__getitem__, next(columns))) for _ in event.columns]
        table.mix([(combination(masks, chosen), odds) for chosen, odds in event.cases])
        all_odds = sum(odds for _, odds in event.cases)
        log2_of_likeliest = -math.log1p(all_odds) / math.log(2)
        logarithms.append(log2_of_likeliest)
        growth *= 1 + all_odds
        advance(len(event.cases) << len(open_rows))

        for number in ending.get(position, ()):
            if rows[number].element:
                table.note_failures(open_rows.index(number))
            table.close(open_rows.index(number))
            open_rows.remove(number)
            bit_of = {other: 1 << place for place, other in enumerate(open_rows)}
        if position in ending or growth > _MOST_GROWTH:
            logarithms.append(table.rescale())
            growth = 1.0

    logarithms.append(table.rescale())
    entries = table.entries()
    total = float(entries.sum())
    if total:
        with np.errstate(under="ignore"):
            entries /= total
        logarithms.append(math.log2(total))
    elements = [1] if trellis.is_test else [rows[number].element for number in open_rows]
    return math.fsum(logarithms), Part(elements, entries)


class _Table:
    """Entries that are not negative, in the first part of a buffer."""

    dtype: Any = np.float64
    zero, one = 0.0, 1.0
    add: np.ufunc = np.add
    multiply: np.ufunc = np.multiply

    def __init__(self, width: int) -> None:
        self._buffer, self._spare = (np.empty(1 << width, self.dtype) for _ in range(2))
        self._counting = np.arange(1 << min(width, BLOCK_BITS))
        self._term = np.empty(len(self._counting), self.dtype)
        self._buffer[0], self._size = self.one, 1

    def open(self, value: int) -> None:
        """Add a highest bit to the index, which is certain to have a value."""
        halves = self._buffer[: 2 * self._size].reshape(2, -1)
        if value:
            halves[1] = halves[0]
        halves[1 - value] = self.zero
        self._size *= 2

    def close(self, place: int) -> None:
        """Keep the entries whose index has 0 at a place, and remove that bit."""
        kept = self._buffer[: self._size].reshape(-1, 2, 1 << place)[:, 0]
        self._size //= 2
        self._spare[: self._size].reshape(kept.shape)[...] = kept
        self._buffer, self._spare = self._spare, self._buffer

    def note_failures(self, place: int) -> None:
        """Add each entry that has 1 at a place to the one with 0 there, and 1 at the lowest bit."""
        halves = self._buffer[: self._size].reshape(-1, 2, 1 << (place - 1), 2)
        failed = halves[:, 0, :, 1]
        for had_failed in (0, 1):
            self.add(failed, halves[:, 1, :, had_failed], failed)

    def mix(self, cases: list[tuple[int, float]]) -> None:
        """Add the table to itself once for each case, flipped by its mask and times its odds."""
        old, new = self._buffer, self._spare
        block = min(self._size, len(self._counting))
        counting, term, low_bits = self._counting[:block], self._term[:block], block - 1
        moves = [
            (mask & ~low_bits, counting ^ (mask & low_bits), self.factor(odds))
            for mask, odds in cases
        ]
        for start in range(0, self._size, block):
            total, result = old[start : start + block], new[start : start + block]
            for high_flips, indices, factor in moves:
                old[start ^ high_flips :].take(indices, None, term, "clip")
                self.multiply(term, factor, term)
                total = self.add(total, term, result)
        self._buffer, self._spare = new, old

    def factor(self, odds: float) -> Any:
        """Return a number in the form that the entries have."""
        return odds

    def rescale(self) -> float:
        """Bring the largest entry near 1, and return log2 of what was divided out."""
        entries = self._buffer[: self._size]
        if not (largest := entries.max()):
            return -math.inf
        exponent = math.frexp(largest)[1]
        if exponent:
            np.ldexp(entries, -exponent, out=entries)  # That is exact.
        return exponent

    def entries(self) -> Reals:
        """Return the entries."""
        return self._buffer[: self._size].copy()


class _Logarithms(_Table):
    """The logarithms of the entries, for a table that spans more than floats do. It is slow."""

    dtype = np.longdouble
    zero, one = -math.inf, 0.0
    add, multiply = np.logaddexp2, np.add

    def factor(self, odds: float) -> Any:
        return np.log2(self.dtype(odds))

    def rescale(self) -> float:
        entries = self._buffer[: self._size]
        largest = float(entries.max())
        if largest > -math.inf:
            entries -= largest
        return largest

    def entries(self) -> Reals:
        return np.exp2(self._buffer[: self._size]).astype(float)
