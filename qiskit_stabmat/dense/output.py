"""Writing a reduced state out, slab by slab, into a checked array."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..errors import StabmatError
from ..keywords import Dense
from ..machine import memory, threads

WAYS_OUT = {
    1: (
        "Stream it to a file with save_vector, give to_vector an np.memmap as out=, compute parts "
        "of it with to_dask_vector, or ask for single entries with amplitude."
    ),
    2: (
        "Stream it to a file with save_matrix, give to_matrix an np.memmap as out=, compute parts "
        "of it with to_rows or to_dask_matrix, or for qubits keep its nonzeros with to_sparse."
    ),
}
"""What to do about a result with so many axes that does not fit in memory."""

_ALIGNED_FROM = 1 << 14


class Kernel(Protocol):
    """Writes the entries of one state, ``slab`` of them at a time."""

    slab: int

    def fill(self, out: Dense, start: int) -> None:
        """Write the slab from index ``start`` into the flat ``out``."""


class Writable(Protocol):
    """A vector of ``radix**digits`` entries in compact form; a matrix is one, read row by row."""

    radix: int
    digits: int

    def kernel(self, dtype: np.dtype[Any], size: int) -> Kernel:
        """Prepare to write slabs of at most ``size`` entries."""


class Expandable(Writable, Protocol):
    """A stabilizer state in reduced form."""

    def relabelled(self, order: Sequence[int]) -> Expandable:
        """Return the same entries, with index digit ``order[j]`` moved to place ``j``."""


def reversal(digits: int, registers: int) -> list[int]:
    """Return the order that reverses the digits within each of some equal registers."""
    size = digits // registers
    return [size * r + j for r in range(registers) for j in reversed(range(size))]


def allocate(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Dense:
    """Return an empty array; all but a tiny one start on a cache line, where copies are faster."""
    size = math.prod(shape) * dtype.itemsize
    if size < _ALIGNED_FROM:
        return np.empty(shape, dtype)
    raw = np.empty(size + 64, np.uint8)
    return np.ndarray(
        shape, dtype, raw, -ctypes.addressof(ctypes.c_char.from_buffer(raw.data)) % 64
    )


def copy_runs(table: Dense, codes: NDArray[Any], out: Dense) -> None:
    """Write the table's row for each code into the flat ``out``; too large a code gets the last."""
    codes = codes.reshape(-1)
    # Any mode but "raise" writes straight into `out`, and lets other threads run meanwhile.
    table.take(codes, 0, out.reshape(len(codes), *table.shape[1:]), "clip")


def write(state: Writable, out: Dense, start: int = 0, workers: int | None = 1) -> None:
    """Fill ``out``, whose size is a power of the radix, with the entries from ``start`` on."""
    flat = np.asarray(out).reshape(-1)
    kernel = state.kernel(flat.dtype, flat.size)
    if kernel.slab == flat.size:  # It fits in a cache, where a second thread can cost time.
        kernel.fill(flat, start)
        return
    threads.for_each(
        lambda offset: kernel.fill(flat[offset : offset + kernel.slab], start + offset),
        range(0, flat.size, kernel.slab),
        threads.worth(flat.nbytes, workers),
    )


def write_lines(matrix: Expandable, lines: list[int], out: Dense, workers: int | None) -> None:
    """Write some rows of a matrix into the rows of ``out``, with one kernel for all."""
    length = out.shape[1]
    kernel = matrix.kernel(out.dtype, length)
    offsets = range(0, length, kernel.slab)
    count = threads.worth(out.nbytes, workers)

    def write_slab(number: int) -> None:
        row, offset = number // len(offsets), offsets[number % len(offsets)]
        kernel.fill(out[row, offset : offset + kernel.slab], lines[row] * length + offset)

    if lines:
        threads.for_each(write_slab, range(len(lines) * len(offsets)), count)


def check_room(out: object, radix: int, digits: int, axes: int, dtype: np.dtype[Any]) -> None:
    """Check that a result with ``axes`` sides of ``radix**digits`` fits ``out``, or else memory."""
    if out is None or digits * axes >= 64:
        memory.require(dtype.itemsize, radix, digits * axes, WAYS_OUT[axes])
    else:
        check_out(out, (radix**digits,) * axes, dtype)


def prepare_out(
    out: Dense | None,
    leading: tuple[int, ...],
    radix: int,
    digits: int,
    axes: int,
    dtype: np.dtype[Any],
    cure: str,
) -> Dense:
    """Check ``out``, or allocate it, for results with ``axes`` sides of ``radix**digits``."""
    if out is None or digits * axes >= 64:
        memory.require(max(1, math.prod(leading)) * dtype.itemsize, radix, digits * axes, cure)
    shape = (*leading, *(radix**digits,) * axes)
    if out is None:
        return allocate(shape, dtype)
    check_out(out, shape, dtype)
    return out


def check_out(
    out: object, shape: tuple[int, ...], dtype: np.dtype[Any], any_layout: bool = False
) -> None:
    """Refuse an ``out`` that the result cannot be written into as it is."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array or None, got {type(out).__name__}.")
    if out.shape != shape:
        raise StabmatError(f"out must have the result's shape {shape}, got {out.shape}.")
    if out.dtype != dtype:
        raise StabmatError(
            f"out must have the result's dtype {dtype}, got {out.dtype}.",
            cure="Make the two agree, as complex128 or as complex64.",
        )
    if not out.flags.writeable:
        raise StabmatError("out is read-only.", cure="Pass a writable array, or leave out as None.")
    if any_layout:
        if (
            any(
                length > 1 and not stride for length, stride in zip(shape, out.strides, strict=True)
            )
            and out.size
        ):
            raise StabmatError(
                "out repeats its entries along an axis.", cure="Pass an array of its own."
            )
    elif not out.flags.c_contiguous:
        raise StabmatError(
            f"out must be C-contiguous, as np.empty makes it; got strides {out.strides}."
        )


def check_magnitude(magnitude: float, dtype: np.dtype[Any]) -> None:
    """Refuse entries that ``dtype`` would turn into zero or infinity."""
    low, high = (1e-38, 3e38) if dtype.itemsize == 8 else (2e-308, 1.7e308)
    if not low < magnitude < high:
        raise StabmatError(
            f"Entries of magnitude {magnitude:.3g} are out of the range of {dtype}.",
            cure="Use a scale nearer 1.",
        )
