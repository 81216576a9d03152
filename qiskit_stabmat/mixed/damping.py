"""What noise does to a stabilizer group: it multiplies each element by a factor.

A flip on a wire negates some of the generators. Their mask is the wire's *syndrome*. An element is
a mask of generators too, and the flip negates it if the two masks meet oddly. A channel that
negates an element with probability ``q`` brings the factor ``1 - 2q``.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..action import hadamard
from ..gf2 import bits, linalg
from ..gf2.spans import Basis, combination
from ..machine import memory
from .channels import CHANCE_ROUND_OFF, Channel

Reals = NDArray[np.float64]

EXPANDED_WIRES = 8
"""Up to here a channel's logarithm is expanded in parities. A wider one gets its own transform."""
FEWER_QUBITS = "That is for the table of the noise. Keep fewer qubits."
TABLE_BYTES = 64
"""The memory that the factors of a group take while they are made, for each element."""
# Terms whose sizes add up to less than this lose a few ulp at most when they cancel.
_HARMLESS_LOGARITHM = 4
# It stands for the logarithm of zero, since its exponential is exactly zero.
_LOG_OF_ZERO = -800.0
# Multiples of this add up without rounding, in any circuit within the limit on operations.
_COARSE_STEP = 2.0**-10
# The entries of a working array, where many channels are taken at once.
_BATCH = 1 << 18


Hit = tuple[Channel, tuple[int, ...]]
"""A channel, and the syndrome of each of its wires."""


class Damping(NamedTuple):
    """The noise on a group.

    Attributes:
        generators: The number of the group's generators.
        hits: How often each hit occurs, from the end of the circuit to its start.
    """

    generators: int
    hits: Mapping[Hit, int]

    def on(self, elements: Sequence[int]) -> Damping:
        """Return the noise on a subgroup. Bit ``j`` of a new syndrome is ``old @ elements[j]``."""
        if list(elements) == [1 << j for j in range(self.generators)]:
            return self
        distinct = list({syndrome for _, syndromes in self.hits for syndrome in syndromes})
        new = dict(zip(distinct, linalg.dots(distinct, elements, self.generators), strict=True))
        hits: dict[Hit, int] = defaultdict(int)
        for (channel, syndromes), times in self.hits.items():
            if any(renamed := tuple(map(new.__getitem__, syndromes))):
                hits[channel, renamed] += times
        return Damping(len(elements), hits)

    def support(self) -> tuple[int, Basis]:
        """Return ``s`` and a basis ``B``: any shot's syndrome is ``s`` plus a sum from ``B``."""
        first, moves = 0, set[int]()
        for (channel, syndromes), times in self.hits.items():
            if times % 2:  # The same flip twice does nothing.
                first ^= combination(syndromes, channel.patterns[0])
            if len(channel.moves) == channel.width:  # Each wire can flip alone.
                moves.update(syndromes)
            else:
                moves.update(combination(syndromes, move) for move in channel.moves)
        differences = Basis()
        differences.extend(moves, limit=self.generators)
        return first, differences

    def coin_flips(self) -> Basis:
        """Return a basis of the syndromes that one channel flips with probability just 1/2.

        ``Z_ERROR(0.5)`` does so, and acts like a measurement: what it negates has the factor 0.
        """
        result = Basis()
        for channel, syndromes in self.hits:
            if channel.probabilities[0] > 0.5 + CHANCE_ROUND_OFF:  # One syndrome is too likely.
                continue
            chances = chances_of(channel, syndromes).values()
            moves = Basis(combination(syndromes, move) for move in channel.moves).vectors
            if all(abs(chance - 0.5 ** len(moves)) <= CHANCE_ROUND_OFF for chance in chances):
                result.extend(moves)
        return result

    def generator_factors(self) -> Reals:
        """Return the factor of each generator, in polynomial time.

        At one use of a channel, the wires that negate a generator make an index into the channel's
        table of logarithms. All uses of channels of one width are looked up together.
        """
        count, total = self.generators, np.zeros((2, self.generators))
        by_width: dict[int, list[tuple[Any, ...]]] = defaultdict(list)
        for (channel, syndromes), times in self.hits.items():
            if channel.width > EXPANDED_WIRES:
                chances = channel.flip_chances(bits.unpack(syndromes, count).T)
                total += np.array(_logarithms(chances)) * times
            elif channel.depolarizes:  # It only matters whether any wire negates the generator.
                by_width[1].append((channel, times, reduce(or_, syndromes)))
            else:
                by_width[channel.width].append((channel, times, *syndromes))

        step = 1 + _BATCH // (1 + count)
        for width, uses in by_width.items():
            for start in range(0, len(uses), step):
                channels, repeats, *wires = zip(*uses[start : start + step], strict=True)
                numbers = {channel: j for j, channel in enumerate(dict.fromkeys(channels))}
                chances = np.array([c.all_flip_chances[: 1 << width] for c in numbers])
                tables = np.array(_logarithms(chances))[:, list(map(numbers.__getitem__, channels))]
                tables *= np.array(repeats)[:, None]
                total += _looked_up(tables, [bits.unpack(wire, count) for wire in wires])
        logarithms, negatives = total
        return _exponential(logarithms) * _sign(negatives)

    def all_factors(self) -> Reals:
        """Return the factor of each element, in O(channels + generators * 2**generators) time.

        A channel's logarithm is a sum of ``c * (-1)**(syndrome @ element)``, with one term for each
        sum of its wires. All coefficients go into one table by syndrome, which one transform sums.
        Large terms may cancel there. So each logarithm is split in a coarse part, which adds up
        exactly, and a small rest. A third table counts the negative factors.
        """
        memory.require(TABLE_BYTES, 2, self.generators, FEWER_QUBITS)
        coarse, rest, negatives = tables = np.zeros((3, 1 << self.generators))
        largest_logarithm, has_negatives = self._add_coefficients(tables)
        if largest_logarithm < _HARMLESS_LOGARITHM:  # Weak noise saves a transform.
            logarithms = _summed(np.add(coarse, rest, out=rest))
        else:
            logarithms = _summed(coarse) + _summed(rest)
        factors = _exponential(logarithms)
        if has_negatives:
            factors *= _sign(_summed(negatives))
        for (channel, syndromes), times in self.hits.items():
            if channel.width > EXPANDED_WIRES:
                chances, table = chances_of(channel, syndromes), np.zeros(len(factors))
                table[list(chances)] = list(chances.values())
                factors *= transform(table) ** times
        return factors

    def _add_coefficients(self, tables: Reals) -> tuple[float, bool]:
        """Fill the tables. Return the sum of all terms' sizes, and if a factor is negative."""
        numbers: dict[int, dict[Channel, int]] = defaultdict(dict)  # Both are by width.
        rows = defaultdict(list)
        for (channel, syndromes), times in self.hits.items():
            if channel.width <= EXPANDED_WIRES:
                known = numbers[channel.width]
                rows[channel.width].append(
                    (known.setdefault(channel, len(known)), times, *syndromes)
                )
        sizes = np.zeros(3)
        for width, uses in rows.items():
            coefficients, step = coefficients_of(tuple(numbers[width])), _BATCH >> width
            for start in range(0, len(uses), step):
                indices, repeats, *wires = np.array(uses[start : start + step]).T
                sums = np.zeros((1 << width, len(indices)), np.intp)
                for j, wire in enumerate(wires):
                    sums[1 << j : 2 << j] = sums[: 1 << j] ^ wire
                terms = coefficients[:, indices].swapaxes(1, 2) * repeats
                sizes += np.abs(terms).sum(axis=(1, 2))
                for table, part, size in zip(tables, terms, sizes, strict=True):
                    if size:
                        np.add.at(table, sums.reshape(-1), part.reshape(-1))
        return float(sizes[0] + sizes[1]), bool(sizes[2])


