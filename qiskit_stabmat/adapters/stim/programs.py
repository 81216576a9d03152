"""A ``stim.Circuit`` with resets, measurements, feedback or noise, as a program.

The key of an outcome is its place in the record. In a REPEAT block, that is in the first round.
"""

from __future__ import annotations

from functools import partial

import stim

from ... import limits
from ...circuits.logic import Parity
from ...circuits.program import (
    Assign,
    Feedback,
    Gates,
    Measure,
    Noise,
    Origin,
    Program,
    Refusal,
    Repeat,
    Reset,
    Step,
    steps_of,
)
from ...core.circuit import Circuit
from ...core.gates import letters_of, onto_one_z
from ...errors import NotCliffordError, UndecidedError, too_many_operations
from ...mixed.channels import Channel, ProbabilityError
from . import circuits, noise
from .circuits import GATES, Path, refusal
from .gates import Stretch

# For each gate that takes a classical bit, the Pauli that it applies to the other target.
_FEEDBACK = {"CX": "x", "CY": "y", "CZ": "z", "XCZ": "x", "YCZ": "y"}
# A block of unitary gates is raised to its power if unrolling it would take more operations.
_UNROLLED = 10_000
# Which error of a correlated chain happens is stored from this key down, far from all outcomes.
_HIDDEN = -(1 << 48)


class _ChainCrossesBlock(Exception):
    """An ELSE_CORRELATED_ERROR whose chain may have begun on the other side of a brace."""


def program_of(circuit: stim.Circuit) -> Program:
    """Translate a circuit."""
    builder, steps = _Builder(circuit.num_qubits), list[Step]()
    try:
        builder.block(circuit, (), steps)
    except NotCliffordError as error:
        steps.append(Refusal(error))
    except _ChainCrossesBlock:
        if _unrolled_size(circuit) > limits.OPERATIONS:
            raise too_many_operations() from None
        return program_of(circuit.flattened())._replace(n=circuit.num_qubits)
    return Program(circuit.num_qubits, steps, lookback=builder.lookback)


def _unrolled_size(circuit: stim.Circuit) -> int:
    return sum(
        item.repeat_count * max(1, _unrolled_size(item.body_copy()))
        if isinstance(item, stim.CircuitRepeatBlock)
        else max(1, len(item.target_groups()))
        for item in circuit
    )


class _Chain:
    """Correlated errors, of which at most one happens.

    Other instructions may stand between them. So one draw at the start sets a hidden bit, and each
    error is feedback from its own bit.
    """

    def __init__(self, origin: Origin, n: int) -> None:
        self.draw: list[Step] = []
        self._origin, self._n = origin, n
        self._probabilities: list[float] = []

    def add(self, instruction: stim.CircuitInstruction) -> Feedback:
        """Take one more error, and return its step."""
        key = _HIDDEN - len(self._probabilities)
        self._probabilities += instruction.gate_args_copy()
        x, z, _ = circuits.product_of([t for t in instruction.targets_copy() if not t.is_combiner])
        return Feedback(Parity((key,)), letters_of(x, z))

    def close(self) -> None:
        """Fill in the draw, once all errors are known."""
        keys = range(_HIDDEN, _HIDDEN - len(self._probabilities), -1)
        draw = Noise(noise.first_of(self._probabilities), (), keys, self._origin)
        self.draw += [Assign(keys, [Parity()] * len(keys)), *steps_of(draw, self._n)]


