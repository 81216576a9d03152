"""A Clifford applied along the last axis of dense data, by the way that suits its size.

| Its qubits | Way |
|---|---|
| A few | Its matrix times each block of the data: one pass |
| As many as a block holds | Its factors on each block: one pass |
| More | Its factors on each whole vector: three passes, or one without Hadamards |
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.reduction import ReducedState
from ..dense.output import Scratch, allocate, check_magnitude, write
from ..gf2 import bits
from ..keywords import Dense
from ..machine import blas, threads
from . import blocks, hadamard
from .factors import Factors, Monomial, factor, span
from .tiles import Tiling

MATRIX_QUBITS = 4
"""Up to here a matrix product is quicker than the factors."""
BLOCK_QUBITS = 13
# No BLAS starts threads for the products on so few entries, and asking it not to takes time.
_UNTHREADED_ENTRIES = 1 << 11
# A transform takes about this many times as long as writing its result.
_TRANSFORM_COST = 8


class CliffordAction:
    """A Clifford on some bits of an index. What it works out for one call serves the next."""

    def __init__(self, matrix: ReducedState, places: Sequence[int], total: int) -> None:
        """Take the reduced matrix whose qubit ``j`` is bit ``places[j]`` of ``total`` bits."""
        n = len(places)
        rising = sorted(range(n), key=places.__getitem__)
        if rising != list(range(n)):
            matrix = matrix.relabelled([*rising, *(n + j for j in rising)])
        self._matrix, self._places, self._total = matrix, sorted(places), total
        self._has_hadamards = bool(matrix.free & bits.mask(n))
        self._prepared: dict[np.dtype[Any], Any] = {}

    @cached_property
    def _factors(self) -> Factors:
        return factor(self._matrix)

    def apply(self, source: NDArray[Any], target: Dense, workers: int | None) -> None:
        """Write the result into ``target``, which is ``source`` itself or does not overlap it."""
        dtype, n = target.dtype, len(self._places)
        if dtype not in self._prepared:
            self._prepared[dtype] = self._prepare(dtype)
        prepared = self._prepared[dtype]
        count = threads.worth(
            target.nbytes * (_TRANSFORM_COST if self._has_hadamards else 2), workers
        )

        with blas.single_threaded() if target.size > _UNTHREADED_ENTRIES else nullcontext():
            if n > BLOCK_QUBITS:
                self._on_long_vectors(prepared, source, target, count)
            elif target.size == 2**n:
                block = source.astype(dtype, order="C").reshape(-1, 1)
                target[...] = prepared(block, np.empty_like(block)).reshape(-1)
            elif target.size:
                blocks.change_blocks(prepared, source, target, self._places, count)

    def _prepare(self, dtype: np.dtype[Any]) -> Any:
        n = len(self._places)
        if n <= MATRIX_QUBITS and self._has_hadamards:
            matrix = np.empty((1 << n, 1 << n), dtype)
            write(self._matrix, matrix)
            return partial(np.dot, matrix)
        before, hadamards, after = self._factors
        check_magnitude(abs(after.first), dtype)
        if n > BLOCK_QUBITS:
            before, _, after = self._spread
            return Tiling(before, dtype) if hadamards else None, Tiling(after, dtype)
        last = _Shuffle(after, dtype)
        if not hadamards:
            return lambda block, spare: last(block, spare)[0]
        first = _Shuffle(before, dtype)

        def change(block: Dense, spare: Dense) -> Dense:
            block, spare = first(block, spare)
            block, spare = hadamard.transform(block, spare, hadamards, block.shape[1])
            return last(block, spare)[0]

        return change

    @cached_property
    def _spread(self) -> Factors:
        is_whole = len(self._places) == self._total
        return self._factors if is_whole else self._factors.spread(self._places, self._total)

    def _on_long_vectors(
        self, tilings: tuple[Tiling | None, Tiling], source: NDArray[Any], target: Dense, count: int
    ) -> None:
        before, after = tilings
        needs_copy = before is not None or np.may_share_memory(source, target)
        length, vectors = target.shape[-1], list(np.ndindex(target.shape[:-1]))
        buffers = Scratch(1, length, target.dtype)
        # Many vectors are shared among the threads whole, if their copies then stay small.
        by_vector = len(vectors) >= 4 * count

        def apply_to(number: int) -> None:
            data, inner = source[vectors[number]], 1 if by_vector else count
            if needs_copy:
                (middle,) = buffers.get()
                if before is None:
                    middle[...] = data
                else:
                    _transform(before, self._spread.hadamards, data, middle, inner)
                data = middle
            after.apply(data, target[vectors[number]], 0, inner)

        if vectors:
            threads.for_each(apply_to, range(len(vectors)), count if by_vector else 1)


def _transform(
    before: Tiling, qubits: int, source: NDArray[Any], target: Dense, count: int
) -> None:
    """Apply the first factor and the Hadamards: the low ones in the same pass, then the others."""
    before.apply(source, target, qubits & bits.mask(before.bits), count)
    high = [qubit for qubit in bits.ones(qubits) if qubit >= before.bits]
    passes = -(-len(high) // (BLOCK_QUBITS - 1))
    for j in range(passes):
        places = high[len(high) * j // passes : len(high) * (j + 1) // passes]
        blocks.change_blocks(_all_hadamards, target, target, places, count)


def _all_hadamards(block: Dense, spare: Dense) -> Dense:
    return hadamard.transform(block, spare, len(block) - 1, block.shape[1])[0]


class _Shuffle:
    """A :class:`.Monomial` on the rows of a block, with its indices and phases written out."""

    def __init__(self, monomial: Monomial, dtype: np.dtype[Any]) -> None:
        size = 1 << len(monomial.sources)
        self._rows = None if monomial.moves_nothing() else span(monomial.sources, monomial.offset)
        self._phases = allocate((size, 1), dtype)
        monomial.phases(dtype, size).fill(self._phases.reshape(-1), 0)

    def __call__(self, block: Dense, spare: Dense) -> tuple[Dense, Dense]:
        if self._rows is not None:
            block, spare = block.take(self._rows, 0, spare, "clip"), block
        block *= self._phases
        return block, spare
