"""Many states or Cliffords of one size, into one array."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ..adapters.inputs import AnyInput, read
from ..adapters.wrappers import StateInput
from ..dense.output import allocate, check_out, reversal, write
from ..errors import StabmatError
from ..formats.check_matrix import require_one_state
from ..keywords import Dense, Endian, Phase, check_options
from ..machine import memory
from ..stacks import expansion as batch

# Items read at once, which bounds the memory that reading takes.
READ_CHUNK = 4096


def to_vectors(
    states: Iterable[object],
    *,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    out: Dense | None = None,
    workers: int | None = None,
) -> Dense:
    """Return :func:`to_vector` of each of many states of one size, stacked along a first axis.

    Up to 14 qubits the work is vectorized across the items. An error gives the item's index.

    Example:
        >>> sm.to_vectors([["Z"], ["-Z"]]).real
        array([[1., 0.],
               [0., 1.]])
    """
    return _stack(states, 1, phase, endian, dtype, out, workers)


def to_matrices(
    cliffords: Iterable[object],
    *,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    out: Dense | None = None,
    workers: int | None = None,
) -> Dense:
    """Return :func:`to_matrix` of each of many Cliffords of one size, stacked along a first axis.

    Up to 7 qubits the work is vectorized across the items. Qiskit's own phase still takes one
    synthesis for each ``Clifford``, which ``phase="canonical"`` avoids. An error gives the item's
    index.

    Example:
        >>> sm.to_matrices(stim.Tableau.iter_all(1)).shape
        (24, 2, 2)
    """
    return _stack(cliffords, 2, phase, endian, dtype, out, workers)


def _stack(
    sources: Iterable[object],
    axes: int,
    phase: Phase,
    endian: Endian,
    dtype: DTypeLike,
    out: Dense | None,
    workers: int | None,
) -> Dense:
    resolved, matrix = check_options(phase, endian, dtype, workers), axes == 2
    items = list(sources)
    if not items:
        raise StabmatError("There are no items, so the result has no shape. Pass at least one.")
    with _blaming(0):
        first = read(items[0], matrix)
    n, digits = first.size, first.size * axes
    if out is None or digits >= 64:
        cure = f"Convert fewer items at a time. Or, for each: {memory.WAYS_OUT}"
        memory.require(len(items) * resolved.itemsize, first.radix, digits, cure)
    shape = (len(items), *(first.radix**n,) * axes)
    if out is None:
        out = allocate(shape, resolved)
    check_out(out, shape, resolved)
    rows = np.asarray(out).reshape(len(items), -1)

    # Every item is read before any is written, so that an error leaves `out` as it was.
    if isinstance(first, StateInput) and 0 < digits <= batch.MAX_DIGITS:
        order = reversal(digits, axes) if endian == "big" else None
        batch.expand(_read_batch(items, first, matrix, phase), n, matrix, order, rows, workers)
        return out
    states = []
    for index, item in enumerate(items):
        with _blaming(index):
            states.append(_read_like(first, item, matrix).reduce(matrix, phase, endian))
    for state, row in zip(states, rows, strict=True):
        write(state, row, 0, workers)
    return out


def _read_batch(items: list[Any], first: StateInput, matrix: bool, phase: Phase) -> batch.Batch:
    count, n = len(items), first.size
    rows = np.empty((count, 2 * n if matrix else n), np.int32)
    scales, anchors = np.ones(count, complex), np.empty(count, np.int32)
    needs_phase = matrix and phase == "source"

    def first_entry(source: StateInput) -> int:
        return batch.FIRST_AS_ORDERED if needs_phase and source.phase_follows_order else batch.FIRST

    for start in range(0, count, READ_CHUNK):
        part = slice(start, start + READ_CHUNK)
        alike = set(map(type, items[part])) == {type(first.source)}
        images = first.read_many(items[part], n, needs_phase) if alike else None
        if images is not None:
            rows[part], anchors[part] = images[:, 0 if matrix else n :], first_entry(first)
            continue
        for index in range(count)[part]:
            with _blaming(index):
                source = _read_like(first, items[index], matrix)
                assert isinstance(source, StateInput)
                paulis = source.images() if matrix else source.generators()
                require_one_state(len(paulis), n)
                scales[index], at = source.anchor(matrix, phase)
            rows[index], anchors[index] = paulis, first_entry(source) if at is None else at
    return batch.Batch(rows, scales, anchors)


def _read_like(first: AnyInput, item: object, matrix: bool) -> AnyInput:
    source = read(item, matrix)
    if (source.radix, source.size) != (first.radix, first.size):
        found, expected = (
            f"{s.size} qubits" if s.radix == 2 else f"{s.size} qudits of dimension {s.radix}"
            for s in (source, first)
        )
        raise StabmatError(f"It has {found} and the first has {expected}. Convert each size apart.")
    return source


@contextmanager
def _blaming(index: int) -> Iterator[None]:
    """Put an item's index in front of any error about it."""
    try:
        yield
    except (StabmatError, TypeError) as error:
        error.args = (f"Item at index {index}: {error}",)
        raise
