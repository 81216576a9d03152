"""A program as channels on qubits alone, which a density matrix simulator runs without sampling.

Each stored bit that is read later lives on a further qubit, and feedback is a controlled gate.
"""

import math
from collections.abc import Sequence
from functools import reduce
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..circuits.cases import Case
from ..circuits.logic import Parity
from ..circuits.program import (
    READOUT_KEYS,
    Assign,
    Feedback,
    Gates,
    Measure,
    Noise,
    Reset,
    Rotation,
    Spoil,
    from_the_end,
    groups_of,
)
from ..circuits.simulation import BASIC_MATRICES
from ..errors import unreachable
from ..gf2 import bits
from ..mixed.channels import PAULI_MATRICES, Channel

Operation = tuple[list[NDArray[Any]], list[int]]
"""Kraus operators, and their qubits from the lowest bit up."""

_WIDEST_CHANNEL = 4
_ZERO, _ONE = np.diag([1, 0]), np.diag([0, 1])
DEPHASING = [_ZERO, _ONE]
_RESET = [_ZERO, BASIC_MATRICES["x"] @ _ONE]


def dilated(case: Case, most_steps: int) -> list[Operation] | None:
    """Return the operations of a case, unless it is too long or a channel too wide.

    The value of each condition ends up on a qubit of its own, after those of the program.
    """
    program, conditions, _ = case
    keys = range(READOUT_KEYS, READOUT_KEYS + len(conditions))
    program = program._replace(steps=[*program.steps, Assign(keys, conditions)])
    steps = list(islice(from_the_end(program.steps), most_steps + 1))
    if len(steps) > most_steps:
        return None
    # Going backward, a bit gets a qubit at its last reading and gives it up at its writing.
    homes = {key: qubit for qubit, key in enumerate(keys, program.n)}
    backward: list[Operation] = []

    def home(key: int, taken: Sequence[int] = ()) -> int:
        if key not in homes:
            homes[key] = next(q for q in count(program.n) if q not in {*homes.values(), *taken})
        return homes[key]

    def controlled(parity: Parity, letter: str, qubit: int, taken: Sequence[int] = ()) -> None:
        for key in parity.keys:
            backward.append(([BASIC_MATRICES[f"c{letter}"]], [home(key + offset, taken), qubit]))
        if parity.constant:
            backward.append(([BASIC_MATRICES[letter]], [qubit]))

    for step, offset in steps:
        match step:
            case Gates():
                for name, a, b in reversed(step.basic.gates):
                    backward.append(([BASIC_MATRICES[name]], list(dict.fromkeys([a, b]))))
            case Reset():
                backward.append((_RESET, [step.qubit]))
            case Measure():
                if (copy := homes.pop(step.key + offset, None)) is not None:
                    controlled(Parity((), step.inverted), "x", copy)
                    backward += [([BASIC_MATRICES["cx"]], [step.qubit, copy]), (_RESET, [copy])]
                backward.append((DEPHASING, [step.qubit]))
            case Feedback():
                for letter, qubit in step.letters:
                    controlled(step.parity, letter, qubit)
            case Assign():
                pairs = zip([key + offset for key in step.keys], step.parities, strict=True)
                written = {homes.pop(key): parity for key, parity in pairs if key in homes}
                for qubit, parity in written.items():
                    controlled(parity, "x", qubit, list(written))
                    backward.append((_RESET, [qubit]))
            case Noise():
                for qubits, flipped in groups_of(step):
                    if len(qubits) + len(flipped) > _WIDEST_CHANNEL:
                        return None
                    operators = _kraus_operators(step.channel, len(qubits))
                    on_bits = [home(key + offset) for key in flipped]
                    backward.append((operators, [*qubits, *on_bits]))
            case Spoil() | Rotation():
                pass  # Nothing reads those bits, or there would be no result to check.
            case _:
                unreachable(step)
    return backward[::-1]


def _kraus_operators(channel: Channel, n: int) -> list[NDArray[Any]]:
    """Return the matrices of a channel on ``n`` qubits. Each further wire is a qubit that flips."""
    operators = []
    for pattern, chance in zip(channel.patterns, channel.probabilities, strict=True):
        letters = [(pattern >> (2 * qubit)) & 3 for qubit in range(n)]
        letters += [bits.bit(pattern, wire) for wire in range(2 * n, channel.width)]
        operators.append(math.sqrt(chance) * reduce(np.kron, PAULI_MATRICES[letters[::-1]]))
    return operators
