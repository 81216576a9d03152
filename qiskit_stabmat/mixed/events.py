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
from typing import Any, NamedTuple

from ..gf2 import bits
from ..gf2.spans import Basis, combination
from .channels import Channel
from .damping import Damping, chances_of

_LISTED_TIMES = 8  # A channel that recurs more often is first multiplied with itself.
_UNLISTED_FLIPS = 256  # So many are merged by their syndromes before their rows are listed.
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
        # In order. A merged flip is there by its rows, with its strength, and any other by number.
        self._events: dict[Rows | int, Any] = {}

    def add(self, damping: Damping, rows: Sequence[int]) -> Iterator[int]:
        """Take in noise whose bits are some rising rows. Now and then, yield the events' count."""
        events, strengths = self._events, defaultdict[int, float](float)

        def rows_of(syndrome: int) -> Rows:
            return tuple([rows[j] for j in bits.ones(syndrome)])

        def list_the_flips() -> int:
            strengths.pop(0, None)
            for flip, strength in zip(map(rows_of, strengths), strengths.values(), strict=True):
                events[flip] = events.get(flip, 0.0) + strength
            strengths.clear()
            return len(events)

        for (channel, syndromes), times in damping.hits.items():
            if len(strengths) > _UNLISTED_FLIPS:
                yield list_the_flips()
            if (strength := _strength_of_each_flip(channel)) is not None:
                flips, strength = [0], strength * times
                is_full = channel.depolarizes  # Its moves are then its wires.
                for move in (
                    syndromes if is_full else [combination(syndromes, m) for m in channel.moves]
                ):
                    if move in flips:  # With and without it, the same rows are flipped.
                        strength *= 2
                    else:
                        flips += [flip ^ move for flip in flips]
                for flip in flips:
                    strengths[flip] += strength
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
                ((flip, ratio),) = odds.items()
                strengths[flip] += _strength(ratio / (1 + ratio)) * times
            elif odds:
                yield list_the_flips()
                basis = Basis(odds)
                errors = tuple((basis.coordinates(move), ratio) for move, ratio in odds.items())
                event = Event(tuple(map(rows_of, basis.vectors)), errors)
                for _ in range(times):
                    events[len(events)] = event
        yield list_the_flips()

    def in_time_order(self, most: int | None = None) -> list[Event]:
        """List the events, or the first few, from the start of the circuit."""
        events = []
        for key, value in islice(reversed(self._events.items()), most):
            if isinstance(key, int):
                events.append(value)
            elif odds := math.tanh(value / 2):  # This is p / (1 - p).
                events.append(Event((key,), ((1, odds),)))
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
