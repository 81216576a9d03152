"""A Clifford applied along the last axis of dense data, by the way that suits its size.

| Its qubits | Way |
|---|---|
| A few | Its matrix times each block of the data: one pass |
| As many as a block holds, or all the data is one block | Its factors on each block: one pass |
| More | Its factors on each whole vector: two or three passes, or one without Hadamards |
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.reduction import ReducedState
from ..core.scalars import shrink
from ..dense.output import check_magnitude, write
from ..gf2 import bits
from ..gf2.spans import span
from ..keywords import Dense
from ..machine import threads
from . import blocks, hadamard, products
from .factors import Factors, Monomial, factor
from .vectors import Passes

PRODUCT_QUBITS = 4
"""Up to here a matrix product is quicker than the factors."""
BLOCK_QUBITS = 13
# A transform takes about this many times as long as writing its result.
_TRANSFORM_COST = 8

_Way = Callable[[NDArray[Any], Dense, int], None]


class CliffordAction:
    """A Clifford on some bits of an index. What it works out for one call serves the next."""

    def __init__(self, matrix: ReducedState, places: Sequence[int], total: int) -> None:
        """Take the reduced matrix whose qubit ``j`` is bit ``places[j]`` of ``total`` bits."""
        n, self._places, self._total = len(places), sorted(places), total
        if self._places != list(places):
            rising = sorted(range(n), key=places.__getitem__)
            matrix = matrix.relabelled([*rising, *(n + j for j in rising)])
        self._matrix, self._has_hadamards = matrix, bool(matrix.free & bits.mask(n))
        self._ways: dict[tuple[np.dtype[Any], bool], _Way] = {}

    def apply(self, source: NDArray[Any], target: Dense, workers: int | None) -> None:
        """Write the result into ``target``, which is ``source`` itself or does not overlap it."""
        dtype = target.dtype
        is_wide = len(self._places) > BLOCK_QUBITS and target.size > blocks.BLOCK_ENTRIES
        if (key := (dtype, is_wide)) not in self._ways:
            check_magnitude(abs(shrink(self._matrix.scale, self._matrix.halvings)), dtype)
            self._ways[key] = self._by_vectors(dtype) if is_wide else self._by_blocks(dtype)
        if target.size:
            cost = _TRANSFORM_COST if self._has_hadamards else 2
            self._ways[key](source, target, threads.worth(cost * target.nbytes, workers))

    def __getstate__(self) -> dict[str, Any]:
        """Leave the plans out of a pickle: they hold closures, and are soon made again."""
        return vars(self) | {"_ways": {}}

    def _by_blocks(self, dtype: np.dtype[Any]) -> _Way:
        n = len(self._places)
        if n <= PRODUCT_QUBITS and self._has_hadamards:
            matrix = np.empty((1 << n, 1 << n), dtype)
            write(self._matrix, matrix)
            change: blocks.Change = partial(products.multiply, matrix)
        else:
            change = _factored(factor(self._matrix), dtype)
        return partial(blocks.change_blocks, change, self._places)

    def _by_vectors(self, dtype: np.dtype[Any]) -> _Way:
        factors = factor(self._matrix.transposed())
        if len(self._places) < self._total:
            factors = factors.spread(self._places, self._total)
        return Passes(factors, dtype)


def _factored(factors: Factors, dtype: np.dtype[Any]) -> blocks.Change:
    """Return the change of a block by the three factors."""
    last = _Shuffle(factors.after, dtype)
    first = _Shuffle(factors.before, dtype) if factors.hadamards else None

    def change(block: Dense, spare: Dense) -> Dense:
        if first is not None:
            block, spare = first(block, spare)
            block, spare = hadamard.transform(block, spare, factors.hadamards, block.shape[1])
        return last(block, spare)[0]

    return change


class _Shuffle:
    """A :class:`.Monomial` on the rows of a block, with its indices written out."""

    def __init__(self, monomial: Monomial, dtype: np.dtype[Any]) -> None:
        size = 1 << len(monomial.sources)
        self._rows = None if monomial.moves_nothing() else span(monomial.sources, monomial.offset)
        self._kernel, self._is_used = monomial.phases(dtype, size), False
        self._phases: Dense | None = None

    def __call__(self, block: Dense, spare: Dense) -> tuple[Dense, Dense]:
        if self._rows is not None:
            block, spare = block.take(self._rows, 0, spare, "clip"), block
        phases = self._phases
        if phases is None:  # Fresh memory pays only if they are needed more than once.
            keeps, self._is_used = self._is_used, True
            phases = spare.reshape(-1, 1)[: len(block)]
            self._kernel.fill(phases.reshape(-1), 0)
            if keeps:
                self._phases = phases.copy()
        block *= phases
        return block, spare
