"""Results streamed into ``.npy`` files."""

from __future__ import annotations

import os

import numpy as np
from numpy.typing import DTypeLike

from ..adapters.inputs import read
from ..adapters.kinds import CliffordLike, StateLike
from ..dense import npy
from ..keywords import Endian, Options, Phase, check_options


def save_vector(
    state: StateLike,
    path: str | os.PathLike[str],
    *,
    progress: bool | None = None,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    workers: int | None = None,
) -> None:
    """Stream :func:`to_vector`'s result into a standard ``.npy`` file, in a few MiB of memory.

    The file is written beside ``path`` and synced before it is renamed, so an interrupt, a kill, a
    power failure or a full disk leaves an existing file as it was.

    Args:
        state: As for :func:`to_vector`, like ``phase``, ``endian`` and ``dtype``.
        path: The file to write, under exactly this name.
        progress: Whether to show a progress bar; by default, only on a terminal.
        phase: The global phase.
        endian: The qubit order.
        dtype: The precision.
        workers: The most threads to use. With two, one computes while the other writes.

    Raises:
        TooLargeError: The disk has too little free space. This is checked first.

    Example:
        >>> sm.save_vector(["XX", "ZZ"], "bell.npy")
        >>> np.load("bell.npy").shape
        (4,)
    """
    _save(state, 1, path, progress, Options(phase, endian, dtype, workers))


def save_matrix(
    clifford: CliffordLike,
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
    _save(clifford, 2, path, progress, Options(phase, endian, dtype, workers))


def _save(
    value: object, axes: int, path: str | os.PathLike[str], progress: bool | None, options: Options
) -> None:
    phase, endian, _, workers = options
    resolved = check_options(*options)
    source = read(value, axes == 2)
    target = npy.check_target(path, resolved.itemsize, source.radix, source.size * axes)
    state = source.reduce(axes == 2, phase, endian)
    npy.save(state, (source.radix**source.size,) * axes, resolved, target, progress, workers)
