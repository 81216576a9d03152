"""Each error of a straight program, twirled for the state that it meets without noise.

:func:`.twirls.adapted` needs the stabilizers within the error's qubits. Two backward passes find
them for all errors at once, with observables that join at each error:

1. X and Z of each of its qubits. A product of these is a stabilizer if the coin flips that touch
   its factors cancel.
2. Just those products, for their signs.
"""

from collections.abc import Sequence

from ..gf2 import bits
from ..machine import memory
from ..mixed import twirls
from . import program as steps
from .observables import Observables
from .program import Noise, PlainStep, Program, Step


def adapted(program: Program) -> Program:
    """Return the program with a mixture of Paulis in place of each error."""
    backward: list[PlainStep] = []
    for step, _ in steps.from_the_end(program.steps):
        if type(step) is Noise and step.channel.chi is not None:
            backward += [step._replace(qubits=qubits) for qubits, _ in steps.groups_of(step)]
        else:
            backward.append(step)
    errors = {
        place: step
        for place, step in enumerate(backward)
        if type(step) is Noise and step.channel.chi is not None
    }

    wires = {place: [1 << j for j in range(error.channel.width)] for place, error in errors.items()}
    observables, count = _carried(program.n, backward, wires)
    memory.require(count * len(observables.coins) // 2, cure="Pass twirl=True, which needs none.")
    touched_by = iter(bits.transpose(list(observables.coins), count))
    found = {}
    for place, error in errors.items():
        coins = [0]  # Those of each pattern.
        for _ in range(error.channel.width):
            of_wire = next(touched_by)
            coins += [earlier ^ of_wire for earlier in coins]
        found[place] = [pattern for pattern in range(1, len(coins)) if not coins[pattern]]

    observables, count = _carried(program.n, backward, found)
    is_negated = iter(bits.unpack([observables.negated], count)[0].tolist())
    result: list[Step] = list(backward)
    for place, error in errors.items():
        stabilizers = tuple([(pattern, 1 - 2 * next(is_negated)) for pattern in found[place]])
        result[place] = error._replace(channel=twirls.adapted(error.channel, stabilizers))
    return Program(program.n, result[::-1])


def _carried(
    n: int, backward: Sequence[PlainStep], joining: dict[int, list[int]]
) -> tuple[Observables, int]:
    """Carry back the patterns that join at the noise in some places. Also count them."""
    observables, count, start = Observables(Program(n, []), with_noise=False), 0, 0
    x, z, numbered = observables.x, observables.z, [(step, 0) for step in backward]
    for place, patterns in joining.items():
        if not patterns:
            continue
        observables.take(numbered[start:place])
        start, error = place, backward[place]
        assert type(error) is Noise
        for pattern in patterns:
            for wire in bits.ones(pattern):
                (z if wire % 2 else x)[error.qubits[wire // 2]] ^= 1 << count
            count += 1
    observables.take(numbered[start:])
    observables.carry()
    return observables, count
