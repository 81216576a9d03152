"""Noise as a random pattern of flips on a few *wires*.

A qubit is two wires, its X and then its Z, so the patterns 1, 2 and 3 are X, Z and Y. A classical
bit is one wire.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import RefusedError, UndecidedError
from ..gf2 import bits
from ..gf2.spans import Basis
from ..machine import memory

CHANCE_ROUND_OFF = 2e-14
"""What is forgiven in a sum of probabilities, and in the entries of Kraus operators."""
# Qiskit's own tolerance for the trace of a channel.
_TRACE_ATOL = 1e-8
# Rates such as 0.1, 0.2 and 0.7 miss 1 by less than this, and are meant to leave nothing.
_SUM_ROUND_OFF = 5e-16

# Two rates that differ by less than this fraction count as equal.
_RATE_RTOL = 1e-10

Chi = NDArray[np.complex128]
_PATTERNS = {"I": 0, "X": 1, "Z": 2, "Y": 3}
PAULI_MATRICES = np.array(
    [[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1j], [1j, 0]]]
)
"""The matrix of each pattern on one qubit."""
_TO_PAULIS = PAULI_MATRICES.reshape(4, 4).conj() / 2


@dataclass(frozen=True, eq=False)
class Channel:
    """Patterns on ``width`` wires that exclude each other, each with a probability above zero.

    Any channel on qubits is the sum of ``chi[p, q] * P @ rho @ Q`` over pairs of Paulis, and it is
    a mixture of Paulis just if ``chi`` is diagonal. Any other keeps its ``chi`` for :mod:`.twirls`.
    Its probabilities are then the diagonal, which is its Pauli twirl.
    """

    width: int
    patterns: tuple[int, ...]
    probabilities: tuple[float, ...]
    chi: Chi | None = None

    @cached_property
    def twirled(self) -> "Channel":
        """Its Pauli twirl."""
        return replace(self, chi=None)

    @cached_property
    def moves(self) -> list[int]:
        """A basis of the differences between its patterns."""
        return Basis(pattern ^ self.patterns[0] for pattern in self.patterns).vectors

    @cached_property
    def depolarizes(self) -> bool:
        """Whether it has all patterns, and those that flip anything are equally likely."""
        return len(self.patterns) == (1 << self.width) and len(set(self.probabilities[1:])) == 1

    @cached_property
    def all_flip_chances(self) -> NDArray[np.float64]:
        """How likely each parity is to flip, by the mask of its wires."""
        return self.flip_chances(bits.unpack(range(1 << self.width), self.width))

    def flip_chances(self, wires: NDArray[np.uint8]) -> NDArray[np.float64]:
        """Return how likely a parity is to flip. The last axis has a 1 for each wire in it."""
        meetings = wires @ bits.unpack(self.patterns, self.width).T  # Overflow keeps the parity.
        chances: NDArray[np.float64] = ((meetings & 1) * self.probabilities).sum(axis=-1)
        return chances


def pattern_of(letters: Iterable[str]) -> int:
    """Return the pattern of a Pauli, whose first letter is on the first qubit."""
    return sum(_PATTERNS[letter] << (2 * j) for j, letter in enumerate(letters))


@lru_cache(maxsize=1024)
def channel(width: int, terms: tuple[tuple[int, float], ...], is_whole: bool = False) -> Channel:
    """Make a channel of patterns and probabilities. Unless ``is_whole``, the rest flips nothing."""
    merged: dict[int, float] = {}
    for pattern, probability in terms:
        if not 0 <= probability <= 1 + CHANCE_ROUND_OFF:
            cause = f"has the probability {probability}"
            raise RefusedError(cause, "Give it one from 0 to 1", UndecidedError)
        merged[pattern] = merged.get(pattern, 0) + probability
    total = math.fsum(merged.values())
    cause = f"has probabilities that add up to {total}"
    if is_whole and abs(total - 1) > _TRACE_ATOL:
        raise RefusedError(cause, "Make that 1", UndecidedError)
    if not is_whole and total > 1 + CHANCE_ROUND_OFF:
        raise RefusedError(cause, "Make that at most 1", UndecidedError)
    # One exact sum, since `1 - total` would have only the digits that are left of the total.
    rest = math.fsum([1, *(-probability for _, probability in terms)])
    is_a_sum = sum(map(bool, merged.values())) > 1  # A single probability has no round-off.
    if not is_whole and rest > _SUM_ROUND_OFF * is_a_sum:
        merged[0], total = merged.get(0, 0) + rest, 1
    kept = {pattern: value / total for pattern, value in sorted(merged.items()) if value}
    return Channel(width, tuple(kept), tuple(kept.values()))


def in_paulis(matrices: Sequence[NDArray[Any]] | NDArray[Any], n: int) -> NDArray[np.complex128]:
    """Write each matrix as a sum of Paulis, and return their weights by pattern."""
    # Pair each qubit's row bit with its column bit, and turn each pair into a pattern.
    paired = [0, *(axis for qubit in range(1, n + 1) for axis in (qubit, n + qubit))]
    weights = np.array(matrices, complex).reshape(-1, *(2,) * (2 * n)).transpose(paired)
    for qubit in range(n):
        weights = _TO_PAULIS @ weights.reshape(-1, 4, 4**qubit)
    return weights.reshape(-1, 4**n)


def from_kraus(operators: Sequence[NDArray[Any]] | NDArray[Any], n: int) -> Channel:
    """Return the Pauli twirl of Kraus operators. It has no ``chi`` if it is what they do."""
    memory.require(64, 4, 2 * n, "That is to judge one channel. Write it as smaller ones.")
    weights = in_paulis(operators, n)
    # A weight that is tiny beside the others of its operator is round-off.
    sizes = np.abs(weights)
    weights[sizes < CHANCE_ROUND_OFF * sizes.max(axis=1, keepdims=True)] = 0
    return from_chi(weights.T @ weights.conj(), CHANCE_ROUND_OFF)


def from_chi(chi: Chi, atol: float) -> Channel:
    """Return the diagonal of ``chi``, and keep ``chi`` too unless all else is within ``atol``."""
    probabilities = np.maximum(chi.diagonal().real, 0).tolist()
    twirl = channel(len(chi).bit_length() - 1, tuple(enumerate(probabilities)), is_whole=True)
    sizes = np.abs(chi)
    np.fill_diagonal(sizes, 0)
    return twirl if sizes.max() <= atol else replace(twirl, chi=chi)


def from_confusion(matrix: NDArray[Any]) -> Channel | None:
    """Return the flips of a readout error, if they do not depend on the true outcome."""
    outcomes = np.arange(len(matrix))
    differences = np.abs(matrix - matrix[0, outcomes[:, None] ^ outcomes])
    if (differences > np.minimum(CHANCE_ROUND_OFF, _RATE_RTOL * matrix)).any():
        return None
    return channel(len(matrix).bit_length() - 1, tuple(enumerate(matrix[0].tolist())), True)
