"""The entries of a noisy density matrix, at O(1) work each.

Split the generators into *shifts*, which have an X part, and *checks*, which are Z alone. Just one
product of shifts leads from column ``y`` to row ``x``. So, with linear ``f`` and ``h``::

    rho[x, y] = plain[x, y] * weights[f(x) ^ h(y)]

Here ``plain`` is the even mixture of the shifts alone, which the qubit kernel writes. The index of
a weight has that product of shifts in its high bits, and in its low ones the checks that ``y``
breaks. The weights are the noise's factors, transformed over the checks.
"""

from __future__ import annotations

import threading
from typing import Any

import numpy as np

from ..core.subsystem import reduce_density_matrix
from ..dense.output import Writable, allocate
from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import eliminate
from ..gf2.spans import combination, span
from ..keywords import Dense
from .damping import transform
from .mixture import Mixture

SLAB_BITS = 15
"""A slab and its weights stay in cache between being written and being multiplied."""
RUN_BITS = 4


def density_matrix(mixture: Mixture) -> Writable:
    """Return the density matrix, ready to be written."""
    if mixture.damping.hits:
        return _NoisyMatrix(mixture)
    return reduce_density_matrix(mixture.rows, mixture.n)


class _NoisyMatrix:
    radix = 2

    def __init__(self, mixture: Mixture) -> None:
        rows, n, damping = mixture
        x_pivots, z_pivots, _ = eliminate(rows, n)
        checks, shifts = list(z_pivots.values()), list(x_pivots.values())
        self.digits, self.plain = 2 * n, reduce_density_matrix(shifts, n)

        duals, _ = linalg.dual_basis(list(map(pauli.vector, rows)), 2 * n)
        elements = linalg.dots(list(map(pauli.vector, checks + shifts)), duals, 2 * n)
        self.weights = transform(damping.all_factors()[span(elements)], len(checks))

        # What each bit of an entry's index adds to the index of its weight. The shifts are fully
        # reduced, so `x ^ y` on their pivots says which of them the product has.
        of_row = [0] * n
        for place, qubit in enumerate(x_pivots, len(checks)):
            of_row[qubit] = 1 << place
        broken = bits.transpose([pauli.z_part(check, n) for check in checks], n)
        self.steps = [a ^ b for a, b in zip(of_row, broken, strict=True)] + of_row
        self.origin = bits.from_flags(map(pauli.sign_bit, checks))

    def kernel(self, dtype: np.dtype[Any], size: int) -> _Weighted:
        return _Weighted(self, dtype, min(size, 1 << SLAB_BITS))


class _Weighted:
    """Writes a slab of the plain matrix, and multiplies it by weights that it gathers in runs."""

    def __init__(self, matrix: _NoisyMatrix, dtype: np.dtype[Any], size: int) -> None:
        self._plain = matrix.plain.kernel(dtype, size)
        self.slab, self._steps, self._origin = self._plain.slab, matrix.steps, matrix.origin
        slab_bits = self.slab.bit_length() - 1
        run = min(RUN_BITS, slab_bits // 3)
        self._starts = span(self._steps[run:slab_bits])
        # Each weight stands twice, for the real part and for the imaginary one.
        within_run = span([0, *self._steps[:run]])
        weights = matrix.weights.astype(dtype.char.lower())
        self._runs = weights[np.arange(len(weights))[:, None] ^ within_run]
        self._own = threading.local()

    def fill(self, out: Dense, start: int, count: int = 1) -> None:
        if not hasattr(self._own, "weights"):
            shape = len(self._starts), self._runs.shape[1]
            self._own.weights = allocate(shape, self._runs.dtype)
        first = self._origin ^ combination(self._steps, start)
        weights = self._runs.take(self._starts ^ first, 0, self._own.weights, "clip")
        self._plain.fill(out, start)
        reals = out.view(weights.dtype)
        reals *= weights.reshape(-1)
