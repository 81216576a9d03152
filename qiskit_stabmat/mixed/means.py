"""The mean signs of many elements under conditions, from one sweep of the conditions alone.

Over the sets of errors that meet the conditions::

    mean sign of g = sum(odds * (-1)**(the errors that negate g)) / sum(odds)

All these sums have the same trellis, and differ in signs only. So the table of :mod:`.sweep` gets a
column for each element, and a last one for the denominator. No term is larger than its twin in that
last column, so each mean is right to round-off, though not relative to itself.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping, Set

import numpy as np

from ..gf2 import bits
from ..gf2.spans import combination
from ..machine.progress import tracked
from .damping import Reals
from .events import Event
from .sweep import WIDE, masks_of_columns, rows_by_event
from .trellis import Row, Trellis, plan

BATCH = 256
"""The most elements that share a sweep."""


def mean_signs(
    events: list[Event], count: int, flipped: Set[int], log2_probability: float, most_work: int
) -> Reals | None:
    """Return the mean signs of the first ``count`` rows, given the others.

    Return None if the trellis is wide, or if the denominator is not the known probability of the
    conditions: then an entry that mattered has underflowed.
    """
    on_conditions, free = list[Event](), list[Event]()
    negated: dict[int, list[list[int]]] = {}  # For each event, the elements in each column.
    for columns, errors in events:
        split = [(rows, bisect_left(rows, count)) for rows in columns]
        event = Event(tuple(rows[cut:] for rows, cut in split), errors)
        negated[id(event)] = [list(rows[:cut]) for rows, cut in split]
        (on_conditions if any(event.columns) else free).append(event)
    trellises = plan(on_conditions, count, flipped, False, most_work)
    if any(trellis.width >= WIDE or trellis.work > most_work for trellis in trellises):
        return None

    means = np.array([-1.0 if row in flipped else 1.0 for row in range(count)])
    logarithms = list[float]()
    with np.errstate(all="ignore"):
        for trellis in [*trellises, Trellis(free, [], [], [], 0, 0)]:
            means *= _signed_sweep(trellis, negated, count, logarithms)
    found = math.fsum(logarithms)
    return means if math.isclose(found, log2_probability, rel_tol=1e-14, abs_tol=1e-11) else None


def _signed_sweep(
    trellis: Trellis, negated: Mapping[int, list[list[int]]], count: int, logarithms: list[float]
) -> Reals:
    """Return the means for one part. Append log2 of the factors of its probability to a list."""
    starting, ending = rows_by_event(trellis)
    table, open_rows, column = np.ones((1, count + 1)), list[Row](), 0
    for position, event in enumerate(tracked(trellis.events, "Weighing the observables")):
        for row in starting.get(position, ()):
            halves = [table, np.zeros_like(table)]
            table = np.concatenate(halves[::-1] if row.value else halves)
            open_rows.append(row)

        masks = masks_of_columns(open_rows, column, len(event.columns))
        column += len(masks)
        before, counting = table, np.arange(len(table))
        for chosen, odds in event.errors:
            weights = np.full(count + 1, odds)
            for own_column in bits.ones(chosen):
                weights[negated[id(event)][own_column]] *= -1
            table = table + weights * before[counting ^ combination(masks, chosen)]

        for row in ending.get(position, ()):
            place = open_rows.index(row)
            table = table.reshape(-1, 2, 1 << place, count + 1)[:, 0].reshape(-1, count + 1)
            del open_rows[place]
        largest, all_odds = table[:, -1].max(), sum(odds for _, odds in event.errors)
        table = table / largest
        logarithms.append(np.log2(largest / (1 + all_odds)))
    return table[0, :-1]
