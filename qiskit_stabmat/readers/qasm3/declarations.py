"""Statements that declare a name, or assign to one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from openqasm3 import ast

from ..text import too_wide
from . import library, values, widths
from .budget import ProgramError
from .definitions import Definition, assigned_in
from .expressions import Array, Quantum, Thing, unread
from .quantum import QuantumStatements
from .values import Value
from .variables import Bits, Variable

_MOST_ENTRIES = 100_000  # In one array.


class Declarations(QuantumStatements):
    """Keeps the scope.

    Attributes:
        remembered: What a top-level gate call added and cost, by its text. A new name clears it.
    """

    def __init__(self, gates: dict[str, Any]) -> None:
        super().__init__(gates)
        self._own_gates: set[str] = set()
        self.remembered: dict[str, tuple[Any, int]] = {}

    def _require_new(self, name: str) -> None:
        if name in self.scope.maps[0]:
            raise ProgramError(f"'{name}' is declared twice.", "Rename one.")

    def _bind(self, name: str, thing: Thing) -> None:
        self._require_new(name)
        self.remembered.clear()  # The name may hide a built-in constant.
        self.scope[name] = thing

    def _include(self, node: ast.Include) -> None:
        if self.is_version_2:  # All of its gates are there from the start.
            return
        if node.filename != "stdgates.inc":
            raise ProgramError(
                f"{node.filename} is for OpenQASM 2.", 'Include "stdgates.inc" instead.'
            )
        self.gates = library.STANDARD | self.gates

    def _declare_qubits(self, node: ast.QubitDeclaration) -> None:
        name, size = node.qubit.name, self.qubit_count(node)
        self._require_new(name)
        qubits = self.output.new_qubits(name, size)
        self._bind(name, Quantum(qubits[0] if node.size is None else qubits))

    def _define(self, node: Any) -> None:
        name, is_gate = node.name.name, type(node) is ast.QuantumGateDefinition
        if name in (self._own_gates if is_gate else self.subroutines):
            raise ProgramError(f"'{name}' is defined twice.", "Rename one.")
        definition = Definition(node, self.first_line, self.gates, self.subroutines)
        if is_gate:
            self._own_gates.add(name)
            self.gates[name] = definition
        else:
            self.subroutines[name] = definition
        for parameter in node.arguments:
            is_readonly = getattr(parameter, "access", None) is ast.AccessControl.readonly
            if is_readonly and parameter.name.name in assigned_in(node.body):
                self.warn(f"'{parameter.name.name}' is changed, though readonly. Make it mutable.")
        self.remembered.clear()

    def _declare(self, node: Any) -> None:
        name, initial = node.identifier.name, getattr(node, "init_expression", None)
        if type(node.type) is ast.ArrayType:
            sizes = [self.size(size, "entries") for size in node.type.dimensions]
            thing: Variable | Array = self._new_array(name, node.type.base_type, sizes)
        else:
            thing = Variable(self.output, name, self.scalar_type(node.type))
        is_constant, is_input = type(node) is ast.ConstantDeclaration, _is_input(node)
        if is_input:
            for variable, _ in _paired_entries(thing, thing):
                assert isinstance(variable, Variable)
                variable.forget()
        elif isinstance(thing, Variable) and self.scope.maps[0] is self.globals and not is_constant:
            self._require_new(name)
            thing.show_in_circuit()
        if initial is not None:
            self._store(thing, initial)
        if isinstance(thing, Variable) and is_constant:
            if thing.read().pending is not None:
                raise ProgramError(
                    f"'{name}' depends on a measurement.", "Declare it without const."
                )
            thing.is_constant = True
        self._bind(name, thing)

    def _new_array(self, name: str, base: Any, sizes: list[int]) -> Variable | Array:
        if math.prod(max(1, size) for size in sizes) > _MOST_ENTRIES:
            raise ProgramError(*too_wide("entries", _MOST_ENTRIES))
        if not sizes:
            self.budget.spend(1)
            return Variable(self.output, name, self.scalar_type(base))
        return Array([self._new_array(name, base, sizes[1:]) for _ in range(sizes[0])])

    def _alias(self, node: ast.AliasStatement) -> None:
        thing = self.thing(node.value)
        if isinstance(thing, Value):
            raise ProgramError("let names qubits or bits.", "For a number, declare a variable.")
        self._bind(node.target.name, thing)

    def _measurement(self, node: ast.QuantumMeasurementStatement) -> None:
        if type(node.measure) is not ast.QuantumMeasurement:
            raise unread(node.measure)
        self.measure(node.measure, node.target and self.thing(node.target))

    def _assign(self, node: ast.ClassicalAssignment) -> None:
        self.budget.spend(1)
        target, symbol = self.thing(node.lvalue), node.op.name[:-1]
        if not symbol:
            self._store(target, node.rvalue)
            return
        if symbol == "~":
            raise ProgramError("~= has no meaning.", "Write a = ~b.")
        operand = self.value_of(self._result(node.rvalue))
        self._write(target, self.binary(symbol, self.value_of(target), operand))

    def _result(self, node: Any) -> Thing:
        return self.measure(node) if type(node) is ast.QuantumMeasurement else self.thing(node)

    def _store(self, target: Thing, node: Any) -> None:
        is_bits = not isinstance(target, Variable) or target.type.kind in ("bit", "bits")
        if type(node) is ast.ArrayLiteral:
            for element, inner in _paired(target, node.values):
                self._store(element, inner)
        elif type(node) is ast.QuantumMeasurement and is_bits:
            self.measure(node, target)
        else:
            self._write(target, self._result(node))

    def _write(self, target: Thing, source: Thing) -> None:
        """Read all of the source before any of the target is written: the two may overlap."""
        if isinstance(source, Array):
            pairs = _paired_entries(target, source)
            self.budget.spend(len(pairs))
            for entry, value in [(a, self._copied(b.read())) for a, b in pairs]:
                self._write(entry, value)
            return
        if not isinstance(target, Variable | Bits):
            raise ProgramError("Only a classical variable can be assigned to.", "Declare one.")
        value = widths.stored(self.value_of(source), target.type, self.warn)
        is_bit_by_bit = isinstance(target, Bits) and not target.is_scalar
        target.write(self._copied(value) if is_bit_by_bit else value)

    def _copied(self, value: Value) -> Value:
        """Return a value that stays as it is when the bits that it came from are written."""
        return value if value.pending is None else self._new_variable("", value.type, value).read()

    def _new_variable(self, name: str, kind: values.Type, value: Value) -> Variable:
        variable = Variable(self.output, name, kind)
        variable.write(widths.stored(value, kind, self.warn))
        return variable


def _is_input(node: Any) -> bool:
    return type(node) is ast.IODeclaration and node.io_identifier.name == "input"


def _paired(target: Thing, sources: Sequence[Any]) -> list[tuple[Any, Any]]:
    if not isinstance(target, Array) or len(target.elements) != len(sources):
        raise ProgramError("The two sides differ in shape.", "Give them the same.")
    return list(zip(target.elements, sources, strict=True))


def _paired_entries(target: Thing, source: Variable | Array) -> list[tuple[Thing, Variable]]:
    """Pair the entries of two arrays of any number of axes."""
    if isinstance(source, Variable):
        return [(target, source)]
    return [pair for a, b in _paired(target, source.elements) for pair in _paired_entries(a, b)]
