"""A program from Stim or Cirq as a Qiskit circuit that Aer can run.

Aer cannot run a readout error inside a circuit. So a bit that noise flips waits on a spare qubit,
where that noise is an ordinary error, and is measured from there. Each spare is reset after use.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
from qiskit.circuit import (
    ClassicalRegister,
    QuantumCircuit,
    QuantumRegister,
)
from qiskit.circuit.classical import expr
from qiskit.circuit.library import get_standard_gate_name_mapping

from .... import limits
from ....circuits import program as steps
from ....circuits.logic import Logic, Parity
from ....circuits.program import FlatStep, Program, Step
from ....errors import too_many_operations, warn
from ....extras import import_extra
from ....gf2 import bits
from ....machine import memory
from ....mixed.channels import Channel

_GATES = get_standard_gate_name_mapping()
_MOST_TERMS = limits.EXPRESSION_OPERATORS
_BYTES_OF_A_BIT = 1024


def circuit_of(program: Program, registers: Mapping[str, Sequence[int]]) -> QuantumCircuit:
    """Write a program whose bits are each measured once. ``registers`` lists the keys of each."""
    program.require_readable()
    count = program.n + sum(map(len, registers.values()))
    cure = f"That is for {count:,} qubits and bits in Qiskit. Use fewer."
    memory.require(_BYTES_OF_A_BIT * count, cure=cure)  # Qiskit would end the process.
    flat = [_with_offset(step, offset) for step, offset in steps.unrolled(program.steps)]
    writer = _Writer(program.n, registers, _with_chains_joined(flat))
    if writer.has_sweep_bits:
        warn(
            "The circuit has sweep bits, which are taken as 0, as in Stim's samplers. For another "
            "setting, write out the Paulis that they apply."
        )
    return writer.circuit


def _with_offset(step: FlatStep, offset: int) -> FlatStep:
    def moved(keys: Sequence[int]) -> tuple[int, ...]:
        return tuple(key + offset if key >= 0 else key for key in keys)

    if not offset:
        return step
    if type(step) is steps.Measure:
        return step._replace(key=step.key + offset)
    if type(step) is steps.Noise:
        return step._replace(keys=moved(step.keys))
    if type(step) is steps.Feedback:
        return step._replace(parity=step.parity._replace(keys=moved(step.parity.keys)))
    if type(step) is steps.Assign:
        parities = [parity._replace(keys=moved(parity.keys)) for parity in step.parities]
        return steps.Assign(moved(step.keys), parities)
    return step


def _with_chains_joined(flat: list[FlatStep]) -> list[FlatStep]:
    """Make one channel of Stim's correlated errors, where nothing stands between them.

    They were read as a draw that sets one hidden bit, and then feedback from each of those bits.
    """
    result, position = [], 0
    while position < len(flat):
        step, position = flat[position], position + 1
        if type(step) is steps.Noise and step.keys and step.keys[0] < 0:
            following = flat[position : position + len(step.keys)]
            errors = [item for item in following if type(item) is steps.Feedback]
            if [error.parity.keys for error in errors] == [(key,) for key in step.keys]:
                step, position = _joined(step, errors), position + len(errors)
        result.append(step)
    return result


def _joined(draw: steps.Noise, errors: list[steps.Feedback]) -> steps.Noise:
    qubits = sorted({qubit for error in errors for _, qubit in error.letters})
    shift_of = {qubit: 2 * j for j, qubit in enumerate(qubits)}
    own = [sum("ixzy".index(p) << shift_of[q] for p, q in error.letters) for error in errors]
    patterns = [own[drawn.bit_length() - 1] if drawn else 0 for drawn in draw.channel.patterns]
    channel = Channel(2 * len(qubits), tuple(patterns), draw.channel.probabilities)
    return steps.Noise(channel, qubits, (), draw.origin)


def _flipped_keys(step: FlatStep) -> Sequence[int]:
    """List the bits that a step changes from what they were."""
    if type(step) is steps.Assign:
        return [key for key, parity in zip(step.keys, step.parities, strict=True) if parity.keys]
    return step.keys if type(step) is steps.Noise or type(step) is steps.Spoil else ()


class _Writer:
    """Builds the circuit.

    Attributes:
        circuit: The result.
        has_sweep_bits: Whether feedback from a sweep bit was left out.
    """

    def __init__(
        self, n: int, registers: Mapping[str, Sequence[int]], sequence: Sequence[Step]
    ) -> None:
        self._names = set(registers)
        self.circuit = QuantumCircuit(QuantumRegister(n, self._unused("q")))
        self._clbits: dict[int, Any] = {}
        for name, keys in registers.items():
            self.circuit.add_register(register := ClassicalRegister(len(keys), name))
            self._clbits |= zip(keys, register, strict=True)
        self._n, self._qubits, self.has_sweep_bits = n, list(self.circuit.qubits), False
        self._flips_left = Counter(
            k for step in steps.each_once(sequence) for k in _flipped_keys(step)
        )
        self._spare_of: dict[int, int] = {}
        self._free: list[int] = []
        self._errors: dict[tuple[Channel, int], Any] = {}
        self._truths: dict[int, Any] = {}  # The expression of each condition that is no parity.
        self._write(sequence)

    def _unused(self, name: str) -> str:
        while name in self._names:
            name += "_"
        self._names.add(name)
        return name

    def _add(self, operation: Any, qubits: Sequence[int], keys: Sequence[int] = ()) -> None:
        operands = [self._qubits[qubit] for qubit in qubits], [self._clbits[key] for key in keys]
        self.circuit.append(operation, *operands, copy=False)

    def _gate(self, name: str, *qubits: int) -> None:
        self._add(_GATES[name], qubits)

    def _write(self, sequence: Sequence[Step]) -> None:
        for step, _ in steps.unrolled(sequence):
            match step:
                case steps.Gates():
                    self._gates(step)
                case steps.Measure():
                    self._measure(step)
                case steps.Reset():
                    self._gate("reset", step.qubit)
                case steps.Noise():
                    self._noise(step)
                case steps.Assign():
                    self._assign(step)
                case steps.Feedback():
                    self._feedback(step)
                case steps.Compute():
                    self._truths[step.keys[0]] = self._expression(step.logic, {}, [_MOST_TERMS])
                case steps.Branch():
                    self._branch(step)
                case steps.Spoil() if step.confusion:
                    self._misread(step)
                case steps.Spoil() | steps.Refusal():
                    raise step.error.changed()
            for key in _flipped_keys(step):
                self._flips_left[key] -= 1
                self._release(key)

    def _gates(self, step: steps.Gates) -> None:
        named = getattr(step.source, "for_qiskit", None)  # Stim's lines know their own names.
        for name, a, b in named() if named else step.basic.gates:
            if name == "barrier":
                self.circuit.barrier(self._qubits[: self._n])
            else:
                self._gate(name, *((a,) if a == b else (a, b)))
        if not named and (step.basic.eighths or step.basic.remainder):
            self.circuit.global_phase += step.basic.eighths * math.pi / 4 + step.basic.remainder

    def _spare(self, key: int) -> int:
        """Return the qubit on which a bit waits."""
        if key not in self._spare_of:
            if not self._free:
                self.circuit.add_register(register := QuantumRegister(1, self._unused("spare")))
                self._free.append(len(self._qubits))
                self._qubits.append(register[0])
            self._spare_of[key] = self._free.pop()
        return self._spare_of[key]

    def _release(self, key: int) -> None:
        """Measure a waiting outcome once nothing more will flip it."""
        if key in self._spare_of and key in self._clbits and not self._flips_left[key]:
            self._add(_GATES["measure"], [self._spare_of[key]], [key])
            self._clear(key)

    def _clear(self, key: int) -> None:
        self._free.append(spare := self._spare_of.pop(key))
        self._gate("reset", spare)

    def _measure(self, step: steps.Measure) -> None:
        if step.inverted:
            self._gate("x", step.qubit)
        if self._flips_left[step.key]:
            self._gate("cx", step.qubit, self._spare(step.key))
        else:
            self._add(_GATES["measure"], [step.qubit], [step.key])
        if step.inverted:
            self._gate("x", step.qubit)

    def _assign(self, step: steps.Assign) -> None:
        """Set bits to constants, or flip them. Nothing else stores a bit in Stim or in Cirq."""
        for key, parity in zip(step.keys, step.parities, strict=True):
            if not parity.keys and key in self._spare_of:  # A new chain reuses the hidden bit.
                self._clear(key)
            if parity.constant:
                self._gate("x", self._spare(key))
                self._release(key)

    def _noise(self, step: steps.Noise) -> None:
        for qubits, keys in steps.groups_of(step) if step.channel.width else ():
            if (step.channel, len(qubits)) not in self._errors:
                self._errors[step.channel, len(qubits)] = _error(step.channel, len(qubits))
            self._add(self._errors[step.channel, len(qubits)], [*qubits, *map(self._spare, keys)])

    def _misread(self, step: steps.Spoil) -> None:
        assert step.confusion
        roots, operators = np.sqrt(step.confusion), np.zeros((4, 2, 2))
        for j, (true, read) in enumerate(np.ndindex(2, 2)):
            operators[j, read, true] = roots[true, read]
        error = import_extra("qiskit_aer.noise", "aer").kraus_error(list(operators))
        self._add(error.to_instruction(), [self._spare(step.keys[0])])

    def _feedback(self, step: steps.Feedback) -> None:
        (key,) = step.parity.keys
        if key in steps.SWEEP_BITS:
            self.has_sweep_bits = True
        elif key in self._clbits:
            with self.circuit.if_test((self._clbits[key], 1)):
                for letter, qubit in step.letters:
                    self._gate(letter, qubit)
        elif key in self._spare_of:
            for letter, qubit in step.letters:
                self._gate(f"c{letter}", self._spare_of[key], qubit)

    def _branch(self, step: steps.Branch) -> None:
        keys, constant = step.parity
        if step.difference == []:  # The two ways differ at most by the phase of an outcome.
            self._write(step.otherwise)
            return
        if len(keys) == 1 and keys[0] in self._clbits:
            condition = self._clbits[keys[0]], 1 - constant
        else:
            condition = (
                self._truths[keys[0]]
                if keys and keys[0] in self._truths
                else self._sum(step.parity)
            )
        with self.circuit.if_test(condition) as otherwise:
            self._write(step.then)
        if step.otherwise:
            with otherwise:
                self._write(step.otherwise)

    def _sum(self, parity: Parity) -> Any:
        if not parity.keys:
            return expr.lift(bool(parity.constant))
        total = expr.lift(reduce(expr.not_equal, [self._clbits[key] for key in parity.keys]))
        return expr.logic_not(total) if parity.constant else total

    def _expression(self, logic: Logic, known: dict[int, int], budget: list[int]) -> Any:
        """Write a truth as ``(a and f(1)) or (not a and f(0))``, until each ``f`` is a parity."""
        if (parities := logic.parities(known)) is not None:
            return self._sum(parities[0])
        budget[0] -= 1
        if budget[0] < 0:
            raise too_many_operations()
        key, terms = next(key for key in logic.reads if key not in known), []
        for value in (0, 1):
            rest = self._expression(logic, known | {key: value}, budget)
            holds = self._sum(Parity((key,), 1 - value))
            if not isinstance(rest, expr.Value):
                terms.append(expr.logic_and(holds, rest))
            elif rest.value:
                terms.append(holds)
        return reduce(expr.logic_or, terms) if terms else expr.lift(False)


def _error(channel: Channel, num_qubits: int) -> Any:
    """Return Aer's error for a channel. The flip of each bit is X on one more qubit."""
    wires = bits.unpack(channel.patterns, channel.width)
    codes = np.hstack(
        [
            wires[:, 0 : 2 * num_qubits : 2] + 2 * wires[:, 1 : 2 * num_qubits : 2],
            wires[:, 2 * num_qubits :],
        ]
    )
    labels = ["".join("IXZY"[code] for code in reversed(row)) for row in codes.tolist()]
    aer = import_extra("qiskit_aer.noise", "aer")
    return aer.pauli_error(list(zip(labels, channel.probabilities, strict=True))).to_instruction()
