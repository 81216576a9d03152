"""Streaming a reduced state into a ``.npy`` file that appears whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..errors import StabmatError
from ..machine import memory
from .output import Expandable, allocate

# Entries written at once: the buffer is still in cache when the system copies it.
_BUFFER_ENTRIES = 1 << 17


def check_target(path: str | os.PathLike[str], itemsize: int, radix: int, digits: int) -> Path:
    """Return the file that a path leads to, if it can be replaced by a result of this size."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "Create the folder first", str(target.parent))
    if target.exists() and not target.is_file():
        raise StabmatError(f"{os.fspath(path)} is a folder or a device. Name a regular file.")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only", os.fspath(path))
    memory.require_within(
        shutil.disk_usage(target.parent).free,
        f"free on the disk of {target.parent}",
        itemsize,
        radix,
        digits,
        "Free some space, use complex64, or compute parts with to_dask_vector or to_dask_matrix.",
    )
    return target


def save(
    state: Expandable,
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    target: Path,
    progress: bool | None,
) -> None:
    """Write the entries, showing a bar if ``progress``, or by default on a terminal."""
    from tqdm import tqdm

    header = io.BytesIO()
    fields = {"descr": dtype.str, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    size = state.radix**state.digits
    kernel = state.kernel(dtype, _BUFFER_ENTRIES)
    buffer = allocate((kernel.slab,), dtype)
    bar = tqdm(
        desc=target.name,
        total=size * dtype.itemsize,
        unit="B",
        unit_scale=True,
        unit_divisor=1024,
        disable=None if progress is None else not progress,
    )
    with bar, _replacing(target) as file:
        # The header goes in last, so the partial file that a kill leaves is no .npy file at all.
        file.write(bytes(header.tell()))
        for start in range(0, size, kernel.slab):
            slab = buffer[: size - start]
            kernel.fill(slab, start)
            file.write(slab.data)
            bar.update(slab.nbytes)
        file.seek(0)
        file.write(header.getvalue())


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    """Open a file beside the target, and rename it to the target if all goes well."""
    partial = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            with suppress(OSError):  # There may be no file yet, or no modes on this file system.
                shutil.copymode(target, partial)
            yield file
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
