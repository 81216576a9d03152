"""Noise as independent flips, which do not depend on how it was written.

A flip of probability ``p`` multiplies each element that it negates by ``1 - 2p``. Call
``-log(1 - 2p)`` its *strength*. Any channel is a product of flips, some perhaps of negative
strength, and flips of one syndrome add their strengths::

    log(abs(factor(g))) = -(the sum of strength(s) over the syndromes s that negate g)

So no factor of two states differs by more than the sum of the differences of their strengths.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..gf2 import bits
from .channels import Channel
from .damping import EXPANDED_WIRES, chances_of, coefficients_of
from .signs import Signs


class Syndrome(NamedTuple):
    """What a flip negates: a mask of generators, and the numbers of some conditions."""

    generators: int = 0
    conditions: frozenset[int] = frozenset()

    def __xor__(self, other: Syndrome) -> Syndrome:
        return Syndrome(self.generators ^ other.generators, self.conditions ^ other.conditions)


Chances = frozenset[tuple[Syndrome, float]]
"""One use of a channel, as the probability of each syndrome."""


class Flips(NamedTuple):
    """All the noise on a group.

    Attributes:
        certain: The sum of the flips that always happen. One of probability over 1/2 is such a
            flip and a rarer one.
        strengths: The strength of the flip of each syndrome.
        whole: How often each channel acts that is not split into flips, since it is too wide or its
            negative factors are those of no certain flip.
    """

    certain: Syndrome
    strengths: dict[Syndrome, float]
    whole: Counter[Chances]

    def distance(self, other: Flips) -> float:
        """Bound how far any factor of the two differs, if there are no conditions."""
        if (self.certain, self.whole) != (other.certain, other.whole):
            return 2.0
        return sum(map(abs, self.differences(other).values()))

    def differences(self, other: Flips) -> dict[Syndrome, float]:
        """Return the strengths of this one, less those of another."""
        differences = defaultdict(float, self.strengths)
        for syndrome, strength in other.strengths.items():
            differences[syndrome] -= strength
        return differences


def flips_of(signs: Signs, negated: int = 0) -> Flips:
    """Split the noise into flips. The generators in the mask ``negated`` are flipped for sure."""
    certain, count = Syndrome(negated, signs.violated), signs.generators
    strengths, whole = defaultdict[Syndrome, float](float), Counter[Chances]()
    for channel, wires, conditions, times in _uses(signs):
        if channel.width <= EXPANDED_WIRES:
            # The logarithm is the sum of c * (-1)**(s @ g), and (-1)**b is 1 - 2b.
            coarse, rest, negatives = (-2 * coefficients_of((channel,))[:, 0]).tolist()
            if all(negative % 1 == 0 for negative in negatives):
                sums = [0]
                for wire in wires:
                    sums += [earlier ^ wire for earlier in sums]
                for j, total in enumerate(sums):
                    if total:
                        syndrome = _named(total, count, conditions)
                        strengths[syndrome] += times * (coarse[j] + rest[j])
                        if (times * negatives[j]) % 2:
                            certain ^= syndrome
                continue
        whole[_chances(channel, wires, count, conditions)] += times
    return Flips(certain, strengths, whole)


def channels_of(signs: Signs) -> Counter[Chances]:
    """Count the uses of each channel. Unlike strengths, these have no round-off."""
    uses = Counter[Chances]()
    for channel, wires, conditions, times in _uses(signs):
        uses[_chances(channel, wires, signs.generators, conditions)] += times
    return uses


def _uses(signs: Signs) -> Iterator[tuple[Channel, Sequence[int], Sequence[int], int]]:
    for damping, conditions in signs.windows:
        for (channel, wires), times in damping.hits.items():
            yield channel, wires, conditions, times


def _chances(
    channel: Channel, wires: Sequence[int], count: int, conditions: Sequence[int]
) -> Chances:
    chances = chances_of(channel, wires).items()
    return frozenset((_named(mask, count, conditions), chance) for mask, chance in chances)


def _named(mask: int, count: int, conditions: Sequence[int]) -> Syndrome:
    """Read a window's mask, whose lowest ``count`` bits are the generators."""
    if not mask >> count:
        return Syndrome(mask)
    flipped = frozenset(conditions[j] for j in bits.ones(mask >> count))
    return Syndrome(mask & bits.mask(count), flipped)
