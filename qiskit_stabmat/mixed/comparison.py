"""Whether two noisy stabilizer states are the same, at any width.

Each is a group ``S``, and a *factor* for each of its elements, which is that Pauli's expectation::

    rho = sum(factor(g) * g for g in S) / 2**n
    factor(g) = exp(-sum(the strengths of the independent flips that negate g))

So two states agree if no factor differs by over ``atol``. For equal groups there are three tests:

1. The same independent :mod:`.flips` prove that all factors agree, in polynomial time.
2. With few syndromes, a table of all factors decides.
3. Else some elements are probed, which can only find a difference.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..gf2 import bits, linalg, pauli
from ..gf2.spans import combination
from .flips import Flips, channels_of, flips_of
from .mixture import Mixture
from .signs import Signs

TABLE_BITS = 22
"""Up to so many independent syndromes, the factors of all elements are compared."""
_PROBES = 256
_STRENGTH_ROUND_OFF = 1e-15  # Relative to the largest strength of its channel.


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
    flips = flips_of(own), flips_of(other, offset)
    if _are_close(own, other, offset, flips[0], flips[0].distance(flips[1]), atol):
        return True

    vectors = list(map(pauli.vector, a.rows))
    syndromes = {flip & bits.mask(count) for flip in own.syndromes() | other.syndromes()}
    moves = linalg.reduced([offset, *syndromes], count)
    if len(moves) > TABLE_BITS:
        probes = [combination(vectors, chosen) for chosen in _probes(*flips, count)]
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


def _are_close(
    own: Signs, other: Signs, offset: int, flips: Flips, distance: float, atol: float
) -> bool:
    """Tell whether the flips alone prove that no factor differs by more than ``atol``.

    Given conditions of probability ``P``, a factor is a ratio with ``P`` below the bar. So a
    difference of ``d`` in the strengths may grow to ``2 * d / P``, and so may their round-off.
    """
    if distance > atol:
        return False
    if own.unconditional is not None and other.unconditional is not None:
        return True
    probability = 2.0 ** own.on([]).possible().log2_probability
    round_off = _STRENGTH_ROUND_OFF * sum(map(abs, flips.strengths.values()))
    if 2 * (distance + round_off) <= atol * probability:
        return True
    return (own.violated, channels_of(own)) == (other.violated, channels_of(other)) and not offset


def _probes(first: Flips, second: Flips, count: int) -> list[int]:
    """Choose products of the generators that the most unequal flips negate."""
    differences = first.differences(second)
    largest = sorted(differences, key=lambda flip: -abs(differences[flip]))[: _PROBES // 8]
    masks = [flip.generators for flip in (*largest, first.certain ^ second.certain)]
    draw = random.Random(0).getrandbits
    return [mask & draw(count) for mask in [*masks, bits.mask(count)] for _ in range(8)]
