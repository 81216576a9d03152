"""The kernel of ``core/expansion.py`` for many small states at once.

Each item gets its own table of runs. The tables of a block of items lie one after the other, so one
``take`` writes the whole block.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.expansion import FIRST_FLAG, run_starts
from ..core.scalars import QUARTER_TURNS, shrink
from ..dense.output import check_magnitude
from ..gf2 import pauli
from ..keywords import Dense
from ..machine import threads
from .reduction import ReducedStack, Rows, integer_type, moved_bits, relabel

MAX_WRITTEN_BITS = 18
"""The most index bits of one item's result for which this beats a loop of single calls."""

FIRST = -1
"""An anchor at the first nonzero entry of the little-endian result."""
FIRST_AS_ORDERED = -2
"""An anchor at the first nonzero entry of the result in the order that ``endian`` asks for."""

REDUCED_ITEMS = 1 << 13
"""The items that are reduced at once."""
WALKED_CODES = 1 << 16
"""The codes that are worked out, and whose runs are written, at once."""

# The four phases in the order of their bits, and the zero.
_TURNS = np.array([*(QUARTER_TURNS[exponent] for exponent in pauli.PHASE_BITS), 0])


class Stack(NamedTuple):
    """States or Cliffords of ``n`` qubits each.

    Attributes:
        rows: Returns the generators, or the tableaus, of a slice of the items, one in each column.
        scales: Each item's :class:`.Anchor` scale, or None if all are 1.
        anchors: The index of each item's anchor, or one of the two constants. None is ``FIRST``
            for all.
    """

    n: int
    are_matrices: bool
    rows: Callable[[slice], Rows]
    scales: NDArray[np.complex128] | None = None
    anchors: NDArray[np.int64] | None = None

    def repeated(self, count: int) -> Stack:
        """Return a stack that has the one item of this one many times."""
        rows = np.broadcast_to(self.rows(slice(1)), (self.n * (1 + self.are_matrices), count))
        scales = None if self.scales is None else np.broadcast_to(self.scales, count)
        anchors = None if self.anchors is None else np.broadcast_to(self.anchors, count)
        return self._replace(rows=lambda part: rows[:, part], scales=scales, anchors=anchors)


class Selection(NamedTuple):
    """Which entries of each item to write.

    Attributes:
        endian_order: The order of the index bits that ``endian`` asks for, if not as they are.
        transpose: Whether rows and columns are exchanged after that.
        lines: For each item, the one row to write; by default, all entries.
    """

    endian_order: Sequence[int] | None = None
    transpose: bool = False
    lines: NDArray[np.int64] | None = None


