"""The sweep of a wide trellis, in blocks that stay in cache.

A *state* says which rows are flipped, and a table holds an affine space of states. Its *layout* has
the state at index 0, and the vector that each bit of the index adds to that. Any change of layout
is one ``take``.

- A *group* is events that span a few dimensions. A ``take`` makes those the highest bits, and one
  small matrix applies all of the events. It also opens and closes rows, so it need not be square.
- A *pass* is groups that span about a dozen. It reads and writes the table once.
- A *block* is a coset of that span, times a *run* of bits that the pass leaves alone. It stays in
  cache for all groups of the pass.

Blocks do not meet, so threads share them. Every term is positive, as in :mod:`.sweep`.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..action.products import piece_width
from ..gf2 import bits
from ..gf2.spans import Basis, combination, span
from ..machine import memory, threads
from .damping import Reals
from .trellis import Trellis

GROUP_BITS, PASS_BITS, BLOCK_BITS = 4, 12, 16
MOST_COLUMNS = 8
"""The most dimensions of one event. Its matrix has four to that power entries."""
FEWER = "Keep fewer qubits or outcomes, or estimate it with Stim's sampler."
_LOOK_AHEAD = 48  # The events among which a group seeks those that fit its span.
_MOST_GROUPS = 32  # Of a pass. The table is scaled back to 1 only between passes.
_BLOCKS_IN_A_TASK = 16
_BYTES_OF_WORK = 16  # An entry of a pass takes as long as writing so many bytes, at least.

Indices = NDArray[np.intp]


class _Layout(NamedTuple):
    origin: int
    vectors: list[int]

    def states(self) -> list[int]:
        return [self.origin ^ combination(self.vectors, j) for j in range(1 << len(self.vectors))]


class _Group(NamedTuple):
    """Some events, or else the test of one row.

    Attributes:
        vectors: A basis of what the events flip. For a test, the bit that says that some tested row
            has failed, and then this row.
        chances: The probability of each sum of those vectors, or None for a test.
        closed: The mask of the rows that close after it.
    """

    vectors: list[int]
    chances: Reals | None
    closed: int

    @property
    def read(self) -> int:
        """The mask of the rows whose values it reads. Events only flip rows."""
        return self.closed | (self.vectors[0] if self.chances is None else 0)

    def matrix(self, before: _Layout, after: _Layout) -> Reals:
        """Return the probability that it takes each state of one space to each of another."""
        if self.chances is None:
            has_failed, row = self.vectors
            ends = [
                (state ^ row) | has_failed if state & row else state for state in before.states()
            ]
            return np.array([[end == state for end in ends] for state in after.states()], float)
        gap = before.origin ^ after.origin
        basis = Basis([*self.vectors, *before.vectors, gap])
        ins, outs = (list(map(basis.coordinates, side.vectors)) for side in (before, after))
        flips = span(outs, basis.coordinates(gap))[:, None] ^ span(ins)
        return np.append(self.chances, 0).take(flips, mode="clip")


class _Stage(NamedTuple):
    """Which run of the block goes to each place, and then the matrix on its highest bits."""

    runs: Indices
    matrix: Reals


def sweep(trellis: Trellis, advance: Callable[[int], object]) -> tuple[float, Reals]:
    """Return a table of what is asked, after log2 of the factor that was divided out of it."""
    rows = trellis.rows
    layout = _Layout(bits.from_flags(row.value for row in rows), [])
    passes = []
    for groups in _passes(_groups(trellis)):
        passes.append(_Pass(layout, groups))
        layout = passes[-1].after
    sizes = [max([1, *(each.size for each in passes[parity::2])]) for parity in (0, 1)]
    memory.require(8 * sum(sizes), cure=FEWER)
    buffers = [np.empty(size) for size in sizes]

    table, exponent, done, total = np.ones(1), 0, 0, sum(each.work for each in passes)
    for number, each in enumerate(passes):
        table = each.run(table, buffers[number % 2][: each.size])
        if table[0] < 1e-30 and 0 < (largest := float(table.max())) < 1e-30:
            shift = math.frexp(largest)[1]
            np.ldexp(table, -shift, out=table)
            exponent += shift
        before, done = done, done + each.work
        advance(trellis.work * done // total - trellis.work * before // total)

    asked = [len(rows)] if trellis.is_test else [j for j, row in enumerate(rows) if row.element]
    return exponent, _in_order(table, layout, [1 << j for j in asked])


def _in_order(table: Reals, layout: _Layout, wanted: list[int]) -> Reals:
    """Return the entries of the states that some vectors span, with those as the index's bits."""
    basis = Basis([*layout.vectors, *wanted, layout.origin])
    moves, result = list(map(basis.coordinates, wanted)), np.empty(1 << len(wanted))
    within = span(moves[:BLOCK_BITS], basis.coordinates(layout.origin))
    for start, block in zip(span(moves[BLOCK_BITS:]), result.reshape(-1, len(within)), strict=True):
        indices = within ^ start
        block[...] = np.where(indices < len(table), table.take(indices, mode="clip"), 0)
    return result


