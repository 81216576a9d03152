"""A permutation with phases on a long vector, in one pass that reads and writes whole runs.

A *tile* is a coset of a subspace of the data's indices. That subspace holds the low bits of the
data's index, and also whatever leads to the low bits of the result's. So a tile consists of runs of
neighbouring entries on both sides, and all shuffling happens in cache (after Cormen, Sundquist and
Wisniewski on BMMC permutations). No array of indices is longer than a tile.

A map that moves entries only a short way needs no second array. Its tiles are whole stretches.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.expansion import Expansion
from ..gf2 import bits
from ..gf2.spans import Basis, combination, span
from ..keywords import Dense
from ..machine import threads
from . import hadamard, scratch
from .factors import Monomial

TILE_BITS = 17
_INNER_BITS = 14


class Tiling:
    """The transpose of a :class:`.Monomial`: entry ``i`` takes its phase, and goes where it leads.

    All that does not depend on the data is worked out here, once.
    """

    def __init__(self, monomial: Monomial, dtype: np.dtype[Any], hadamards: int) -> None:
        """Prepare the map, and after it Hadamards on a mask of a few qubits above a tile's size."""
        leads, n = monomial.sources, len(monomial.sources)
        self._bits = size = min(n, TILE_BITS)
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
        self._reorder = _Reordering(list(map(images.coordinates, written.vectors)))
        self._runs_read = span([vector >> run for vector in read.vectors[run:]])
        self._runs_written = span([vector >> run for vector in written.vectors[run:]])

        read.extend(units)  # The further vectors number the tiles.
        self._corners, self._monomial = read.vectors[size:], monomial
        self._phases = _Phases(monomial.phases(dtype, 1 << n, read.vectors))

    def apply(self, source: NDArray[Any], target: Dense, count: int) -> None:
        """Write the result into a vector that does not overlap the source."""
        length = 1 << self._run
        source_runs, target_runs = source.reshape(-1, length), target.reshape(-1, length)
        can_take = source.dtype == target.dtype and _is_plain(source)

        def move_tile(number: int) -> None:
            tile, spare, indices = scratch.arrays(3, 1 << self._bits, target.dtype)
            corner = combination(self._corners, number)
            runs = self._runs_read ^ (corner >> self._run)
            if can_take:
                source_runs.take(runs, 0, tile.reshape(-1, length), "clip")
            else:
                tile.reshape(-1, length)[...] = source_runs[runs]
            self._phases.fill(spare, number << self._bits)
            tile *= spare

            goal = self._monomial.source_of(corner)
            self._reorder(tile, self._origin_of(goal & self._own), indices, spare)
            result, _ = hadamard.transform(spare, tile, self._hadamards, length)
            first_run = (goal & ~self._own) >> self._run
            target_runs[self._runs_written ^ first_run] = result.reshape(-1, length)

        threads.for_each(move_tile, range(len(source) >> self._bits), count)


class InPlace:
    """Hadamards within each stretch of a tile's size, and then a :class:`.Monomial`.

    That map must leave each stretch where it is, or exchange it with one other.
    """

    def __init__(self, monomial: Monomial, dtype: np.dtype[Any], hadamards: int) -> None:
        n = len(monomial.sources)
        self._bits = size = min(n, TILE_BITS)
        self._monomial, self._hadamards = monomial, hadamards & bits.mask(size)
        self._reorder = _Reordering(monomial.sources[:size])
        self._phases = _Phases(monomial.phases(dtype, 1 << n))

    def apply(self, vector: Dense, count: int) -> None:
        """Change a vector."""
        size = 1 << self._bits
        tiles = vector.reshape(-1, size)
        reads_directly = self._hadamards and _is_plain(vector)

        def write(goal: int, data: Dense, shift: int, arrays: list[Dense]) -> None:
            tile, spare, indices = arrays
            if not reads_directly:
                tile[...], data = data, tile
            tile, spare = hadamard.transform(tile, spare, self._hadamards, source=data)
            self._reorder(tile, shift, indices, spare)
            self._phases.fill(tile, goal << self._bits)
            np.multiply(spare, tile, out=tiles[goal])

        def exchange(number: int) -> None:
            partner, shift = divmod(self._monomial.source_of(number * size), size)
            *arrays, saved = scratch.arrays(4, size, vector.dtype)
            if partner == number:
                write(number, tiles[number], shift, arrays)
            elif partner > number:
                saved[...] = tiles[number]
                write(number, tiles[partner], shift, arrays)
                write(partner, saved, self._monomial.source_of(partner * size) % size, arrays)

        threads.for_each(exchange, range(len(tiles)), count)


class _Reordering:
    """A linear map of the indices within a tile."""

    def __init__(self, sources: list[int]) -> None:
        # Two short tables stay in cache, where one as long as the tile would crowd it out.
        self._inner = span(sources[:_INNER_BITS])
        self._outer = span(sources[_INNER_BITS:])[:, None]

    def __call__(self, tile: Dense, shift: int, spare: Dense, out: Dense) -> None:
        """Write ``out[i] = tile[shift ^ combination(sources, i)]``."""
        order = self._inner
        if shift or len(order) < len(tile):
            order = np.ndarray((len(self._outer), len(order)), np.intp, spare.data)
            np.bitwise_xor(self._outer ^ shift, self._inner, out=order)
        # Of the modes that write straight into `out`, this is the quicker.
        tile.take(order, None, out.reshape(order.shape), "wrap")


class _Phases:
    """The phases of each tile. The kernel's codes are worked out for a whole slab of tiles."""

    def __init__(self, kernel: Expansion) -> None:
        self._kernel = kernel
        self._codes = lru_cache(threads.usable_cpus() + 1)(kernel.codes)

    def fill(self, tile: Dense, start: int) -> None:
        offset = start % self._kernel.slab
        codes = self._codes(start - offset)
        assert codes is not None, "Phases are never zero."
        self._kernel.fill_part(tile, codes, offset)


def _is_plain(vector: NDArray[Any]) -> bool:
    """Tell whether ``take`` and BLAS use a vector as it is, where they would otherwise copy it."""
    return vector.flags.c_contiguous and vector.flags.aligned
