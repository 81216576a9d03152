"""What noise does to a stabilizer group: it multiplies each element by a factor.

A flip on a wire negates some of the generators. Their mask is the wire's *syndrome*. An element is
a mask of generators too, and the flip negates it if the two masks meet oddly. A channel that
negates an element with probability ``q`` brings the factor ``1 - 2q``.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..action import hadamard
from ..gf2 import bits, linalg
from ..gf2.spans import Basis, combination
from ..machine import memory
from .channels import ROUND_OFF, Channel

Reals = NDArray[np.float64]

EXPANDED_WIRES = 8
"""Up to here a channel's logarithm is expanded in parities. A wider one gets its own transform."""
# It stands for the logarithm of zero, since its exponential is exactly zero.
_LOG_OF_ZERO = -800.0
# Multiples of this add up without rounding, in any circuit within the limit on operations.
_COARSE_STEP = 2.0**-10
# The entries of a working array, where many channels are taken at once.
_BATCH = 1 << 18


class Damping(NamedTuple):
    """The noise on a group of ``count`` generators.

    Attributes:
        count: The number of generators.
        hits: For each channel, how often its wires had each tuple of syndromes.
    """

    count: int  # type: ignore[assignment]
    hits: Mapping[Channel, Counter[tuple[int, ...]]]

    def _each(self) -> Iterator[tuple[Channel, tuple[int, ...], int]]:
        for channel, counter in self.hits.items():
            for syndromes, times in counter.items():
                yield channel, syndromes, times

    def on(self, elements: Sequence[int]) -> Damping:
        """Return the noise on the subgroup that some elements generate."""
        distinct = list({s for _, syndromes, _ in self._each() for s in syndromes})
        new = dict(zip(distinct, linalg.dots(distinct, elements, self.count), strict=True))
        hits: dict[Channel, Counter[tuple[int, ...]]] = defaultdict(Counter)
        for channel, syndromes, times in self._each():
            if any(renamed := tuple(map(new.__getitem__, syndromes))):
                hits[channel][renamed] += times
        return Damping(len(elements), hits)

    def support(self) -> tuple[int, Basis]:
        """Return one syndrome that a whole run can have, and the differences to all others."""
        first, differences = 0, Basis()
        for channel, syndromes, times in self._each():
            first ^= combination(syndromes, channel.patterns[0]) * (times % 2)
            differences.extend(combination(syndromes, move) for move in channel.moves)
        return first, differences

    def coin_flips(self) -> Basis:
        """Return the differences that some channel makes entirely at random, like a measurement."""
        result = Basis()
        for channel, syndromes, _ in self._each():
            chances: dict[int, float] = defaultdict(float)
            for pattern, probability in zip(channel.patterns, channel.probabilities, strict=True):
                chances[combination(syndromes, pattern)] += probability
            moves = Basis(combination(syndromes, move) for move in channel.moves).vectors
            if all(abs(chance - 0.5 ** len(moves)) <= ROUND_OFF for chance in chances.values()):
                result.extend(moves)
        return result

    def generator_factors(self) -> Reals:
        """Return the factor of each generator, in polynomial time."""
        total = np.zeros((2, self.count))
        for channel, counter in self.hits.items():
            items = list(counter.items())
            step = 1 + _BATCH // (1 + self.count * (channel.width + len(channel.patterns)))
            for start in range(0, len(items), step):
                syndromes, times = zip(*items[start : start + step], strict=True)
                wires = bits.unpack(list(chain(*syndromes)), self.count)
                wires = wires.reshape(len(times), channel.width, self.count).swapaxes(1, 2)
                parts = np.array(_logarithms(channel.flip_chances(wires)))
                total += (parts * np.array(times)[:, None]).sum(axis=1)
        return _signed_exponential(*total)

    def all_factors(self) -> Reals:
        """Return the factor of each element, in O(channels + count * 2**count) time.

        A channel's logarithm is a sum of ``c * (-1)**(syndrome @ element)``, with one term for each
        sum of its wires. All coefficients go into one table by syndrome, which one transform sums.
        Large terms may cancel there. So each logarithm is split in a coarse part, which adds up
        exactly, and a small rest. A third table counts the negative factors.
        """
        size = 1 << self.count
        memory.require(64, 2, self.count, "That is for the table of the noise. Keep fewer qubits.")
        tables = np.zeros((3, size))
        for width in {channel.width for channel in self.hits if channel.width <= EXPANDED_WIRES}:
            self._add_coefficients(width, tables)
        tables = transform(tables)
        tables -= tables[:, :1].copy()  # The identity has the factor 1.
        coarse, rest, negatives = tables
        factors = _signed_exponential(coarse + rest, negatives)
        for channel, syndromes, times in self._each():
            if channel.width > EXPANDED_WIRES:
                flips = [combination(syndromes, pattern) for pattern in channel.patterns]
                chances = np.zeros(size)
                np.add.at(chances, flips, channel.probabilities)
                factors *= transform(chances) ** times
        return factors

    def _add_coefficients(self, width: int, tables: Reals) -> None:
        channels = tuple(channel for channel in self.hits if channel.width == width)
        coefficients = _coefficients(channels)
        rows = [
            (index, times, *syndromes)
            for index, channel in enumerate(channels)
            for syndromes, times in self.hits[channel].items()
        ]
        step = _BATCH >> width
        for start in range(0, len(rows), step):
            indices, times, *wires = np.array(rows[start : start + step]).T
            sums = np.zeros((1 << width, len(indices)), np.intp)
            for j, wire in enumerate(wires):
                sums[1 << j : 2 << j] = sums[: 1 << j] ^ wire
            terms = coefficients[:, indices].swapaxes(1, 2) * times
            for table, part in zip(tables, terms, strict=True):
                np.add.at(table, sums.reshape(-1), part.reshape(-1))


@lru_cache(maxsize=16)
def _coefficients(channels: tuple[Channel, ...]) -> Reals:
    """Expand the three parts of the logarithm of each channel. All have one width."""
    width = channels[0].width
    every_parity = bits.unpack(range(1 << width), width)
    chances = np.array([channel.flip_chances(every_parity) for channel in channels])
    logarithms, negatives = _logarithms(chances)
    coarse = np.rint(logarithms / _COARSE_STEP) * _COARSE_STEP
    return transform(np.array([coarse, logarithms - coarse, negatives]) / 2**width)


def _logarithms(chances: Reals) -> tuple[Reals, Reals]:
    """Return the logarithm of the size of each ``1 - 2 * chance``, and 1 where that is negative."""
    with np.errstate(divide="ignore"):
        logarithms = np.log1p(-2 * np.minimum(chances, 1 - chances))
    return np.clip(logarithms, _LOG_OF_ZERO, 0), (chances > 0.5).astype(float)


def _signed_exponential(logarithms: Reals, negatives: Reals) -> Reals:
    with np.errstate(under="ignore"):
        result: Reals = np.exp(logarithms)
    result[negatives % 2 == 1] *= -1
    return result


def transform(values: Reals, bit_count: int | None = None) -> Reals:
    """Return the Walsh-Hadamard transform of the last axis, or of its lowest bits.

    The values are overwritten.
    """
    all_bits = values.shape[-1] - 1
    return hadamard.of_reals(values, all_bits if bit_count is None else bits.mask(bit_count))
