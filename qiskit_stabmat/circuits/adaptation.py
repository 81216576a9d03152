"""Each error of a straight program, twirled for the state that it meets without noise.

:func:`.twirls.adapted` needs the stabilizers within the error's qubits. Two backward passes find
them for all errors at once, with observables that join at each error:

1. X and Z of each of its qubits. A product of these is a stabilizer if the coin flips that touch
   its factors cancel.
2. Just those products, for their signs.
"""

from collections.abc import Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from ..gf2 import bits
from ..machine import memory
from ..mixed import twirls
from . import program as steps
from .observables import Observables
from .program import Noise, PlainStep, Program, Step


def adapted(program: Program) -> Program:
    """Return the program with a mixture of Paulis in place of each error."""
    backward: list[Step] = []
    errors: list[_Error] = []
    later: list[tuple[PlainStep, int]] = []
    for step, _ in steps.from_the_end(program.steps):
        if type(step) is not Noise:
            later.append((step, 0))
        if type(step) is not Noise or step.channel.chi is None:
            backward.append(step)
            continue
        for qubits, _ in steps.groups_of(step):
            errors.append(_Error(len(backward), step, qubits, later))
            backward.append(step)
            later = []

    observables, count = _carried(program.n, errors, [_wires(len(e.qubits)) for e in errors], later)
    memory.require(count * len(observables.coins) // 2, cure="Pass twirl=True, which needs none.")
    touched_by = iter(bits.transpose(list(observables.coins), count))
    found = [_stabilizers(tuple(islice(touched_by, 2 * len(error.qubits)))) for error in errors]

    observables, count = _carried(program.n, errors, found, later)
    signs = iter((1 - 2 * bits.unpack([observables.negated], count)[0].astype(int)).tolist())
    for (place, noise, qubits, _), patterns in zip(errors, found, strict=True):
        channel = twirls.adapted(noise.channel, tuple(zip(patterns, signs, strict=False)))
        backward[place] = Noise(channel, qubits, (), noise.origin)
    return Program(program.n, backward[::-1])


class _Error(NamedTuple):
    """One use of a channel: its place from the end, and the steps from it to the next one."""

    place: int
    noise: Noise
    qubits: Sequence[int]
    later: list[tuple[PlainStep, int]]


@cache
def _wires(qubits: int) -> tuple[int, ...]:
    """Return the patterns of X and of Z on each of so many qubits."""
    return tuple(1 << j for j in range(2 * qubits))


@cache
def _factors(pattern: int) -> list[tuple[int, int]]:
    """List the qubit of each X and Z in a pattern, with 0 for X and 1 for Z."""
    return [divmod(wire, 2) for wire in bits.ones(pattern)]


def _stabilizers(coins_of_wires: tuple[int, ...]) -> list[int]:
    """List the patterns in which the coin flips that touch each X and Z cancel."""
    coins = [0]
    for of_wire in coins_of_wires:
        coins += [earlier ^ of_wire for earlier in coins]
    return [pattern for pattern in range(1, len(coins)) if not coins[pattern]]


def _carried(
    n: int,
    errors: Sequence[_Error],
    patterns: Sequence[Sequence[int]],
    earliest: list[tuple[PlainStep, int]],
) -> tuple[Observables, int]:
    """Carry back some patterns from each error, one observable each. Also count them."""
    observables, newest = Observables(Program(n, []), with_noise=False), 1
    parts = observables.x, observables.z
    for (_, _, qubits, later), joining in zip(errors, patterns, strict=True):
        if later:
            observables.take(later)
        for pattern in joining:
            for place, part in _factors(pattern):
                parts[part][qubits[place]] ^= newest
            newest <<= 1
    observables.take(earliest)
    observables.carry()
    return observables, newest.bit_length() - 1
