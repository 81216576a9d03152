"""The reduced form of a qudit state, and the ways into it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..dense.verification import Entries
from ..errors import NotStabilizerError
from . import field
from .expansion import Expansion, Polynomial
from .field import Residues
from .formats import QuadraticForm, Tableau, reduce_generators


class ReducedState:
    """A qudit stabilizer state with fully reduced generators, laid out like the qubit one.

    The entry at ``shift``, the first of the support, is
    ``scale * radix**(-rank / 2) * zeta**turn``.
    """

    def __init__(
        self,
        generators: Residues,
        prime: int,
        scale: complex = 1,
        at: Residues | None = None,
        turn: int = 0,
        log_weight: int = 0,
    ) -> None:
        """Reduce valid generators; the phase of ``scale * zeta**turn`` is that of entry ``at``."""
        self.radix, self.digits = prime, generators.shape[1] // 2
        n = self.digits
        if len(generators) < n:
            raise NotStabilizerError(
                f"Too few generators: one state of {n} qudits needs {n}, got {len(generators)}."
            )
        self.rows = np.zeros((n, 2 * n + 1), np.int64)
        for column, row in reduce_generators(generators, prime).items():
            self.rows[column % n] = row
        x, z, central = self.rows[:, :n], self.rows[:, n:-1], self.rows[:, -1]
        self.free = free = np.asarray(x.any(axis=1))
        self.shift = -central * ~free % prime
        self.rank = int(free.sum()) - log_weight
        self.polynomial = Polynomial(prime, free, central * free, z * free[:, None], x, self.shift)
        self.scale = scale
        self.turn = 0 if at is None else (turn - int(self.polynomial.phases(at[None])[0])) % prime

    def relabelled(self, order: Sequence[int]) -> ReducedState:
        """Return the same entries, with qudit ``order[j]`` moved to place ``j``."""
        n = self.digits
        rows = self.rows[:, [*order, *(n + j for j in order), 2 * n]]
        at, log_weight = self.shift[list(order)], int(self.free.sum()) - self.rank
        return ReducedState(rows, self.radix, self.scale, at, self.turn, log_weight)

    def transposed(self) -> ReducedState:
        """Return the transpose of a matrix."""
        n = self.digits // 2
        return self.relabelled([*range(n, 2 * n), *range(n)])

    def conjugated(self) -> ReducedState:
        """Return the complex conjugate: X is real, and Z and the phases become their inverses."""
        n, rows = self.digits, self.rows.copy()
        rows[:, n:] = -rows[:, n:] % self.radix
        scale, log_weight = complex(self.scale).conjugate(), int(self.free.sum()) - self.rank
        return ReducedState(rows, self.radix, scale, self.shift, -self.turn, log_weight)

    def phase(self) -> complex:
        """Return the norm times the phase of the first nonzero entry."""
        return complex(self.scale * np.exp(2j * np.pi * self.turn / self.radix))

    def kernel(self, dtype: np.dtype[Any], size: int) -> Expansion:
        """Prepare to write slabs of at most ``size`` entries."""
        return Expansion(self.polynomial, self.scale, self.rank, self.turn, dtype, size)

    def to_quadratic_form(self) -> QuadraticForm:
        """Read off the paper's ``h``, ``v``, ``d`` and ``J``."""
        n, rows = self.digits, self.rows[self.free]
        quadratic = np.triu(rows[:, n:-1][:, self.free])
        scale = self.phase()
        return QuadraticForm(self.radix, self.shift, rows[:, :n], rows[:, -1], quadratic, scale)


def reduce_form(form: QuadraticForm) -> ReducedState:
    """Reduce a quadratic form, keeping its phase."""
    return ReducedState(form._generators(), form.dimension, form.scale, form.shift)


def reduce_matrix(tableau: Tableau) -> ReducedState:
    """Reduce a Clifford's matrix, read row by row as a state of ``2n`` qudits.

    Each image acts on the row qudits, and the conjugate of its X or Z on the column qudits: X is
    real, and the conjugate of Z is its inverse.
    """
    n, prime, images = tableau.num_qudits, tableau.dimension, tableau._generators()
    xs, zs = np.hsplit(np.eye(2 * n, dtype=np.int64), 2)
    rows = np.hstack([xs, images[:, :n], zs * (prime - 1), images[:, n:]])
    return ReducedState(rows, prime, log_weight=n)


def read_state(prime: int, n: int, entries: Entries, points: list[int]) -> ReducedState:
    """Read the quadratic form off the entries that are one and two steps from the first."""
    spelled = field.digits_of(np.array(points), n, prime)
    shift, basis = spelled[0], (spelled[1:] - spelled[0]) % prime
    places = prime ** np.arange(n, dtype=np.int64)
    singles = entries.angles((shift + basis) % prime @ places, points[0], prime)
    pairs = entries.angles((shift + basis[:, None] + basis) % prime @ places, points[0], prime)
    # Second differences give J, the diagonal too; one step gives d + J / 2.
    quadratic = np.triu(pairs - singles[:, None] - singles) % prime
    linear = singles - np.diag(quadratic) * ((prime + 1) // 2)
    scale = entries[points[0]] * prime ** (len(basis) / 2)
    return reduce_form(QuadraticForm(prime, shift, basis, linear, quadratic, scale))