class _Builder:
    """Turns instructions into steps.

    Attributes:
        lookback: Only this many of the latest outcomes are ever read.
    """

    def __init__(self, n: int) -> None:
        self._n = n
        self._recorded = self.lookback = 0
        self._chains = 0  # How many have begun.

    def block(self, circuit: stim.Circuit, path: Path, steps: list[Step]) -> int:
        """Append the steps of a circuit or of a block's body, and count them once unrolled."""
        start = operations = 0
        chain, chain_number = None, 0
        for position, item in enumerate(circuit):
            name, here = item.name, (position, *path)
            if name in noise.CORRELATED:
                is_else = name != "E"
                if is_else and (chain_number != self._chains or (path and chain is None)):
                    raise _ChainCrossesBlock
                new: list[Step] = []
                if chain is None or not is_else:
                    if chain is not None:
                        chain.close()
                    chain = _Chain(partial(_error, item, here), self._n)
                    chain_number = self._chains = self._chains + 1
                    new.append(Repeat(chain.draw, 1))
                new.append(chain.add(item))
                count = 1
            elif name == "REPEAT":
                new, count = self._repeated(item, here)
            elif name in noise.CHANNELS or name == "MPAD" or circuits.objection(item):
                new, count = self._instruction(item, here)
            else:
                circuits.require_hermitian(item, here)
                operations += len(item.target_groups()) if path else 1
                continue
            if start < position:
                steps.append(Gates(Stretch(circuit, start, position)))
            steps += new
            start, operations = position + 1, operations + count
            if operations > limits.OPERATIONS and not _is_unitary(steps):
                raise too_many_operations()
        if start < len(circuit):
            steps.append(Gates(Stretch(circuit, start, len(circuit))))
        if chain is not None:
            chain.close()
        return operations

    def _repeated(self, block: stim.CircuitRepeatBlock, path: Path) -> tuple[list[Step], int]:
        body, rounds, before = block.body_copy(), block.repeat_count, self._recorded
        steps: list[Step] = []
        operations = rounds * max(1, self.block(body, path, steps))
        stride = self._recorded - before
        self._recorded = before + rounds * stride
        if operations > max(_UNROLLED, self._n**2) and _is_unitary(steps):
            power = (circuits.multiply(body, body.num_qubits) ** rounds).to_circuit()
            return [Gates(Stretch(power, 0, len(power)))], 1
        return [Repeat(steps, rounds, stride)], operations

    def _instruction(self, item: stim.CircuitInstruction, path: Path) -> tuple[list[Step], int]:
        name, arguments, origin = item.name, item.gate_args_copy(), partial(_error, item, path)
        if name in noise.CHANNELS:
            try:
                channel = noise.channel_of(name, *arguments)
            except ProbabilityError as problem:
                raise origin(UndecidedError, str(problem)) from None
            qubits = [target.value for target in item.targets_copy()]
            if not name.startswith("HERALDED"):
                count = 2 * len(qubits) // channel.width
                return steps_of(Noise(channel, qubits, (), origin), self._n), count
            return [s for qubit in qubits for s in self._heralded(channel, qubit, origin)], len(
                qubits
            )

        circuits.require_hermitian(item, path)
        groups, steps = item.target_groups(), list[Step]()
        for group in groups:
            if name in _FEEDBACK:
                steps += self._controlled(name, group, origin)
                continue
            steps += self._collapse(name, group, origin)
            if GATES[name].produces_measurements:
                if any(arguments):
                    flip = Noise(noise.first_of(arguments), (), [self._recorded], origin)
                    steps += steps_of(flip, self._n)
                self._recorded += 1
        return steps, len(groups)

    def _heralded(self, channel: Channel, qubit: int, origin: Origin) -> list[Step]:
        keys = [self._recorded]
        self._recorded += 1
        return [Assign(keys, [Parity()]), *steps_of(Noise(channel, [qubit], keys, origin), self._n)]

    def _controlled(self, name: str, pair: list[stim.GateTarget], origin: Origin) -> list[Step]:
        if all(target.is_qubit_target for target in pair):
            gate = stim.Circuit(f"{name} {pair[0].value} {pair[1].value}")
            return [Gates(Stretch(gate, 0, 1))]
        if any(target.is_sweep_bit_target for target in pair):
            predicate = "is controlled by a classical bit of a sweep. Write out one setting of it"
            raise origin(UndecidedError, predicate)
        is_reversed = name in ("XCZ", "YCZ") or (name == "CZ" and pair[0].is_qubit_target)
        control, target = reversed(pair) if is_reversed else pair
        if not target.is_qubit_target:
            if name == "CZ":  # Between two bits it does nothing.
                return []
            raise origin(UndecidedError, "acts on a classical bit. Swap its two targets")
        if -control.value > self._recorded:
            predicate = "reads an outcome from before the first measurement. Correct its rec"
            raise origin(UndecidedError, predicate)
        self.lookback = max(self.lookback, -control.value)
        key = self._recorded + control.value
        return [Feedback(Parity((key,)), [(_FEEDBACK[name], target.value)])]

    def _collapse(self, name: str, group: list[stim.GateTarget], origin: Origin) -> list[Step]:
        """Measure or reset in any basis, as in Z between two changes of basis."""
        if name == "MPAD":
            return [Assign([self._recorded], [Parity((), group[0].value)])]
        if name in ("M", "R", "MR"):
            change = Circuit(self._n)
            qubit, inverted = group[0].value, int(group[0].is_inverted_result_target)
        else:
            x, z, exponent = circuits.product_of(group, "" if name == "MPP" else name[-1])
            inverted = exponent // 2
            if not (x or z):
                return [Assign([self._recorded], [Parity((), inverted)])]
            change, qubit = onto_one_z(x, z, self._n)
        steps: list[Step] = []
        if GATES[name].produces_measurements:
            steps.append(Measure(qubit, self._recorded, inverted, origin))
        if GATES[name].is_reset:
            steps.append(Reset(qubit, origin))
        return [Gates(change), *steps, Gates(change.inverse())] if change.gates else steps


def _error(
    instruction: stim.CircuitInstruction, path: Path, kind: type[NotCliffordError], predicate: str
) -> NotCliffordError:
    return refusal(kind, instruction, path, predicate)


def _is_unitary(steps: list[Step]) -> bool:
    """Tell whether steps came from gates alone. Even noise that is certain leaves another step."""
    return all(
        (type(step) is Gates and type(step.source) is Stretch)
        or (type(step) is Repeat and _is_unitary(list(step.steps)))
        for step in steps
    )
