"""Gates and channels as the lines of a Stim circuit. Each rate keeps all of its digits."""

import math
from collections.abc import Sequence
from functools import lru_cache

from ...circuits.program import flips_of
from ...core.circuit import Gate
from ...mixed.channels import Channel, pattern_of

_NAMES = {"h": "H", "s": "S", "sdg": "S_DAG", "x": "X", "y": "Y", "z": "Z"}
_NAMES |= {"cx": "CX", "cz": "CZ", "swap": "SWAP"}
_ONE_QUBIT = [pattern_of(letter) for letter in "XYZ"]
_TWO_QUBITS = [pattern_of(first + second) for first in "IXYZ" for second in "IXYZ"][1:]
_EVEN_RTOL = 4e-15  # Aer gives the shares of a depolarizing error this much round-off.


def gate_lines(gates: Sequence[Gate]) -> list[str]:
    """Write one line for each basic gate."""
    return [f"{_NAMES[name]} {a}" if a == b else f"{_NAMES[name]} {a} {b}" for name, a, b in gates]


def noise_lines(channel: Channel, qubits: Sequence[int]) -> list[str]:
    """Write a channel on each group of some qubits."""
    size = channel.width // 2
    head, places = _instruction(channel)
    if head and len(places) == size:
        return [f"{head} {' '.join(map(str, qubits))}"]
    groups = [qubits[start : start + size] for start in range(0, len(qubits), size)]
    if head:
        return [f"{head} {' '.join(str(group[j]) for group in groups for j in places)}"]
    return [line for group in groups for line in chain_lines(channel, group)]


def chain_lines(channel: Channel, qubits: Sequence[int], flags: Sequence[int] = ()) -> list[str]:
    """Write errors that exclude each other. One that flips bit ``j`` has X on ``flags[j]``."""
    terms = [
        (p, chance) for p, chance in zip(channel.patterns, channel.probabilities, strict=True) if p
    ]
    # Each is tried if none before it came up. Summing from the end keeps small chances exact.
    left = channel.probabilities[0] if channel.patterns[0] == 0 else 0.0
    lines = []
    for number, (pattern, chance) in reversed(list(enumerate(terms))):
        left += chance
        letters, flipped = flips_of(pattern, qubits, flags)
        factors = [f"{letter.upper()}{qubit}" for letter, qubit in letters]
        factors += [f"X{flag}" for flag in flipped]
        head = f"ELSE_CORRELATED_ERROR({chance / left!r})" if number else f"E({chance!r})"
        lines.append(f"{head} {' '.join(factors)}")
    return lines[::-1]


@lru_cache(maxsize=4096)
def _instruction(channel: Channel) -> tuple[str | None, list[int]]:
    """Return Stim's own name for a channel, if it has one, and which of its qubits it touches."""
    places = [
        j for j in range(channel.width // 2) if any((p >> (2 * j)) & 3 for p in channel.patterns)
    ]
    chances = {
        sum(((pattern >> (2 * place)) & 3) << (2 * j) for j, place in enumerate(places)): chance
        for pattern, chance in zip(channel.patterns, channel.probabilities, strict=True)
        if pattern
    }
    if len(places) == 1 and len(chances) == 1:
        ((pattern, chance),) = chances.items()
        return f"{'IXZY'[pattern]}_ERROR({chance!r})", places
    if len(places) not in (1, 2) or len(chances) == 1:
        return None, places
    shares = [chances.get(p, 0.0) for p in (_ONE_QUBIT if len(places) == 1 else _TWO_QUBITS)]
    if max(shares) - min(shares) <= _EVEN_RTOL * max(shares):
        return f"DEPOLARIZE{len(places)}({min(1.0, math.fsum(shares))!r})", places
    return f"PAULI_CHANNEL_{len(places)}({', '.join(map(repr, shares))})", places
