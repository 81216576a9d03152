"""From a stack to its entries: blocks of items are reduced, anchored and written, on threads."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.scalars import QUARTER_TURNS, shrink
from ..dense.output import check_magnitude
from ..gf2 import pauli
from ..keywords import Dense
from ..machine import threads
from . import runs
from .reduction import MAX_DIGITS, ReducedStack, Rows, integer_type, moved_bits, relabel

FIRST = -1
"""An anchor at the first nonzero entry of the little-endian result."""
FIRST_AS_ORDERED = -2
"""An anchor at the first nonzero entry of the result in the order that ``endian`` asks for."""

LEAST_ITEMS = 8
"""The fewest small items that make up for the fixed cost of the arrays."""
_MAX_WRITTEN_BITS = 18  # Beyond this, a single call's fixed cost no longer shows.

REDUCED_ITEMS = 1 << 12
"""The items that are reduced at once."""

# The four phases in the order of their bits.
_PHASES = np.array([QUARTER_TURNS[exponent] for exponent in pauli.PHASE_BITS])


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


def pays(count: int, digits: int, written_bits: int) -> bool:
    """Tell whether this kernel beats a loop of single calls, on results of so many index bits."""
    if not (0 < digits <= MAX_DIGITS and written_bits <= _MAX_WRITTEN_BITS):
        return False
    return count >= LEAST_ITEMS * (1 if written_bits <= 14 else 4)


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
        runs.write(reduced, reduced.word_at(lines), values, kinds, out[part])

    if len(out):
        threads.for_each(write_part, range(0, len(out), step), count)


def _reduce(stack: Stack, selection: Selection, part: slice) -> tuple[ReducedStack, Rows]:
    """Reduce some items with their index bits in the selected order, and place their anchors."""
    n, rows = stack.n, stack.rows(part)
    digits, known_free = (2 * n, n) if stack.are_matrices else (n, 0)
    rows = rows.astype(integer_type(pauli.width(digits)), order="C")
    if stack.are_matrices:
        rows = pauli.on_high_half(rows, n) | np.array(pauli.preimages(n), rows.dtype)[:, None]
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
    """Return columns of the four nonzero entries, by phase bits, and which one each item has."""
    n = stack.n
    halvings = np.bitwise_count(reduced.free).astype(np.intp) - (n if stack.are_matrices else 0)
    anchor_phases = reduced.word_at(anchors) & pauli.PHASE
    if stack.scales is None:
        return _unit_values(n), 4 * halvings + anchor_phases
    pairs = zip(stack.scales[part].tolist(), halvings.tolist(), strict=True)
    firsts = np.array([shrink(scale, count) for scale, count in pairs])
    firsts *= _PHASES.conj().take(anchor_phases)
    return np.outer(_PHASES, firsts), np.arange(len(firsts))


@cache
def _unit_values(n: int) -> Dense:
    """Tabulate the entries for each number of halvings and each phase that must become 1."""
    firsts = np.outer([shrink(1, halvings) for halvings in range(n + 1)], _PHASES.conj())
    return np.outer(_PHASES, firsts)
