"""A good order for the events of a trellis, found by a beam search.

Two rows are *neighbours* if one event flips both. To close a row, all its neighbours must be open.
So close one row after another, and at each step keep the few beginnings that have cost the least
and leave the fewest rows open. An event can then act at any time at which all its rows are open,
and it takes the one at which the table is smallest.

Ties go by what a row looks like, and not by its number.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..gf2 import bits
from ..machine.progress import checkpoint
from .events import Event, Rows

WORK_OF_A_ROW = 1 << 17
"""The additions that take as long as the search does for one row."""
_NARROW_BEAM, _WIDE_BEAM = 6, 64
_WIDE_BEAM_FROM = 256 * WORK_OF_A_ROW
_FIRST_ROWS, _LATER_FIRST_ROWS = 256, 4  # Those tried where nothing is open.
_OUTLOOK = 100  # About so many events will still act on a table of the present size.
_QUICK_EVENTS = 8000
_MOST_ROWS = 64  # Of one event. With more, only the minimal-span form can help.


def searched(
    events: Sequence[Event], rows_of: Sequence[Rows], kept: int, most_work: int
) -> list[int] | None:
    """Return the positions of connected events in the best order found, unless it is far too dear.

    The rows below ``kept`` are never closed.
    """
    if max(map(len, rows_of)) > _MOST_ROWS:
        return None
    graph, found = _Graph(events, rows_of, kept), []
    # Where that is quick, the search goes on past the limit, so that a refusal has the true width.
    limit = most_work if len(events) > _QUICK_EVENTS else math.inf
    for beam in (_NARROW_BEAM, _WIDE_BEAM):
        if (closings := graph.closings(beam, limit)) is None:
            break
        found.append(graph.placed(closings))
        if not _WIDE_BEAM_FROM * len(closings) < found[-1][0] < most_work:
            break
    return min(found)[1] if found else None


class _Beginning(NamedTuple):
    """Some rows closed, as masks. ``path`` is the last one, and the path before it."""

    score: int
    closed: int
    opened: int
    work: int
    path: Any


class _Graph:
    """The rows of some events, numbered anew: first those with few neighbours, as at a corner."""

    def __init__(self, events: Sequence[Event], rows_of: Sequence[Rows], kept: int) -> None:
        near, odds = defaultdict[int, set[int]](set), defaultdict[int, float](float)
        for event, rows in zip(events, rows_of, strict=True):
            for row in rows:
                near[row].update(rows)
                odds[row] += event.errors[0][1]
        # A row looks like the odds of its events, and those of its neighbours, and of theirs.
        looks = {row: round(math.log(total), 6) for row, total in odds.items()}
        for _ in range(2):
            sums = {row: math.fsum(map(looks.__getitem__, near[row])) for row in near}
            looks = {row: round(looks[row] + sums[row] / math.pi, 6) for row in near}
        order = sorted(near, key=lambda row: (row < kept, len(near[row]), looks[row]))
        number_of = {row: number for number, row in enumerate(order)}

        self._closable = sum(row >= kept for row in order)
        self._neighbours = [sum(1 << number_of[other] for other in near[row]) for row in order]
        self._rows_of = [list(map(number_of.__getitem__, rows)) for rows in rows_of]
        self._sizes = [len(event.errors) for event in events]

    def closings(self, beam: int, most_work: float) -> list[int] | None:
        """Return the order in which the rows close, unless that is too much work."""
        neighbours, closable = self._neighbours, bits.mask(self._closable)
        best = [_Beginning(0, 0, 0, 0, None)]
        for step in range(self._closable):
            checkpoint()
            longer: dict[int, tuple[Any, ...]] = {}
            for _, closed, opened, work, path in best:
                unclosed = ~closed
                rows = bits.ones(opened & closable & unclosed)
                firsts = _LATER_FIRST_ROWS if step else _FIRST_ROWS
                for row in rows or bits.ones(closable & unclosed)[:firsts]:
                    now_open, now_closed = opened | neighbours[row], closed | (1 << row)
                    size = 1 << (now_open.bit_count() - step)
                    # It has about as many events left as it has neighbours.
                    total = work + size * (neighbours[row] & unclosed).bit_count()
                    score = total + _OUTLOOK * size
                    if now_closed not in longer or score < longer[now_closed][0]:
                        longer[now_closed] = score, now_closed, now_open, total, (row, path)
            best = list(map(_Beginning._make, heapq.nsmallest(beam, longer.values())))
            if best[0].work > most_work:
                return None
        order, path = [], min(best, key=lambda beginning: beginning.work).path
        while path:
            row, path = path
            order.append(row)
        return order[::-1]

    def placed(self, closings: list[int]) -> tuple[int, list[int]]:
        """Give each event its cheapest time. Return their work, and their order."""
        count = len(self._neighbours)
        opens, closes, widths, opened = [0] * count, [3 * count] * count, [0], 0
        for row in [*closings, *range(self._closable, count)]:
            for new in bits.ones(self._neighbours[row] & ~opened):
                opens[new] = len(widths)
                widths.append(widths[-1] + 1)
            opened |= self._neighbours[row]
            if row < self._closable:
                closes[row] = len(widths)
                widths.append(widths[-1] - 1)
        times, work = [], 0
        for rows, size in zip(self._rows_of, self._sizes, strict=True):
            first, stop = max(map(opens.__getitem__, rows)), min(map(closes.__getitem__, rows))
            width = min(widths[first:stop])
            times.append(widths.index(width, first, stop))
            work += size << width
        return work, sorted(range(len(times)), key=times.__getitem__)
