"""A stabilizer state or code after Pauli noise.

Noise never changes which Paulis have an expectation other than zero. It only damps them::

    rho = 2**-n * (the sum over the elements g of the group, of factor(g) * g)

Seen the other way, the signs of the generators are flipped at random. Each pattern of signs is
another code space, over which ``rho`` is even.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from ..gf2 import bits, linalg, pauli
from ..gf2.spans import Basis, combination
from .channels import CHANCE_ROUND_OFF
from .damping import Reals
from .signs import Signs
from .sweep import Part

# Up to so many generators are judged in one table. Of more, the certain ones are first set aside.
_JOINT_GENERATORS = 12
_EVEN_ATOL = 4 * CHANCE_ROUND_OFF


class Mixture(NamedTuple):
    """Independent generators on ``n`` qubits, and what noise does to their signs."""

    rows: Sequence[int]
    n: int
    signs: Signs

    @classmethod
    def even(cls, rows: Sequence[int], n: int) -> Mixture:
        """Return the even mixture over a code space, or a pure state."""
        return cls(rows, n, Signs(len(rows)))

    def entropy(self) -> float:
        """Return the von Neumann entropy in bits."""
        total = float(self.n - len(self.rows))  # That of each code space.
        if self.signs.is_noisy:
            for part in self.signs.possible("absolute").parts:
                chances = part.table[part.table > 0]
                total += max(0.0, -float((chances * np.log2(chances)).sum()))
        return total

    def diagonal(self) -> Reals:
        """Return the probability of each basis state, if all generators are made of Z alone."""
        broken_by = bits.transpose([pauli.z_part(row, self.n) for row in self.rows], self.n)
        broken_at_zero = bits.from_flags(map(pauli.sign_bit, self.rows))
        result = self.signs.possible().table(broken_by, broken_at_zero)
        if free := self.n - len(self.rows):
            with np.errstate(under="ignore"):
                result *= 0.5**free
        return result

    def expectations(self, paulis: Sequence[int]) -> Reals:
        """Return the expectation of each Hermitian Pauli."""
        elements, signs = self.locate(paulis)
        factors = self.signs.factors(elements)
        factors *= signs
        return factors

    def fidelity(self, target: Sequence[int], missing: bool = False) -> float:
        """Return the chance of the space that some generators stabilize, or of ``missing`` it."""
        n = self.n
        # Only the elements that both groups have, up to sign, have an expectation.
        _, outside = linalg.dual_basis(list(map(pauli.vector, self.rows)), 2 * n)
        strays = linalg.dots(list(map(pauli.vector, target)), outside, 2 * n)
        shared = linalg.products(target, linalg.dependencies(strays, len(outside)), n)
        elements, signs = self.locate(shared)
        on_shared, negated = self.signs.on(elements), bits.from_flags(sign < 0 for sign in signs)
        if len(shared) == len(target):
            return on_shared.chance(negated, missing)
        # Each other generator is a coin flip.
        chance = math.ldexp(on_shared.chance(negated), len(shared) - len(target))
        return 1 - chance if missing else chance

    def code(self) -> Sequence[int] | None:
        """Return generators of a code, if the state is the even mixture over that code's space.

        That is so just if each element of the group has the factor 1, -1 or 0.
        """
        if not self.signs.is_noisy:
            return self.rows
        rest = self.without_coin_flips()
        units = [1 << j for j in range(len(rest.rows))]
        factors = rest.signs.factors(units)
        if ((np.abs(factors) > _EVEN_ATOL) & (np.abs(factors) < 1 - _EVEN_ATOL)).any():
            return None
        rows = []
        if self.signs.unconditional is None and len(units) > _JOINT_GENERATORS:
            for row, factor in zip(rest.rows, factors.tolist(), strict=True):
                if abs(factor) == 1:
                    rows.append(pauli.negated_if(row, factor < 0))
            rest = rest.on([units[j] for j in np.flatnonzero(np.abs(factors) != 1)])

        elements, negations = list[int](), list[int]()
        for part in rest.signs.possible().parts:  # Several channels together may still be even.
            if (certain := _certain_if_even(part)) is None:
                return None
            elements += list(certain)
            negations += certain.values()
        products = linalg.products(rest.rows, elements, self.n)
        return rows + list(map(pauli.negated_if, products, negations))

    def without_coin_flips(self) -> Mixture:
        """Return the same state without the elements that one channel wipes out."""
        damping = self.signs.unconditional
        if damping is None or not (flips := damping.coin_flips().vectors):
            return self
        return self.on(linalg.dual_basis(flips, len(self.rows))[1])

    def on(self, elements: Sequence[int]) -> Mixture:
        """Keep the subgroup that some elements generate."""
        return Mixture(
            linalg.products(self.rows, elements, self.n), self.n, self.signs.on(elements)
        )

    def locate(self, paulis: Sequence[int]) -> tuple[list[int], list[int]]:
        """Write each Pauli as ``sign * (the product of the generators in a mask)``.

        Return the masks and the signs. A Pauli outside the group has the sign 0.
        """
        duals, _ = linalg.dual_basis(list(map(pauli.vector, self.rows)), 2 * self.n)
        elements = linalg.dots(list(map(pauli.vector, paulis)), duals, 2 * self.n)
        found = linalg.products(self.rows, elements, self.n)
        signs = []
        for wanted, product in zip(paulis, found, strict=True):
            sign_of = {product: 1, pauli.negated_if(product, 1): -1}
            signs.append(sign_of.get(wanted, 0))
        return elements, signs


def on_support(rows: Sequence[int], n: int) -> tuple[list[int], list[int]]:
    """Return the qubits that some Paulis act on, and the Paulis on just those."""
    everything = reduce(or_, rows, 0)
    support = bits.ones(pauli.x_part(everything, n) | pauli.z_part(everything, n))
    return support, pauli.relabel(rows, n, support)


def _certain_if_even(part: Part) -> dict[int, int] | None:
    """Return a basis of the elements whose sign is certain, each with 1 if it is negated.

    Return None unless the table is uniform on an affine space, so that all other signs are even.
    """
    patterns = np.flatnonzero(part.table)
    if np.abs(part.table[patterns] * len(patterns) - 1).max() > _EVEN_ATOL:
        return None
    first = int(patterns[0])
    differences = Basis((patterns ^ first).tolist()).vectors
    if len(patterns) != (1 << len(differences)):
        return None
    _, unmoved = linalg.dual_basis(differences, len(part.elements))
    return {combination(part.elements, chosen): bits.parity(chosen & first) for chosen in unmoved}
