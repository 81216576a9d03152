"""A program as channels on qubits alone, which a density matrix simulator runs without sampling.

Each stored bit that is read later lives on a further qubit, and feedback is a controlled gate.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..circuits.logic import Parity
from ..circuits.program import (
    Assign,
    Branch,
    Feedback,
    Gates,
    Measure,
    Noise,
    Program,
    Reset,
    Step,
    flips_of,
    groups_of,
    unrolled,
)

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


def dilated(program: Program, most_steps: int) -> list[Operation] | None:
    """Return the operations of a straight program, unless it is too long or a channel too wide."""
    steps = list(islice(_plain(program.steps), most_steps + 1))
    widths = (len(step.qubits) + len(step.keys) for step in steps if type(step) is Noise)
    if len(steps) > most_steps or max(widths, default=0) > _WIDEST_CHANNEL:
        return None
    # Going backward, a bit gets a qubit at its last reading and gives it up at its writing.
    homes: dict[int, int] = {}
    backward: list[Operation] = []

    def home(key: int, taken: Sequence[int] = ()) -> int:
        if key not in homes:
            homes[key] = next(q for q in count(program.n) if q not in {*homes.values(), *taken})
        return homes[key]

    def controlled(parity: Parity, letter: str, qubit: int, taken: Sequence[int] = ()) -> None:
        backward.extend(([_GATES[f"c{letter}"]], [home(key, taken), qubit]) for key in parity.keys)
        backward.extend([([_GATES[letter]], [qubit])] * parity.constant)

    for step in reversed(steps):
        match step:
            case Gates():
                for name, a, b in reversed(step.basic.gates):
                    backward.append(([_GATES[name]], [a] if a == b else [a, b]))
            case Reset():
                backward.append((_RESET, [step.qubit]))
            case Measure():
                if (copy := homes.pop(step.key, None)) is not None:
                    controlled(Parity((), step.inverted), "x", copy)
                    backward += [([_GATES["cx"]], [step.qubit, copy]), (_RESET, [copy])]
                backward.append((DEPHASING, [step.qubit]))
            case Feedback():
                for letter, qubit in step.letters:
                    controlled(step.parity, letter, qubit)
            case Assign():
                pairs = zip(step.keys, step.parities, strict=True)
                written = {homes.pop(key): parity for key, parity in pairs if key in homes}
                for qubit, parity in written.items():
                    controlled(parity, "x", qubit, list(written))
                    backward.append((_RESET, [qubit]))
            case Noise():
                qubits = [*step.qubits, *map(home, step.keys)]
                backward.append((list(_kraus_operators(step)), qubits))
    return backward[::-1]


def _plain(steps: Sequence[Step]) -> Iterator[Step]:
    """Yield the steps with their own keys, with no branch, and with each use of a channel apart."""
    for step, offset in unrolled(steps):

        def moved(keys: Sequence[int], offset: int = offset) -> tuple[int, ...]:
            return tuple(key + offset for key in keys)

        match step:
            case Branch():
                yield Feedback(step.parity, step.difference or ())
                yield from step.otherwise
            case Measure():
                yield step._replace(key=step.key + offset)
            case Feedback(parity, letters):
                yield Feedback(Parity(moved(parity.keys), parity.constant), letters)
            case Assign(keys, parities):
                yield Assign(moved(keys), [Parity(moved(p.keys), p.constant) for p in parities])
            case Noise():
                yield from (step._replace(qubits=q, keys=moved(k)) for q, k in groups_of(step))
            case _:
                yield step


def _kraus_operators(noise: Noise) -> Iterator[NDArray[Any]]:
    n, size = len(noise.qubits), len(noise.qubits) + len(noise.keys)
    for pattern, chance in zip(noise.channel.patterns, noise.channel.probabilities, strict=True):
        letters, flipped = flips_of(pattern, range(n), range(n, size))
        named = {place: letter for letter, place in letters} | dict.fromkeys(flipped, "x")
        factors = [_GATES[named.get(place, "i")] for place in reversed(range(size))]
        yield np.sqrt(chance) * reduce(np.kron, factors)