def _groups(trellis: Trellis) -> Iterator[_Group]:
    """Pack the events. They commute, so one that fits the span of a group may come early."""
    events, event_of = trellis.events, trellis.event_of
    flipped = [0] * len(event_of)
    for number, row in enumerate(trellis.rows):
        for column in bits.ones(row.columns):
            flipped[row.start + column] |= 1 << number
    columns_of = defaultdict(list)
    for event, mask in zip(event_of, flipped, strict=True):
        columns_of[event].append(mask)
    closing = [j for j, row in enumerate(trellis.rows) if trellis.is_test or not row.element]
    closing.sort(key=lambda j: trellis.rows[j].end, reverse=True)

    waiting, joined = list[int](), 0
    while waiting or joined < len(events):
        more = min(len(events), joined + _LOOK_AHEAD - len(waiting))
        waiting, joined = [*waiting, *range(joined, more)], more
        basis = Basis(columns_of[waiting[0]])
        for event in waiting[1:]:
            if len(Basis([*basis.vectors, *columns_of[event]]).vectors) > GROUP_BITS:
                break
            basis.extend(columns_of[event])
        members = {event for event in waiting if all(map(basis.holds, columns_of[event]))}
        waiting = [event for event in waiting if event not in members]

        counting = np.arange(1 << len(basis.vectors))
        chances = (counting == 0).astype(float)
        for event in sorted(members):
            moves, errors = list(map(basis.coordinates, columns_of[event])), events[event].errors
            flips = sum(odds * chances[counting ^ combination(moves, c)] for c, odds in errors)
            chances = (chances + flips) / (1 + sum(odds for _, odds in errors))
        closed, tested = 0, []
        while closing and event_of[trellis.rows[closing[-1]].end] < min(waiting, default=joined):
            number = closing.pop()
            if trellis.rows[number].element:
                tested.append(1 << number)
            else:
                closed |= 1 << number
        yield _Group(basis.vectors, chances, closed)
        for mask in tested:
            yield _Group([1 << len(trellis.rows), mask], None, mask)


def _passes(groups: Iterator[_Group]) -> Iterator[list[_Group]]:
    chosen, spanned = list[_Group](), Basis()
    for group in groups:
        spanned.extend(group.vectors)
        if chosen and (len(spanned.vectors) > PASS_BITS or len(chosen) == _MOST_GROUPS):
            yield chosen
            chosen, spanned = [], Basis(group.vectors)
        chosen.append(group)
    yield chosen


