"""The entries of a noisy density matrix, at O(1) work each.

Split the generators into *shifts*, which have an X part, and *checks*, which are Z alone. Just one
product of shifts leads from column ``y`` to row ``x``. So, with linear ``f`` and ``h``::

    rho[x, y] = plain[x, y] * weights[f(x) ^ h(y)]

Here ``plain`` is the even mixture of the shifts alone, which the qubit kernel writes. The index of
a weight has that product of shifts in its high bits, and in its low ones the checks that ``y``
breaks. The weights are the noise's factors, transformed over the checks.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.reduction import ReducedState
from ..core.subsystem import reduce_density_matrix
from ..dense.output import Nonzeros, Writable, allocate
from ..gf2 import bits, pauli
from ..gf2.spans import combination, span
from ..keywords import Dense
from .damping import Reals, transform
from .mixture import Mixture
from .signs import Signs

PART_BITS = 14
"""A part of a slab and its weights fit a cache of 512 KiB, from being written to multiplied."""
RUN_BITS = 4
_SMALL_CHANCE = 1e-4


def density_matrix(mixture: Mixture, order: Sequence[int] = (), log2_trace: int = 0) -> Writable:
    """Return the density matrix, ready to be written.

    With noise, the generators must be fully reduced, and the checks must come first. An ``order``
    moves bit ``order[j]`` of an entry's index to place ``j``.
    """
    if mixture.signs.is_noisy:
        return _NoisyMatrix(mixture, order, log2_trace)
    return _even(mixture.rows, mixture.n, order, log2_trace)


def _even(rows: Sequence[int], n: int, order: Sequence[int], log2_trace: int) -> ReducedState:
    state = reduce_density_matrix(rows, n)
    state.halvings -= 2 * log2_trace
    return state.relabelled(order) if order else state


def _weights(signs: Signs, checks: int) -> Reals:
    """Transform the factors over the checks. The first weights make the diagonal."""
    weights = transform(signs.all_factors(), checks)
    # The probability of each pattern of signs, times their count.
    diagonal = weights[: 1 << checks]
    if diagonal.min() < _SMALL_CHANCE * len(diagonal):
        # A transform is right only to 1e-16 absolute, and may even come out negative.
        of_checks = signs.on([1 << j for j in range(checks)])
        diagonal[:] = of_checks.distribution("relative if cheap").table() * len(diagonal)
    return weights


class _NoisyMatrix:
    radix = 2

    def __init__(self, mixture: Mixture, order: Sequence[int], log2_trace: int) -> None:
        rows, n, signs = mixture
        checks = [row for row in rows if not pauli.x_part(row, n)]
        shifts = rows[len(checks) :]
        self.digits, self.plain = 2 * n, _even(shifts, n, order, log2_trace)
        self.weights = _weights(signs, len(checks))

        # What each bit of an entry's index adds to the index of its weight. The shifts are fully
        # reduced, so `x ^ y` on their pivots says which of them the product has.
        of_row = [0] * n
        for place, shift in enumerate(shifts, len(checks)):
            of_row[pauli.x_part(shift, n).bit_length() - 1] = 1 << place
        broken = bits.transpose([pauli.z_part(check, n) for check in checks], n)
        self.steps = [a ^ b for a, b in zip(of_row, broken, strict=True)] + of_row
        if order:
            self.steps = [self.steps[place] for place in order]
        self.origin = bits.from_flags(map(pauli.sign_bit, checks))

    def kernel(self, dtype: np.dtype[Any], size: int) -> _Weighted:
        return _Weighted(self, dtype, size)

    @property
    def support_digits(self) -> int:
        return self.plain.support_digits

    def nonzeros(self, dtype: np.dtype[Any], digits: int) -> Nonzeros:
        plain, weights = self.plain.nonzeros(dtype, digits), self.weights.astype(dtype.char.lower())
        moves = [combination(self.steps, move) for move in self.plain.moves()]
        first_block = span(moves[:digits], self.origin ^ combination(self.steps, self.plain.shift))

        def block(start: int) -> tuple[NDArray[np.intp], Dense]:
            indices, values = plain(start)
            return indices, values * weights[first_block ^ combination(moves, start)]

        return block


class _Weighted:
    """Writes the weights, gathered in runs, and multiplies each part by the plain matrix."""

    def __init__(self, matrix: _NoisyMatrix, dtype: np.dtype[Any], size: int) -> None:
        self._plain = matrix.plain.kernel(dtype, size)
        self.slab, self._steps, self._origin = self._plain.slab, matrix.steps, matrix.origin
        slab_bits = self.slab.bit_length() - 1
        part_bits, run = min(PART_BITS, slab_bits), min(RUN_BITS, slab_bits // 4)
        self._run_starts = span(self._steps[run:part_bits])
        self._part_starts = span(self._steps[part_bits:slab_bits])
        # Each weight stands twice, for the real part and for the imaginary one.
        weights = (matrix.weights * (1 + 1j)).astype(dtype)
        indices = np.arange(len(weights))[:, None] ^ span(self._steps[:run])
        self._runs = weights.take(indices, None, allocate(indices.shape, dtype), "clip")

    def fill(self, out: Dense, start: int) -> None:
        if (codes := self._plain.codes(start)) is None:
            out.view(np.uint8).fill(0)
            return
        firsts = self._part_starts ^ self._origin ^ combination(self._steps, start)
        runs, table = self._runs, self._plain.table
        codes = codes.astype(np.intp).reshape(len(firsts), -1)
        plain = allocate((codes.shape[1], *table.shape[1:]), out.dtype)
        real, parts = out.dtype.char.lower(), out.reshape(len(firsts), -1, runs.shape[1])
        factors, reals = plain.reshape(-1).view(real), out.view(real).reshape(len(firsts), -1)
        starts = firsts[:, None] ^ self._run_starts
        for part, as_reals, own_starts, own_codes in zip(parts, reals, starts, codes, strict=True):
            runs.take(own_starts, 0, part, "clip")
            table.take(own_codes, 0, plain, "clip")
            np.multiply(as_reals, factors, as_reals)
