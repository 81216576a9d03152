"""The qudit kernel: the qubit kernel's table of runs, with digits in place of bits.

It is the paper's Algorithm 2, whose slow twin is
:func:`qiskit_stabmat.reference.qudit_state_vector`.

The *word* of an index has one digit per qudit: for a free qudit the paper's ``p = B y``, and for
any other the amount by which the index misses the constraint on it. A run of consecutive entries
depends only on its phase and on the low digits of its word, so ``take`` copies it from a table.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dense.output import check_magnitude, copy_runs
from ..keywords import Dense
from . import field
from .field import Residues

# The table of runs stays in the L2 cache, and so do the codes of one slab.
_TABLE_ENTRIES = 20_000
_SLAB_RUNS = 1 << 16
_SLAB_ENTRIES = 3 << 19
_INNER_RUNS = 1 << 10
# For fewer entries of qutrits, setting up is much of the time, and smaller tables are quicker.
_LARGE_ENTRIES = 1 << 21
TABULATED_ROOTS = 1 << 17
"""The roots of unity of a larger dimension are computed as needed, to keep memory bounded."""

_TURN = 8 * np.arctan(np.longdouble(1))


def root_of_unity(exponent: int, prime: int) -> complex:
    """Return ``zeta**exponent``, rounded once."""
    return complex(np.exp(1j * _TURN * (exponent % prime) / prime))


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


class _Walk:
    """All settings of the index digits from ``low`` up to ``high``, to add to other indices."""

    def __init__(self, polynomial: Polynomial, low: int, high: int) -> None:
        prime, free = polynomial.prime, polynomial.free
        self._prime, self._low, self._too_large = prime, low, prime ** (low + 1)
        # Sums in `codes` stay below twice this bound, so then they fit in 16 bits.
        small = self._too_large + (high - low + 1) * prime**2 < 2**14
        self._kind = kind = np.dtype(np.int16 if small else np.int64)
        steps = np.arange(prime ** (high - low))
        inner = polynomial.at(steps * prime**low, shifted=False)
        self._phases = inner.phases.astype(kind)
        digits = field.digits_of(steps, high - low, prime).T.astype(kind, order="C")
        self._digits = {j: digits[j - low] for j in range(low, high) if free[j]}

        # For each value of the low digits of an outer word, their sums with the inner words'.
        self._places = prime ** np.arange(max(low, high - low))
        self._sums = np.zeros((1, len(steps)), kind)
        for j in range(low):
            digit = (np.arange(prime)[:, None] + inner.words[:, j]) % prime * prime ** (j + 1)
            self._sums = (digit.astype(kind)[:, None] + self._sums).reshape(-1, len(steps))

        # These digits can mend only the constraints below `high`, which compare as one number.
        self._near = [j for j in range(low, high) if not free[j]]
        self._far = [j for j in range(high, len(free)) if not free[j]]
        self._mended = self._number(-inner.words[:, self._near] % prime)

    def _number(self, digits: Residues) -> NDArray[np.int16]:
        return np.asarray(digits @ self._places[: digits.shape[1]], np.int16)

    def codes(self, outer: Points) -> NDArray[Any]:
        """Return the code of the sum of each outer index with each of the walk's.

        A code is the phase plus ``prime`` times the low digits of the word, or else too large.
        """
        words = outer.words.astype(self._kind)
        codes: NDArray[Any] = outer.phases.astype(self._kind)[:, None] + self._phases
        for j, digit in self._digits.items():
            codes += words[:, j, None] * digit
        codes -= codes // self._prime * self._prime
        if self._low:
            codes += self._sums.take(self._number(words[:, : self._low]), axis=0)
        if self._near:
            missed = self._number(words[:, self._near])[:, None] != self._mended
            codes += missed * self._kind.type(self._too_large)
        if self._far:
            codes[words[:, self._far].any(axis=1)] = self._too_large
        return codes


class Expansion:
    """Writes slabs of the state ``scale * prime**(-rank / 2) * zeta**(exponent + phase)``."""

    def __init__(
        self,
        polynomial: Polynomial,
        scale: complex,
        rank: int,
        exponent: int,
        dtype: np.dtype[Any],
        size: int,
    ) -> None:
        self._polynomial, self._exponent = polynomial, exponent
        prime, n = polynomial.prime, len(polynomial.free)
        self._first = np.clongdouble(scale) / np.sqrt(np.longdouble(prime) ** rank)
        check_magnitude(float(abs(self._first)), dtype)

        size, is_large = min(size, prime**n), prime > 3 or prime**n >= _LARGE_ENTRIES
        run = 0
        table_entries = _TABLE_ENTRIES // (1 if is_large else 4)
        while prime ** (2 * run + 3) <= min(table_entries, size // 2):
            run += 1
        middle = run
        inner_runs = _INNER_RUNS // (1 if is_large else 4)
        while prime ** (middle + 1) <= min(inner_runs * prime**run, size):
            middle += 1
        self._block = block = prime**middle
        # Slabs of equal size keep threads equally busy.
        most_blocks = min(size, _SLAB_RUNS * prime**run, _SLAB_ENTRIES) // block
        slabs = math.ceil(size // block / most_blocks)
        self.slab = block * math.ceil(size // block / slabs)
        self._walk = _Walk(polynomial, run, middle)

        # `take` clips any code past the table's end to its last row, which is zero.
        self._table = None
        if prime <= TABULATED_ROOTS:
            self._table = self._values(np.arange(prime + 1)).astype(dtype)
            if run:
                spelled = field.digits_of(np.arange(prime ** (run + 1) + 1), run + 1, prime)
                words = np.zeros((len(spelled), n), np.int64)
                words[:, :run] = spelled[:, 1:]
                codes = _Walk(polynomial, 0, run).codes(Points(words, spelled[:, 0]))
                codes[-1] = prime
                self._table = self._table.take(codes, mode="clip")

    def fill(self, out: Dense, start: int) -> None:
        """Write the slab from index ``start`` into the flat ``out``."""
        outer = self._polynomial.at(np.arange(start, start + len(out), self._block), shifted=True)
        codes = self._walk.codes(outer)
        if self._table is None:
            out[:] = self._values(codes.reshape(-1))
        else:
            copy_runs(self._table, codes, out)

    def _values(self, codes: NDArray[Any]) -> NDArray[np.clongdouble]:
        """Return the entry of each phase exponent, and zero from ``prime`` on."""
        prime = self._polynomial.prime
        # Extended precision, and angles within half a turn, keep the rounding to the last step.
        centred = (codes + (self._exponent + prime // 2)) % prime - prime // 2
        return np.where(codes < prime, self._first * np.exp(1j * _TURN * centred / prime), 0)