class _Pass:
    """Some groups, planned for a table with a given layout.

    Attributes:
        after: The layout of its result.
        size: The number of entries in that.
        work: A measure of its time.
    """

    def __init__(self, before: _Layout, groups: list[_Group]) -> None:
        inner, others = _split(before.vectors, groups)
        origin, held, self._stages = before.origin, inner, list[_Stage]()
        for group in groups:
            acted_on, lower = _split(held, [group])
            runs = span(list(map(Basis(held).coordinates, [*lower, *acted_on])))
            reached = _Layout(origin, Basis([*acted_on, *group.vectors]).vectors)
            kept = _closed(reached, group.closed)
            self._stages.append(_Stage(runs, group.matrix(_Layout(origin, acted_on), kept)))
            origin, held = kept.origin, [*lower, *kept.vectors]
        self._widest = max(1 << len(held), *(len(stage.runs) for stage in self._stages))
        run_bits = max(0, BLOCK_BITS - (self._widest.bit_length() - 1))
        low, high = others[:run_bits], others[run_bits:]
        self._run = 1 << len(low)
        self.after = _Layout(origin, [*low, *held, *high])
        self.size = 1 << len(self.after.vectors)
        self.work = (1 + len(groups)) * self.size

        # Where the entries of the first block are, and where each other block lies from there.
        old = Basis(before.vectors)
        self._moves = list(map(old.coordinates, [*low, *inner]))
        self._shifts = list(map(old.coordinates, high))

    def run(self, table: Reals, out: Reals) -> Reals:
        """Write the table after these groups."""
        moves, shifts, together = self._moves, self._shifts, 0
        # The lowest bits, as far as they stay in place, are copied together.
        while moves and moves[0] == 1 and not any(step & 1 for step in (*moves[1:], *shifts)):
            moves, shifts = [step >> 1 for step in moves[1:]], [step >> 1 for step in shifts]
            together += 1
        pieces, first_block, starts = table.reshape(-1, 1 << together), span(moves), span(shifts)
        blocks = out.reshape(len(starts), -1)

        def write(first: int) -> None:
            held, taken = np.empty((2, self._widest, self._run))
            gathered = held.reshape(-1)[: len(first_block) << together].reshape(-1, 1 << together)
            steps = [self._views(stage, held, taken) for stage in self._stages]
            result = held.reshape(-1)[: blocks.shape[1]]
            with np.errstate(under="raise"):
                for number in range(first, min(first + _BLOCKS_IN_A_TASK, len(starts))):
                    pieces.take(first_block ^ starts[number], 0, gathered, "clip")
                    for runs, into, matrix, columns, products in steps:
                        held.take(runs, 0, into, "clip")
                        np.matmul(matrix, columns, products)
                    blocks[number] = result

        count = threads.worth(len(starts) * self._widest * self._run * _BYTES_OF_WORK)
        threads.for_each(write, range(0, len(starts), _BLOCKS_IN_A_TASK), count)
        return out

    def _views(self, stage: _Stage, held: Reals, taken: Reals) -> tuple[Any, ...]:
        """Return the arrays of a stage, in pieces so small that BLAS does not share them out."""
        runs, matrix = stage
        lower = len(runs) // matrix.shape[1]
        width = min(lower * self._run, max(1, piece_width(matrix)))
        products, columns = (
            array[: lower * side].reshape(side, -1, width).swapaxes(0, 1)
            for array, side in zip((held, taken), matrix.shape, strict=True)
        )
        return runs, taken[: len(runs)], matrix, columns, products


def _split(vectors: list[int], groups: list[_Group]) -> tuple[list[int], list[int]]:
    """Part a layout into what some groups act on, and others, which flip no row that they read."""
    old, all_old = Basis(vectors), bits.mask(len(vectors))
    moves = [vector for group in groups for vector in group.vectors]
    old.extend(moves)
    spanned = Basis(combination(vectors, old.coordinates(move) & all_old) for move in moves)
    inner, others = spanned.vectors.copy(), []

    read = reduce(or_, (group.read for group in groups))
    on_read = Basis()  # Independent parts of vectors, on the rows that are read.
    owners: list[int] = []  # The whole vector of each of those parts.

    def without_read_rows(vector: int) -> int | None:
        if (members := on_read.locate(vector & read)) is not None:
            return vector ^ combination(owners, members)
        on_read.extend([vector & read])
        owners.append(vector)
        return None

    for vector in inner:
        without_read_rows(vector)
    for vector in vectors:
        if not spanned.holds(vector):
            spanned.extend([vector])
            if (cleared := without_read_rows(vector)) is None:
                inner.append(vector)
            else:
                others.append(cleared)
    return inner, others


def _closed(layout: _Layout, rows: int) -> _Layout:
    """Keep the states in which some rows are 0. Rows are independent, so each takes one vector."""
    origin, vectors = layout
    for row in bits.ones(rows):
        pivot = next(vector for vector in reversed(vectors) if bits.bit(vector, row))
        origin ^= pivot * bits.bit(origin, row)
        vectors = [v ^ (pivot * bits.bit(v, row)) for v in vectors if v != pivot]
    return _Layout(origin, vectors)
