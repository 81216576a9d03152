"""A permutation with phases on a long vector, in one pass that reads and writes whole runs.

A *tile* is a coset of a subspace of the result's indices. That subspace holds the low bits of the
result's index, and also whatever leads to the low bits of the data's. So a tile consists of runs of
neighbouring entries on both sides, and all shuffling happens in cache (after Cormen, Sundquist and
Wisniewski on BMMC permutations). No array of indices is longer than a tile.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dense.output import Scratch
from ..gf2 import bits
from ..keywords import Dense
from ..machine import threads
from . import hadamard
from .factors import Monomial, combination, span

TILE_BITS = 15


class _Basis:
    """Independent bit vectors in the order in which they came, with a way to find coordinates."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.vectors: list[int] = []
        self._echelon: dict[int, tuple[int, int]] = {}  # By highest bit: a sum, and its members.
        self.extend(vectors)

    def _reduce(self, vector: int) -> tuple[int, int]:
        members = 0
        while row := self._echelon.get(vector.bit_length()):
            vector ^= row[0]
            members ^= row[1]
        return vector, members

    def extend(self, vectors: Iterable[int], limit: int = 64) -> None:
        """Add each vector that is no sum of earlier ones, until there are ``limit``."""
        for vector in vectors:
            rest, members = self._reduce(vector)
            if rest and len(self.vectors) < limit:
                self._echelon[rest.bit_length()] = rest, members | (1 << len(self.vectors))
                self.vectors.append(vector)

    def coordinates(self, vector: int) -> int:
        """Return the mask of the vectors that add up to one in their span."""
        return self._reduce(vector)[1]


class Tiling:
    """A :class:`.Monomial` cut into tiles. All that does not depend on the data is done here."""

    def __init__(self, monomial: Monomial, dtype: np.dtype[Any]) -> None:
        sources, n = monomial.sources, len(monomial.sources)
        self.bits = size = min(n, TILE_BITS)
        units = [1 << j for j in range(n)]
        preimages = list(map(_Basis(sources).coordinates, units))

        # Make the runs as long as a tile allows.
        trial, run = _Basis(), 0
        while run < size:
            trial.extend([units[run], preimages[run]])
            if len(trial.vectors) > size:
                break
            run += 1
        self._run, within_run = run, bits.mask(run)

        written = _Basis(units[:run])
        written.extend([vector & ~within_run for vector in preimages[:run]])
        written.extend(units, limit=size)
        images = [combination(sources, vector) for vector in written.vectors]
        read = _Basis([*units[:run], *(image & ~within_run for image in images)])
        self._shuffle = span([read.coordinates(image) for image in images])
        self._runs_read = span([vector >> run for vector in read.vectors[run:]])
        self._runs_written = span([vector >> run for vector in written.vectors[run:]])

        written.extend(units)  # The further vectors number the tiles.
        self._corners = written.vectors[size:]
        self._corner_sources = [combination(sources, corner) for corner in self._corners]
        self._offset = monomial.offset
        self._phases = monomial.phases(dtype, 1 << size, written.vectors)
        self._shuffles = monomial.offset & within_run or images != read.vectors
        self._shuffles |= any(source & within_run for source in self._corner_sources)

    def apply(self, source: NDArray[Any], target: Dense, hadamards: int, count: int) -> None:
        """Write the result into another vector, and transform some qubits within each tile.

        With ``hadamards``, each tile must be one run.
        """
        run_length, size = 1 << self._run, 1 << self.bits
        source_runs, target_runs = source.reshape(-1, run_length), target.reshape(-1, run_length)
        is_plain = (
            source.dtype == target.dtype and source.flags.c_contiguous and source.flags.aligned
        )
        buffers = Scratch(2, size, target.dtype)

        def write_tile(number: int) -> None:
            tile, spare = buffers.get()
            origin = self._offset ^ combination(self._corner_sources, number)
            first_run, within_run = divmod(origin, run_length)
            data = spare
            if not is_plain:
                spare.reshape(-1, run_length)[...] = source_runs[self._runs_read ^ first_run]
            elif run_length == size:
                data = source_runs[first_run]
            else:
                source_runs.take(
                    self._runs_read ^ first_run, 0, spare.reshape(-1, run_length), "clip"
                )
            if self._shuffles:
                data = data.take(self._shuffle ^ within_run, None, tile, "clip")
                tile, spare = spare, tile

            self._phases.fill(tile, number << self.bits)
            tile *= data
            tile, _ = hadamard.transform(tile, spare, hadamards)
            corner = combination(self._corners, number) >> self._run
            target_runs[self._runs_written ^ corner] = tile.reshape(-1, run_length)

        threads.for_each(write_tile, range(len(source) >> self.bits), count)
