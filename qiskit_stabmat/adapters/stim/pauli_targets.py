"""Observables with Pauli targets, as in ``OBSERVABLE_INCLUDE(0) X0``.

Nothing measures such a Pauli, and two of these observables need not commute. Stim only asks whether
the errors of a shot have flipped each. So the observables are carried back once, and each channel
gets one more wire for each observable that it can flip, which flips a stored bit.
"""

from collections.abc import Sequence
from functools import reduce
from operator import or_

import stim

from ...circuits import program as steps
from ...circuits.logic import Parity
from ...circuits.observables import Observables
from ...circuits.program import Noise, Program, Step
from ...gf2 import bits
from ...gf2.spans import combination
from ...mixed.channels import Channel
from .programs import Include, program_of


def with_flips_stored(circuit: stim.Circuit, keys: Sequence[int]) -> tuple[Program, int]:
    """Return a program that sets ``keys[j]`` if observable ``j`` is flipped.

    Also return the mask of the observables that are random even without noise.
    """
    noisy, widened = _carried(circuit, keys)
    quiet, _ = _carried(circuit.without_noise(), keys)
    # Noise that is certain has been read as gates, so it shows only in the signs.
    start = [Parity((), bits.bit(noisy.negated ^ quiet.negated, j)) for j in range(len(keys))]
    return Program(circuit.num_qubits, [steps.Assign(keys, start), *widened]), quiet.random()


def _carried(circuit: stim.Circuit, keys: Sequence[int]) -> tuple[Observables, list[Step]]:
    """Return the observables at the start of a circuit, and its steps with the wider channels."""
    program = program_of(circuit, keeps_includes=True)
    program.require_readable()
    observables, backward = Observables(program._replace(steps=[]), False), list[Step]()
    for step, _ in steps.from_the_end(program.steps):
        if type(step) is Noise:
            for qubits, flipped in steps.groups_of(step):
                use = step._replace(qubits=qubits, keys=flipped)
                backward.append(_widened(use, observables.syndromes(qubits, flipped), keys))
        elif type(step) is steps.Gates and isinstance(step.source, Include):
            index, letters, measured = step.source
            observables.multiply_by(1 << index, Parity(measured))
            observables.include(1 << index, letters)
        else:
            observables.take([(step, 0)])
            backward.append(step)
    observables.carry()
    return observables, backward[::-1]


def _widened(noise: Noise, syndromes: list[int], keys: Sequence[int]) -> Noise:
    """Add a wire for each observable that one use of a channel can flip."""
    touched, old = bits.ones(reduce(or_, syndromes, 0)), noise.channel
    flips = bits.select([combination(syndromes, p) for p in old.patterns], len(keys), touched)
    patterns = [own | (more << old.width) for own, more in zip(old.patterns, flips, strict=True)]
    channel = Channel(old.width + len(touched), tuple(patterns), old.probabilities)
    return noise._replace(channel=channel, keys=[*noise.keys, *(keys[j] for j in touched)])
