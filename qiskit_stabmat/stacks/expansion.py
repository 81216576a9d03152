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

from ..core.expansion import FIRST_FLAG, FLAGS_AT, WALSH, run_starts
from ..core.scalars import QUARTER_TURNS, shrink
from ..dense.output import allocate, check_magnitude
from ..gf2 import bits, pauli
from ..keywords import Dense
from ..machine import threads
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
BLOCK_CODES = 1 << 15
"""The most runs that are written at once, and the most entries in their table."""

# An item with many runs has enough of them to fill NumPy's inner loop by itself.
_TWO_WALKS_FROM = 10
_INNER_BITS = 7

# The four phases in the order of their bits.
_TURNS = np.array([QUARTER_TURNS[exponent] for exponent in pauli.PHASE_BITS])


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
        _write(reduced, reduced.word_at(lines), values, kinds, out[part])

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
    firsts *= _TURNS.conj().take(anchor_phases)
    return np.outer(_TURNS, firsts), np.arange(len(firsts))


@cache
def _unit_values(n: int) -> Dense:
    """Tabulate the entries for each number of halvings and each phase that must become 1."""
    firsts = np.outer([shrink(1, halvings) for halvings in range(n + 1)], _TURNS.conj())
    return np.outer(_TURNS, firsts)


@cache
def _all_run_starts(run: int) -> NDArray[np.intp]:
    """Tabulate :func:`.run_starts` by code, by the mask of free qubits in a run, and by entry."""
    return np.stack([run_starts(run, free)[:-1] for free in range(1 << run)], axis=1)


def _run_bits(written_bits: int) -> int:
    """Choose the length of a run: long ones copy faster, but each item pays for their table."""
    return max(0, min(4, written_bits // 2 - 3))


def _write(
    reduced: ReducedStack, firsts: Rows, values: Dense, kinds: NDArray[np.intp], out: Dense
) -> None:
    """Write each item's entries, from the one whose word is given, into a row of ``out``."""
    written_bits = out.shape[1].bit_length() - 1
    run, num_kinds = _run_bits(written_bits), values.shape[1]
    # Adding zero turns each -0.0 into 0.0.
    entries = np.append(values + 0j, 0).astype(out.dtype)
    codes_of = (_walked_codes if written_bits < _TWO_WALKS_FROM else _joined_codes)(
        reduced, firsts, run, written_bits
    )
    block = max(1, BLOCK_CODES // max(1 << (written_bits - run), FIRST_FLAG << (2 * run)))
    if run:
        tables = _Tables(reduced, entries, kinds, run, min(block, len(out)))
    for start in range(0, len(out), block):
        items = slice(start, start + block)
        codes = codes_of(items)
        if run:
            _look_up(tables.of(items), codes, len(codes), np.arange(len(codes)), out[items])
        else:
            _look_up(entries, codes, num_kinds, kinds[items], out[items])


def _walked_codes(
    reduced: ReducedStack, firsts: Rows, run: int, high: int
) -> Callable[[slice], Rows]:
    """Return a function that gives some items' codes, a row each, by one walk."""
    return lambda items: reduced.walk(firsts[items], run, high, items).T


def _joined_codes(
    reduced: ReducedStack, firsts: Rows, run: int, high: int
) -> Callable[[slice], Rows]:
    """Do the same by an outer and an inner walk, which are joined as in :class:`.Expansion`."""
    middle, everything = run + _INNER_BITS, slice(None)
    inner = reduced.walk(np.zeros_like(firsts), run, middle, everything).T.astype(
        np.uint16, order="C"
    )
    outer = reduced.walk(firsts, middle, high, everything)
    inner_qubits = (1 << middle) - (1 << run)
    parities = outer & ((reduced.free & inner_qubits) << FLAGS_AT)
    rest = np.minimum(outer ^ parities, FIRST_FLAG << middle).T.astype(np.uint16, order="C")
    walsh_rows = (parities >> (FLAGS_AT + run)).T.astype(np.intp, order="C")

    def codes_of(items: slice) -> Rows:
        codes = WALSH[_INNER_BITS].take(walsh_rows[items], axis=0)
        codes ^= inner[items, None]
        codes ^= rest[items, :, None]
        return codes.reshape(len(codes), -1).view(np.int16)

    return codes_of


class _Tables:
    """Builds the tables of runs of a block of items. Row ``code * count + item`` is one run."""

    def __init__(
        self, reduced: ReducedStack, entries: Dense, kinds: NDArray[np.intp], run: int, block: int
    ) -> None:
        self._entries, self._kinds = entries, np.repeat(kinds, 1 << run).reshape(len(kinds), -1)
        self._starts, self._patterns = _all_run_starts(run), reduced.free & bits.mask(run)
        inner = reduced.walk(np.zeros_like(reduced.free), 0, run, slice(None))
        self._inner = inner.T.astype(np.intp, order="C")
        self._memory = allocate((len(self._starts) * block + 1, 1 << run), entries.dtype)

    def of(self, items: slice) -> Dense:
        """Return the table of some items, with a row of zeros at its end."""
        words = self._starts.take(self._patterns[items], axis=1)
        words ^= self._inner[items]
        words *= len(self._entries) // 4
        words += self._kinds[items]
        table = self._memory[: words.shape[0] * words.shape[1] + 1]
        self._entries.take(words, None, table[:-1].reshape(words.shape), "clip")
        table[-1] = 0
        return table


def _look_up(table: Dense, codes: Rows, stride: int, offsets: NDArray[np.intp], out: Dense) -> None:
    """Write row ``code * stride + offset`` for each code of each item.

    A code that breaks a constraint leads past the table's end, and is clipped to its zero row.
    """
    picks = codes.astype(np.intp, order="C") if codes.shape[1] >= 32 else codes.astype(np.intp)
    picks *= stride
    picks += offsets[:, None]
    table.take(picks, 0, out.reshape(*codes.shape, *table.shape[1:]), "clip")
