"""The kernel of ``core/expansion.py`` for many small states at once.

Each item gets its own table of runs. The tables of a block of items are interleaved in one array,
so one ``take`` writes the whole block.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.expansion import FIRST_FLAG, FLAGS_AT, WALSH, run_starts
from ..dense.output import allocate
from ..gf2 import bits
from ..keywords import Dense
from .reduction import ReducedStack, Rows

BLOCK_CODES = 1 << 15
"""The most runs that are written at once, and the most entries in their table."""

# An item with many runs has enough of them to fill NumPy's inner loop by itself.
_TWO_WALKS_FROM = 8
_MOST_INNER_BITS = 7


@cache
def _all_run_starts(run: int) -> NDArray[np.intp]:
    """Tabulate :func:`.run_starts` by code, by the mask of free qubits in a run, and by entry."""
    return np.stack([run_starts(run, free)[:-1] for free in range(1 << run)], axis=1)


def _run_bits(written_bits: int) -> int:
    """Choose the length of a run: long ones copy faster, but each item pays for their table."""
    return max(0, min(4, written_bits // 2 - 3))


def write(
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
    inner_bits = min(_MOST_INNER_BITS, high - run - 3)
    middle, everything = run + inner_bits, slice(None)
    inner = reduced.walk(np.zeros_like(firsts), run, middle, everything).T.astype(
        np.uint16, order="C"
    )
    outer = reduced.walk(firsts, middle, high, everything)
    inner_qubits = (1 << middle) - (1 << run)
    parities = outer & ((reduced.free & inner_qubits) << FLAGS_AT)
    rest = np.minimum(outer ^ parities, FIRST_FLAG << middle).T.astype(np.uint16, order="C")
    walsh_rows = (parities >> (FLAGS_AT + run)).T.astype(np.intp, order="C")

    def codes_of(items: slice) -> Rows:
        codes = WALSH[inner_bits].take(walsh_rows[items], axis=0)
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
    # Narrow arithmetic is quicker.
    is_narrow = (int(codes.max()) + 1) * stride <= 2**16
    picks: NDArray[Any] = codes.astype(np.uint16 if is_narrow else np.intp)
    picks *= stride
    picks += offsets.astype(picks.dtype)[:, None]
    runs = out.reshape(*codes.shape, *table.shape[1:])
    table.take(picks.astype(np.intp, order="C", copy=False), 0, runs, "clip")
