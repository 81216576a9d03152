"""Results that are larger than memory: files, lazy arrays and sparse matrices."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike

from ..adapters.inputs import read, read_qubits
from ..core import sparse
from ..errors import TooLargeError
from ..runtime import memory, npy
from ..runtime.lazy import LazyArray
from ..runtime.options import Endian, Phase, check_options, import_extra

if TYPE_CHECKING:
    import dask.array
    import scipy.sparse

# Dask lists the chunks along each axis, and sizes them in 64-bit integers.
_DASK_CHUNKS_PER_AXIS = 1 << 22
_DASK_BYTES = 1 << 63
_DASK_CHUNK_BYTES = 1 << 26


def save_vector(
    state: object,
    path: str | os.PathLike[str],
    *,
    progress: bool | None = None,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    workers: int | None = None,
) -> None:
    """Stream :func:`to_vector`'s result into a standard ``.npy`` file, in a few MiB of memory.

    The file is written beside ``path`` and renamed at the end, so an interrupt, a kill or a full
    disk leaves an existing file as it was.

    Args:
        state: As for :func:`to_vector`, like ``phase``, ``endian`` and ``dtype``.
        path: The file to write, under exactly this name.
        progress: Whether to show a progress bar; by default, only on a terminal.
        phase: The global phase.
        endian: The qubit order.
        dtype: The precision.
        workers: An upper bound on threads. One is enough to keep ahead of the disk.

    Raises:
        TooLargeError: The disk has too little free space. This is checked first.

    Example:
        >>> sm.save_vector(["XX", "ZZ"], "bell.npy")
        >>> np.load("bell.npy").shape
        (4,)
    """
    _save(state, 1, path, progress, phase, endian, check_options(phase, endian, dtype, workers))


def save_matrix(
    clifford: object,
    path: str | os.PathLike[str],
    *,
    progress: bool | None = None,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    workers: int | None = None,
) -> None:
    """Stream :func:`to_matrix`'s result into a ``.npy`` file, as :func:`save_vector` does.

    Example:
        >>> sm.save_matrix(stim.Tableau.random(3), "unitary.npy", dtype=np.complex64)
        >>> np.load("unitary.npy").shape
        (8, 8)
    """
    _save(clifford, 2, path, progress, phase, endian, check_options(phase, endian, dtype, workers))


def _save(
    value: object,
    axes: int,
    path: str | os.PathLike[str],
    progress: bool | None,
    phase: Phase,
    endian: Endian,
    dtype: np.dtype[Any],
) -> None:
    source = read(value, axes == 2)
    target = npy.check_target(path, dtype.itemsize, source.radix, source.size * axes)
    state = source.reduce(axes == 2, phase, endian)
    npy.save(state, (source.radix**source.size,) * axes, dtype, target, progress)


def to_dask_vector(
    state: object,
    *,
    chunks: Any = "auto",
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    workers: int | None = 1,
) -> dask.array.Array:
    """Return :func:`to_vector`'s result as a lazy Dask array (extra ``dask``).

    Each task carries only the compact form and needs no other task, on any Dask scheduler.
    ``chunks`` is anything that Dask takes; ``"auto"`` gives up to 64 MiB each, and powers of two
    are the fastest. ``workers`` bounds the threads within one task.

    Example:
        >>> sm.to_dask_vector(stim.Tableau(30))[:2].compute()
        array([1.+0.j, 0.+0.j])
    """
    return _lazy(state, 1, chunks, phase, endian, dtype, workers)


def to_dask_matrix(
    clifford: object,
    *,
    chunks: Any = "auto",
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    workers: int | None = 1,
) -> dask.array.Array:
    """Return :func:`to_matrix`'s result as a lazy Dask array, as :func:`to_dask_vector` does.

    Example:
        >>> sm.to_dask_matrix(stim.Tableau(20))[:2, :2].compute().real
        array([[1., 0.],
               [0., 1.]])
    """
    return _lazy(clifford, 2, chunks, phase, endian, dtype, workers)


def _lazy(
    value: object,
    axes: int,
    chunks: Any,
    phase: Phase,
    endian: Endian,
    dtype: DTypeLike,
    workers: int | None,
) -> dask.array.Array:
    dask_array = import_extra("dask.array", "dask")
    resolved, source = check_options(phase, endian, dtype, workers), read(value, axes == 2)
    radix, n, cure = source.radix, source.size, "Ask for single entries with amplitude."
    memory.require_within(
        _DASK_BYTES - 1, "that Dask can index", resolved.itemsize, radix, n * axes, cure
    )
    if isinstance(chunks, str) and chunks == "auto":
        fitting = int(math.log(_DASK_CHUNK_BYTES / resolved.itemsize, radix) + 1e-9) // axes
        chunks = radix ** min(n, fitting) if fitting else 1 << 22 // axes
    for side in chunks if isinstance(chunks, tuple | list) else [chunks]:
        if isinstance(side, int) and side > 0 and radix**n // side > _DASK_CHUNKS_PER_AXIS:
            raise TooLargeError(
                f"The result would have {radix**n // side} chunks along an axis, and Dask lists "
                f"them all. Pass larger chunks. Or: {cure}"
            )
    lazy = LazyArray(source.reduce(axes == 2, phase, endian), axes, resolved, workers)
    meta = np.empty((0,) * axes, resolved)
    return dask_array.from_array(lazy, chunks, fancy=False, meta=meta, inline_array=True)


def to_sparse(
    clifford: object,
    *,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    workers: int | None = None,
) -> scipy.sparse.csr_array:
    """Return :func:`to_matrix`'s result as a CSR array, at a cost proportional to its nonzeros.

    Example:
        >>> sm.to_sparse(stim.Circuit("CX 0 15")).nnz
        65536
    """
    import scipy.sparse

    resolved, source = check_options(phase, endian, dtype, workers), read_qubits(clifford, True)
    memory.require(resolved.itemsize, 2, source.size, "That is for just one nonzero in each row.")
    parts = sparse.csr_parts(source.reduce(True, phase, endian), resolved, workers)
    return scipy.sparse.csr_array(parts, shape=(1 << source.size,) * 2)
