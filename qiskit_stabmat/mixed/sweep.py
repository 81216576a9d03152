"""The sweep of a trellis: a table of probabilities, with one bit of its index for each open row.

| At | The table |
|---|---|
| The start of a row | Gains a bit, which has the row's value |
| An event | Becomes ``table + odds * table[index ^ mask]``, summed over the errors |
| The end of a condition | Keeps the half in which it holds |
| The end of a tested row | Adds the half in which it fails to the entries that have failed |

Every term is positive, so each entry keeps its relative accuracy however small it is.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..gf2 import bits
from ..gf2.spans import combination
from ..machine import memory
from . import blocks
from .damping import Reals
from .trellis import Row, Trellis

BLOCK_BITS = 14
"""A table is updated in blocks that stay in cache."""
WIDE = 14
"""From this width on, :mod:`.blocks` is the quicker way."""
TABLE_BYTES = 8
"""The least memory that a sweep takes for each entry of its widest table."""
# The table is scaled back to 1 each time that its entries can have grown by this many bits.
_GROWTH_BITS = 300
_LN_2 = math.log(2)
_HAS_FAILED = Row(0, 0, 0, 0)  # In a test, this stands for the lowest bit among the open rows.


class Part(NamedTuple):
    """How likely each pattern of signs is. Its bit ``j`` is 1 if element ``j`` is negated."""

    elements: list[int]
    table: Reals


def sweep(trellis: Trellis, advance: Callable[[int], object]) -> tuple[float, Part]:
    """Return log2 of the probability of the conditions, and what is asked, given them."""
    try:
        with np.errstate(under="raise"):
            columns = (len(event.columns) for event in trellis.events)
            if trellis.width >= WIDE and max(columns) <= blocks.MOST_COLUMNS:
                exponent, entries = blocks.sweep(trellis, advance)
                asked = [row.element for row in trellis.rows if row.element]
                return _normalized([exponent], entries, [1] if trellis.is_test else asked)
            return _sweep(trellis, _Table(trellis.width), advance)
    except FloatingPointError:
        pass  # An entry that is negligible now may be all that a later condition leaves.
    with np.errstate(under="ignore"):
        return _sweep(trellis, _Logarithms(trellis.width), advance)


def _normalized(logarithms: list[float], entries: Reals, elements: list[int]) -> tuple[float, Part]:
    if not (total := float(entries.sum())):
        return -math.inf, Part(elements, entries)
    with np.errstate(under="ignore"):
        entries /= total
    return math.fsum([*logarithms, math.log2(total)]), Part(elements, entries)


def _sweep(
    trellis: Trellis, table: "_Table", advance: Callable[[int], object]
) -> tuple[float, Part]:
    events, event_of = trellis.events, trellis.event_of
    starting, ending = rows_by_event(trellis)
    # An event multiplies the sum of the entries by 1 + odds, in place of 1.
    all_odds = [errors[0][1] if len(errors) == 1 else _total(errors) for _, errors in events]
    growths = np.log1p(all_odds) / _LN_2
    too_large = set((np.flatnonzero(np.diff(growths.cumsum() // _GROWTH_BITS)) + 1).tolist())
    # Between two of these events the table keeps its layout and its scale.
    cuts = sorted({0, len(events), *too_large, *starting, *(position + 1 for position in ending)})

    open_rows: list[Row] = []  # From the lowest bit of the index up.
    if trellis.is_test:
        table.open(0)
        open_rows.append(_HAS_FAILED)
    logarithms, column = (-growths).tolist(), 0
    for first, stop in pairwise(cuts):
        for row in starting.get(first, ()):
            table.open(row.value)
            open_rows.append(row)

        width = bisect_left(event_of, stop, column) - column
        masks = masks_of_columns(open_rows, column, width)
        column += width
        if width == stop - first and len(open_rows) <= BLOCK_BITS:  # Most events are one flip.
            table.flip(masks, all_odds[first:stop])
            advance(width << len(open_rows))
        else:
            unused_masks = iter(masks)
            for own_columns, errors in events[first:stop]:
                own_masks = list(islice(unused_masks, len(own_columns)))
                table.mix([(combination(own_masks, chosen), odds) for chosen, odds in errors])
                advance(len(errors) << len(open_rows))

        for row in ending.get(stop - 1, ()):
            place = open_rows.index(row)
            if row.element:
                table.note_failures(place)
            table.close(place)
            del open_rows[place]
        if stop in too_large or (stop - 1 in ending and table.may_have_shrunk()):
            logarithms.append(table.rescale())

    logarithms.append(table.rescale())
    elements = [1] if trellis.is_test else [row.element for row in open_rows]
    return _normalized(logarithms, table.entries(), elements)


def rows_by_event(trellis: Trellis) -> tuple[dict[int, list[Row]], dict[int, list[Row]]]:
    """Return the rows that open before each event, and those that close after it."""
    event_of = trellis.event_of
    starting, ending = defaultdict(list), defaultdict(list)
    for row in trellis.rows:
        starting[event_of[row.start]].append(row)
        if trellis.is_test or not row.element:
            ending[event_of[row.end]].append(row)
    return starting, ending


def _total(errors: Iterable[tuple[int, float]]) -> float:
    return sum(odds for _, odds in errors)


def masks_of_columns(open_rows: list[Row], first: int, count: int) -> list[int]:
    """Return, for each of some columns, the mask of the open rows that have it."""
    masks, wanted = [0] * count, bits.mask(count)
    for place, (start, columns, _, _) in enumerate(open_rows):
        # A row that has just opened may start within the first event.
        columns = columns >> (first - start) if start <= first else columns << (start - first)
        columns &= wanted
        while columns:
            last = columns.bit_length() - 1
            masks[last] |= 1 << place
            columns ^= 1 << last
    return masks


class _Table:
    """Entries that are not negative, in the first part of a buffer."""

    dtype: Any = np.float64
    zero, one = 0.0, 1.0
    add: np.ufunc = np.add
    multiply: np.ufunc = np.multiply

    def __init__(self, width: int) -> None:
        memory.require(2 * np.dtype(self.dtype).itemsize, 2, width, blocks.FEWER)
        self._buffer, self._spare = (np.empty(1 << width, self.dtype) for _ in range(2))
        self._counting = np.arange(1 << min(width, BLOCK_BITS))
        self._term = np.empty(len(self._counting), self.dtype)
        # NumPy takes an array with no axes sooner than it takes a Python number.
        self._mask, self._factor = np.empty((), np.intp), np.empty((), self.dtype)
        self._buffer[0] = self.one
        self._size = 1

    def open(self, value: int) -> None:
        """Add a highest bit to the index, which is certain to have a value."""
        size = self._size
        lower, upper = self._buffer[:size], self._buffer[size : 2 * size]
        if value:
            upper[...] = lower
        (lower if value else upper).fill(self.zero)
        self._size *= 2

    def close(self, place: int) -> None:
        """Keep the entries whose index has 0 at a place, and remove that bit."""
        kept = self._buffer[: self._size].reshape(-1, 2, 1 << place)[:, 0]
        self._spare[: kept.size].reshape(kept.shape)[...] = kept
        self._buffer, self._spare = self._spare, self._buffer
        self._size = kept.size

    def note_failures(self, place: int) -> None:
        """Add each entry that has 1 at a place to the one with 0 there, and 1 at the lowest bit."""
        halves = self._buffer[: self._size].reshape(-1, 2, 1 << (place - 1), 2)
        failed = halves[:, 0, :, 1]
        for had_failed in (0, 1):
            self.add(failed, halves[:, 1, :, had_failed], failed)

    def flip(self, masks: list[int], odds: list[float]) -> None:
        """Do :meth:`mix` for one error after another, in place. The table must be one block."""
        size, add, multiply = self._size, self.add, self.multiply
        entries, counting, term = self._buffer[:size], self._counting[:size], self._term[:size]
        mask, factor = self._mask, self._factor
        for pair in zip(masks, self.factors(odds), strict=True):
            mask[()], factor[()] = pair
            entries.take(counting ^ mask, None, term, "clip")
            add(entries, multiply(term, factor, term), entries)

    def mix(self, errors: list[tuple[int, float]]) -> None:
        """Add the table to itself once for each error, flipped by its mask and times its odds."""
        old, new = self._buffer, self._spare
        block = min(self._size, len(self._counting))
        counting, term, low_bits = self._counting[:block], self._term[:block], block - 1
        factors = self.factors([odds for _, odds in errors])
        moves = [
            (mask & ~low_bits, counting ^ (mask & low_bits), factor)
            for (mask, _), factor in zip(errors, factors, strict=True)
        ]
        for start in range(0, self._size, block):
            total, result = old[start : start + block], new[start : start + block]
            for high_flips, indices, factor in moves:
                old[start ^ high_flips :].take(indices, None, term, "clip")
                self.multiply(term, factor, term)
                total = self.add(total, term, result)
        self._buffer, self._spare = new, old

    def factors(self, odds: list[float]) -> Any:
        """Return numbers in the form that the entries have."""
        return odds

    def may_have_shrunk(self) -> bool:
        """Tell whether the largest entry may be far below 1. It is at least the first."""
        return bool(self._buffer[0] < 1e-3)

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

    def factors(self, odds: list[float]) -> Any:
        return np.log2(np.array(odds, self.dtype))

    def rescale(self) -> float:
        entries = self._buffer[: self._size]
        largest = float(entries.max())
        if largest > -math.inf:
            entries -= largest
        return largest

    def entries(self) -> Reals:
        return np.exp2(self._buffer[: self._size]).astype(float)
