"""Single rows and columns of a Clifford's matrix. Each is a stabilizer state."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..adapters.inputs import adapter_for, read
from ..adapters.items import Items
from ..adapters.kinds import CliffordLike
from ..dense.output import allocate, checked_shape, reversal, write, write_lines
from ..errors import StabmatError
from ..keywords import Dense, Endian, Options, Phase, check_options, read_digits
from ..machine import memory
from ..stacks import expansion


def to_rows(
    cliffords: CliffordLike | Iterable[CliffordLike],
    indices: Any,
    *,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    out: Dense | None = None,
    workers: int | None = None,
) -> Dense:
    """Return rows of :func:`to_matrix`'s result, in O(2**n) time each.

    One Clifford and one index give a vector. Otherwise the rows are stacked along a first axis:
    several of one Clifford, the same one of several, or row ``indices[k]`` of Clifford ``k``.

    Args:
        cliffords: A Clifford, an iterable of them, or a :class:`TableauArray`.
        indices: An index, or an iterable of them. An index is an int, or a string such as a key
            of Qiskit's counts: a binary number, or for qudits one digit for each.
        phase: The matrix's global phase. This and the rest are as for :func:`to_matrix`.
        endian: The qubit order.
        dtype: The precision.
        out: An array to write into.
        workers: The most threads to use.

    Example:
        >>> sm.to_rows(stim.Circuit("CX 0 1"), "01").real
        array([0., 0., 0., 1.])
        >>> sm.to_rows(sm.random_cliffords(3, 100, seed=1), np.arange(100) % 8).shape
        (100, 8)
    """
    return _lines(cliffords, indices, False, out, Options(phase, endian, dtype, workers))


def to_columns(
    cliffords: CliffordLike | Iterable[CliffordLike],
    indices: Any,
    *,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    out: Dense | None = None,
    workers: int | None = None,
) -> Dense:
    """Return columns, each along the last axis, as :func:`to_rows` returns rows.

    Example:
        >>> sm.to_columns(stim.Circuit("SQRT_Y 0"), [1]).real.round(3)
        array([[-0.707,  0.707]])
    """
    return _lines(cliffords, indices, True, out, Options(phase, endian, dtype, workers))


def _lines(
    cliffords: Any, indices: Any, transpose: bool, out: Dense | None, options: Options
) -> Dense:
    phase, endian, _, workers = options
    resolved = check_options(*options)
    is_one = not isinstance(cliffords, list | tuple) and (
        adapter_for(cliffords) is not None
        or isinstance(cliffords, str)
        or not isinstance(cliffords, Iterable)
    )
    items = Items([read(cliffords, matrix=True)] if is_one else cliffords, matrix=True)
    n, radix = items.size, items.radix
    cure = "Ask for fewer at a time, or pass an np.memmap as out=."
    if n * math.log2(radix) >= 62:  # Not even an index would fit in a machine word.
        memory.require(resolved.itemsize, radix, n, "That is for one row. Use fewer qubits.")
    lines = _read_indices(indices, radix, n)
    if not is_one:
        if lines.ndim and len(lines) != len(items):
            raise StabmatError(
                f"There are {len(items)} Cliffords and {len(lines)} indices.",
                cure="Pass one index, or one for each.",
            )
        lines = np.broadcast_to(lines, len(items))
    shape = checked_shape(out, lines.shape, radix, n, 1, resolved, cure)
    out = allocate(shape, resolved) if out is None else out
    vectors, lines = np.asarray(out).reshape(-1, radix**n), lines.reshape(-1)

    # Further rows of one Clifford are cheap either way, since it is reduced once.
    if radix == 2 and expansion.pays(len(lines) // (4 if is_one else 1), 2 * n, n):
        stack = items.stack(phase, matrix=True)
        order = reversal(2 * n, 2) if endian == "big" else None
        selection = expansion.Selection(order, transpose, lines)
        expansion.expand(
            stack.repeated(len(lines)) if is_one else stack, selection, vectors, workers
        )
        return out

    matrices = items.reduce_each(phase, endian, name_item=not is_one)
    if transpose:
        matrices = [matrix.transposed() for matrix in matrices]
    if is_one:
        write_lines(matrices[0], lines.tolist(), vectors, workers)
    else:
        for matrix, line, vector in zip(matrices, lines.tolist(), vectors, strict=True):
            write(matrix, vector, line * len(vector), workers)
    return out


def _read_indices(indices: Any, radix: int, n: int) -> NDArray[np.int64]:
    """Return one index, or a list of them, as an array of 0 or 1 dimensions."""
    if isinstance(indices, np.ndarray) and indices.ndim == 0:
        indices = indices.item()
    is_many = isinstance(indices, Iterable) and not isinstance(indices, str)
    if isinstance(indices, np.ndarray) and indices.dtype.kind in "iu" and indices.ndim == 1:
        numbers: NDArray[Any] = indices
    else:
        listed = indices if is_many else [indices]
        numbers = np.array([_read_index(index, radix, n) for index in listed], object)
    if (is_outside := (numbers < 0) | (numbers >= radix**n)).any():
        position = int(is_outside.argmax())
        where = f" at position {position}" if is_many else ""
        shown = numbers[position] if abs(numbers[position]) < 10**40 else "a huge one"
        raise StabmatError(f"An index must be from 0 to {radix**n - 1}, got {shown}{where}.")
    return numbers.astype(np.int64).reshape(-1 if is_many else ())


def _read_index(index: Any, radix: int, n: int) -> int:
    if isinstance(index, str):
        # Qiskit's keys have a space between registers.
        return read_digits(index.replace(" ", ""), n, radix, may_be_shorter=True)
    if isinstance(index, bool) or not isinstance(index, int | np.integer):
        raise TypeError(f"An index is an int or a string of digits, got {type(index).__name__}.")
    return int(index)
