"""Dead-code removal: a store that nothing reads is dropped, so that it cannot split the shots."""

from collections.abc import Iterable, Sequence

from ..core.circuit import Circuit
from ..core.gates import letters_of, pauli_of
from ..errors import unreachable
from . import program as steps
from .logic import Parity
from .program import FlatStep, Letters, Program, Step


def pruned(program: Program, needed: Iterable[Parity]) -> Program:
    """Keep the stores that some final parities, or any feedback, may depend on."""
    read = {key for parity in needed for key in parity.keys}
    return program._replace(steps=_pruned(program.steps, read))


def final_measurements(sequence: Sequence[Step]) -> dict[int, int]:
    """Map the position of each measurement that nothing uses afterward to its qubit."""
    final, busy, read = dict[int, int](), set[int](), set[int]()
    for position, step in reversed(list(enumerate(sequence))):
        if isinstance(step, steps.Measure) and step.qubit not in busy and step.key not in read:
            final[position] = step.qubit
        elif not isinstance(step, steps.Noise):
            busy |= steps.qubit_use([step]).used
            read |= all_keys_read([step])
    return final


def pauli_between(then: Sequence[Step], otherwise: Sequence[Step]) -> Letters | None:
    """Return the Pauli ``P`` with ``then = otherwise @ P`` up to a phase, if there is one."""
    place_of: dict[int, int] = {}
    first, second = Circuit(0), Circuit(0)
    for circuit, way in ((first, then), (second, otherwise)):
        for step in way:
            if not isinstance(step, steps.Gates):
                return None
            for name, a, b in step.basic.gates:
                a, b = (place_of.setdefault(qubit, len(place_of)) for qubit in (a, b))
                circuit.gates.append((name, a, b))
    parts = pauli_of(Circuit(len(place_of), first.gates + second.inverse().gates))
    qubit_at = list(place_of)
    return parts and [(letter, qubit_at[place]) for letter, place in letters_of(*parts)]


def _pruned(sequence: Sequence[Step], read: set[int]) -> list[Step]:
    """Go backward, and add to the keys that are read later."""
    kept: list[Step] = []
    for step in reversed(sequence):
        if isinstance(step, steps.Repeat):  # A round may read what the one before it stored.
            read.update(all_keys_read(step.steps))
            kept.append(step._replace(steps=_pruned(step.steps, read)))
            continue
        if isinstance(step, steps.Assign | steps.Compute) and read.isdisjoint(step.keys):
            continue
        if isinstance(step, steps.Branch) and step.difference is None:
            then, otherwise = _pruned(step.then, read), _pruned(step.otherwise, read)
            difference = pauli_between(then, otherwise)
            step = step._replace(then=then, otherwise=otherwise, difference=difference)
        read.update(keys_read(step))
        kept.append(step)
    return kept[::-1]


def all_keys_read(sequence: Sequence[Step]) -> set[int]:
    """Return the bits that some steps read, also within loops and branches."""
    return {key for step in steps.each_once(sequence) for key in keys_read(step)}


def keys_read(step: FlatStep) -> Iterable[int]:
    """List the bits that a step reads, apart from the steps inside it."""
    match step:
        case steps.Gates() | steps.Measure() | steps.Reset() | steps.Noise():
            return ()
        case steps.Rotation() | steps.Spoil() | steps.Refusal():
            return ()
        case steps.Feedback() | steps.Branch():
            return step.parity.keys
        case steps.Assign():
            return [key for parity in step.parities for key in parity.keys]
        case steps.Compute():
            return step.logic.reads
        case _:
            unreachable(step)
