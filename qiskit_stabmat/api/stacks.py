"""Many states or Cliffords of one size, into one array."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import DTypeLike

from ..adapters.items import Items
from ..adapters.kinds import CliffordLike, StateLike
from ..dense.output import WAYS_OUT, allocate, checked_shape, materialize, reversal, write
from ..keywords import Dense, Endian, Options, Phase, check_options
from ..stacks import expansion


def to_vectors(
    states: Iterable[StateLike],
    *,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    out: Dense | None = None,
    workers: int | None = None,
) -> Dense:
    """Return :func:`to_vector` of each of many states of one size, stacked along a first axis.

    It takes any iterable, or a :class:`TableauArray`. Small states are expanded together, a block
    of items at a time. An error gives the item's index.

    Example:
        >>> sm.to_vectors([["Z"], ["-Z"]]).real
        array([[1., 0.],
               [0., 1.]])
    """
    return _stack(states, 1, out, Options(phase, endian, dtype, workers))


def to_matrices(
    cliffords: Iterable[CliffordLike],
    *,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    out: Dense | None = None,
    workers: int | None = None,
) -> Dense:
    """Return :func:`to_matrix` of each of many Cliffords of one size, stacked along a first axis.

    It takes any iterable, or fastest a :class:`TableauArray`. Small matrices are expanded together,
    a block of items at a time. Qiskit's own phase still takes one synthesis for each ``Clifford``,
    which ``phase="canonical"`` avoids. An error gives the item's index.

    Example:
        >>> sm.to_matrices(stim.Tableau.iter_all(1)).shape
        (24, 2, 2)
    """
    return _stack(cliffords, 2, out, Options(phase, endian, dtype, workers))


def _stack(sources: Iterable[object], axes: int, out: Dense | None, options: Options) -> Dense:
    phase, endian, _, workers = options
    resolved, matrix = check_options(*options), axes == 2
    items = Items(sources, matrix)
    n, digits = items.size, items.size * axes
    cure = f"Convert fewer items at a time. Or, for each: {WAYS_OUT[axes]}"
    shape = checked_shape(out, (len(items),), items.radix, n, axes, resolved, cure)
    flat = len(items), items.radix**digits

    # The state of a tableau is column 0 of its matrix, whose phase the whole matrix decides.
    as_columns = items.is_array and not matrix and phase == "source"
    if items.radix == 2 and expansion.pays(len(items), 2 * n if as_columns else digits, digits):
        stack = items.stack(phase, matrix or as_columns)
        registers = 2 if stack.are_matrices else 1
        order = reversal(n * registers, registers) if endian == "big" else None
        lines = np.broadcast_to(0, len(items)) if as_columns else None
        out = allocate(shape, resolved) if out is None else out
        selection = expansion.Selection(order, as_columns, lines)
        expansion.expand(stack, selection, np.asarray(out).reshape(flat), workers)
        return out

    states = items.reduce_each(phase, endian)
    if out is None:
        return materialize(states, shape, resolved, workers)
    for state, row in zip(states, np.asarray(out).reshape(flat), strict=True):
        write(state, row, 0, workers)
    return out
