"""Statements that act on qubits: gates with their modifiers, resets and measurements."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from openqasm3 import ast
from qiskit import circuit as qc
from qiskit.circuit.library import GlobalPhaseGate, UGate

from ... import limits
from ..text import nests_too_deep
from . import directives, library, syntax
from .budget import ProgramError
from .definitions import Definition
from .expressions import Expressions, Quantum, Thing
from .output import Block, Call, Qubits, fill
from .values import BIT, FLOAT, Type, Value
from .variables import Bits, Variable

_NEWER_PHASE = (
    "This gphase cancels a phase that U has in newer specifications. U is read without that "
    'phase, as in Qiskit. Remove the gphase, or include "stdgates.inc" for this gate.'
)


class QuantumStatements(Expressions):
    """Applies operations to qubits.

    Attributes:
        gates: The gates that can be called here, by name.
        first_line: The line from which the lines in the present tree count.
    """

    def __init__(self, gates: dict[str, Any]) -> None:
        super().__init__()
        self.gates, self.first_line = gates, 1
        self._is_in_gate = False

    def run(self, statements: Sequence[Any]) -> None:
        """Execute statements in the present scope."""
        raise NotImplementedError

    @contextmanager
    def inside(self, definition: Definition, names: dict[str, Thing]) -> Iterator[None]:
        """Enter the body of a gate or a subroutine. After an error, the line stays as it was."""
        outer = self.scope, self.gates, self.first_line, self.output.line, self.is_fixed
        self.scope, self.gates = ChainMap(names), definition.gates
        self.first_line = definition.first_line
        yield
        self.scope, self.gates, self.first_line, self.output.line, self.is_fixed = outer

    def apply(self, operation: Any, operands: Sequence[Qubits], cost: int = 1) -> None:
        """Apply an operation once, or once for each qubit of the operands that are registers."""
        lengths = {len(operand) for operand in operands if not isinstance(operand, int)}
        if len(lengths) > 1:
            raise ProgramError(
                f"The registers have the sizes {sorted(lengths)}.", "Give them one size."
            )
        call = Call(operation, operands, min(lengths, default=1))
        self.budget.spend(cost * call.count)
        if len(operands) > 1 and any(len(set(row)) < len(row) for row in call.rows()):
            raise ProgramError("One qubit is named twice.", "Give the gate distinct qubits.")
        self.output.add(call)

    def gate(self, node: ast.QuantumGate) -> None:
        """Call a gate."""
        name = node.name.name
        if (gate := self.gates.get(name)) is None:
            cure = 'Add include "stdgates.inc";' if name in library.STANDARD else "Define it first."
            raise ProgramError(f"The gate '{name}' is not defined.", cure)
        angles = tuple(self.real(argument, "An angle") for argument in node.arguments)
        if len(angles) != gate.angles:
            raise ProgramError(f"'{name}' takes {gate.angles} parameters, got {len(angles)}.")
        self.duration(node.duration)
        operands = list(map(self.qubits, node.qubits))
        modifiers, controls = self._modifiers(node.modifiers, len(operands))
        if len(operands) != controls + gate.qubits:
            raise ProgramError(
                f"'{name}' takes {controls + gate.qubits} qubits here, got {len(operands)}."
            )
        if type(gate) is Definition:
            operation, cost = self._built(gate, angles)
        else:
            operation, cost = gate.build(*angles), 1
        if modifiers:
            operation = qc.AnnotatedOperation(operation, modifiers)
        self.apply(operation, operands, cost)

    def phase(self, node: ast.QuantumPhase) -> None:
        """Add a global phase. On operands beyond its controls, it is the identity times that."""
        angle, operands = self.real(node.argument, "An angle"), list(map(self.qubits, node.qubits))
        if self.is_version_2:  # Only PennyLane writes it there, and means the opposite sign.
            angle = -angle
        modifiers, controls = self._modifiers(node.modifiers, len(operands))
        while modifiers and not isinstance(modifiers[0], qc.ControlModifier):
            exponent = getattr(modifiers.pop(0), "power", -1)
            if not float(exponent).is_integer():  # A root takes the angle from above -pi up to pi.
                angle = math.pi - (math.pi - angle) % math.tau
            angle *= exponent
        if not math.isfinite(angle):
            raise OverflowError
        if modifiers:
            controlled = qc.AnnotatedOperation(GlobalPhaseGate(angle), modifiers)
            self.apply(controlled, operands[:controls])
        else:
            self.budget.spend(1)
            self.output.add(angle)

    def _modifiers(self, nodes: Sequence[Any], operands: int) -> tuple[list[Any], int]:
        """Return Qiskit's modifiers, the innermost first, and the number of controls."""
        modifiers, controls = [], 0
        for node in reversed(nodes):
            kind = node.modifier.name
            if kind == "inv":
                modifiers.append(qc.InverseModifier())
            elif kind == "pow":
                exponent = self.value(node.argument)
                is_whole = exponent.type.is_integer and exponent.pending is None
                power = self.real_of(exponent, "An exponent")
                modifiers.append(qc.PowerModifier(exponent.number if is_whole else power))
            else:
                count = 1 if node.argument is None else self.integer(node.argument, "A count")
                if not 0 < count <= operands - controls:
                    raise ProgramError(
                        f"There cannot be {count} controls here.", "Name one qubit for each."
                    )
                modifiers.append(qc.ControlModifier(count, None if kind == "ctrl" else 0))
                controls += count
        return modifiers, controls

    def _built(self, gate: Definition, angles: tuple[float, ...]) -> tuple[Any, int]:
        """Return a defined gate and its cost. Its body is read once for each setting of angles."""
        if angles in gate.built:
            return gate.built[angles]
        self.budget.expect(gate.operations)
        if gate.depth > limits.NESTING:
            raise ProgramError(*nests_too_deep("The gate definitions"))
        node, spent, body = gate.node, self.budget.spent, Block([], [])
        names: dict[str, Thing] = {q.name: Quantum(j) for j, q in enumerate(node.qubits)}
        for parameter, angle in zip(node.arguments, angles, strict=True):
            names[parameter.name] = Value(FLOAT, angle)
        if len(names) < gate.angles + gate.qubits:
            raise ProgramError(
                f"Two parameters or qubits of '{node.name.name}' share a name.", "Rename one."
            )
        was_in_gate, self._is_in_gate = self._is_in_gate, True
        self.output.blocks.append(body)
        with self.inside(gate, names):
            self.run(node.body)
        self.output.blocks.pop()
        self._is_in_gate = was_in_gate
        if not all(map(_fits_in_a_gate, body.items)):
            raise ProgramError(
                f"The gate '{node.name.name}' measures, through a subroutine.",
                "Define it with def.",
            )
        if (line := _line_of_newer_phase(body)) is not None:
            self.warn(_NEWER_PHASE, line)

        # Qiskit takes any operation that is named "store" for its own Store.
        name = "store_" if node.name.name == "store" else node.name.name
        result, circuit = qc.Gate(name, gate.qubits, list(angles)), qc.QuantumCircuit(gate.qubits)
        fill(circuit, body, circuit.qubits)
        result.definition = circuit
        gate.built[angles] = result, max(1, self.budget.spent - spent)
        self.budget.spent = spent  # The call counts it.
        return gate.built[angles]

    def qubits(self, node: Any) -> Qubits:
        """Evaluate an operand. The body of a gate has only its own."""
        if self._is_in_gate and type(node) is ast.Identifier and node.name[0] == "$":
            raise ProgramError(f"A gate cannot use {node.name}.", "Pass that qubit to it.")
        return super().qubits(node)

    def all_qubits(self, nodes: Sequence[Any]) -> list[int]:
        """Evaluate operands to one list."""
        return [qubit for node in nodes for qubit in Quantum(self.qubits(node)).listed]

    def barrier(self, node: ast.QuantumBarrier) -> None:
        """Add a barrier, which does nothing to the state."""
        everywhere = range(0 if self._is_in_gate else self.output.num_qubits)
        qubits = list(dict.fromkeys(self.all_qubits(node.qubits))) if node.qubits else everywhere
        self.budget.spend(max(1, len(qubits)))
        self.output.add(Call(qc.Barrier(len(qubits)), qubits))

    def reset(self, node: ast.QuantumReset) -> None:
        """Reset a qubit or a register."""
        self.apply(qc.Reset(), [self.qubits(node.qubits)])

    def measure(self, node: ast.QuantumMeasurement, target: Thing | None = None) -> Thing:
        """Measure into some bits, by default new ones, and return them."""
        qubits = self.qubits(node.qubit)
        count = len(Quantum(qubits).listed)
        if target is None:
            kind = BIT if isinstance(qubits, int) else Type("bits", count)
            target = Variable(self.output, "", kind)
        places = self.members(target)[0] if isinstance(target, Bits | Variable) else None
        if places is None or len(places) != count:
            raise ProgramError(f"It measures {count} qubits.", "Give it as many bits.")
        self.budget.spend(count)
        self.output.measures = True
        clbits = [variable.clbit_to_write(place) for variable, place in places]
        self.output.add(Call(qc.Measure(), [qubits], count, clbits))
        return target

    def directive(self, text: str) -> None:
        """Obey or refuse a pragma or an annotation that changes the state."""
        operation, operands = directives.meaning_of(text)
        try:
            (barrier,) = syntax.parse(f"barrier {operands};")
        except ValueError:
            raise ProgramError(
                "The qubits of this pragma are not valid.", "Correct them."
            ) from None
        qubits = self.all_qubits(barrier.qubits)
        if len(qubits) != operation.num_qubits:
            raise ProgramError(
                f"This pragma takes {operation.num_qubits} qubits, got {len(qubits)}."
            )
        self.apply(operation, qubits[::-1])


def _fits_in_a_gate(item: Any) -> bool:
    return type(item) is float or (type(item) is Call and not item.clbits)


def _line_of_newer_phase(body: Block) -> int | None:
    """Find the ``gphase`` of a body that is just ``U(theta, ...)`` and ``gphase(-theta / 2)``."""
    operations = [item.operation for item in body.items if type(item) is Call]
    angles = [operation.params[0] for operation in operations if type(operation) is UGate]
    if len(body.items) == 2 and len(angles) == 1 and angles[0]:
        for item, line in zip(*body, strict=True):
            if type(item) is float and math.isclose(item, -angles[0] / 2):
                return line
    return None
