"""Amplitudes and overlaps, in polynomial time."""

from __future__ import annotations

import math
import operator
import warnings
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..adapters.inputs import read, read_qubits
from ..adapters.kinds import StateLike
from ..adapters.wrappers import StateInput
from ..core.overlap import inner_product
from ..core.scalars import EIGHTH_TURNS, shrink
from ..errors import StabmatError, blaming_item
from ..gf2 import bits
from ..keywords import read_digits
from ..machine import memory


class ExactValue(NamedTuple):
    """The number ``phase * 2**log2_magnitude``, which cannot underflow.

    Attributes:
        phase: A complex number of modulus 1, or 0 if the value is zero.
        log2_magnitude: A multiple of 1/2 for normalized qubit states; minus infinity for zero.
    """

    phase: complex
    log2_magnitude: float


def _number(scale: complex, rank: int, exact: bool, radix: int = 2) -> complex | ExactValue:
    """Return ``scale * radix**(-rank / 2)`` in the form asked for."""
    if not scale:
        return ExactValue(0j, -math.inf) if exact else 0j
    norm = 1.0 if abs(abs(scale) - 1) < 1e-15 else abs(scale)
    log2_magnitude = math.log2(norm) - rank * math.log2(radix) / 2
    if exact:
        return ExactValue(scale / norm + 0j, log2_magnitude)
    halvings = rank
    if radix > 2:  # Take out a power of two, which is applied last and so underflows last.
        halvings = 2 * ((radix**rank).bit_length() // 2)
        scale *= math.sqrt(2**halvings / radix**rank)
    value = shrink(scale, halvings) + 0j
    if log2_magnitude < -1022 and abs(shrink(value, -halvings) - scale) > 1e-15 * norm:
        warnings.warn(
            f"The value has magnitude 2**{log2_magnitude:g}, which underflows a float. Pass "
            "exact=True to amplitude or overlap for its phase and the logarithm of its magnitude.",
            RuntimeWarning,
            stacklevel=3,
        )
    return value


def _basis_index(basis_state: int | str, n: int, radix: int) -> int:
    if isinstance(basis_state, str):
        return read_digits(basis_state, n, radix)
    try:
        index = operator.index(basis_state)
    except TypeError:
        raise TypeError(f"A basis state is an int or a bit string, got {basis_state!r}.") from None
    if not 0 <= index < radix**n:
        shown = index if index.bit_length() < 200 else f"one of {index.bit_length()} bits"
        raise StabmatError(f"The index must be from 0 to {radix}**{n} - 1, got {shown}.")
    return index


@overload
def amplitude(
    state: StateLike, basis_state: int | str, *, exact: Literal[False] = ...
) -> complex: ...
@overload
def amplitude(state: StateLike, basis_state: int | str, *, exact: Literal[True]) -> ExactValue: ...
def amplitude(
    state: StateLike, basis_state: int | str, *, exact: bool = False
) -> complex | ExactValue:
    """Return one entry of ``to_vector(state)``, in polynomial time.

    Args:
        state: Any state that :func:`to_vector` takes.
        basis_state: An index, or a string of digits in Qiskit's order (qubit 0 last). Above
            dimension 10, commas may set the digits apart.
        exact: Return an :class:`ExactValue`. Without it, underflow gives a ``RuntimeWarning``.

    Example:
        >>> sm.amplitude(["IY", "XI"], "01")
        0.5j
        >>> sm.amplitude(stim.Circuit(f"H {' '.join(map(str, range(2400)))}"), 0, exact=True)
        ExactValue(phase=(1+0j), log2_magnitude=-1200.0)
    """
    source = read(state)
    n, radix = source.size, source.radix
    index = _basis_index(basis_state, n, radix)
    if isinstance(source, StateInput):
        reduced = source.reduce(matrix=False)
        return _number(reduced.scale * reduced.relative_entry(index), reduced.halvings, exact)
    qudits = source.reduce(matrix=False)
    digits = np.array([index // radix**j % radix for j in range(n)], np.int64)
    return _number(qudits.phase() * qudits.relative_entry(digits), qudits.rank, exact, radix)


def amplitudes(
    state: StateLike, basis_states: Iterable[int | str] | ArrayLike
) -> NDArray[np.complex128]:
    """Return many entries of ``to_vector(state)`` from one reduction, at any width.

    Underflow gives a ``RuntimeWarning``, as in :func:`amplitude`.

    Args:
        state: Any state that :func:`to_vector` takes.
        basis_states: A list of what :func:`amplitude` takes, an array of indices, or a
            two-dimensional array of digits whose column ``j`` is qubit ``j``, as in Stim's samples.

    Example:
        >>> sm.amplitudes(["IY", "XI"], ["00", "01", 2])
        array([0.5+0.j , 0. +0.5j, 0.5+0.j ])
    """
    source = read(state)
    digits = _digit_rows(basis_states, source.size, source.radix)
    if isinstance(source, StateInput):
        reduced = source.reduce(matrix=False)
        phases = reduced.relative_entries(digits.astype(np.uint8))
        scale, rank = reduced.scale, reduced.halvings
    else:
        qudits = source.reduce(matrix=False)
        phases = np.array([qudits.relative_entry(row) for row in digits.astype(np.int64)], complex)
        scale, rank = qudits.phase(), qudits.rank
    first = _number(scale * bool(phases.any()), rank, False, source.radix)
    return phases * cast(complex, first) + 0j


def _digit_rows(basis_states: Any, n: int, radix: int) -> NDArray[Any]:
    """Return a row for each basis state, in which column ``j`` is the digit of qubit ``j``."""
    if isinstance(basis_states, str | bytes) or not np.iterable(basis_states):
        raise TypeError(f"Got {basis_states!r:.80}. Pass a list of basis states, or use amplitude.")
    items = basis_states if isinstance(basis_states, np.ndarray) else list(basis_states)
    cure = "That is for their digits, and the work on them. Ask for fewer at a time."
    memory.require(len(items) * (8 * n if radix > 2 else 3 * n + 256), cure=cure)
    if len(np.shape(items[:1])) > 1:
        return _checked_digits(items, n, radix)
    indices = []
    try:
        for item in items:
            indices.append(_basis_index(item, n, radix))
    except (StabmatError, TypeError):
        with blaming_item(len(indices)):
            raise
    if radix == 2:
        return bits.unpack(indices, n)
    digits = [[index // radix**j % radix for j in range(n)] for index in indices]
    return np.array(digits, np.int64).reshape(len(indices), n)


def _checked_digits(rows: Any, n: int, radix: int) -> NDArray[Any]:
    cure = (
        f"Give each basis state a row of {n} whole numbers below {radix}. Unpack packed samples "
        "first, and flatten an array of indices."
    )
    if len(set(map(np.shape, rows[:1] if isinstance(rows, np.ndarray) else rows))) > 1:
        raise StabmatError("The rows of digits have different lengths.", cure=cure)
    array = np.asarray(rows)
    if array.shape[1:] != (n,) or array.dtype.kind not in "biu":
        raise StabmatError(
            f"The digits have shape {array.shape} and dtype {array.dtype}.", cure=cure
        )
    if array.size and not 0 <= array.min() <= array.max() < radix:
        raise StabmatError(f"The digits run from {array.min()} to {array.max()}.", cure=cure)
    return array


@overload
def overlap(a: StateLike, b: StateLike, *, exact: Literal[False] = ...) -> complex: ...
@overload
def overlap(a: StateLike, b: StateLike, *, exact: Literal[True]) -> ExactValue: ...
def overlap(a: StateLike, b: StateLike, *, exact: bool = False) -> complex | ExactValue:
    """Return ``<a|b>``, equal to ``np.vdot(to_vector(a), to_vector(b))``, in polynomial time.

    ``exact`` is as for :func:`amplitude`.

    Example:
        >>> sm.overlap(["X"], ["Y"])
        (0.5+0.5j)
    """
    left, right = read_qubits(a), read_qubits(b)
    if left.size != right.size:
        raise StabmatError(
            f"Both states must have the same number of qubits, got {left.size} and {right.size}."
        )
    bra, ket = left.reduce(matrix=False), right.reduce(matrix=False)
    total = inner_product(bra, ket)
    if total is None:
        return _number(0j, 0, exact)
    eighths, roots = total
    scale = bra.scale.conjugate() * ket.scale * EIGHTH_TURNS[eighths % 8]
    return _number(scale, bra.halvings + ket.halvings - roots, exact)
