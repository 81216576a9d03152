"""A permutation with phases on a long vector, in one pass that reads and writes whole runs.

A *tile* is a coset of a subspace of the data's indices. That subspace holds the low bits of the
data's index, and also whatever leads to the low bits of the result's. So a tile consists of runs of
neighbouring entries on both sides, and all shuffling happens in cache (after Cormen, Sundquist and
Wisniewski on BMMC permutations). No array of indices is longer than a tile.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..gf2 import bits
from ..gf2.spans import Basis, combination, span
from ..keywords import Dense
from ..machine import threads
from . import hadamard, scratch
from .factors import Monomial

TILE_BITS = 16


class Tiling:
    """The transpose of a :class:`.Monomial`: entry ``i`` takes its phase, and goes where it leads.

    All that does not depend on the data is worked out here, once.
    """

    def __init__(self, monomial: Monomial, dtype: np.dtype[Any], hadamards: int = 0) -> None:
        """Prepare the map, and after it Hadamards on a mask of a few qubits above a tile's size."""
        leads, n = monomial.sources, len(monomial.sources)
        self.bits = size = min(n, TILE_BITS)
        units = [1 << j for j in range(n)]
        preimage = Basis(leads).coordinates
        transformed = [units[qubit] for qubit in bits.ones(hadamards)]

        # Make the runs as long as a tile allows.
        trial, run = Basis(map(preimage, transformed)), 0
        while run < size:
            trial.extend([units[run], preimage(units[run])])
            if len(trial.vectors) > size:
                break
            run += 1
        self._run, within_run = run, bits.mask(run)

        # These bits of the result's index are bits of the index within a tile, too.
        own_units, self._own = [*units[:run], *transformed], within_run | hadamards
        self._hadamards = bits.mask(len(transformed))

        read = Basis([*units[:run], *(preimage(unit) & ~within_run for unit in own_units)])
        read.extend(units, limit=size)
        images = Basis(combination(leads, vector) for vector in read.vectors)
        written = Basis([*own_units, *(image & ~self._own for image in images.vectors)])
        self._origin_of = images.coordinates
        self._shuffle = span(list(map(images.coordinates, written.vectors)))
        self._runs_read = span([vector >> run for vector in read.vectors[run:]])
        self._runs_written = span([vector >> run for vector in written.vectors[run:]])

        read.extend(units)  # The further vectors number the tiles.
        self._corners = read.vectors[size:]
        self._corner_leads = [combination(leads, corner) for corner in self._corners]
        self._offset = monomial.offset
        self._phases = monomial.phases(dtype, 1 << size, read.vectors)

    def _destination(self, number: int) -> tuple[int, int]:
        """Return the first run that a tile goes to, and the own bits of its first entry there."""
        index = self._offset ^ combination(self._corner_leads, number)
        return (index & ~self._own) >> self._run, index & self._own

    def _shuffled(self, tile: Dense, own_bits: int, out: Dense) -> Dense:
        """Put a tile's entries in the order of the runs that they go to."""
        order = self._shuffle
        if own_bits:
            order = order ^ self._origin_of(own_bits)
        return tile.take(order, None, out, "clip")

    def apply(self, source: NDArray[Any], target: Dense, count: int) -> None:
        """Write the result into a vector that does not overlap the source."""
        length = 1 << self._run
        source_runs, target_runs = source.reshape(-1, length), target.reshape(-1, length)
        can_take = source.dtype == target.dtype and _is_plain(source)

        def move_tile(number: int) -> None:
            tile, spare = scratch.arrays(2, 1 << self.bits, target.dtype)
            runs = self._runs_read ^ (combination(self._corners, number) >> self._run)
            if can_take:
                source_runs.take(runs, 0, tile.reshape(-1, length), "clip")
            else:
                tile.reshape(-1, length)[...] = source_runs[runs]
            self._phases.fill(spare, number << self.bits)
            tile *= spare
            first_run, own_bits = self._destination(number)
            result = self._shuffled(tile, own_bits, spare)
            result, _ = hadamard.transform(result, tile, self._hadamards, length)
            target_runs[self._runs_written ^ first_run] = result.reshape(-1, length)

        threads.for_each(move_tile, range(len(source) >> self.bits), count)

    def apply_in_place(self, vector: Dense, hadamards: int, count: int) -> None:
        """Transform some qubits within each tile, and then apply a map that is its own inverse.

        The map must add to each bit only higher ones. Then each tile is one run, which stays where
        it is or changes places with one other.
        """
        tiles, is_plain = vector.reshape(-1, 1 << self.bits), _is_plain(vector)

        def transformed(number: int, first: Dense, second: Dense) -> tuple[Dense, Dense]:
            data = tiles[number]
            if not (is_plain and hadamards):
                first[...], data = data, first
            result, spare = hadamard.transform(first, second, hadamards, source=data)
            self._phases.fill(spare, number << self.bits)
            result *= spare
            return result, spare

        def exchange(number: int) -> None:
            partner, _ = self._destination(number)
            if partner < number:
                return
            arrays = scratch.arrays(4, 1 << self.bits, vector.dtype)
            results = {number: transformed(number, arrays[0], arrays[1])}
            if partner != number:
                results[partner] = transformed(partner, arrays[2], arrays[3])
            for origin, (result, spare) in results.items():
                goal, own_bits = self._destination(origin)
                if is_plain:
                    self._shuffled(result, own_bits, tiles[goal])
                else:
                    tiles[goal] = self._shuffled(result, own_bits, spare)

        threads.for_each(exchange, range(len(tiles)), count)


def _is_plain(vector: NDArray[Any]) -> bool:
    """Tell whether ``take`` and BLAS use a vector as it is, where they would otherwise copy it."""
    return vector.flags.c_contiguous and vector.flags.aligned
