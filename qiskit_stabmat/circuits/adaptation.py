"""Each error of a program, twirled for the state that it meets without noise.

:func:`.twirls.adapted` needs the stabilizers within the error's qubits, which one pass with an
:class:`.IdealState` gives for all errors. Without its noise, a branch is mostly Pauli feedback, so
it does not split that state. An error inside a branch meets the shots that take the branch.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence

from ..machine.progress import checkpoint
from ..mixed import twirls
from ..mixed.channels import Channel, channel
from . import program as steps
from .ideal_state import IdealState
from .logic import Parity
from .program import FlatStep, Program, Step
from .pruning import all_keys_read, keys_read, pauli_between


def is_adaptable(step: Step) -> bool:
    """Tell whether a step misreads a bit at unequal rates, and may be approximated."""
    return type(step) is steps.Spoil and step.may_be_adapted


def with_stand_ins(program: Program, read_together: Iterable[int] | None) -> Program:
    """Adapt a program's errors, if it asks for that, and its readout where that cannot be exact.

    That is where a later step reads the bit, or if its key is among those that the question reads
    together with others. None stands for all keys.
    """
    has_readouts = any(map(is_adaptable, steps.each_once(program.steps)))
    if has_readouts and read_together is not None:
        program = program._replace(steps=_exact_if_unread(program.steps, set(read_together)))
        has_readouts = any(map(is_adaptable, steps.each_once(program.steps)))
    return adapted(program) if program.is_adapted or has_readouts else program


def _exact_if_unread(sequence: Sequence[Step], live: set[int]) -> list[Step]:
    """Go backward with the keys whose present values are read later, and unmark all others."""
    result: list[Step] = []
    for step in reversed(sequence):
        if type(step) is steps.Repeat:
            live.update(all_keys_read([step]))
            step = step._replace(steps=_exact_if_unread(step.steps, set(live)))
        elif type(step) is steps.Branch:
            then, otherwise = (_exact_if_unread(b, set(live)) for b in (step.then, step.otherwise))
            live.update(all_keys_read([step]))
            step = step._replace(then=then, otherwise=otherwise)
        elif type(step) is steps.Spoil and live.isdisjoint(step.keys):
            step = step._replace(may_be_adapted=False)
        elif type(step) is steps.Measure:
            live.discard(step.key)
        else:
            live.update(keys_read(step))
        result.append(step)
    return result[::-1]


def adapted(program: Program, choices: Mapping[int, int] = {}) -> Program:
    """Return the program with a mixture of Paulis in place of each error.

    After random feedback that is more than Paulis, the state is another in each case. The errors
    from there on are left, and the result still ``is_adapted``. Pass each case again, with the
    values that its ``choices`` give some keys.
    """
    adapter = Adapter(program, choices)
    result = adapter.adapted(program.steps)
    return program._replace(steps=result, is_adapted=adapter.is_split and program.is_adapted)


class Adapter:
    """Takes the steps of a program in order, and returns them with their errors adapted.

    Args:
        program: The whole of which they are steps.
        choices: The values that these shots are known to store at some keys.
        leaves_rest: Whether to leave all errors after a split. Otherwise they are adapted to what
            all shots still share.

    Attributes:
        is_split: Whether feedback has left the shots with different stabilizers.
    """

    def __init__(
        self, program: Program, choices: Mapping[int, int] = {}, leaves_rest: bool = True
    ) -> None:
        self._leaves_rest = leaves_rest
        self._n, self._state, self._choices = program.n, IdealState(program.n), choices
        self._read: set[int] = set()  # The keys whose values are worth keeping.
        for step in steps.each_once(program.steps):
            if type(step) is not steps.Gates and type(step) is not steps.Noise:
                self._read.update(steps.keys_written(step) if is_adaptable(step) else ())
                self._read.update(keys_read(step))
        self.is_split = False

    def given(self, parity: Parity, value: int) -> Adapter:
        """Return the adapter of the shots in which a parity has a value."""
        result = copy.copy(self)
        result._state = self._state.given(parity, value)
        return result

    def adapted(self, sequence: Sequence[Step]) -> list[Step]:
        """Take some more steps."""
        result: list[Step] = []
        for step, _ in steps.unrolled(sequence):
            if type(step) is steps.Gates:
                self._state.apply(step.basic.gates)
                result.append(step)
            elif type(step) is steps.Noise:
                is_left = step.channel.chi is None or (self.is_split and self._leaves_rest)
                result += [step] if is_left else self._twirled(step)
            elif type(step) is steps.Spoil and step.may_be_adapted:
                result += self._flip(step)
            elif type(step) is steps.Branch:
                result.append(self._branch(step))
            else:
                checkpoint()
                self._state.shorten()
                self._take(step)
                result.append(step)
        return result

    def _twirled(self, noise: steps.Noise) -> list[Step]:
        error, qubits, _, origin = noise
        if 2 * len(qubits) == error.width:
            twirl = self._twirl(error, qubits)
            return [steps.Noise(twirl, qubits, (), origin)] if twirl else []
        qubits_of: dict[Channel, list[int]] = {}
        for group, _ in steps.groups_of(noise):
            if twirl := self._twirl(error, group):
                qubits_of.setdefault(twirl, []).extend(group)
        return [steps.Noise(twirl, on, (), origin) for twirl, on in qubits_of.items()]

    def _twirl(self, error: Channel, qubits: Sequence[int]) -> Channel | None:
        """Return the twirl of one use of an error, or None if it does nothing to the state."""
        expectations = self._state.expectations(qubits)
        twirl = twirls.adapted(error, expectations) if expectations else error.twirled
        return None if twirl.patterns == (0,) else twirl

    def _flip(self, step: steps.Spoil) -> list[Step]:
        """Flip a bit at the rate of its value without noise, or if that is random, at the mean."""
        assert step.confusion
        rates = step.confusion[0][1], step.confusion[1][0]
        value = self._state.value(Parity(tuple(step.keys)))
        rate = sum(rates) / 2 if value is None else rates[value]
        flip = steps.Noise(channel(1, ((1, rate),)), (), step.keys, lambda: step.error.place)
        return steps.steps_of(flip, self._n)

    def _take(self, step: FlatStep) -> None:
        state = self._state
        match step:
            case steps.Measure():
                outcome = state.measure(step.qubit, step.inverted)
                if step.key in self._read:
                    state.store(step.key, outcome)
            case steps.Reset():
                state.reset(step.qubit)
            case steps.Feedback():
                state.apply_if(state.read(step.parity), step.letters)
            case steps.Assign():
                self._assign(step.keys, step.parities)
            case steps.Compute():
                self._compute(step)
            case _:
                pass

    def _assign(self, keys: Sequence[int], parities: Sequence[Parity]) -> None:
        values = list(map(self._state.read, parities))
        for key, value in zip(keys, values, strict=True):
            self._state.store(key, value)
            if key in self._choices:
                self._state = self._state.given(Parity((key,)), self._choices[key])

    def _compute(self, step: steps.Compute) -> None:
        values = {key: self._state.value(Parity((key,))) for key in step.logic.reads}
        try:
            parities = step.logic.parities({k: v for k, v in values.items() if v is not None})
        except ZeroDivisionError:  # That is reported where the shots are followed.
            parities = None
        if parities is not None:
            self._assign(step.keys, parities)
            return
        self.is_split = True
        for key in step.keys:
            self._state.store(key, self._state.coin())

    def _branch(self, step: steps.Branch) -> steps.Branch:
        then, otherwise = (
            self.given(step.parity, value).adapted(block) if _has_errors(block) else block
            for value, block in ((1, step.then), (0, step.otherwise))
        )
        ideal = list(map(_without_errors, (step.otherwise, step.then)))
        if (truth := self._state.value(step.parity)) is not None:
            self.adapted(ideal[truth])
        elif (difference := pauli_between(ideal[1], ideal[0])) is not None:
            self.adapted([steps.Feedback(step.parity, difference), *ideal[0]])
        else:
            self.is_split = True
            for qubit in steps.qubit_use([step]).used:
                self._state.forget(qubit)
            for key in steps.all_keys_written([step]):
                self._state.store(key, self._state.coin())
        if then is step.then and otherwise is step.otherwise:
            return step
        # An error that does nothing to its state is gone, which may leave plain feedback.
        return step._replace(
            then=then, otherwise=otherwise, difference=pauli_between(then, otherwise)
        )


def _has_errors(block: Sequence[Step]) -> bool:
    return any(type(step) in (steps.Noise, steps.Spoil) for step in steps.each_once(block))


def _without_errors(block: Sequence[Step]) -> list[Step]:
    errors = (steps.Noise, steps.Spoil)
    return [step for step, _ in steps.unrolled(block) if not isinstance(step, errors)]
