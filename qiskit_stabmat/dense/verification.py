"""Recognizing a dense array: read a state off a few entries, then compare every entry with it.

The reading of phases differs between qubits and qudits, and is passed in. The search for the
support, the tolerance rule and the comparison are the same for both.
"""

from __future__ import annotations

import copy
import numbers
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import StabmatError
from ..keywords import Dense, complex_dtype
from ..machine import threads
from .output import Expandable

# Entries examined at once: they and their expected values stay in cache.
CHUNK = 1 << 16
MAX_ATOL = 0.1
"""Above this, noise could pass for support, or one phase for the next."""

SINGULAR = "it is singular, and a Clifford is unitary"

_State = TypeVar("_State", bound=Expandable)


class Mismatch(NamedTuple):
    """An entry that no stabilizer state near the array has, with the one that was expected."""

    at: int
    actual: complex
    expected: complex
    error: float
    """Their distance, as a fraction of the magnitude of a nonzero entry."""


def tolerance(atol: float | None, dtype: np.dtype[Any]) -> float:
    """Check ``atol``, or choose it by the precision of the data."""
    if atol is None:
        precision = np.finfo(dtype).bits if dtype.kind in "fc" else 64
        # Double precision allows for data that was once single, such as Stim's.
        return {16: 4e-3, 32: 1e-4}.get(precision, 1e-6)
    if not isinstance(atol, numbers.Real) or not 0 <= atol <= MAX_ATOL:
        raise StabmatError(
            f"atol is a fraction of the magnitude of a nonzero entry, from 0 to {MAX_ATOL}; "
            f"got {atol!r}."
        )
    return float(atol)


def not_normalized(scale: complex, atol: float) -> str | None:
    """Say what is wrong with a matrix that is ``scale`` times a unitary, if anything."""
    if abs(abs(scale) - 1) <= atol + 1e-15:
        return None
    return (
        f"it is {abs(scale):.9g} times a unitary, so each nonzero entry is off by "
        f"{abs(abs(scale) - 1):.3g} times its magnitude, and atol is {atol:g}"
    )


