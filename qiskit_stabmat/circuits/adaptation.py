"""Each error of a straight program, twirled for the state that it meets without noise.

:func:`.twirls.adapted` needs the stabilizers within the error's qubits. One backward pass finds
them for all errors at once: at each, every Pauli on its qubits joins as an observable. One that is
deterministic at the start of the circuit is a stabilizer, up to the sign that it then has.
"""

from functools import cache

import numpy as np

from ..gf2 import bits
from ..mixed import twirls
from . import program as steps
from .observables import Observables
from .program import Noise, PlainStep, Program, Step


def adapted(program: Program) -> Program:
    """Return the program with a mixture of Paulis in place of each error."""
    observables, count = Observables(Program(program.n, []), with_noise=False), 0
    x, z = observables.x, observables.z
    backward: list[Step] = []
    errors: list[tuple[int, Noise, int]] = []  # Each with its place, and its first observable.
    later: list[tuple[PlainStep, int]] = []
    for step, offset in steps.from_the_end(program.steps):
        if type(step) is not Noise or step.channel.chi is None:
            later.append((step, offset))
            backward.append(step)
            continue
        observables.take(later)
        later.clear()
        is_single = 2 * len(step.qubits) == step.channel.width
        uses = [step] if is_single else [step._replace(qubits=q) for q, _ in steps.groups_of(step)]
        for use in uses:
            errors.append((len(backward), use, count))
            backward.append(use)
            for qubit, (with_x, with_z) in zip(use.qubits, _paulis(len(use.qubits)), strict=True):
                x[qubit] ^= with_x << count
                z[qubit] ^= with_z << count
            count += 1 << use.channel.width
    observables.take(later)
    observables.carry()

    is_random, is_negated = bits.unpack([observables.random(), observables.negated], count)
    signs = np.where(is_negated, -1, 1)
    expectations = np.where(is_random, 0, signs).astype(np.int8).tobytes()
    for place, (channel, qubits, _, origin), first in errors:
        own = expectations[first : first + (1 << channel.width)]
        backward[place] = Noise(twirls.adapted(channel, own), qubits, (), origin)
    return Program(program.n, backward[::-1])


@cache
def _paulis(n: int) -> list[tuple[int, int]]:
    """For each of ``n`` qubits, return the masks of the patterns that have X, and Z, on it."""
    wires = bits.transpose(range(4**n), 2 * n)
    return list(zip(wires[0::2], wires[1::2], strict=True))
