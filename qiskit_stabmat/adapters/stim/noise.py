"""What each of Stim's noise instructions does."""

from functools import lru_cache

from ...mixed.channels import Channel, channel, pattern_of

CORRELATED = ("E", "ELSE_CORRELATED_ERROR")

_ONE_QUBIT = list("XYZ")
_TWO_QUBITS = [first + second for first in "IXYZ" for second in "IXYZ"][1:]
# The Paulis of each channel. They have one probability each, or else share one evenly.
_PAULIS = {
    "X_ERROR": ["X"],
    "Y_ERROR": ["Y"],
    "Z_ERROR": ["Z"],
    "DEPOLARIZE1": _ONE_QUBIT,
    "PAULI_CHANNEL_1": _ONE_QUBIT,
    "DEPOLARIZE2": _TWO_QUBITS,
    "PAULI_CHANNEL_2": _TWO_QUBITS,
    "HERALDED_ERASE": list("IXYZ"),
    "HERALDED_PAULI_CHANNEL_1": list("IXYZ"),
}
CHANNELS = frozenset(_PAULIS)


@lru_cache(maxsize=1024)
def channel_of(name: str, *probabilities: float) -> Channel:
    """Return the channel of an instruction. A herald is the wire after those of the qubit."""
    paulis, is_heralded = _PAULIS[name], name.startswith("HERALDED")
    wires = 2 * len(paulis[0])
    patterns = [pattern_of(letters) | (is_heralded << wires) for letters in paulis]
    if len(probabilities) == 1:  # The shares are rounded, so the rest must come from their sum.
        (total,) = probabilities
        shares = [(pattern, total / len(patterns)) for pattern in patterns]
        return channel(wires + is_heralded, (*shares, (0, 1 - total)), is_whole=True)
    return channel(wires + is_heralded, tuple(zip(patterns, probabilities, strict=True)))


def first_of(probabilities: list[float]) -> Channel:
    """Return the channel that tries each wire in turn, and flips the first that comes up."""
    terms, none_so_far = [], 1.0
    for wire, probability in enumerate(probabilities):
        terms.append((1 << wire, none_so_far * probability))
        none_so_far *= 1 - probability
    return channel(len(terms), ((0, none_so_far), *terms), is_whole=True)
