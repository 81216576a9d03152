"""A program followed from its start: whether all runs agree, and what its feedback does."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.circuit import Circuit
from ..core.circuit_phase import anchor_of
from ..core.reduction import CANONICAL, Anchor
from ..errors import (
    NO_MATRIX,
    NOISE,
    NotUnitaryError,
    RandomOutcomeError,
    UndecidedError,
)
from ..gf2.elimination import eliminate
from .logic import ONE, ZERO, Bit, Parity
from .program import (
    Assign,
    Branch,
    Compute,
    Feedback,
    Gates,
    Measure,
    Noise,
    Origin,
    Program,
    Refusal,
    Repeat,
    Reset,
    Spoil,
    Step,
    flips_of,
    groups_of,
    unrolled,
)
from .runs import Cause, Reference, Runs

FAMILIES = 1024
"""The most cases into which feedback may split the runs."""

_WHAT = {Measure: "is a measurement", Reset: "is a reset"}
_DEPENDS = (
    "and the final state depends on a random outcome of it. Use to_density_matrix for the average "
    "over all runs, or to_vector with qubits= for a part that is the same in all"
)
_PLAIN_FEEDBACK = "Let feedback apply only Paulis, each on a parity of outcomes"


def one_state(program: Program, reference: Reference) -> tuple[list[int], Anchor]:
    """Return the generators and the phase of the state in which every run ends."""
    walk = _Walk(program, with_noise=False, keeps_history=program.has_phase)
    families = walk.follow([Runs(reference)], program.steps)
    rows = _common_generators(families, None)
    if not isinstance(rows, list):
        raise rows.origin(RandomOutcomeError, f"{_WHAT[type(rows)]}, {_DEPENDS}")
    if not program.has_phase or families[0].by_chance:
        return rows, CANONICAL
    return rows, anchor_of(walk.trace, matrix=False)


def is_straight(steps: Sequence[Step]) -> bool:
    """Tell whether all feedback is plainly Paulis that depend on parities."""
    return not any(
        type(step) is Compute
        or (type(step) is Branch and step.difference is None)
        or (type(step) is Repeat and not is_straight(step.steps))
        for step in steps
    )


def straightened(
    program: Program, reference: Reference, qubits: Sequence[int]
) -> Program | list[int]:
    """Return a straight program that does the same, from what proves certain in all runs.

    If the runs go different ways, but leave some qubits in one state, return its generators.
    """
    walk = _Walk(program, with_noise=True, keeps_history=True)
    families = walk.follow([Runs(reference)], program.steps)
    if walk.first_split is None:
        return Program(program.n, walk.history)
    if isinstance(rows := _common_generators(families, qubits), list):
        return rows
    if walk.has_conditional_noise:
        predicate = "holds noise, which only some runs meet. Move the noise out of the block"
        raise walk.first_split(UndecidedError, predicate)
    predicate = "makes the runs differ, and is not a Pauli on a parity of outcomes"
    raise walk.first_split(UndecidedError, f"{predicate}. {_PLAIN_FEEDBACK}")


def unitary_of(program: Program) -> Circuit:
    """Return the gates of a program whose noise is certain, and whose logic is all constants."""
    result, record = Circuit(program.n), dict[int, int]()

    def read(parity: Parity, offset: int = 0) -> int:
        return sum([record.get(key + offset, 0) for key in parity.keys], parity.constant) % 2

    def follow(steps: Sequence[Step]) -> None:
        for step, offset in unrolled(steps):
            if isinstance(step, Compute):
                known = {key: record.get(key, 0) for key in step.logic.reads}
                step = Assign(step.keys, _parities(step, known) or [])
            match step:
                case Gates():
                    result.extend(step.basic, range(program.n))
                case Assign(keys, parities):
                    values = [read(parity, offset) for parity in parities]
                    record.update(zip([key + offset for key in keys], values, strict=True))
                case Feedback(parity, letters):
                    result.gates += [(name, q, q) for name, q in letters if read(parity, offset)]
                case Branch():
                    follow(step.then if read(step.parity) else step.otherwise)
                case Refusal(error) | Spoil(_, error):
                    raise error
                case Noise():
                    raise step.origin(NotUnitaryError, NOISE)
                case Measure() | Reset():
                    raise step.origin(NotUnitaryError, f"{_WHAT[type(step)]}, {NO_MATRIX}")

    follow(program.steps)
    return result


def _parities(step: Compute, known: dict[int, int]) -> list[Parity] | None:
    try:
        return step.logic.parities(known)
    except ZeroDivisionError:
        raise step.origin(UndecidedError, "divides by zero. Correct it") from None


def _common_generators(families: list[Runs], qubits: Sequence[int] | None) -> list[int] | Cause:
    """Return the stabilizers of the state that all families end in, or else why they differ."""
    first, *others = families
    if not isinstance(rows := first.generators(qubits), list):
        return rows
    n = first.num_qubits if qubits is None else len(qubits)
    for other in others:
        if not isinstance(other_rows := other.generators(qubits), list):
            return other_rows
        if eliminate(other_rows, n) != eliminate(rows, n):
            paths = zip(first.splits, other.splits, strict=False)
            return next(cause for (cause, side), (_, other_side) in paths if side != other_side)
    return rows


class _Walk:
    """Takes families of runs through steps.

    Attributes:
        history: The straight steps that were taken. They hold as long as no family is split.
        trace: Gates that prepare the state with its phase, as long as no chance is involved.
        first_split: The instruction that first split a family, if any did.
    """

    def __init__(self, program: Program, with_noise: bool, keeps_history: bool) -> None:
        program.require_readable()
        self._with_noise, self._keeps_history = with_noise, keeps_history
        self._lookback, self._count = program.lookback, 1
        self.history: list[Step] = []
        self.trace = Circuit(program.n)
        self.first_split: Origin | None = None
        self.has_conditional_noise = False

    def follow(self, families: list[Runs], steps: Sequence[Step]) -> list[Runs]:
        """Return the families after the steps."""
        for step, offset in unrolled(steps) if families else ():
            if type(step) is Compute:
                families = self._compute(families, step)
            elif type(step) is Branch:
                families = self._branch(families, step)
            else:
                self._take(families, step, offset)
        return families

    def _take(self, families: list[Runs], step: Step, offset: int = 0) -> None:
        for family in families:
            if type(step) is Gates:
                family.apply(step)
            elif type(step) is Measure:
                outcome = family.measure(step.qubit, step) ^ Bit(step.inverted)
                self._store(family, step.key + offset, outcome)
            elif type(step) is Reset:
                if family.reset(step.qubit, step) and self._keeps_history:
                    self.trace.gates.append(("x", step.qubit, step.qubit))
            elif type(step) is Feedback:
                family.apply_if(family.read(step.parity, offset), step.letters)
            elif type(step) is Assign:
                values = [family.read(parity, offset) for parity in step.parities]
                for key, value in zip(step.keys, values, strict=True):
                    self._store(family, key + offset, value)
            elif type(step) is Noise:
                self._disturb(family, step)
            elif type(step) is Spoil:
                family.spoiled |= dict.fromkeys(step.keys, step.error)
            elif type(step) is Refusal:
                raise step.error
        if self._keeps_history and self.first_split is None:
            self.history.append(step)
            if type(step) is Gates:
                self.trace.extend(step.basic, range(self.trace.num_qubits))

    def _store(self, family: Runs, key: int, bit: Bit) -> None:
        family.record[key] = bit
        family.spoiled.pop(key, None)
        if self._lookback is not None and key >= 0:
            family.record.pop(key - self._lookback, None)

    def _disturb(self, family: Runs, noise: Noise) -> None:
        """Give the reference run one of the patterns, and each way to differ from that a frame."""
        if not self._with_noise:
            raise noise.origin(NotUnitaryError, NOISE)
        for qubits, keys in groups_of(noise):
            for index, pattern in enumerate([noise.channel.patterns[0], *noise.channel.moves]):
                happens = family.new_frame(noise) if index else ONE
                letters, flipped = flips_of(pattern, qubits, keys)
                family.apply_if(happens, letters)
                for key in flipped:
                    family.record[key] = family.record.get(key, ZERO) ^ happens

    def _split(self, family: Runs, bit: Bit, origin: Origin) -> tuple[Runs, Runs]:
        self._count += 1
        if self._count > FAMILIES:
            predicate = f"splits the runs into over {FAMILIES} cases. {_PLAIN_FEEDBACK}"
            raise origin(UndecidedError, predicate)
        self.first_split = self.first_split or origin
        return family.split(bit)

    def _compute(self, families: list[Runs], step: Compute) -> list[Runs]:
        """Split the families until, in each, the function is a parity of what is still random."""
        done = []
        while families:
            family = families.pop()
            stored = {key: family.read(Parity((key,))) for key in step.logic.reads}
            known = {key: bit.value for key, bit in stored.items() if not bit.flips}
            if (parities := _parities(step, known)) is None:
                random = next(bit for bit in stored.values() if bit.flips)
                families += self._split(family, random, step.origin)
            else:
                self._take([family], Assign(step.keys, parities))
                done.append(family)
        return done

    def _branch(self, families: list[Runs], step: Branch) -> list[Runs]:
        taken: list[Runs] = []
        passed: list[Runs] = []
        while families:
            family = families.pop()
            truth = family.read(step.parity)
            if not truth.flips:
                (taken if truth.value else passed).append(family)
            elif step.difference is not None:
                # All runs go the other way, and those that should not get the difference first.
                self._take([family], Feedback(step.parity, step.difference))
                passed.append(family)
            else:
                if self.first_split is None:
                    ways = (*step.then, *step.otherwise)
                    self.has_conditional_noise = any(type(inner) is Noise for inner in ways)
                families += self._split(family, truth, step.origin)
        return self.follow(taken, step.then) + self.follow(passed, step.otherwise)