def _looked_up(tables: Reals, wires: list[NDArray[np.uint8]]) -> Reals:
    """Return the sum over the uses ``u`` of ``tables[:, u, i]``, where i has the wires' bits."""
    indices = wires[0]
    if len(wires) == 1:  # Entry 0 is 0.
        sums: Reals = np.einsum("tu,ug->tg", tables[:, :, 1], indices.astype(float))
        return sums
    for j, wire in enumerate(wires[1:], 1):
        indices += wire * np.uint8(1 << j)
    flat = indices + (np.arange(len(indices)) << len(wires))[:, None]
    sums = np.zeros((len(tables), indices.shape[1]))
    for table, row in zip(tables, sums, strict=True):
        if table.any():
            table.take(flat).sum(axis=0, out=row)
    return sums


def chances_of(channel: Channel, syndromes: Sequence[int]) -> dict[int, float]:
    """Return the probability of each syndrome that one use of a channel can bring."""
    chances: dict[int, float] = defaultdict(float)
    for pattern, probability in zip(channel.patterns, channel.probabilities, strict=True):
        chances[combination(syndromes, pattern)] += probability
    return chances


@lru_cache(maxsize=16)
def coefficients_of(channels: tuple[Channel, ...]) -> Reals:
    """Write ``f(g) = sum(c[s] * (-1)**(s @ g))`` over the masks ``s`` of a channel's wires.

    The result is ``c[part, channel, s]``, for three parts ``f``: the coarse part of the logarithm
    of the factor, the rest of it, and 1 where the factor is negative. All channels have one width.
    """
    width = channels[0].width
    chances = np.array([channel.all_flip_chances for channel in channels])
    logarithms, negatives = _logarithms(chances)
    coarse = np.rint(logarithms / _COARSE_STEP) * _COARSE_STEP
    return transform(np.array([coarse, logarithms - coarse, negatives]) / 2**width)


def _logarithms(chances: Reals) -> tuple[Reals, Reals]:
    """Return the logarithm of the size of each ``1 - 2 * chance``, and 1 where that is negative."""
    with np.errstate(divide="ignore"):
        logarithms = np.log1p(-2 * np.minimum(chances, 1 - chances))
    return np.clip(logarithms, _LOG_OF_ZERO, 0), (chances > 0.5).astype(float)


def _summed(coefficients: Reals) -> Reals:
    """Return each element's sum of terms, less that of the identity, whose factor is 1."""
    sums = transform(coefficients)
    sums -= sums[0]
    return sums


def _exponential(logarithms: Reals) -> Reals:
    with np.errstate(under="ignore"):
        return np.exp(logarithms, out=logarithms)


def _sign(negatives: Reals) -> Reals:
    return 1 - 2 * (negatives % 2)


def transform(values: Reals, bit_count: int | None = None) -> Reals:
    """Return the Walsh-Hadamard transform of the last axis, or of its lowest bits.

    The values are overwritten.
    """
    all_bits = values.shape[-1] - 1
    return hadamard.of_reals(values, all_bits if bit_count is None else bits.mask(bit_count))