def expand(stack: Stack, selection: Selection, out: Dense, workers: int | None) -> None:
    """Write the selected entries of each item into a row of ``out``."""
    if stack.scales is not None:
        magnitudes = np.abs(stack.scales)
        for magnitude in (magnitudes.max(), abs(shrink(magnitudes.min(), stack.n))):
            check_magnitude(magnitude, out.dtype)
    # Reducing an item takes about as long as writing 200 bytes for each of its qubits.
    count = threads.worth(out.nbytes + 200 * stack.n * len(out), workers)
    step = min(REDUCED_ITEMS, -(-len(out) // count))

    def write_part(start: int) -> None:
        part = slice(start, start + step)
        reduced, anchors = _reduce(stack, selection, part)
        values, kinds = _values(stack, part, reduced, anchors)
        lines = 0 if selection.lines is None else selection.lines[part] << stack.n
        _write(reduced, reduced.word_at(lines), values.astype(out.dtype), kinds, out[part])

    if len(out):
        threads.for_each(write_part, range(0, len(out), step), count)


def _reduce(stack: Stack, selection: Selection, part: slice) -> tuple[ReducedStack, Rows]:
    """Reduce some items with their index bits in the selected order, and place their anchors."""
    n, rows = stack.n, stack.rows(part)
    digits, known_free = (2 * n, n) if stack.are_matrices else (n, 0)
    rows = rows.astype(integer_type(pauli.width(digits)), order="C")
    if stack.are_matrices:
        rows = np.array(pauli.beside_preimages(rows, n))
    anchors: Rows = np.array([FIRST]) if stack.anchors is None else stack.anchors[part]

    exchange = [*range(n, 2 * n), *range(n)] if selection.transpose else None
    for order in (selection.endian_order, exchange):
        if order is not None:
            if (is_first := anchors == FIRST).any():
                anchors = np.where(is_first, ReducedStack(rows, digits, known_free).shift, anchors)
            anchors = np.where(anchors < 0, anchors, moved_bits(anchors, order))
            rows = relabel(rows, digits, order)
        anchors = np.maximum(anchors, FIRST)  # From here on, the order of `endian` holds.
    # An entry's phase follows from its free bits alone, and those of the first entry are all 0.
    return ReducedStack(rows, digits, known_free), np.maximum(anchors, 0)


def _values(
    stack: Stack, part: slice, reduced: ReducedStack, anchors: Rows
) -> tuple[Dense, NDArray[np.intp]]:
    """Return tables of five entries, by phase bits and then zero, and which one each item has."""
    n = stack.n
    halvings = np.bitwise_count(reduced.free).astype(np.intp) - (n if stack.are_matrices else 0)
    anchor_phases = reduced.word_at(anchors) & pauli.PHASE
    if stack.scales is None:
        return _unit_values(n), 4 * halvings + anchor_phases
    pairs = zip(stack.scales[part].tolist(), halvings.tolist(), strict=True)
    firsts = np.array([shrink(scale, count) for scale, count in pairs])
    firsts *= _TURNS.conj().take(anchor_phases)
    return firsts[:, None] * _TURNS + 0j, np.arange(len(firsts))


@cache
def _unit_values(n: int) -> Dense:
    """Tabulate the entries for each number of halvings and each phase that must become 1."""
    firsts = np.outer([shrink(1, halvings) for halvings in range(n + 1)], _TURNS[:4].conj())
    values: Dense = firsts.reshape(-1, 1) * _TURNS + 0j  # Adding zero turns each -0.0 into 0.0.
    return values


@cache
def _all_run_starts(run: int) -> NDArray[np.int16]:
    """Tabulate :func:`.run_starts` for each mask of free qubits within a run."""
    return np.array([run_starts(run, free) for free in range(1 << run)], np.int16)


def _run_bits(written_bits: int) -> int:
    """Choose the length of a run: its table has four times its square, for each item."""
    return RUNS[written_bits]


RUNS = [0] * 8 + [1, 2, 2, 3, 3, 3, 4, 4, 4, 4, 4]


def _write(
    reduced: ReducedStack, firsts: Rows, values: Dense, kinds: NDArray[np.intp], out: Dense
) -> None:
    """Write each item's entries, from the one whose word is given, into a row of ``out``."""
    written_bits = out.shape[1].bit_length() - 1
    run = _run_bits(written_bits)
    zero_code = FIRST_FLAG << run
    step = max(1, WALKED_CODES >> (written_bits - run))
    for start in range(0, len(out), step):
        items = slice(start, start + step)
        codes = reduced.walk(firsts[items], run, written_bits, items)
        np.minimum(codes, zero_code, out=codes)  # Any flag above the run breaks a constraint.
        table: Dense = values.reshape(-1)
        offsets = 5 * kinds[items]
        if run:
            inner = reduced.walk(np.zeros_like(firsts[items]), 0, run, items)
            words = _all_run_starts(run).take(reduced.free[items] % (1 << run), axis=0)
            words ^= inner.T[:, None].astype(np.int16)
            np.minimum(words, FIRST_FLAG, out=words)
            table = table.take(words + offsets[:, None, None], mode="clip").reshape(-1, 1 << run)
            offsets = (zero_code + 1) * np.arange(len(offsets))
        picks = np.add(codes.T, offsets[:, None], order="C")
        table.take(picks, 0, out[items].reshape(*picks.shape, *table.shape[1:]), "clip")