class Entries:
    """A vector or a matrix of any numeric dtype and layout, read in row order without a copy."""

    def __init__(self, array: NDArray[Any]) -> None:
        self.array = array.reshape(-1) if array.flags.c_contiguous else array
        self.size = array.size
        self.dtype = complex_dtype(array)
        self._hidden = -1
        self._peaks = np.empty(-(-self.size // CHUNK))
        threads.for_each(self._measure, range(len(self._peaks)), threads.worth(array.nbytes))

    def stretch(self, start: int, stop: int) -> Dense:
        """Return consecutive entries as a contiguous complex array."""
        if self.array.ndim == 1:
            return np.ascontiguousarray(self.array[start:stop], self.dtype)
        width = self.array.shape[1]
        rows = np.array(self.array[start // width : -(-stop // width)], self.dtype, order="K")
        return rows.reshape(-1)[start % width :][: stop - start]

    def angles(self, indices: NDArray[np.int64], origin: int, order: int) -> NDArray[np.int64]:
        """Return the nearest powers of the ``order``-th root of unity, relative to one entry."""
        gaps = np.angle(self.array.flat[indices].astype(complex)) - np.angle(self[origin])
        steps: NDArray[np.int64] = np.rint(gaps * (order / (2 * np.pi))).astype(np.int64) % order
        return steps

    def __getitem__(self, index: int) -> complex:
        return complex(self.array.flat[index])

    def largest(self) -> int:
        """Return the index of the largest entry, or of a NaN."""
        start = int(self._peaks.argmax()) * CHUNK
        return start + int(np.abs(self._components(start, start + CHUNK)).argmax()) // 2

    def hiding(self, index: int) -> Entries:
        """Return a view in which the search for the support overlooks one entry."""
        other = copy.copy(self)
        other._hidden, other._peaks = index, self._peaks.copy()
        other._measure(index // CHUNK)
        return other

    def support(self, radix: int) -> list[int]:
        """Find the first nonzero entry, then one step from it in each direction of the support.

        Direction ``j`` leads to the first nonzero entry that has digit ``j`` one higher and the
        digits above it unchanged. These ranges are disjoint, so the search is linear.
        """
        threshold = float(self._peaks.max()) / 2
        first = self._first_above(threshold, 0, self.size)
        if first is None:
            return []
        points, place = [first], 1
        while place < self.size:
            if first // place % radix == 0:
                start = (first // place + 1) * place
                point = self._first_above(threshold, start, start + place)
                points += [] if point is None else [point]
            place *= radix
        return points

    def _first_above(self, threshold: float, start: int, stop: int) -> int | None:
        if start != self._hidden and abs(self[start].real) > threshold:
            return start
        for chunk in range(start // CHUNK, -(-stop // CHUNK)):
            if self._peaks[chunk] > threshold:
                begin, end = max(start, chunk * CHUNK), min(stop, (chunk + 1) * CHUNK)
                # Most searches end within a few entries.
                for limit in (min(end, begin + 64), end):
                    above = np.abs(self._components(begin, limit)) > threshold
                    if above[position := int(above.argmax())]:
                        return begin + position // 2
        return None

    def _components(self, start: int, stop: int) -> NDArray[np.floating[Any]]:
        entries = self.stretch(start, min(stop, self.size))
        if start <= self._hidden < stop:
            entries = entries.copy()
            entries[self._hidden - start] = 0
        return entries.view(entries.real.dtype)

    def _measure(self, chunk: int) -> None:
        self._peaks[chunk] = _peak(self._components(chunk * CHUNK, (chunk + 1) * CHUNK))


def _peak(components: NDArray[np.floating[Any]]) -> float:
    """Return the largest absolute value, or NaN if there is one."""
    return max(float(components.max()), -float(components.min()))


Reader = Callable[[Entries, list[int]], _State]
"""Builds the state that has the given support points and agrees with the entries near them."""


def compare(entries: Entries, state: Expandable, unit: float, atol: float) -> list[Mismatch]:
    """Return the first two entries that are farther than ``atol * unit`` from the state's."""
    kernel = state.kernel(entries.dtype, CHUNK)
    bound = (atol + 2 * float(np.finfo(entries.dtype).eps)) * unit
    found: list[Mismatch] = []

    def check(start: int) -> None:
        if sum(mismatch.at < start for mismatch in found) >= 2:
            return
        actual = entries.stretch(start, min(start + kernel.slab, entries.size))
        gaps = np.empty_like(actual)
        kernel.fill(gaps, start)
        with np.errstate(over="ignore"):
            gaps -= actual
            # A modulus is costly, and needless where both components are well within the bound.
            if _peak(gaps.view(gaps.real.dtype)) * 2**0.5 <= bound:
                return
            distances = np.abs(gaps)
        kernel.fill(gaps, start)
        for j in np.flatnonzero(distances > bound)[:2].tolist():
            error = float(distances[j]) / unit
            found.append(Mismatch(start + j, complex(actual[j]), complex(gaps[j]), error))

    threads.for_each(
        check, range(0, entries.size, kernel.slab), threads.worth(entries.array.nbytes)
    )
    return sorted(found, key=lambda mismatch: mismatch.at)[:2]


def recognize(
    array: NDArray[Any], radix: int, read: Reader[_State], atol: float, explain: bool
) -> _State | str:
    """Return the state that an array holds, or else what is wrong with it.

    With ``explain``, spend some more passes on blaming the right entry.
    """
    entries = Entries(array)
    largest = entries.largest()
    if not np.isfinite(entries[largest]):
        return f"entry {_place(largest, array)} is {entries[largest]}, which is not finite"
    points = entries.support(radix)
    if not points:
        return "all its entries are zero"
    state = read(entries, points)
    mismatches = compare(entries, state, abs(entries[points[0]]), atol)
    if not mismatches:
        return state
    culprit = mismatches[0]
    if explain and len(mismatches) > 1:
        culprit = next(_lone_mismatches(entries, radix, read, atol), culprit)
    return (
        f"entry {_place(culprit.at, array)} is {culprit.actual:.6g} where {culprit.expected:.6g} "
        f"was expected. It is off by {abs(culprit.actual - culprit.expected):.3g}, or "
        f"{culprit.error:.3g} times the magnitude of a nonzero entry, and atol is {atol:g}"
    )


def _lone_mismatches(
    entries: Entries, radix: int, read: Reader[_State], atol: float
) -> Iterator[Mismatch]:
    """Try readings from other entries, in case the one bad entry is among those that were read."""
    for backward in (False, True):
        # Reversing the index maps stabilizer states to stabilizer states.
        view = Entries(np.flip(entries.array)) if backward else entries
        for suspect in [-1, view.largest(), *view.support(radix)]:
            if points := (view if suspect < 0 else view.hiding(suspect)).support(radix):
                found = compare(view, read(view, points), abs(view[points[0]]), atol)
                if len(found) == 1:
                    yield (
                        found[0]._replace(at=view.size - 1 - found[0].at) if backward else found[0]
                    )


def _place(index: int, array: NDArray[Any]) -> str:
    return str(index if array.ndim == 1 else divmod(index, array.shape[1]))
