"""Stim circuits with resets, measurements and feedback, as the one state that they prepare."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import stim

from ...circuits.runs import DEPENDS, Bit, Blame, Runs
from ...core.gates import onto_one_z
from ...errors import (
    NOISE,
    NotUnitaryError,
    RandomOutcomeError,
    UndecidedError,
    too_many_operations,
)
from ...limits import OPERATIONS
from . import circuits
from .circuits import GATES, Path, refusal
from .reference import Gates, StimReference

# For each gate that takes a classical bit, the Pauli that it applies to the other target.
_FEEDBACK = {"CX": "x", "CY": "y", "CZ": "z", "XCZ": "x", "YCZ": "y"}
# A block of unitary gates is raised to its power if unrolling it would take more operations.
_UNROLLED = 10_000


class _Block(NamedTuple):
    """Steps to run, with their number of operations once unrolled."""

    steps: list[Callable[[], None]]
    operations: int
    is_unitary: bool


def prepare(circuit: stim.Circuit) -> list[int]:
    """Return the generators of the state in which every run of a circuit ends."""
    program = _Program(circuit.num_qubits)
    _repeat(program.compile(circuit, ()).steps, 1)
    return program.runs.generators()


def _repeat(steps: list[Callable[[], None]], count: int) -> None:
    for _ in range(count):
        for step in steps:
            step()


def _blame(instruction: stim.CircuitInstruction, path: Path, reason: str) -> Any:
    return refusal(RandomOutcomeError, instruction, path, f"{reason}, {DEPENDS}")


class _Program:
    """Turns instructions into steps on one family of runs. All is checked before any step runs."""

    def __init__(self, n: int) -> None:
        self.runs, self._n = Runs(StimReference(n)), n
        self._recorded = 0
        self._lookback = 0  # Only this many of the latest outcomes are ever read.

    def compile(self, circuit: stim.Circuit, path: Path) -> _Block:
        """Return the steps of a circuit, or of the body of a block."""
        steps: list[Callable[[], None]] = []
        start, operations, is_unitary = 0, 0, True

        def flush(stop: int) -> None:
            if start < stop:
                steps.append(partial(self.runs.apply, Gates(circuit[start:stop])))

        for position, item in enumerate(circuit):
            here = (position, *path)
            if isinstance(item, stim.CircuitRepeatBlock):
                part = self._repeated(item, here)
            elif item.name == "MPAD" or circuits.objection(item):
                part = self._instruction(item, here)
            else:
                circuits.require_hermitian(item, here)
                operations += len(item.target_groups()) if path else 1
                continue
            flush(position)
            steps += part.steps
            start, is_unitary = position + 1, is_unitary and part.is_unitary
            operations += part.operations
            if operations > OPERATIONS and not is_unitary:
                raise too_many_operations()
        flush(len(circuit))
        return _Block(steps, operations, is_unitary)

    def _repeated(self, block: stim.CircuitRepeatBlock, path: Path) -> _Block:
        circuit, count = block.body_copy(), block.repeat_count
        body = self.compile(circuit, path)
        operations = count * max(1, body.operations)
        if body.is_unitary and operations > max(_UNROLLED, self._n**2):
            power = circuits.multiply(circuit, circuit.num_qubits) ** count
            return _Block([partial(self.runs.apply, Gates(power.to_circuit()))], 1, True)
        return _Block([partial(_repeat, body.steps, count)], operations, body.is_unitary)

    def _instruction(self, instruction: stim.CircuitInstruction, path: Path) -> _Block:
        name, groups = instruction.name, instruction.target_groups()
        reason = circuits.objection(instruction)
        if reason is NOISE or any(instruction.gate_args_copy()):
            raise refusal(NotUnitaryError, instruction, path, NOISE)
        circuits.require_hermitian(instruction, path)
        steps: list[Callable[[], None]] = []
        for group in groups:
            if reason is None:
                steps.append(partial(self._record, Bit(group[0].value)))
            elif name in _FEEDBACK:
                steps += self._controlled(instruction, group, path)
            else:
                steps += self._collapse(name, group, partial(_blame, instruction, path, reason))
        return _Block(steps, len(groups), False)

    def _controlled(
        self, instruction: stim.CircuitInstruction, pair: list[stim.GateTarget], path: Path
    ) -> list[Callable[[], None]]:
        name = instruction.name
        if all(target.is_qubit_target for target in pair):
            gate = stim.Circuit(f"{name} {pair[0].value} {pair[1].value}")
            return [partial(self.runs.apply, Gates(gate))]
        if any(target.is_sweep_bit_target for target in pair):
            predicate = "is controlled by a classical bit of a sweep. Write out one setting of it"
            raise refusal(UndecidedError, instruction, path, predicate)
        is_reversed = name in ("XCZ", "YCZ") or (name == "CZ" and pair[0].is_qubit_target)
        control, target = reversed(pair) if is_reversed else pair
        if not target.is_qubit_target:
            if name == "CZ":  # Between two bits it does nothing.
                return []
            raise refusal(UndecidedError, instruction, path, "acts on a classical bit. Swap them")
        self._lookback = max(self._lookback, -control.value)

        def feed_back() -> None:
            bit = self.runs.record.get(self._recorded + control.value)
            if bit is None:
                predicate = "reads an outcome from before the first measurement. Correct its rec"
                raise refusal(UndecidedError, instruction, path, predicate)
            self.runs.apply_if(bit, _FEEDBACK[name], target.value)

        return [feed_back]

    def _collapse(
        self, name: str, group: list[stim.GateTarget], blame: Blame
    ) -> list[Callable[[], None]]:
        """Measure or reset in any basis, as in Z between two changes of basis."""
        basis = "" if name == "MPP" else name[-1] if name[-1] in "XY" else "Z"
        x, z, exponent = circuits.product_of(group, basis)
        negated = Bit(exponent // 2)
        if not (x or z):
            return [partial(self._record, negated)]
        change, qubit = onto_one_z(x, z, self._n)
        records, resets = GATES[name].produces_measurements, GATES[name].is_reset

        def collapse() -> None:
            if records:
                self._record(self.runs.measure(qubit, blame) ^ negated)
            if resets:
                self.runs.reset(qubit, blame)

        if not change.gates:
            return [collapse]
        there, back = (partial(self.runs.apply, Gates(c)) for c in (change, change.inverse()))
        return [there, collapse, back]

    def _record(self, bit: Bit) -> None:
        self.runs.record[self._recorded] = bit
        self.runs.record.pop(self._recorded - self._lookback, None)
        self._recorded += 1
