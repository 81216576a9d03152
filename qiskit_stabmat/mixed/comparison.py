"""Whether two noisy stabilizer states are the same, at any width.

Each is a group and a factor for each of its elements. If the groups are equal, the logarithm of a
factor is a sum over *independent flips*, ``strength(s)`` for each syndrome ``s`` that negates the
element. Without conditions those strengths are unique, however the noise was written.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..gf2 import bits, linalg, pauli
from ..gf2.spans import combination
from .damping import EXPANDED_WIRES, chances_of, coefficients_of
from .mixture import Mixture
from .signs import Signs

TABLE_BITS = 22
"""Up to so many independent syndromes, the factors of all elements are compared."""
_PROBES = 256


class Witness(NamedTuple):
    """A Pauli, as a vector, and its expectation in each of two states."""

    vector: int
    first: float
    second: float


def witness_among(vectors: Sequence[int], a: Mixture, b: Mixture, atol: float) -> Witness | None:
    """Return the first of some Paulis on which two states differ."""
    rows = pauli.from_vectors(vectors, a.n)
    first, second = a.expectations(rows), b.expectations(rows)
    for j in np.flatnonzero(np.abs(first - second) > atol)[:1]:
        return Witness(vectors[j], float(first[j]), float(second[j]))
    return None


def compare(a: Mixture, b: Mixture, atol: float) -> Witness | bool:
    """Return a witness if two states differ. Else tell whether they are known to be equal."""
    a, b = a.without_coin_flips(), b.without_coin_flips()
    elements, signs = b.locate(a.rows)
    if len(a.rows) != len(b.rows) or not all(signs):
        return _of_other_groups(a, b, atol)
    offset = bits.from_flags(sign < 0 for sign in signs)  # The generators that differ in sign.
    own, other, count = a.signs, b.signs.on(elements), len(a.rows)
    differences = _flips(own, 0)
    for flip, strength in _flips(other, offset).items():
        differences[flip] -= strength
    if sum(map(abs, differences.values())) <= atol:
        own.on([]).possible()
        return True

    vectors = list(map(pauli.vector, a.rows))
    syndromes = {flip & bits.mask(count) for flip in own.syndromes() | other.syndromes()}
    moves = linalg.reduced([offset, *syndromes], count)
    if len(moves) > TABLE_BITS:
        probes = [combination(vectors, chosen) for chosen in _probes(differences, count)]
        return witness_among(probes, a, b, atol) or False
    # Elements that each move negates alike have one factor, so products of the pivots will do.
    pivots = [1 << pivot for pivot in moves]
    first, second = own.on(pivots).all_factors(), other.on(pivots).all_factors()
    (negated,) = bits.select([offset], count, list(moves))
    second = np.where(np.bitwise_count(np.arange(len(second)) & negated) & 1, -second, second)
    if abs((first - second)[worst := int(np.abs(first - second).argmax())]) <= atol:
        return True
    return witness_among([combination(vectors, combination(pivots, worst))], a, b, atol) or False


def _of_other_groups(a: Mixture, b: Mixture, atol: float) -> Witness | bool:
    """Look at all elements of both. Noise may have wiped out those that only one of them has."""
    if witness := witness_among(list(map(pauli.vector, [*a.rows, *b.rows])), a, b, atol):
        return witness
    if max(len(a.rows), len(b.rows)) > TABLE_BITS - 6:
        return False
    for state in (a, b):
        vectors, factors = list(map(pauli.vector, state.rows)), state.signs.all_factors()
        alive = [combination(vectors, int(j)) for j in np.flatnonzero(np.abs(factors) > atol / 2)]
        if witness := witness_among(alive, a, b, atol):
            return witness
    return True


def _flips(signs: Signs, negated: int) -> dict[Hashable, float]:
    """Return the strength of each independent flip, by the generators and conditions it negates.

    A flip of probability over 1/2 is a certain one and a rarer one, and all certain ones make one.
    A wide channel is counted as a whole.
    """
    count, strengths = signs.generators, defaultdict[Hashable, float](float)
    violated = set(signs.violated)
    for damping, conditions in signs.windows:
        for (channel, wires), times in damping.hits.items():
            if channel.width > EXPANDED_WIRES:
                chances = chances_of(channel, wires).items()
                strengths[frozenset((_named(s, count, conditions), p) for s, p in chances)] += times
                continue
            sums = [0]
            for wire in wires:
                sums += [earlier ^ wire for earlier in sums]
            coarse, rest, negatives = -2 * times * coefficients_of((channel,))[:, 0]
            for syndrome, strength, negative in zip(sums, coarse + rest, negatives, strict=True):
                if not syndrome:
                    continue
                generators, flipped = flip = _named(syndrome, count, conditions)
                strengths[flip] += strength
                if negative % 2 == 1:
                    negated, violated = negated ^ generators, violated.symmetric_difference(flipped)
                elif negative % 2:
                    strengths[generators, flipped, "negative"] += negative
    strengths[negated, frozenset(violated), "certain"] = 1
    return strengths


def _named(syndrome: int, count: int, conditions: Sequence[int]) -> tuple[int, tuple[int, ...]]:
    return syndrome & bits.mask(count), tuple(conditions[j] for j in bits.ones(syndrome >> count))


def _probes(differences: dict[Hashable, float], count: int) -> list[int]:
    """Choose products of the generators that the most unequal flips negate."""
    largest = sorted(differences, key=lambda flip: -abs(differences[flip]))[: _PROBES // 8]
    masks = [flip[0] for flip in largest if isinstance(flip, tuple)] + [bits.mask(count)]
    draw = random.Random(0).getrandbits
    return [mask & draw(count) for mask in masks for _ in range(8)]
