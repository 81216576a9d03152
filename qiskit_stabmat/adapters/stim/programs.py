"""A ``stim.Circuit`` with resets, measurements, feedback or noise, as a program.

The key of an outcome is its place in the record. In a REPEAT block, that is in the first round.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import stim

from ... import limits
from ...circuits.logic import Parity
from ...circuits.program import (
    SWEEP_BITS,
    Assign,
    Feedback,
    Gates,
    Letters,
    Measure,
    Noise,
    Origin,
    Program,
    Refusal,
    Repeat,
    Reset,
    Step,
    blame,
    each_once,
    steps_of,
)
from ...core.circuit import Circuit
from ...core.gates import onto_one_z
from ...errors import NotCliffordError, Place, RefusedError, UndecidedError, too_many_operations
from ...mixed.channels import Channel
from . import circuits, noise
from .chains import Chain, NeedsUnrolling
from .circuits import GATES, Path
from .gates import GateLines
from .text import is_spelled_exactly, outer_lines

# For each gate that takes a classical bit, the Pauli that it applies to the other target.
_FEEDBACK = {"CX": "x", "CY": "y", "CZ": "z", "XCZ": "x", "YCZ": "y"}
_PLAIN = circuits.ALWAYS_UNITARY - {"MPAD", "SPP", "SPP_DAG"}
_IN_Z = frozenset({"M", "MR", "R"})
# A block of unitary gates is raised to its power if unrolling it would take more operations.
_UNROLLED = 10_000

Counted = tuple[list[Step], int]
"""Steps, and how many operations they are once unrolled."""


def program_of(circuit: stim.Circuit, keeps_includes: bool = False) -> Program:
    """Translate a circuit. With ``keeps_includes``, each OBSERVABLE_INCLUDE is a step too."""
    builder, steps = _Builder(circuit.num_qubits, keeps_includes), list[Step]()
    try:
        builder.block(circuit, (), steps)
    except NotCliffordError as error:
        steps.append(Refusal(error.changed()))
    except NeedsUnrolling:
        return program_of(_flattened(circuit), keeps_includes)._replace(n=circuit.num_qubits)
    return Program(circuit.num_qubits, steps, lookback=builder.lookback)


class Include(NamedTuple):
    """An OBSERVABLE_INCLUDE among the gates, of which it has none.

    Attributes:
        observable: Its index.
        letters: Its Pauli targets.
        keys: Its measurements.
    """

    observable: int
    letters: Letters
    keys: tuple[int, ...]

    @property
    def basic(self) -> Circuit:
        """No gates."""
        return Circuit(0)


def _flattened(circuit: stim.Circuit) -> stim.Circuit:
    if _unrolled_size(circuit) > limits.OPERATIONS:
        raise too_many_operations()
    return circuit.flattened()


def _unrolled_size(circuit: stim.Circuit) -> int:
    total = 0
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            total += item.repeat_count * max(1, _unrolled_size(item.body_copy()))
        else:
            total += max(1, len(item.target_groups()))
    return total


class _Builder:
    """Turns instructions into steps.

    Attributes:
        lookback: Only this many of the latest outcomes are ever read.
    """

    def __init__(self, n: int, keeps_includes: bool) -> None:
        self._n = n
        self._plain = _PLAIN - {"OBSERVABLE_INCLUDE"} if keeps_includes else _PLAIN
        self._recorded = self.lookback = 0
        self._errors = 0  # The correlated ones so far.
        self._stretches: dict[tuple[str, ...], Gates] = {}
        self._noise: dict[str, Counted] = {}

    def block(self, circuit: stim.Circuit, path: Path, steps: list[Step]) -> int:
        """Append the steps of a circuit or of a block's body, and count them once unrolled.

        Stim writes a circuit's text far sooner than it builds an object for each instruction. So
        the common ones are read from the text, but for noise whose rates the text has rounded.
        """
        text = str(circuit)
        lines = outer_lines(text)
        is_exact = "(" in text and is_spelled_exactly(circuit, text)
        start = operations = 0
        chain = Chain(self._n, is_in_block=bool(path))
        for position, line in enumerate(lines):
            read: Counted | None
            name = line.partition(" ")[0]
            # A bracket would be a tag, or a target such as rec[-1]. Most lines have neither.
            if name in _PLAIN or (name in _FEEDBACK and "[" not in line):
                read = None
            elif is_exact and line in self._noise:
                read = self._noise[line]
            elif name in _IN_Z and "!" not in line:
                read = self._in_z(name, line, partial(_place, circuit, (position, *path)))
            elif (name := name.partition("(")[0].partition("[")[0]) in self._plain:
                read = None
            elif name in noise.CHANNELS and not name.startswith("HERALDED"):
                read = self._channel(circuit, (position, *path), name, line, is_exact)
            else:
                read = self._other(circuit, (position, *path), chain)
            if read is None:  # The line joins the stretch of gates. Only in a block can it add up.
                operations += _count(name, line) if path else 1
                continue
            new, count = read
            if start < position:
                steps.append(self._gates(lines[start:position]))
            steps += new
            start, operations = position + 1, operations + count
            if operations > limits.OPERATIONS and not _is_unitary(steps):
                raise too_many_operations()
        if start < len(lines):
            steps.append(self._gates(lines[start:]))
        chain.close()
        return operations

    def _gates(self, lines: list[str]) -> Gates:
        if (key := tuple(lines)) not in self._stretches:
            self._stretches[key] = Gates(GateLines(key))
        return self._stretches[key]

    def _in_z(self, name: str, line: str, origin: Origin) -> Counted:
        """Read a plain measurement or reset from its line."""
        qubits, steps = list(map(int, line.split()[1:])), list[Step]()
        for qubit in qubits:
            if name != "R":
                steps.append(Measure(qubit, self._recorded, 0, origin))
                self._recorded += 1
            if name != "M":
                steps.append(Reset(qubit, origin))
        return steps, len(qubits)

    def _channel(
        self, circuit: stim.Circuit, path: Path, name: str, line: str, is_exact: bool
    ) -> Counted:
        """Read noise from its line, and its probabilities too if the text has them exactly."""
        written, _, targets = line.rpartition("(")[2].partition(")")
        if is_exact:
            probabilities = list(map(float, written.split(",")))
        else:
            probabilities = circuit[path[0]].gate_args_copy()
        origin, qubits = partial(_place, circuit, path), list(map(int, targets.split()))
        channel = _checked(name, probabilities, origin)
        qubits_per_use = channel.width // 2  # A qubit has an X wire and a Z wire.
        result = (
            steps_of(Noise(channel, qubits, (), origin), self._n),
            len(qubits) // qubits_per_use,
        )
        if is_exact:
            self._noise[line] = result
        return result

    def _other(self, circuit: stim.Circuit, path: Path, chain: Chain) -> Counted | None:
        """Read an instruction from its object. Return None if it is unitary after all."""
        item, origin = circuit[path[0]], partial(_place, circuit, path)
        if isinstance(item, stim.CircuitRepeatBlock):
            if "OBSERVABLE_INCLUDE" not in self._plain or item.body_copy().num_sweep_bits:
                raise NeedsUnrolling
            before = self._errors
            result = self._repeated(item, path)
            chain.is_interrupted |= self._errors != before
            return result
        if item.name == "OBSERVABLE_INCLUDE":
            return [Gates(self._include(item))], 1
        if item.name in noise.CORRELATED:
            self._errors += 1
            return chain.add(item, origin), 1
        circuits.require_hermitian(item, path)
        if item.name == "MPAD" or circuits.objection(item):
            return self._instruction(item, origin)
        return None

    def _include(self, item: stim.CircuitInstruction) -> Include:
        targets = item.targets_copy()
        letters = [(t.pauli_type.lower(), t.value) for t in targets if t.pauli_type != "I"]
        keys = tuple(self._recorded + t.value for t in targets if t.is_measurement_record_target)
        return Include(int(item.gate_args_copy()[0]), letters, keys)

    def _repeated(self, block: stim.CircuitRepeatBlock, path: Path) -> Counted:
        body, rounds, before = block.body_copy(), block.repeat_count, self._recorded
        steps: list[Step] = []
        operations = rounds * max(1, self.block(body, path, steps))
        stride = self._recorded - before
        self._recorded = before + rounds * stride
        if operations > max(_UNROLLED, self._n**2) and _is_unitary(steps):
            power = (circuits.multiply(body, body.num_qubits) ** rounds).to_circuit()
            return [self._gates(str(power).splitlines())], 1
        return [Repeat(steps, rounds, stride)], operations

    def _instruction(self, item: stim.CircuitInstruction, origin: Origin) -> Counted:
        name, arguments = item.name, item.gate_args_copy()
        groups, steps = item.target_groups(), list[Step]()
        for group in groups:
            if name in _FEEDBACK:
                steps += self._controlled(name, group, origin)
                continue
            keys = [self._recorded]
            if name in noise.CHANNELS:
                heralded = Noise(_checked(name, arguments, origin), [group[0].value], keys, origin)
                steps += [Assign(keys, [Parity()]), *steps_of(heralded, self._n)]
            else:
                steps += self._collapse(name, group, origin)
                if any(arguments):
                    steps += steps_of(Noise(noise.first_of(arguments), (), keys, origin), self._n)
            self._recorded += GATES[name].produces_measurements
        return steps, len(groups)

    def _controlled(self, name: str, pair: list[stim.GateTarget], origin: Origin) -> list[Step]:
        if all(target.is_qubit_target for target in pair):
            return [self._gates([f"{name} {pair[0].value} {pair[1].value}"])]
        is_reversed = name in ("XCZ", "YCZ") or (name == "CZ" and pair[0].is_qubit_target)
        control, target = reversed(pair) if is_reversed else pair
        if not target.is_qubit_target:
            if name == "CZ":  # Between two bits it does nothing.
                return []
            raise blame(UndecidedError, ("acts on a classical bit", "Swap its two targets"), origin)
        letters = [(_FEEDBACK[name], target.value)]
        if control.is_sweep_bit_target:
            return [Feedback(Parity((SWEEP_BITS[control.value],)), letters)]
        if -control.value > self._recorded:
            fault = "reads an outcome from before the first measurement", "Correct its rec"
            raise blame(UndecidedError, fault, origin)
        self.lookback = max(self.lookback, -control.value)
        return [Feedback(Parity((self._recorded + control.value,)), letters)]

    def _collapse(self, name: str, group: list[stim.GateTarget], origin: Origin) -> list[Step]:
        """Measure or reset in any basis, as in Z between two changes of basis."""
        if name == "MPAD":
            return [Assign([self._recorded], [Parity((), group[0].value)])]
        if name in _IN_Z:
            change = Circuit(self._n)
            qubit, inverted = group[0].value, int(group[0].is_inverted_result_target)
        else:
            basis = "" if name == "MPP" else name[-1]  # The targets of MPP bring their own.
            x, z, exponent = circuits.product_of(group, basis)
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


def _place(circuit: stim.Circuit, path: Path) -> Place:
    return circuits.place_of(circuit[path[0]], path)


def _checked(name: str, probabilities: list[float], origin: Origin) -> Channel:
    try:
        return noise.channel_of(name, *probabilities)
    except RefusedError as refusal:
        raise blame(refusal.kind, (refusal.cause, refusal.cure), origin) from None


def _count(name: str, line: str) -> int:
    """Count the targets of a unitary instruction or an annotation, or its pairs of targets."""
    targets = line.rpartition(")")[2].count(" ")
    return targets // 2 if GATES[name].is_two_qubit_gate else targets


def _is_unitary(steps: list[Step]) -> bool:
    """Tell whether steps came from gates alone. Even noise that is certain leaves another step."""
    return all(type(step) is Gates and type(step.source) is GateLines for step in each_once(steps))
