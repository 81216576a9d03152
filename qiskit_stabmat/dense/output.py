"""Writing a reduced state out, slab by slab, into a checked array."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable, Sequence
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

SPARSE_FROM = 1 << 25
"""The fewest bytes of a result whose zeros are skipped. A smaller one gets used memory from
``malloc``, which has to be cleared anyway."""
SPARSE_RATIO = 16
"""It pays if just one entry in so many is nonzero. For qudits that is the square of this."""

_ALIGNED_FROM = 1 << 14
_SCATTERED = 1 << 14  # The nonzero entries that are placed at once.
_HUGE_PAGE = 1 << 21
# Only during so many writes does NumPy let other threads run, and wait for their own pages.
_RELEASES_THE_GIL = 512


Nonzeros = Callable[[int], tuple[NDArray[np.intp], Dense]]
"""Returns the indices and the values of some nonzero entries, from the one with a number on."""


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

    @property
    def support_digits(self) -> int:
        """At most ``radix`` to this power of the entries are nonzero."""

    def nonzeros(self, dtype: np.dtype[Any], digits: int) -> Nonzeros:
        """Prepare to list those entries, ``radix**digits`` at a time."""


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
    count = threads.worth(flat.nbytes, workers) if flat.nbytes > threads.BYTES_PER_THREAD else 1
    kernel = state.kernel(flat.dtype, flat.size if count == 1 else _share(flat.size, count))
    if kernel.slab == flat.size:
        kernel.fill(flat, start)
        return
    threads.for_each(
        lambda offset: kernel.fill(flat[offset : offset + kernel.slab], start + offset),
        range(0, flat.size, kernel.slab),
        count,
    )


def _share(entries: int, count: int) -> int:
    """Cut work in two parts for each thread, so that the caller takes over from a late helper."""
    return entries if count == 1 else max(1, entries // (2 * count))


def materialize(
    states: Sequence[Writable], shape: tuple[int, ...], dtype: np.dtype[Any], workers: int | None
) -> Dense:
    """Return a new array that has the entries of some states, one after another.

    The system hands out zeroed pages, and only when they are touched. So for a state with few
    nonzero entries, such as a GHZ state or a permutation, just those are written.
    """
    is_large = math.prod(shape) * dtype.itemsize >= SPARSE_FROM
    if len(states) == 1 and not is_large:
        write(states[0], out := allocate(shape, dtype), 0, workers)
        return out
    are_sparse = [is_large and _is_sparse(state) for state in states]
    out = np.zeros(shape, dtype) if any(are_sparse) else allocate(shape, dtype)
    rows = out.reshape(len(states), -1) if states else ()
    for state, is_sparse, row in zip(states, are_sparse, rows, strict=True):
        (_scatter if is_sparse else write)(state, row, workers=workers)
    return out


def _is_sparse(state: Writable) -> bool:
    ratio = SPARSE_RATIO if state.radix == 2 else SPARSE_RATIO**2
    return bool(state.radix ** (state.digits - state.support_digits) >= ratio)


def _scatter(state: Writable, zeros: Dense, workers: int | None) -> None:
    total = state.radix**state.support_digits
    count = threads.worth(min(zeros.nbytes, total * _HUGE_PAGE), workers)
    most = min(_SCATTERED, _share(total, count))
    digits = next(d for d in range(state.digits + 1) if state.radix ** (d + 1) > most)
    nonzeros = state.nonzeros(zeros.dtype, digits)

    def place(start: int) -> None:
        indices, values = nonzeros(start)
        if count > 1 and len(indices) < _RELEASES_THE_GIL:  # Writing an entry again does no harm.
            indices = np.resize(indices, _RELEASES_THE_GIL)
            values = np.resize(values, _RELEASES_THE_GIL)
        zeros[indices] = values

    threads.for_each(place, range(0, total, state.radix**digits), count)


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


def checked_shape(
    out: Dense | None,
    leading: tuple[int, ...],
    radix: int,
    digits: int,
    axes: int,
    dtype: np.dtype[Any],
    cure: str,
) -> tuple[int, ...]:
    """Return the shape of results with ``axes`` sides of ``radix**digits``, if they fit.

    They must fit ``out``, or if that is None, memory. All entries count, even if most are zero.
    """
    if out is None or digits * axes >= 64:
        memory.require(max(1, math.prod(leading)) * dtype.itemsize, radix, digits * axes, cure)
    shape = (*leading, *(radix**digits,) * axes)
    if out is not None:
        check_out(out, shape, dtype)
    return shape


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
