"""The plan for summing over all ways in which events can satisfy a linear system.

It is a *syndrome trellis*. The columns of the events are put in order. A row is *open* from its
first column to its last, and a table has one bit for each open row::

    columns    a b c d e f
    row 0      1 1 0 1            open from a to d
    row 1        1 1              open from b to c
    row 2            1 0 1 - - -  asked for, so open to the end

The most rows that are open at once are the *width*, and the work is exponential only in that. So
rows are added to each other until no two start at one column, and no two end at one. No basis has
fewer rows open anywhere than this *minimal-span form*.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterator, Set
from itertools import accumulate, chain
from operator import attrgetter, neg
from typing import Any, NamedTuple

import numpy as np

from ..gf2 import bits
from .events import Event, Rows
from .ordering import WORK_OF_A_ROW, searched

# Planning takes about as long for each column as the sweep takes for this many entries.
_PLANNING_COST = 4096
_SPARSE_ROWS = 8  # If no event flips more, the search has the last word.
_SAVED_BY_SHORTENING = 8  # The factor of work that the minimal-span form may still save.


class Row(NamedTuple):
    """An equation: the parity of some columns, plus ``value``, is the sign of ``element``.

    Attributes:
        start: Its first column.
        columns: The mask of its columns, counted from ``start``.
        value: Its constant.
        element: A mask of the rows that are asked for. In a condition it is 0, as is its sign.
    """

    start: int
    columns: int
    value: int
    element: int

    @property
    def end(self) -> int:
        """Its last column."""
        return self.start + self.columns.bit_length() - 1

    def plus(self, other: Row) -> Row:
        """Add a row that starts no earlier."""
        columns = self.columns ^ (other.columns << (other.start - self.start))
        lowest = columns & -columns
        skipped = max(0, lowest.bit_length() - 1)
        value, element = self.value ^ other.value, self.element ^ other.element
        return Row(self.start + skipped, columns >> skipped, value, element)


class Trellis(NamedTuple):
    """One independent part of a system, in order and in minimal-span form.

    Attributes:
        events: The events.
        event_of: The number of the event that each column belongs to.
        rows: The rows that have a column.
        certain: The rows that have none left, so that their value is their sign.
        width: The most rows that are open at one event.
        work: The entries that a sweep adds up.
        is_test: Whether all that is asked is if any of the asked rows is 1. Each of them is then
            closed at its last column, like a condition, and one more bit keeps the answer.
    """

    events: list[Event]
    event_of: list[int]
    rows: list[Row]
    certain: list[Row]
    width: int
    work: int
    is_test: bool = False


def plan(
    events: list[Event], asked: int, flipped: Set[int], is_test: bool, most_work: int
) -> list[Trellis]:
    """Split a system into independent parts, and find a narrow trellis for each.

    Rows below ``asked`` are asked for, and the others are conditions. Those in ``flipped`` have the
    value 1. Conditions are numbered from the end of the circuit. An order that takes far more than
    ``most_work`` is not worked out.
    """
    rows_of = list(map(_rows_of, events))
    long_rows = 0 if is_test else asked
    conditions_of = [rows[bisect_left(rows, long_rows) :] for rows in rows_of]

    def planned(order: list[int]) -> Trellis:
        return _trellis([events[event] for event in order], asked, flipped, is_test)

    def best_for(part: list[int]) -> Trellis:
        # A narrow circuit needs no search: it goes by the earliest condition of each event.
        best = planned(sorted(part, key=lambda event: conditions_of[event][::-1], reverse=True))
        if best.work >= _PLANNING_COST * len(part):  # A long code goes breadth first.
            best = min(best, planned(part), key=attrgetter("work"))
        if best.work > WORK_OF_A_ROW * len(best.rows):
            own_events, own_rows = [events[j] for j in part], [rows_of[j] for j in part]
            limit = _SAVED_BY_SHORTENING * min(most_work, best.work)
            if found := searched(own_events, own_rows, long_rows, limit):
                best = min(best, planned([part[j] for j in found]), key=attrgetter("work"))
                if max(map(len, own_rows)) <= _SPARSE_ROWS and best.work <= most_work:
                    return best
        # Dense rows mislead the search. Try by the latest condition, and in time.
        keys: list[Any] = [conditions_of.__getitem__, neg]
        for key in keys:
            if best.work < _PLANNING_COST * len(part):
                break
            order = sorted(part, key=key, reverse=True)
            best = min(best, planned(order), key=attrgetter("work"))
        return best

    trellises = list(map(best_for, _connected(rows_of, long_rows)))
    touched = set(chain(*rows_of))
    untouched = sorted({*range(asked), *flipped} - touched)
    certain = [Row(0, 0, row in flipped, _element(row, asked)) for row in untouched]
    return [*trellises, Trellis([], [], [], certain, 0, 0)]


def _rows_of(event: Event) -> Rows:
    if len(event.columns) == 1:
        return event.columns[0]
    return tuple(sorted(set(chain(*event.columns))))


def _element(row: int, asked: int) -> int:
    return 1 << row if row < asked else 0


def _connected(rows_of: list[Rows], asked: int) -> Iterator[list[int]]:
    """Yield the events of each independent part, breadth first.

    A row that is asked for may be long, so it is followed last.
    """
    events_of = defaultdict(list)
    for event, rows in enumerate(rows_of):
        for row in rows:
            events_of[row].append(event)
    seen: set[int] = set()
    for first in range(len(rows_of)):
        if first in seen:
            continue
        part: list[int] = []
        near, far = deque([first]), deque[int]()
        while near or far:
            if (event := (near or far).popleft()) not in seen:
                seen.add(event)
                part.append(event)
                for row in rows_of[event]:
                    if row in events_of:
                        queue = far if row < asked else near
                        queue.extend(events_of.pop(row))
        yield part


def _trellis(events: list[Event], asked: int, flipped: Set[int], is_test: bool) -> Trellis:
    columns_of = defaultdict(list)
    for column, numbers in enumerate(chain(*(event.columns for event in events))):
        for number in numbers:
            columns_of[number].append(column)
    rows, certain = _shortened(
        [
            Row(columns[0], _mask_from_first(columns), row in flipped, _element(row, asked))
            for row, columns in columns_of.items()
        ],
        is_test,
    )
    event_of = [number for number, event in enumerate(events) for _ in event.columns]
    changes = [0] * (len(events) + 1)
    for row in rows:
        changes[event_of[row.start]] += 1
        if is_test or not row.element:
            changes[event_of[row.end] + 1] -= 1
    widths = [width + is_test for width in accumulate(changes)]
    work = sum(len(event.errors) << width for event, width in zip(events, widths, strict=False))
    return Trellis(events, event_of, rows, certain, max(widths), work, is_test)


def _mask_from_first(columns: list[int]) -> int:
    first = columns[0]
    if len(columns) < 100:
        return sum([1 << (column - first) for column in columns])
    flags = np.zeros((1, columns[-1] - first + 1), np.uint8)  # That sum would take quadratic time.
    flags[0, np.array(columns) - first] = 1
    return bits.pack(flags)[0]


def _shortened(rows: list[Row], is_test: bool) -> tuple[list[Row], list[Row]]:
    """Return the rows in minimal-span form, and apart from them those that came out empty."""
    by_start: dict[int, Row] = {}
    empty = []
    # Of two rows that start together, the one that ends first stays. One asked for never ends.
    for row in sorted(rows, key=lambda row: (bool(row.element), row.end)):
        while row.columns and row.start in by_start:
            row = row.plus(by_start[row.start])
        if row.columns:
            by_start[row.start] = row
        else:
            empty.append(row)

    # Of two that end together, the one that starts last stays, so no start moves any more.
    by_end: dict[int, Row] = {}
    for row in sorted(by_start.values(), reverse=True):
        if not row.element:
            while row.end in by_end:
                row = row.plus(by_end[row.end])
            by_end[row.end] = row
    result, asked = list(by_end.values()), [row for row in by_start.values() if row.element]
    if not is_test:
        return result + asked, empty
    # A tested row may take in a condition, but no condition a tested row, which need not hold.
    for row in sorted(asked, reverse=True):
        while row.end in by_end and by_end[row.end].start > row.start:
            row = row.plus(by_end[row.end])
        by_end[row.end] = row
        result.append(row)
    return result, empty
