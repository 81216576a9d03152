"""Qiskit's OpenQASM 3 importer, made to keep gates and their modifiers as they are written.

Left alone, it copies a gate's whole definition at each call, controls a gate by its name, and takes
a power by way of a dense matrix or of the gate's angle.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from openqasm3 import ast
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    InverseModifier,
    PowerModifier,
    QuantumCircuit,
)
from qiskit.circuit.library import GlobalPhaseGate
from qiskit_qasm3_import.converter import ConvertVisitor

from ..adapters.qiskit.operations import DefinedGate
from .qasm3_statements import StatementError, statements


def convert(text: str) -> tuple[QuantumCircuit, list[int]]:
    """Return a program's circuit, and the line of each of its instructions."""
    converter = _Converter()
    return converter.convert(ast.Program(statements(text))).circuit, converter.lines


class _Converter(ConvertVisitor):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[int] = []
        self._builders: dict[str, Callable[..., Any]] = {}

    def visit_Program(self, node: ast.Program, context: Any) -> Any:
        for statement in node.statements:
            line = statement.span.start_line
            try:
                context = self.visit(statement, context)
            except Exception as error:
                raise StatementError(line, error, is_syntax=False) from None
            self.lines += [line] * (len(context.circuit.data) - len(self.lines))
        return context

    def _define_gate(
        self, name: str, build: Any, parameters: int, qubits: int, definer: Any, context: Any
    ) -> Any:
        if isinstance(definer, ast.QuantumGateDefinition):
            self._builders.setdefault(name, build)
            build = partial(self._call, name, parameters, qubits)
        return super()._define_gate(name, build, parameters, qubits, definer, context)

    def _call(self, name: str, expected: int, qubits: int, *parameters: Any) -> DefinedGate:
        if len(parameters) != expected:
            raise ValueError(f"'{name}' takes {expected} parameters, got {len(parameters)}.")
        return DefinedGate(name, qubits, list(parameters), self._builders)

    def _apply_gate_modifier(self, modifier: Any, gate: Any, context: Any) -> Any:
        kind, argument = modifier.modifier.name, modifier.argument
        if kind in ("ctrl", "negctrl"):
            count = 1 if argument is None else self._resolve_constant_int(argument, context)
            if not 0 < count <= context.circuit.num_qubits:
                raise ValueError(f"There cannot be {count} controls here.")
            return AnnotatedOperation(gate, ControlModifier(count, None if kind == "ctrl" else 0))
        exponent = -1 if kind == "inv" else self._resolve_constant_float(argument, context)
        if gate.num_qubits:
            change = InverseModifier() if kind == "inv" else PowerModifier(exponent)
            return AnnotatedOperation(gate, change)
        # The importer reads a bare phase from its definition. Powers take the angle in (-pi, pi].
        angle = gate.definition.global_phase
        if not float(exponent).is_integer() and float(angle) > math.pi:
            angle -= math.tau
        return GlobalPhaseGate(angle * exponent)
