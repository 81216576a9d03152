"""One pass over data of any layout, in blocks that hold all values of a few qubits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..keywords import Dense
from ..machine import threads
from . import scratch

BLOCK_ENTRIES = 1 << 16
"""A block stays in cache, and is long enough that threads seldom wait for the interpreter."""
# A block is made larger, if need be, so that it uses this many neighbours of each entry it fetches.
_LEAST_COLUMNS = 8

Change = Callable[[Dense, Dense], Dense]
"""Takes a block, whose rows the qubits number, and a spare. Returns the one with the result."""


def _split(array: NDArray[Any], places: Sequence[int]) -> NDArray[Any]:
    """View the last axis as one for each of some rising bits, and one for each gap around them.

    The axes of those bits come first, the highest in front.
    """
    shape, below = [], 0
    for place in places:
        shape += [1 << (place - below), 2]
        below = place + 1
    shape.append(array.shape[-1] >> below)
    view = array.reshape(*array.shape[:-1], *reversed(shape))
    chosen, gaps = range(array.ndim, view.ndim, 2), range(array.ndim - 1, view.ndim, 2)
    return view.transpose([*chosen, *range(array.ndim - 1), *gaps])


def _layout(target: NDArray[Any], n: int, columns: int) -> tuple[list[int], list[int]]:
    """Order the other axes by falling stride, and say how much of each a block has."""
    others = sorted(range(n, target.ndim), key=lambda axis: -abs(target.strides[axis]))
    others = [axis for axis in others if target.shape[axis] > 1]
    extents = []
    for axis in reversed(others):
        extents.append(min(target.shape[axis], columns))
        columns = max(1, columns // target.shape[axis])
    return others, extents[::-1]


def change_blocks(
    change: Change, places: Sequence[int], source: NDArray[Any], target: Dense, count: int
) -> None:
    """Apply a change to the given rising bits of the last axis, on up to ``count`` threads.

    ``target`` may be ``source`` itself, but must not overlap it otherwise.
    """
    n = len(places)
    if target.size == 2**n:  # A single short vector is its own block.
        block, spare = scratch.arrays(2, target.size, target.dtype)
        block[...] = source.reshape(-1)
        target[...] = change(block.reshape(-1, 1), spare.reshape(-1, 1)).reshape(-1)
        return
    source, target = _split(source, places), _split(target, places)
    others, extents = _layout(target, n, max(_LEAST_COLUMNS, BLOCK_ENTRIES >> n))
    lengths = [target.shape[axis] for axis in others]
    grid = [-(-length // extent) for length, extent in zip(lengths, extents, strict=True)]
    single = [axis for axis in range(n, target.ndim) if axis not in others]
    source, target = (
        array.transpose([*range(n), *others, *single]).reshape((2,) * n + tuple(lengths))
        for array in (source, target)
    )
    # NumPy's inner loop runs along the block's last axis, so that had better be a long one.
    is_scattered = bool(others) and (extents[-1] < 16 or 0 in places or 1 in places)
    by_length = sorted(range(len(others)), key=extents.__getitem__)
    order = [*range(n), *(n + j for j in (by_length if is_scattered else range(len(others))))]

    def change_block(number: int) -> None:
        corner = np.unravel_index(number, grid) if grid else ()
        window: Any = (
            ...,
            *(slice(c * e, (c + 1) * e) for c, e in zip(corner, extents, strict=True)),
        )
        part, into = (array[window].transpose(order) for array in (source, target))
        block, spare = (a.reshape(1 << n, -1) for a in scratch.arrays(2, part.size, target.dtype))
        block.reshape(part.shape)[...] = part
        result = change(block, spare).reshape(part.shape)
        if is_scattered:  # Assignment would loop in the target's order; a ufunc keeps ours.
            np.positive(result, out=into)
        else:
            into[...] = result

    threads.for_each(change_block, range(math.prod(grid)), count)
