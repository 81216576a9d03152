"""The reduced form of a qudit state, and the ways into it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dense.output import Nonzeros, write
from ..errors import NotStabilizerError
from ..keywords import Dense
from . import field, paulis
from .expansion import Expansion, Polynomial, root_of_unity
from .field import Residues
from .formats import QuadraticForm, Tableau, reduce_generators


class ReducedState:
    """A qudit stabilizer state with fully reduced generators, laid out like the qubit one.

    The entry at ``shift``, the first of the support, is
    ``scale * radix**(-rank / 2) * zeta**exponent``.
    """

    def __init__(
        self,
        generators: Residues,
        prime: int,
        scale: complex = 1,
        at: Residues | None = None,
        exponent: int = 0,
        log_weight: int = 0,
    ) -> None:
        """Reduce valid generators. Entry ``at`` gets the phase of ``scale * zeta**exponent``."""
        self.radix, self.digits = prime, generators.shape[1] // 2
        n = self.digits
        if len(generators) < n:
            raise NotStabilizerError(
                f"Too few generators: one state of {n} qudits needs {n}, got {len(generators)}.",
                cure="Add generators, or treat them as a code with to_density_matrix or "
                "logical_basis.",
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
        self.exponent = (
            0 if at is None else (exponent - int(self.polynomial.phases(at[None])[0])) % prime
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Open a pickle. Up to 0.5.0, the exponent had the name ``turn``."""
        vars(self).update({"exponent" if key == "turn" else key: state[key] for key in state})

    def relabelled(self, order: Sequence[int]) -> ReducedState:
        """Return the same entries, with qudit ``order[j]`` moved to place ``j``."""
        rows = paulis.relabel(self.rows, order)
        at, log_weight = self.shift[list(order)], int(self.free.sum()) - self.rank
        return ReducedState(rows, self.radix, self.scale, at, self.exponent, log_weight)

    def transposed(self) -> ReducedState:
        """Return the transpose of a matrix."""
        n = self.digits // 2
        return self.relabelled([*range(n, 2 * n), *range(n)])

    def conjugated(self) -> ReducedState:
        """Return the complex conjugate."""
        rows = paulis.conjugate(self.rows, self.radix)
        scale, log_weight = complex(self.scale).conjugate(), int(self.free.sum()) - self.rank
        return ReducedState(rows, self.radix, scale, self.shift, -self.exponent, log_weight)

    def phase(self) -> complex:
        """Return the norm times the phase of the first nonzero entry."""
        return self.scale * root_of_unity(self.exponent, self.radix)

    def relative_entry(self, digits: Residues) -> complex:
        """Return an entry over the first nonzero one: a power of ``zeta``, or 0."""
        reached = field.matmul(digits * self.free, self.polynomial.directions, self.radix)
        if ((self.shift + reached - digits) % self.radix).any():
            return 0j
        return root_of_unity(int(self.polynomial.phases(digits[None])[0]), self.radix)

    def kernel(self, dtype: np.dtype[Any], size: int) -> Expansion:
        """Prepare to write slabs of at most ``size`` entries."""
        return Expansion(self.polynomial, self.scale, self.rank, self.exponent, dtype, size)

    @property
    def support_digits(self) -> int:
        """The number of free qudits."""
        return int(self.free.sum())

    def nonzeros(self, dtype: np.dtype[Any], digits: int) -> Nonzeros:
        """Prepare to list the support in blocks, as the state of the free qudits alone has it."""
        prime, free = self.radix, np.flatnonzero(self.free).tolist()
        rows, moves = paulis.relabel(self.rows[free], free), self.polynomial.directions[free]
        origin = np.zeros(len(free), np.int64)
        values = ReducedState(rows, prime, self.scale, origin, self.exponent, len(free) - self.rank)

        def reached(counts: Residues) -> Residues:
            return field.matmul(field.digits_of(counts, len(free), prime), moves, prime)

        first_block, places = reached(np.arange(prime**digits)), prime ** np.arange(self.digits)

        def block(start: int) -> tuple[NDArray[np.intp], Dense]:
            write(values, entries := np.empty(len(first_block), dtype), start)
            return (first_block + reached(np.array([start])) + self.shift) % prime @ places, entries

        return block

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
    n, prime = tableau.num_qudits, tableau.dimension
    on_columns = paulis.conjugate(paulis.preimages(n), prime)
    rows = paulis.tensor(tableau._generators(), on_columns, prime)
    return ReducedState(rows, prime, tableau.scale, log_weight=n)
