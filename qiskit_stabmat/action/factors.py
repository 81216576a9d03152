"""A Clifford as ``after @ H @ before``: Hadamards between two permutations with phases.

This is Bravyi and Maslov's form, read off the reduced state of the matrix. There every row qubit is
free, and so are ``k`` column qubits ``y``. The other column qubits follow from those, and the phase
of an entry is quadratic: ``q1(row) + q2(y) + 2 * (row @ M @ y)`` quarter turns. So summing a row of
the matrix against a vector is a Hadamard transform over ``y``, evaluated at ``row @ M``.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.expansion import Expansion
from ..core.reduction import ReducedState
from ..core.scalars import shrink
from ..gf2 import bits, pauli
from ..gf2.spans import combination


class Monomial(NamedTuple):
    """The map ``result[i] = phases[i] * data[offset ^ combination(sources, i)]``.

    Attributes:
        sources: Where each bit of the result's index leads in the data's.
        offset: Where index 0 leads.
        generators: The phases are the entries of a state with full support. Its generator ``j`` has
            X on qubit ``j`` alone.
        first: The phase of entry 0, times any common factor.
    """

    sources: list[int]
    offset: int
    generators: list[int]
    first: complex

    def source_of(self, index: int) -> int:
        """Return where one index of the result leads in the data."""
        return self.offset ^ combination(self.sources, index)

    def moves_nothing(self) -> bool:
        """Tell whether it is diagonal."""
        return not self.offset and self.sources == [1 << j for j in range(len(self.sources))]

    def phases(self, dtype: np.dtype[Any], size: int, basis: list[int] | None = None) -> Expansion:
        """Prepare to write the phases, in the order in which a basis counts through the indices."""
        n, generators = len(self.sources), self.generators
        if basis is not None:
            generators = self._generators_along(basis)
        values = [self.first, -self.first, self.first * 1j, self.first * -1j]
        return Expansion(generators, bits.mask(n), 0, values, dtype, size)

    def _generators_along(self, basis: list[int]) -> list[int]:
        """Return the generators that shift by each vector of a basis, in its coordinates."""
        n, results = len(basis), []
        columns = bits.transpose(basis, n)
        for j, vector in enumerate(basis):
            product = 0
            for qubit in bits.ones(vector):
                product = pauli.multiply(product, self.generators[qubit], n)
            _, z, exponent = pauli.decode(product, n)
            results.append(pauli.encode(1 << j, combination(columns, z), exponent, n))
        return results

    def spread(self, places: Sequence[int], total: int) -> Monomial:
        """Return the same map on some of ``total`` qubits; its qubit ``j`` is ``places[j]``."""
        units, n = [1 << place for place in places], len(places)
        sources = [1 << j for j in range(total)]
        generators = [pauli.encode(source, 0, 0, total) for source in sources]
        for place, source, generator in zip(places, self.sources, self.generators, strict=True):
            _, z, exponent = pauli.decode(generator, n)
            sources[place] = combination(units, source)
            generators[place] = pauli.encode(1 << place, combination(units, z), exponent, total)
        return Monomial(sources, combination(units, self.offset), generators, self.first)


class Factors(NamedTuple):
    """``after @ H @ before``, where ``H`` is unnormalized and acts on the qubits in ``hadamards``.

    ``before`` adds to each bit of an index only higher bits. Without Hadamards, ``after`` is all.
    """

    before: Monomial
    hadamards: int
    after: Monomial

    def spread(self, places: Sequence[int], total: int) -> Factors:
        """Return the same Clifford on some of ``total`` qubits, given in rising order."""
        hadamards = combination([1 << place for place in places], self.hadamards)
        return Factors(
            self.before.spread(places, total), hadamards, self.after.spread(places, total)
        )


def factor(matrix: ReducedState) -> Factors:
    """Split the reduced state of a Clifford's matrix into its three factors."""
    n = matrix.digits // 2
    column_qubits = bits.mask(n)
    hadamards = matrix.free & column_qubits

    # This hot loop unpacks rows itself. Below its X part, a row has its Z part and its phase.
    x_at, z_at = pauli.x_position(0, 2 * n), pauli.z_position(0)
    below_row_z = (column_qubits << z_at) | pauli.PHASE
    own_x = 1 << pauli.x_position(0, n)

    in_sources, in_generators, out_sources, out_generators = [], [], [], []
    for j, (column, row) in enumerate(zip(matrix.rows, matrix.rows[n:], strict=False)):
        x = column >> x_at  # A column qubit that is not free has no X, and passes through.
        in_sources.append(x or (1 << j))
        in_generators.append((own_x << j) | ((column & below_row_z) if x else 0))

        # On the column qubits, Z is a row of M, and X says which of the others follow this one.
        out_sources.append(((row >> x_at) | (row >> z_at)) & column_qubits)
        row_z = (row >> n) & (column_qubits << z_at)
        out_generators.append((own_x << j) | row_z | (row & pauli.PHASE))

    first = shrink(matrix.scale, matrix.halvings)
    return Factors(
        Monomial(in_sources, matrix.shift, in_generators, 1 + 0j),
        hadamards,
        Monomial(out_sources, 0 if hadamards else matrix.shift, out_generators, first),
    )
