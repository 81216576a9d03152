"""Streaming a reduced state into a ``.npy`` file that appears whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import secrets
import shutil
import signal
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..errors import Cure, StabmatError
from ..machine import memory, signals, threads
from ..machine.progress import bar
from .output import Writable, allocate

# Entries written at once: the buffer is still in cache when the system copies it.
_BUFFER_ENTRIES = 1 << 17
_KILLS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGQUIT") if hasattr(signal, name)
]


def check_target(path: str | os.PathLike[str], itemsize: int, radix: int, digits: int) -> Path:
    """Return the file that a path leads to, if it can be replaced by a result of this size."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "Create the folder first", str(target.parent))
    if target.exists() and not target.is_file():
        raise StabmatError(
            f"{os.fspath(path)} is a folder or a device.", cure="Name a regular file."
        )
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only", os.fspath(path))
    memory.require_within(
        shutil.disk_usage(target.parent).free,
        f"free on the disk of {target.parent}",
        itemsize,
        radix,
        digits,
        Cure(
            "Free some space, use complex64, or compute parts with to_dask_vector or "
            "to_dask_matrix.",
            "Free some space, or pass --dtype complex64.",
        ),
    )
    return target


def save(
    state: Writable,
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    target: Path,
    progress: bool | None,
    workers: int | None,
) -> None:
    """Write the entries, showing a bar if ``progress``, or by default on a terminal."""
    header = io.BytesIO()
    fields = {"descr": dtype.str, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    size = state.radix**state.digits
    kernel = state.kernel(dtype, _BUFFER_ENTRIES)
    starts = iter(range(0, size, kernel.slab))
    writing = threading.Lock()

    def write_slabs() -> None:
        """Compute slabs while another thread writes, and take turns at the file."""
        buffer = allocate((kernel.slab,), dtype)
        for start in starts:
            slab = buffer[: size - start]
            kernel.fill(slab, start)
            with writing:
                file.seek(header.tell() + start * dtype.itemsize)
                file.write(slab.data)
                advance(slab.nbytes)

    # The file takes one writer at a time, so more than two threads would only wait.
    count = min(2, threads.worth(size * dtype.itemsize, workers))
    shown = bar(target.name, size * dtype.itemsize, progress, unit="B", unit_divisor=1024)
    with shown as advance, replacing(target) as file:
        threads.run([write_slabs] * count, stop=lambda: deque(starts, maxlen=0))
        # The header goes in last, so the partial file that a kill leaves is no .npy file at all.
        file.seek(0)
        file.write(header.getvalue())


def save_array(array: NDArray[Any], target: Path) -> None:
    """Write an array that is in memory already."""
    with replacing(target) as file:
        np.save(file, array)


@contextmanager
def _removed_at_the_end(path: Path) -> Iterator[None]:
    """Remove a file after this block, or before a signal ends the process within it.

    Only a signal that nobody handles is caught, and it then ends the process as it would have.
    """

    def remove_and_die(number: int, _frame: object) -> None:
        with suppress(OSError):
            path.unlink()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    with signals.handling(_KILLS, remove_and_die):
        try:
            yield
        finally:
            path.unlink(missing_ok=True)


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    """Open a file beside the target. If all goes well, sync it and rename it to the target."""
    partial = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.partial")
    with _removed_at_the_end(partial):
        with partial.open("xb") as file:
            _inherit(target, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    with suppress(OSError):  # Not every system can sync a folder, which makes the new name last.
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _inherit(old: Path, new: Path) -> None:
    """Carry over each of the group, owner, extended attributes and mode that the system allows."""
    if not old.exists():
        return
    status = old.stat()
    for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
        with suppress(OSError, AttributeError):
            os.chown(new, owner, group)
    with suppress(OSError, AttributeError):
        for name in os.listxattr(old):  # Access control lists are among them.
            with suppress(OSError):
                os.setxattr(new, name, os.getxattr(old, name))
    with suppress(OSError):
        shutil.copymode(old, new)
