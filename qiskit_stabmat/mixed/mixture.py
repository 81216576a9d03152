"""A stabilizer state or code after Pauli noise.

Noise never changes which Paulis have an expectation other than zero. It only damps them::

    rho = 2**-n * (the sum over the elements g of the group, of factor(g) * g)

Seen the other way, the signs of the generators are flipped at random. Each pattern of signs is
another code space, over which ``rho`` is even.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..gf2 import bits, linalg, pauli
from ..gf2.spans import Basis
from .channels import ROUND_OFF
from .damping import Damping, Reals, transform


class Mixture(NamedTuple):
    """Independent generators on ``n`` qubits, and the noise on them."""

    rows: Sequence[int]
    n: int
    damping: Damping

    @classmethod
    def even(cls, rows: Sequence[int], n: int) -> Mixture:
        """Return the even mixture over a code space, or a pure state."""
        return cls(rows, n, Damping(len(rows), {}))

    def entropy(self) -> float:
        """Return the von Neumann entropy in bits."""
        within_a_space = self.n - len(self.rows)
        if not self.damping.hits:
            return float(within_a_space)
        chances = self._chances(self.damping.support()[1])
        chances = chances[chances > 0]
        return within_a_space + max(0.0, -float((chances * np.log2(chances)).sum()))

    def expectations(self, paulis: Sequence[int]) -> Reals:
        """Return the expectation of each Hermitian Pauli."""
        elements, signs = self._locate(paulis)
        factors = self.damping.on(elements).generator_factors()
        factors *= signs
        return factors

    def fidelity(self, target: Sequence[int]) -> float:
        """Return the probability of the space that some independent generators stabilize."""
        n = self.n
        # Only the elements that both groups have, up to sign, have an expectation.
        _, outside = linalg.dual_basis(list(map(pauli.vector, self.rows)), 2 * n)
        strays = linalg.dots(list(map(pauli.vector, target)), outside, 2 * n)
        shared = linalg.products(target, linalg.dependencies(strays, len(outside)), n)
        elements, signs = self._locate(shared)
        wanted = bits.from_flags(sign < 0 for sign in signs)

        part = Mixture(shared, n, self.damping.on(elements))
        first, differences = part.damping.support()
        if not differences.holds(wanted ^ first):
            return 0.0
        index = bits.from_flags(bits.bit(wanted, pivot) for pivot in differences.pivots())
        chance = min(1.0, max(0.0, float(part._chances(differences)[index])))
        return math.ldexp(chance, len(shared) - len(target))

    def code(self) -> Sequence[int] | None:
        """Return the generators of the code over whose space it is even, if there is one."""
        if not self.damping.hits:
            return self.rows
        rest = self._unmoved_by(self.damping.coin_flips())
        sizes = np.abs(rest.damping.generator_factors())
        if ((sizes > ROUND_OFF) & (sizes < 1 - ROUND_OFF)).any():
            return None
        first, differences = rest.damping.support()
        chances = rest._chances(differences)  # Several channels together may still be even.
        if np.abs(chances * len(chances) - 1).max() > 4 * ROUND_OFF:
            return None
        signed = [pauli.negated_if(row, bits.bit(first, j)) for j, row in enumerate(rest.rows)]
        return Mixture.even(signed, self.n)._unmoved_by(differences).rows

    def _unmoved_by(self, syndromes: Basis) -> Mixture:
        """Keep the subgroup that none of some syndromes negates."""
        _, elements = linalg.dual_basis(syndromes.vectors, len(self.rows))
        rows = linalg.products(self.rows, elements, self.n)
        return Mixture(rows, self.n, self.damping.on(elements))

    def _chances(self, differences: Basis) -> Reals:
        """Return the probability of each possible pattern of signs, by the bits at the pivots."""
        factors = self.damping.on([1 << pivot for pivot in differences.pivots()]).all_factors()
        return transform(factors) / len(factors)

    def _locate(self, paulis: Sequence[int]) -> tuple[list[int], list[int]]:
        """Return the element that each Pauli is, and its sign; 0 if it is none of the group."""
        duals, _ = linalg.dual_basis(list(map(pauli.vector, self.rows)), 2 * self.n)
        elements = linalg.dots(list(map(pauli.vector, paulis)), duals, 2 * self.n)
        found = linalg.products(self.rows, elements, self.n)
        signs = [
            (a == b) - (a == pauli.negated_if(b, 1)) for a, b in zip(paulis, found, strict=True)
        ]
        return elements, signs
