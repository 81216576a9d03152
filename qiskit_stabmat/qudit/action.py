"""A qudit Clifford applied to dense data: a Fourier transform between two permutations with phases.

The factors are read off the reduced matrix just as for qubits, in ``action/factors.py``.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..keywords import Dense
from ..machine import threads
from . import field
from .field import Residues
from .reduction import ReducedState

CHUNK = 1 << 14
"""The entries whose indices are worked out at once."""


class CliffordAction:
    """A Clifford on all qudits of the last axis."""

    def __init__(self, matrix: ReducedState) -> None:
        self._matrix, n = matrix, matrix.digits // 2
        self._n, self._prime = n, matrix.radix
        polynomial = matrix.polynomial
        self._free = polynomial.free[:n]
        self._before = polynomial.directions[:n, :n] + np.diag(~self._free)
        self._after = polynomial.directions[n:, :n] + polynomial.symmetric[n:, :n]

    def apply(self, source: NDArray[Any], target: Dense, workers: int | None) -> None:
        """Write the result into ``target``, which may be ``source`` itself."""
        matrix, n, prime = self._matrix, self._n, self._prime
        count = threads.worth(8 * target.nbytes, workers)
        middle = np.empty(target.shape, target.dtype)
        self._shuffle(source, middle, self._before, matrix.shift[:n], 0, 1, count)

        tensor: NDArray[Any] = middle.reshape(*middle.shape[:-1], *(prime,) * n)
        for qudit in np.flatnonzero(self._free).tolist():
            np.fft.ifft(tensor, axis=-1 - qudit, norm="forward", out=tensor)

        first = matrix.phase() * prime ** (-matrix.rank / 2)
        self._shuffle(middle, target, self._after, np.zeros(n, np.int64), n, first, count)

    def _shuffle(
        self,
        source: NDArray[Any],
        target: Dense,
        moves: Residues,
        offset: Residues,
        low: int,
        factor: complex,
        count: int,
    ) -> None:
        """Gather by an affine map, with the phases of the matrix's qudits from ``low`` up."""
        n, prime, length = self._n, self._prime, target.shape[-1]
        places = prime ** np.arange(n, dtype=np.int64)
        step = max(1, CHUNK * length // max(1, target.size))

        def write_chunk(start: int) -> None:
            indices = np.arange(start, min(start + step, length))
            digits = np.zeros((len(indices), 2 * n), np.int64)
            digits[:, low : low + n] = own = field.digits_of(indices, n, prime)
            origins = ((field.matmul(own, moves, prime) + offset) % prime) @ places
            phases = np.exp(2j * np.pi / prime * self._matrix.polynomial.phases(digits))
            target[..., start : start + step] = source[..., origins] * (factor * phases)

        threads.for_each(write_chunk, range(0, length, step), count)
