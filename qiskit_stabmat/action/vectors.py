"""A wide Clifford on long vectors, in two or three passes, or in one if it has no Hadamards.

The factors of its transpose are run backward, so that only the first pass moves entries far::

    first pass                    middle passes        last pass, in place
    after.T, a few high H's       further high H's     the low H's, before
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..gf2 import bits
from ..gf2.spans import combination
from ..keywords import Dense
from ..machine import threads
from . import blocks, hadamard, tiles
from .factors import Factors, Monomial

FIRST_QUBITS = 6
"""The most Hadamards of the first pass. Each makes its runs shorter."""
MIDDLE_QUBITS = 12
"""The most Hadamards of one middle pass."""


class Passes:
    """The plan for one Clifford and one dtype."""

    def __init__(self, transpose: Factors, dtype: np.dtype[Any]) -> None:
        """Take the factors of the Clifford's transpose."""
        hadamards = transpose.hadamards
        high = [qubit for qubit in bits.ones(hadamards) if qubit >= tiles.TILE_BITS]
        early, late = high[:FIRST_QUBITS], high[FIRST_QUBITS:]
        passes = -(-len(late) // MIDDLE_QUBITS)
        self._middle = [
            late[len(late) * j // passes : len(late) * (j + 1) // passes] for j in range(passes)
        ]
        first, last = _with_long_runs(transpose, bits.mask(tiles.TILE_BITS))
        self._first = tiles.Tiling(first, dtype, sum(1 << qubit for qubit in early))
        self._last = tiles.InPlace(last, dtype, hadamards) if hadamards else None

    def __call__(self, source: NDArray[Any], target: Dense, count: int) -> None:
        """Apply it along the last axis, on up to ``count`` threads."""
        vectors = list(np.ndindex(target.shape[:-1]))
        is_in_place = np.may_share_memory(source, target)
        # Many vectors are shared among the threads whole, and a few are each shared.
        outer, inner = (count, 1) if len(vectors) >= 4 * count else (1, count)

        def apply_to(number: int) -> None:
            data, result = source[vectors[number]], target[vectors[number]]
            self._first.apply(data.copy() if is_in_place else data, result, inner)
            for places in self._middle:
                blocks.change_blocks(_all_hadamards, places, result, result, inner)
            if self._last is not None:
                self._last.apply(result, inner)

        threads.for_each(apply_to, range(len(vectors)), outer)


def _with_long_runs(factors: Factors, low_bits: int) -> tuple[Monomial, Monomial]:
    """Return the maps of the first and the last pass, with the shuffling shared between them.

    A Hadamard transform may be taken in any basis ``B``, if its result is then read through
    ``B.T``. Here ``B`` consists of where the data's low bits lead, so that neighbours in the data
    stay close. This is an LU decomposition: ``B`` is triangular, and only the identity on the high
    bits, so reading through ``B.T`` takes no entry out of its tile.
    """
    before, hadamards, after = factors
    basis: dict[int, int] = {}  # Each vector is under its lowest bit.
    leads = []
    for lead in after.sources:
        rest, coordinates = lead & hadamards, lead & ~hadamards
        while rest & low_bits:
            lowest = rest & -rest
            rest ^= basis.setdefault(lowest, rest)
            coordinates |= lowest
        leads.append(coordinates | rest)

    n = len(leads)
    transposed = bits.transpose([basis.get(1 << j, 1 << j) for j in range(n)], n)
    sources = [combination(transposed, source) for source in before.sources]
    # `before` is its own transpose, and its offset lies where the basis is the identity.
    return after._replace(sources=leads), before._replace(sources=sources)


def _all_hadamards(block: Dense, spare: Dense) -> Dense:
    return hadamard.transform(block, spare, len(block) - 1, block.shape[1])[0]
