"""An array that holds only a reduced state, and computes whichever part of itself is asked for."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ..keywords import Dense
from .output import Expandable, write


@dataclass(frozen=True)
class LazyArray:
    """The little that ``dask.array.from_array`` needs of an array: a shape, a dtype and slicing."""

    state: Expandable
    ndim: int
    dtype: np.dtype[Any]
    workers: int | None

    @property
    def shape(self) -> tuple[int, ...]:
        """One side for a vector, two for a matrix."""
        return (self.state.radix ** (self.state.digits // self.ndim),) * self.ndim

    def __getitem__(self, key: tuple[slice | int, ...]) -> Dense:
        picks = [range(side)[part] for side, part in zip(self.shape, key, strict=True)]
        ranges = [range(pick, pick + 1) if isinstance(pick, int) else pick for pick in picks]
        spans = [range(min(r[0], r[-1]), max(r[0], r[-1]) + 1) if r else range(0) for r in ranges]
        box = self._box(spans) if all(spans) else np.empty([len(s) for s in spans], self.dtype)
        return box[tuple(0 if isinstance(p, int) else slice(None, None, p.step) for p in picks)]

    def _box(self, spans: list[range]) -> Dense:
        """Compute a box of entries from the aligned tiles that cover it."""
        radix, n = self.state.radix, self.state.digits // self.ndim
        widths = [sum(radix**j <= len(span) for j in range(1, n + 1)) for span in spans]
        widths[-1] = max(widths[-1], min(n, 1))  # Never entry by entry, however large the radix.
        sides = [radix**width for width in widths]
        # Moving a tile's row digits down to its column digits makes it one stretch of the index.
        state, low = self.state, widths[-1]
        if self.ndim == 2 and low < n and widths[0]:
            top = n + widths[0]
            state = state.relabelled(
                [*range(low), *range(n, top), *range(low, n), *range(top, 2 * n)]
            )

        out = np.empty([len(span) for span in spans], self.dtype)
        corners = [
            range(s.start - s.start % side, s.stop, side)
            for s, side in zip(spans, sides, strict=True)
        ]
        exact = all(len(c) == 1 for c in corners) and out.shape == tuple(sides)
        tile = out if exact else np.empty(sides, self.dtype)
        for corner in product(*corners):
            start = corner[0] if self.ndim == 1 else corner[0] * radix**n + corner[1] * sides[0]
            write(state, tile, start, self.workers)
            if not exact:
                inside = [
                    (
                        slice(max(0, c - s.start), c + side - s.start),
                        slice(max(0, s.start - c), s.stop - c),
                    )
                    for c, s, side in zip(corner, spans, sides, strict=True)
                ]
                into, out_of = zip(*inside, strict=True)
                out[into] = tile[out_of]
        return out
