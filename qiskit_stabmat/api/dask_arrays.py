"""Results as lazy Dask arrays."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ..adapters.inputs import read
from ..adapters.kinds import CliffordLike, StateLike
from ..dense.lazy import LazyArray
from ..errors import TooLargeError
from ..extras import import_extra
from ..keywords import Endian, Options, Phase, check_options
from ..lazy import da
from ..machine import memory

# Dask lists the chunks along each axis, and sizes them in 64-bit integers.
_DASK_CHUNKS_PER_AXIS = 1 << 22
_DASK_BYTES = 1 << 63
_DASK_CHUNK_BYTES = 1 << 26


def to_dask_vector(
    state: StateLike,
    *,
    chunks: Any = "auto",
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    workers: int | None = 1,
) -> da.Array:
    """Return :func:`to_vector`'s result as a lazy Dask array (extra ``dask``).

    Each task carries only the compact form and needs no other task, on any Dask scheduler.
    ``chunks`` is anything that Dask takes; ``"auto"`` gives up to 64 MiB each, and powers of two
    are the fastest. ``workers`` bounds the threads within one task.

    Example:
        >>> sm.to_dask_vector(stim.Tableau(30))[:2].compute()
        array([1.+0.j, 0.+0.j])
    """
    return _lazy(state, 1, chunks, Options(phase, endian, dtype, workers))


def to_dask_matrix(
    clifford: CliffordLike,
    *,
    chunks: Any = "auto",
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    workers: int | None = 1,
) -> da.Array:
    """Return :func:`to_matrix`'s result as a lazy Dask array, as :func:`to_dask_vector` does.

    Example:
        >>> sm.to_dask_matrix(stim.Tableau(20))[:2, :2].compute().real
        array([[1., 0.],
               [0., 1.]])
    """
    return _lazy(clifford, 2, chunks, Options(phase, endian, dtype, workers))


def _lazy(value: object, axes: int, chunks: Any, options: Options) -> da.Array:
    phase, endian, _, workers = options
    dask_array = import_extra("dask.array", "dask")
    resolved, source = check_options(*options), read(value, axes == 2)
    radix, n = source.radix, source.size
    cure = "Take single rows with to_rows." if axes == 2 else "Take single entries with amplitude."
    memory.require_within(
        _DASK_BYTES - 1, "that Dask can index", resolved.itemsize, radix, n * axes, cure
    )
    if isinstance(chunks, str) and chunks == "auto":
        fitting = int(math.log(_DASK_CHUNK_BYTES / resolved.itemsize, radix) + 1e-9) // axes
        chunks = radix ** min(n, fitting) if fitting else 2 ** (22 // axes)
    for side in _chunk_sides(chunks, axes, radix**n, resolved.itemsize):
        if radix**n // side > _DASK_CHUNKS_PER_AXIS:
            raise TooLargeError(
                f"The result would have {radix**n // side} chunks along an axis, and Dask "
                "lists them all",
                cure=f"Pass larger chunks. Or: {cure}",
            )
    lazy = LazyArray(source.reduce(axes == 2, phase, endian), axes, resolved, workers)
    meta = np.empty((0,) * axes, resolved)
    return dask_array.from_array(lazy, chunks, fancy=False, meta=meta, inline_array=True)


def _chunk_sides(chunks: Any, axes: int, length: int, itemsize: int) -> list[int]:
    """Return the side of a chunk along each axis, as Dask would choose it, without listing any."""
    import dask.config
    import dask.utils

    if isinstance(chunks, dict):
        chunks = [chunks.get(axis) for axis in range(axes)]
    elif isinstance(chunks, np.ndarray):
        chunks = chunks.tolist()
    if not isinstance(chunks, tuple | list):
        chunks = [chunks] * axes
    if len(chunks) != axes:  # The sizes of a vector's chunks, which the caller has listed already.
        return []

    sides = []
    for entry in chunks:
        if isinstance(entry, numbers.Real):
            sides.append(int(float(entry)) if float(entry) >= 1 else length)
        elif isinstance(entry, tuple | list):
            sides.append(max(1, int(max(entry, default=1))))
        elif not isinstance(entry, str):
            sides.append(length)
    # Axes that are given as "auto" or as a number of bytes share what the others leave of that.
    if texts := [entry for entry in chunks if isinstance(entry, str)]:
        stated = [text for text in texts if text != "auto"] or [dask.config.get("array.chunk-size")]
        entries = dask.utils.parse_bytes(stated[0]) / itemsize / math.prod(sides)
        sides.append(max(1, int(entries ** (1 / len(texts)))))
    return sides
