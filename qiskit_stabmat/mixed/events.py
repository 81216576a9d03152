"""Noise as independent *events*, each of which flips some rows of a linear system.

Flips of the same rows are merged. For that, a flip of probability ``p`` has the *strength*
``-log(1 - 2 * p)``, since the strengths of independent flips add up. A depolarizing channel equals
one independent flip for each of its Paulis, so it merges too. Any other channel stays one event,
whose errors exclude each other.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, product
from typing import NamedTuple, cast

from ..gf2 import bits
from ..gf2.spans import Basis, combination
from .channels import Channel
from .damping import Damping, chances_of

_LISTED_TIMES = 8  # A channel that recurs more often is first multiplied with itself.
_LEAST_CHANCE = 1e-280  # Below this, underflow may have cost that product some digits.

Rows = tuple[int, ...]
"""The numbers of some rows, rising."""


class Event(NamedTuple):
    """One use of a channel, as the errors that may happen in place of its likeliest pattern.

    ``X_ERROR(0.2)`` has one column, with the rows that X flips, and the one error ``(1, 0.25)``.

    Attributes:
        columns: Independent sets of rows.
        errors: Each as the mask of the columns that it flips, and its odds against the likeliest.
    """

    columns: tuple[Rows, ...]
    errors: tuple[tuple[int, float], ...]


class Events:
    """The events of a circuit, which is taken in a piece at a time.

    Attributes:
        flipped: The rows that are flipped if each event takes its likeliest pattern.
    """

    def __init__(self) -> None:
        self.flipped: set[int] = set()
        self._strengths = [0.0]
        # In order. A merged flip is there by its rows, with the place of its strength.
        self._events: dict[Rows | int, Event | int] = {}

    def _place_of(self, flip: Rows) -> int:
        place = self._events.setdefault(flip, len(self._strengths))
        if place == len(self._strengths):
            self._strengths.append(0.0)
        return cast(int, place)

    def add(self, damping: Damping, rows: Sequence[int]) -> Iterator[int]:
        """Take in noise that has row ``rows[j]`` at bit ``j``. Yield the events' count so far."""
        strengths = self._strengths
        known: dict[int, Rows] = {}
        is_in_place = list(rows) == list(range(len(rows)))

        def rows_of(syndrome: int) -> Rows:
            if syndrome not in known:
                places = bits.ones(syndrome)
                known[syndrome] = tuple(
                    places if is_in_place else sorted([rows[j] for j in places])
                )
            return known[syndrome]

        places: dict[int, int] = {0: 0}  # Of each syndrome's strength. Place 0 is never read.

        def add_flips(syndromes: Sequence[int], strength: float) -> None:
            for syndrome in syndromes:
                if (place := places.get(syndrome)) is None:
                    place = places[syndrome] = self._place_of(rows_of(syndrome))
                strengths[place] += strength

        for (channel, syndromes), times in damping.hits.items():
            yield len(self._events)
            if (strength := _strength_of_each_flip(channel)) is not None:
                sums = [0]
                is_full = channel.depolarizes  # Its moves are then its wires.
                for move in (
                    syndromes if is_full else [combination(syndromes, m) for m in channel.moves]
                ):
                    sums += [earlier ^ move for earlier in sums]
                add_flips(sums, strength * times)
                continue
            chances = chances_of(channel, syndromes)
            if times > _LISTED_TIMES:
                together = _repeated(chances, times)
                if min(together.values()) > _LEAST_CHANCE:
                    chances, times = together, 1
            likeliest = max(chances, key=chances.__getitem__)
            if times % 2:
                self.flipped ^= set(rows_of(likeliest))
            usual = chances.pop(likeliest)
            odds = {syndrome ^ likeliest: chance / usual for syndrome, chance in chances.items()}
            if len(odds) == 1:
                (ratio,) = odds.values()
                add_flips(list(odds), _strength(ratio / (1 + ratio)) * times)
            elif odds:
                basis = Basis(odds)
                errors = tuple((basis.coordinates(move), ratio) for move, ratio in odds.items())
                event = Event(tuple(map(rows_of, basis.vectors)), errors)
                for _ in range(times):
                    self._events[len(self._events)] = event

    def in_time_order(self, most: int | None = None) -> list[Event]:
        """List the events, or the first few, from the start of the circuit."""
        events = []
        for key, event in islice(reversed(self._events.items()), most):
            if isinstance(event, Event):
                events.append(event)
            elif odds := math.tanh(self._strengths[event] / 2):  # This is p / (1 - p).
                events.append(Event((cast(Rows, key),), ((1, odds),)))
        return events


def _repeated(chances: dict[int, float], times: int) -> dict[int, float]:
    """Return the chance of each syndrome after many uses of a channel, by squaring."""
    result = {0: 1.0}
    for bit in f"{times:b}":
        for factor in [result, chances] if bit == "1" else [result]:
            sums: dict[int, float] = defaultdict(float)
            for (first, p), (second, q) in product(result.items(), factor.items()):
                sums[first ^ second] += p * q
            result = sums
    return result


def _strength(probability: float) -> float:
    return -math.log1p(-2 * probability) if probability < 0.5 else math.inf


@lru_cache(maxsize=1024)
def _strength_of_each_flip(channel: Channel) -> float | None:
    """Return the strength of the independent flips that make up a channel, if it depolarizes."""
    size = 1 << len(channel.moves)
    usual, *others = channel.probabilities
    is_whole_group = channel.patterns[0] == 0 and len(channel.patterns) == size
    if not is_whole_group or len(set(others)) != 1 or usual < others[0]:
        return None
    # Half of the patterns flip any one parity, and so do half of the independent flips.
    half = size // 2
    return _strength(others[0] * half) / half
