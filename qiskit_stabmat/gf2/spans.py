"""The span of some bit vectors, each an int."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from . import bits

_LISTED_VECTORS = 7  # For more, NumPy is quicker than one long int.
_LANE_BITS = 64
# Entry j has a 1 at the start of each of 2**j lanes.
_LANES = [bits.mask(_LANE_BITS << j) // bits.mask(_LANE_BITS) for j in range(_LISTED_VECTORS)]


def span(vectors: Sequence[int], origin: int = 0) -> NDArray[np.intp]:
    """Return ``origin`` plus the sum of each subset of the vectors, in counting order."""
    if len(vectors) <= _LISTED_VECTORS:
        sums = origin  # They lie side by side in one int, a lane each.
        for j, vector in enumerate(vectors):
            sums |= (sums ^ (vector * _LANES[j])) << (_LANE_BITS << j)
        return np.frombuffer(sums.to_bytes(8 << len(vectors), "little"), "<i8").astype(np.intp)
    half = len(vectors) // 2
    return (span(vectors[half:], origin)[:, None] ^ span(vectors[:half])).reshape(-1)


def combination(vectors: Sequence[int], chosen: int) -> int:
    """Return the sum of the vectors that a mask chooses."""
    total = 0
    for j in bits.ones(chosen):
        total ^= vectors[j]
    return total


class Basis:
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

    def extend(self, vectors: Iterable[int], limit: int | None = None) -> None:
        """Add each vector that is no sum of earlier ones, until there are ``limit``."""
        for vector in vectors:
            if len(self.vectors) == limit:
                break
            rest, members = self._reduce(vector)
            if rest:
                self._echelon[rest.bit_length()] = rest, members | (1 << len(self.vectors))
                self.vectors.append(vector)

    def coordinates(self, vector: int) -> int:
        """Return the mask of the vectors that add up to one in their span."""
        return self._reduce(vector)[1]

    def locate(self, vector: int) -> int | None:
        """Return :meth:`coordinates`, or None for a vector outside the span."""
        rest, members = self._reduce(vector)
        return None if rest else members

    def copy(self) -> Basis:
        """Return a basis that can grow apart from this one."""
        result = Basis()
        result.vectors, result._echelon = self.vectors.copy(), self._echelon.copy()
        return result

    def holds(self, vector: int) -> bool:
        """Tell whether a vector lies in the span."""
        return not self._reduce(vector)[0]

    def echelon(self) -> list[int]:
        """Return another basis of the span, in which the highest bits differ and rise."""
        return sorted(vector for vector, _ in self._echelon.values())

    def pivots(self) -> list[int]:
        """List bits, as many as the vectors, whose values tell all of the span apart."""
        return [length - 1 for length in self._echelon]
