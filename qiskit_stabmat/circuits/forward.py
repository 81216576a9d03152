"""A program followed from its start: whether all shots agree, and what its feedback does."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from ..core.circuit import Circuit
from ..core.circuit_phase import anchor_of
from ..core.reduction import CANONICAL, Anchor
from ..errors import (
    AVERAGE_OR_PART,
    NOISE,
    NotUnitaryError,
    RandomOutcomeError,
    UndecidedError,
    no_matrix,
    unreachable,
)
from ..gf2.elimination import eliminate
from ..machine.progress import tracked
from . import program as steps
from .cases import Case, Cases, Split, cure_for
from .logic import ONE, ZERO, Bit, Parity
from .program import PlainStep, Program, Step, blame
from .pruning import pruned
from .shots import Cause, OneShot, Shots

FAMILIES = 1024
"""The most cases into which feedback may split the shots."""

_WHAT = {steps.Measure: "is a measurement", steps.Reset: "is a reset"}


def unitary_of(program: Program, start: Callable[[int], OneShot]) -> Circuit:
    """Return the gates of a program whose noise is certain, and whose logic is all constants."""
    walk = _Walk(program, refused=(steps.Noise, steps.Measure, steps.Reset), keeps_trace=True)
    # Most programs are refused at their first step that is no gate, with no need to start a shot.
    walk.check(next((step for step in program.steps if type(step) is not steps.Gates), None))
    walk.follow([Shots(start(program.n))], program.steps)
    return walk.trace


def one_state(program: Program, shot: OneShot) -> tuple[list[int], Anchor]:
    """Return the generators and the phase of the state in which every shot ends."""
    program.require_readable()
    if not steps.is_straight(program.steps):
        program = pruned(program, ())
    walk = _Walk(program, refused=(steps.Noise,), keeps_trace=program.has_phase)
    families = walk.follow([Shots(shot)], program.steps)
    rows = _common_generators(families)
    if not isinstance(rows, list):
        cause = f"{_WHAT[type(rows)]}, and the final state depends on a random outcome of it"
        raise blame(RandomOutcomeError, (cause, AVERAGE_OR_PART), rows.origin)
    if not program.has_phase or families[0].by_chance:
        return rows, CANONICAL
    return rows, anchor_of(walk.trace, matrix=False)


def cases_of(program: Program, shot: OneShot, conditions: Sequence[Parity]) -> Cases:
    """Return straight programs that together have the shots which meet some conditions."""
    last_write = {}
    for position, outer in enumerate(program.steps):
        for step in steps.each_once([outer]):
            last_write.update(dict.fromkeys(steps.keys_written(step), position))
    settled_at = defaultdict(list)
    for condition in conditions:
        positions = [last_write.get(key, 0) for key in condition.keys]
        settled_at[max(positions, default=0)].append(condition)

    walk, families = _Walk(program, refused=(), keeps_trace=False), [Shots(shot)]
    for position, outer in enumerate(tracked(program.steps, "Following the feedback")):
        families = walk.follow(families, [outer])
        walk.settled += settled_at[position]
    cases = [
        Case(Program(program.n, family.history), [*conditions, *family.choices])
        for family in families
    ]
    return Cases(cases, walk.splits)


def _common_generators(families: list[Shots]) -> list[int] | Cause:
    """Return the stabilizers of the state that all families end in, or else why they differ."""
    first, *others = families
    if not isinstance(rows := first.generators(), list):
        return rows
    for other in others:
        if not isinstance(other_rows := other.generators(), list):
            return other_rows
        if eliminate(other_rows, first.num_qubits) != eliminate(rows, first.num_qubits):
            # The blame goes to the first split at which the two went different ways.
            paths = zip(first.splits, other.splits, strict=False)
            return next(cause for (cause, side), (_, other_side) in paths if side != other_side)
    return rows


class _Walk:
    """Takes families of shots through steps, and refuses the steps of some kinds.

    Attributes:
        trace: Gates that prepare the state with its phase, as long as no chance is involved.
        splits: The steps that have split a family.
        settled: The conditions whose bits are not written any more.
    """

    def __init__(
        self, program: Program, refused: tuple[type[Cause], ...], keeps_trace: bool
    ) -> None:
        self._refused, self._keeps_trace = refused, keeps_trace
        self._lookback = program.lookback
        self.trace = Circuit(program.n)
        self.splits: list[Split] = []
        self.settled: list[Parity] = []

    def check(self, step: Step | None) -> None:
        """Raise for a step of a kind that is refused."""
        if isinstance(step, self._refused):
            fault = no_matrix(_WHAT[type(step)]) if type(step) in _WHAT else NOISE
            raise blame(NotUnitaryError, fault, step.origin)

    def follow(self, families: list[Shots], sequence: Sequence[Step]) -> list[Shots]:
        """Return the families after the steps."""
        if not families:
            return families
        for step, offset in steps.unrolled(sequence):
            if isinstance(step, steps.Compute):
                families = self._compute(families, step)
            elif isinstance(step, steps.Branch):
                families = self._branch(families, step)
            elif isinstance(step, steps.Refusal):
                raise step.error.changed()
            else:
                self.check(step)
                for family in families:
                    self._take(family, step, offset)
        return families

    def _take(self, family: Shots, step: PlainStep, offset: int = 0) -> None:
        if not self._refused:
            family.history.append(step)
        match step:
            case steps.Gates():
                family.apply(step)
                if self._keeps_trace:
                    self.trace.extend(step.basic, range(self.trace.num_qubits))
            case steps.Measure():
                outcome = family.measure(step.qubit, step) ^ Bit(step.inverted)
                self._store(family, step.key + offset, outcome)
            case steps.Reset():
                if family.reset(step.qubit, step) and self._keeps_trace:
                    self.trace.gates.append(("x", step.qubit, step.qubit))
            case steps.Feedback():
                truth = family.read(step.parity, offset)
                family.apply_if(truth, step.letters)
                if truth.value and self._keeps_trace:
                    self.trace.gates += [(letter, qubit, qubit) for letter, qubit in step.letters]
            case steps.Assign():
                values = [family.read(parity, offset) for parity in step.parities]
                for key, value in zip(step.keys, values, strict=True):
                    self._store(family, key + offset, value)
            case steps.Noise():
                _disturb(family, step)
            case steps.Rotation():
                raise AssertionError("Parameters are bound before a program is followed forward.")
            case steps.Spoil():
                family.spoiled |= dict.fromkeys(step.keys, step.error)
            case _:
                unreachable(step)

    def _store(self, family: Shots, key: int, bit: Bit) -> None:
        family.store(key, bit)
        family.spoiled.pop(key, None)
        if self._lookback is not None and key >= 0:
            family.record.pop(key - self._lookback, None)

    def _split(self, family: Shots, parity: Parity, step: Split) -> list[Shots]:
        """Split a family by the value of a parity that is random in it.

        While a condition of the postselection is still unused, apply that instead, since it may fix
        the parity for free. The caller then reads it again, and asks again if it is still random.
        """
        if family.conditions_met < len(self.settled):  # A condition may decide it, at no cost.
            condition = self.settled[family.conditions_met]
            family.conditions_met += 1
            if (bit := family.read(condition)).flips:
                family.restrict(bit, 0)
            return [] if bit == ONE else [family]

        self.splits.append(step)
        if len(self.splits) >= FAMILIES:
            cure = cure_for(step)
            raise blame(
                UndecidedError, (f"splits the shots into over {FAMILIES} cases", cure), step.origin
            )
        parts = family.split(family.read(parity))
        for part in parts:  # Its history holds only where a copy of the parity has this value.
            key = steps.CHOICE_KEYS + len(part.choices)
            part.history.append(steps.Assign([key], [parity]))
            part.choices.append(Parity((key,), part.read(parity).value))
        return parts

    def _compute(self, families: list[Shots], step: steps.Compute) -> list[Shots]:
        """Store a function of bits, splitting on them until it is a parity in each family.

        For ``a && b`` one split on ``a`` will do: it is 0 in one family and ``b`` in the other.
        """
        done = []
        while families:
            family = families.pop()
            stored = {key: family.read(Parity((key,))) for key in step.logic.reads}
            known = {key: bit.value for key, bit in stored.items() if not bit.flips}
            try:
                parities = step.logic.parities(known)
            except ZeroDivisionError:
                raise blame(
                    UndecidedError, ("divides by zero", "Correct it"), step.origin
                ) from None
            if parities is None:
                random = next(key for key in stored if key not in known)
                families += self._split(family, Parity((random,)), step)
            else:
                self._take(family, steps.Assign(step.keys, parities))
                done.append(family)
        return done

    def _branch(self, families: list[Shots], step: steps.Branch) -> list[Shots]:
        by_truth: tuple[list[Shots], list[Shots]] = [], []
        while families:
            family = families.pop()
            truth = family.read(step.parity)
            if not truth.flips:
                by_truth[truth.value].append(family)
            elif step.difference is not None:
                # All shots go the other way, and those that should not get the difference first.
                self._take(family, steps.Feedback(step.parity, step.difference))
                by_truth[False].append(family)
            else:
                families += self._split(family, step.parity, step)
        return self.follow(by_truth[True], step.then) + self.follow(by_truth[False], step.otherwise)


def _disturb(family: Shots, noise: steps.Noise) -> None:
    """Apply the channel's first pattern to the simulated shot, and add frames for all others.

    For ``X_ERROR`` the first pattern is I, and X is one new frame.
    """

    def flip(happens: Bit, pattern: int, qubits: Sequence[int], keys: Sequence[int]) -> None:
        letters, flipped = steps.flips_of(pattern, qubits, keys)
        family.apply_if(happens, letters)
        for key in flipped:
            family.store(key, family.record.get(key, ZERO) ^ happens)

    for qubits, keys in steps.groups_of(noise):
        flip(ONE, noise.channel.patterns[0], qubits, keys)
        for move in noise.channel.moves:
            flip(family.new_frame(noise), move, qubits, keys)
