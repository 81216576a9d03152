"""A program as channels on qubits alone, which a density matrix simulator runs without sampling.

Each stored bit that is read later lives on a further qubit, and feedback is a controlled gate.
"""

from collections.abc import Iterator, Sequence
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
    Spoil,
    flips_of,
    from_the_end,
    groups_of,
)
from ..errors import unreachable
from ..mixed.channels import Channel

Operation = tuple[list[NDArray[Any]], list[int]]
"""Kraus operators, and their qubits from the lowest bit up."""

_WIDEST_CHANNEL = 4
_ZERO, _ONE = np.diag([1, 0]), np.diag([0, 1])
_GATES: dict[str, NDArray[Any]] = {
    "i": np.eye(2),
    "x": np.array([[0, 1], [1, 0]]),
    "y": np.array([[0, -1j], [1j, 0]]),
    "z": np.diag([1, -1]),
    "h": np.array([[1, 1], [1, -1]]) / np.sqrt(2),
    "s": np.diag([1, 1j]),
    "sdg": np.diag([1, -1j]),
    "swap": np.eye(4)[[0, 2, 1, 3]],
}
_GATES |= {f"c{p}": np.kron(np.eye(2), _ZERO) + np.kron(_GATES[p], _ONE) for p in "xyz"}
DEPHASING = [_ZERO, _ONE]
_RESET = [_ZERO, _GATES["x"] @ _ONE]


def dilated(case: Case, most_steps: int) -> list[Operation] | None:
    """Return the operations of a case, unless it is too long or a channel too wide.

    The value of each condition ends up on a qubit of its own, after those of the program.
    """
    program, conditions = case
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
            backward.append(([_GATES[f"c{letter}"]], [home(key + offset, taken), qubit]))
        if parity.constant:
            backward.append(([_GATES[letter]], [qubit]))

    for step, offset in steps:
        match step:
            case Gates():
                for name, a, b in reversed(step.basic.gates):
                    backward.append(([_GATES[name]], list(dict.fromkeys([a, b]))))
            case Reset():
                backward.append((_RESET, [step.qubit]))
            case Measure():
                if (copy := homes.pop(step.key + offset, None)) is not None:
                    controlled(Parity((), step.inverted), "x", copy)
                    backward += [([_GATES["cx"]], [step.qubit, copy]), (_RESET, [copy])]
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
                for qubits, bits in groups_of(step):
                    if len(qubits) + len(bits) > _WIDEST_CHANNEL:
                        return None
                    operators = list(_kraus_operators(step.channel, len(qubits), len(bits)))
                    backward.append((operators, [*qubits, *(home(key + offset) for key in bits)]))
            case Spoil():
                pass  # Nothing reads those bits, or there would be no result to check.
            case _:
                unreachable(step)
    return backward[::-1]


def _kraus_operators(channel: Channel, n: int, num_bits: int) -> Iterator[NDArray[Any]]:
    size = n + num_bits
    for pattern, chance in zip(channel.patterns, channel.probabilities, strict=True):
        letters, flipped = flips_of(pattern, range(n), range(n, size))
        named = {place: letter for letter, place in letters} | dict.fromkeys(flipped, "x")
        factors = [_GATES[named.get(place, "i")] for place in reversed(range(size))]
        yield np.sqrt(chance) * reduce(np.kron, factors)
