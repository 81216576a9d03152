"""The qudit kernel: the qubit kernel's table of runs, with digits in place of bits.

The *word* of an index has one digit per qudit: for a free qudit the paper's ``p = B y``, and for
any other the amount by which the index misses the constraint on it. A run of consecutive entries
depends only on its phase and on the low digits of its word, so ``take`` copies it from a table.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime.options import Dense
from ..runtime.output import check_magnitude, copy_runs
from . import field
from .field import Residues

# The table of runs stays in the L2 cache, and so do the codes of one slab.
_TABLE_ENTRIES = 20_000
_SLAB_RUNS = 1 << 16
_SLAB_ENTRIES = 1 << 20
_INNER_RUNS = 1 << 10
TABULATED_ROOTS = 1 << 17
"""The roots of unity of a larger dimension are computed as needed, to keep memory bounded."""

_TURN = 8 * np.arctan(np.longdouble(1))


class Points(NamedTuple):
    """Some indices, by their words and by the exponents of their phases."""

    words: Residues
    phases: Residues


class Polynomial(NamedTuple):
    """The support and the phases of a state, as functions of the digits of the index."""

    prime: int
    free: NDArray[np.bool_]
    linear: Residues
    symmetric: Residues
    directions: Residues
    shift: Residues

    def phases(self, digits: Residues) -> Residues:
        """Return ``linear @ x + x @ symmetric @ x / 2`` for each row ``x``."""
        slopes = field.matmul(digits, self.symmetric, self.prime) + 2 * self.linear
        return field.half_dots(slopes % self.prime, digits, self.prime)

    def at(self, indices: Residues, shifted: bool) -> Points:
        """Evaluate at some indices. Of several summands of an index, just one is ``shifted``."""
        digits = field.digits_of(indices, len(self.free), self.prime)
        steps = (self.symmetric - self.directions) % self.prime
        words = field.matmul(digits, steps, self.prime) + digits - shifted * self.shift
        return Points(words % self.prime, self.phases(digits))


class Expansion:
    """Writes slabs of the state ``scale * prime**(-rank / 2) * zeta**(turn + phase)``."""

    def __init__(
        self,
        polynomial: Polynomial,
        scale: complex,
        rank: int,
        turn: int,
        dtype: np.dtype[Any],
        size: int,
    ) -> None:
        self._polynomial, self._turn = polynomial, turn
        prime, n = polynomial.prime, len(polynomial.free)
        self._first = np.clongdouble(scale) / np.sqrt(np.longdouble(prime) ** rank)
        check_magnitude(float(abs(self._first)), dtype)

        size = min(size, prime**n)
        run = 0
        while prime ** (2 * run + 3) <= min(_TABLE_ENTRIES, size // 2):
            run += 1
        middle = run
        while prime ** (middle + 1) <= min(_INNER_RUNS * prime**run, size):
            middle += 1
        self._run, self._middle, self._block = run, middle, prime**middle
        self.slab = min(size, _SLAB_RUNS * prime**run, _SLAB_ENTRIES) // self._block * self._block
        self._inner = polynomial.at(np.arange(0, self._block, prime**run), shifted=False)

        # `take` clips any code past the table's end to its last row, which is zero.
        self._table = None
        if prime <= TABULATED_ROOTS:
            self._table = self._values(np.arange(prime + 1)).astype(dtype)
            if run:
                spelled = field.digits_of(np.arange(prime ** (run + 1)), run + 1, prime)
                starts = Points(np.pad(spelled[:, 1:], ((0, 0), (0, n - run))), spelled[:, 0])
                codes = self._codes(starts, polynomial.at(np.arange(prime**run), False), 0, run)
                runs = self._table.take(codes, mode="clip")
                self._table = np.vstack([runs, np.zeros_like(runs[:1])])

    def fill(self, out: Dense, start: int, count: int = 1) -> None:
        """Write the slab from index ``start`` into the flat ``out``, on ``count`` threads."""
        outer = self._polynomial.at(np.arange(start, start + len(out), self._block), shifted=True)
        codes = self._codes(outer, self._inner, self._run, self._middle).reshape(-1)
        if self._table is None:
            out[:] = self._values(codes)
        else:
            copy_runs(self._table, codes, out, count)

    def _values(self, codes: NDArray[Any]) -> NDArray[np.clongdouble]:
        """Return the entry of each phase exponent, and zero from ``prime`` on."""
        prime = self._polynomial.prime
        # Extended precision, and angles within half a turn, keep the rounding to the last step.
        centred = (codes + (self._turn + prime // 2)) % prime - prime // 2
        return np.where(codes < prime, self._first * np.exp(1j * _TURN * centred / prime), 0)

    def _codes(self, outer: Points, inner: Points, low: int, high: int) -> NDArray[Any]:
        """Add each inner index, over the digits from ``low`` to ``high``, to each outer one.

        A code is the phase plus ``prime`` times the low digits of the word, or else too large.
        """
        prime, free = self._polynomial.prime, self._polynomial.free
        # The largest sum below is under 2 * prime**(low + 1) + (high - low) * prime**2.
        small = prime ** (low + 1) + (high - low + 1) * prime**2 < 1 << 15
        kind = np.uint16 if small else np.uint64
        outer_words, inner_words = outer.words.T.astype(kind), inner.words.T.astype(kind)
        inner_digits = field.digits_of(np.arange(len(inner.words)), high - low, prime).T.astype(
            kind
        )

        codes: NDArray[Any] = outer.phases.astype(kind)[:, None] + inner.phases.astype(kind)
        for j in np.flatnonzero(free[low:high]).tolist():
            codes += outer_words[low + j, :, None] * inner_digits[j]
        codes -= codes // prime * prime
        for j in range(low):
            digit = outer_words[j, :, None] + inner_words[j]
            # Unsigned, so the difference is the smaller one just when it does not wrap around.
            codes += np.minimum(digit, digit - prime) * prime ** (j + 1)

        # Inner digits can mend only the constraints below `high`: compare those as one number.
        bound = low + np.flatnonzero(~free[low:])
        if len(bound):
            near, far = bound[bound < high], bound[bound >= high]
            places = prime ** np.arange(len(near))
            needed = -outer.words[:, near] % prime @ places
            needed[outer.words[:, far].any(axis=1)] = -1
            missed = needed.astype(np.int32)[:, None] != (inner.words[:, near] @ places).astype(
                np.int32
            )
            codes += missed * kind(prime ** (low + 1))
        return codes if small else codes.astype(np.intp)
