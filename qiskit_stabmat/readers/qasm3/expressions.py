"""Expressions: what a name, an index or a formula stands for."""

from __future__ import annotations

import math
import re
from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from openqasm3 import ast

from ... import limits
from ..text import too_wide
from . import indices, operators, values, widths
from .budget import Budget, ProgramError
from .definitions import functions_in
from .output import Output, Qubits
from .values import BOOL, DURATION, INT, Type, Value, converted, integer_of, of_number
from .variables import Bits, Variable, gathered

_CONSTANTS = {"pi": math.pi, "tau": math.tau, "euler": math.e}
_CONSTANTS |= {"\u03c0": math.pi, "\u03c4": math.tau, "\u2107": math.e}
_KINDS = {
    ast.IntType: "int",
    ast.UintType: "uint",
    ast.FloatType: "float",
    ast.AngleType: "angle",
    ast.BitType: "bit",
    ast.BoolType: "bool",
    ast.ComplexType: "complex",
    ast.DurationType: "duration",
    ast.StretchType: "duration",
}
_MOST_WARNINGS = 20


class Quantum(NamedTuple):
    """A qubit or a register."""

    qubits: Qubits

    @property
    def listed(self) -> Sequence[int]:
        """Its qubits, even if it is just one."""
        return [self.qubits] if isinstance(self.qubits, int) else self.qubits


class Array(NamedTuple):
    """Variables, or further arrays."""

    elements: Sequence[Variable | Array]


Thing = Value | Variable | Bits | Quantum | Array


def unread(node: Any) -> ProgramError:
    """Describe a kind of node that is not read, by the parser's name for it."""
    name = re.sub("(?<!^)(?=[A-Z])", " ", type(node).__name__).lower()
    return ProgramError(f"This {name} is not read.", "The manual's page on OpenQASM lists what is.")


class Expressions:
    """Evaluates expressions in a scope.

    Attributes:
        output: What the program has done so far.
        budget: The count of that work.
        scope: What each name stands for, the innermost block first.
        globals: The outermost of those, of which gates and subroutines see only the constants.
        subroutines: The program's own, by name.
        warnings: The lines and the remarks so far.
        is_fixed: Whether the present statement would do the same if it were written again.
        arrays_lent: How often a subroutine has been given an array that it may change.
        is_version_2: Whether it is OpenQASM 2, with the additions of PennyLane or of pytket.
    """

    def __init__(self) -> None:
        self.output, self.budget = Output(), Budget()
        self.globals: dict[str, Thing] = {}
        self.scope: ChainMap[str, Thing] = ChainMap(self.globals)
        self.subroutines: dict[str, Any] = {}
        self.warnings: dict[tuple[int, str], None] = {}
        self.is_fixed = False
        self.arrays_lent = 0
        self.is_version_2 = self._is_in_angle = False

    def call(self, node: ast.FunctionCall) -> Value | None:
        """Call a function other than a built-in one."""
        raise NotImplementedError

    def warn(self, remark: str, line: int | None = None) -> None:
        """Note a remark about a line, by default the present one."""
        self.is_fixed = False
        if len(self.warnings) < _MOST_WARNINGS:
            self.warnings[line or self.output.line, remark] = None

    def value(self, node: Any) -> Value:
        """Evaluate an expression to a classical value."""
        return self.value_of(self.thing(node))

    def value_of(self, thing: Thing) -> Value:
        """Read whatever holds a classical value."""
        if type(thing) is Value:
            return thing
        if isinstance(thing, Variable):
            return thing.read()
        if not isinstance(thing, Bits):
            what = "a qubit" if isinstance(thing, Quantum) else "an array"
            raise ProgramError(f"Here is {what}, where a number or a bit belongs.", "Correct it.")
        digits = [variable.read_bit(place) for variable, place in thing.places]
        return digits[0] if thing.is_scalar else gathered(self.output, digits)

    def integer(self, node: Any, purpose: str) -> int:
        """Evaluate an expression to a known integer."""
        return integer_of(self.value(node), purpose)

    def real(self, node: Any, purpose: str) -> float:
        """Evaluate an angle or an exponent."""
        outer, self._is_in_angle = self._is_in_angle, True
        value = self.value(node)
        self._is_in_angle = outer
        return self.real_of(value, purpose)

    def real_of(self, value: Value, purpose: str) -> float:
        """Take a value as an angle or an exponent, and warn of any doubt about it."""
        if value.doubt:
            self.warn(value.doubt.remark, value.doubt.line)
        return values.real_of(value, purpose)

    def qubits(self, node: Any) -> Qubits:
        """Evaluate an operand of a gate."""
        if not isinstance(thing := self.thing(node), Quantum):
            raise ProgramError("Here is a classical value, where a qubit belongs.", "Correct it.")
        return thing.qubits

    def size(self, node: Any, unit: str) -> int:
        """Evaluate the size of a register."""
        size = self.integer(node, "A size")
        if size < 0:
            raise ProgramError(f"The size {size} is negative.", "Correct it.")
        if size > limits.QUBITS:
            raise ProgramError(*too_wide(unit))
        return size

    def qubit_count(self, declared: Any) -> int:
        """Evaluate the size of a declaration or a parameter of qubits."""
        return 1 if declared.size is None else self.size(declared.size, "qubits")

    def scalar_type(self, node: Any) -> Type:
        """Evaluate a scalar type."""
        if (kind := _KINDS.get(type(node))) is None:
            raise unread(node)
        if kind == "complex" and node.base_type is not None:
            return Type(kind, self.scalar_type(node.base_type).size)
        if getattr(node, "size", None) is None:
            return Type(kind)
        size = self.size(node.size, "bits")
        if kind != "bit" and not 0 < size < 1024:
            raise ProgramError(f"There is no {kind}[{size}].", "Use a size from 1 to 1023.")
        return Type("bits" if kind == "bit" else kind, size)

    def thing(self, node: Any) -> Thing:
        """Evaluate an expression to whatever it names."""
        match node:
            case ast.Identifier(name=name):
                return self._named(name)
            case ast.IntegerLiteral() if self.is_version_2 and self._is_in_angle:
                return of_number(float(node.value))  # There, 1/2 is a half.
            case ast.IntegerLiteral() | ast.FloatLiteral() | ast.BooleanLiteral():
                return of_number(node.value)
            case ast.IndexedIdentifier():
                return self._indexed(self._named(node.name.name), node.indices)
            case ast.IndexExpression():
                return self._indexed(self.thing(node.collection), [node.index])
            case ast.BinaryExpression():
                return self._chain(node)
            case ast.UnaryExpression():
                return widths.unary(node.op.name, self.value(node.expression), self.warn)
            case ast.FunctionCall():
                if (result := self.function(node)) is None:
                    raise ProgramError(
                        f"'{node.name.name}' returns no value.", "Call it by itself."
                    )
                return result
            case ast.Cast():
                return widths.cast(
                    self.value(node.argument), self.scalar_type(node.type), self.warn
                )
            case ast.Concatenation():
                return self._joined(self.thing(node.lhs), self.thing(node.rhs))
            case ast.BitstringLiteral():
                return Value(Type("bits", node.width), node.value)
            case ast.ImaginaryLiteral():
                return of_number(1j * node.value)
            case ast.DurationLiteral() | ast.DurationOf():
                return Value(DURATION)
            case ast.SizeOf():
                return self._size_of(node)
        raise unread(node)

    def _named(self, name: str) -> Thing:
        thing = self.scope.get(name)
        if thing is None and name[0] == "$":
            return Quantum(self.output.physical_qubit(int(name[1:])))
        if thing is None and (thing := self.globals.get(name)) is not None:
            is_visible = isinstance(thing, Variable) and thing.is_constant
            if not is_visible:
                raise ProgramError(
                    f"'{name}' is no constant, so it is not seen here.", "Pass it in."
                )
        if thing is None:
            if name not in _CONSTANTS:
                raise ProgramError(f"'{name}' is not declared.", "Declare it before it is used.")
            return of_number(_CONSTANTS[name])
        self.is_fixed &= type(thing) is Quantum or getattr(thing, "is_constant", False)
        return thing

    def binary(self, symbol: str, left: Value, right: Value) -> Value:
        """Apply an operator on the present line."""
        return widths.binary(symbol, left, right, self.output.line, self.warn)

    def condition(self, node: Any) -> Value:
        """Evaluate what an ``if`` or a ``switch`` goes by."""
        return widths.wrapped(self.value(node), self.warn)

    def duration(self, node: Any) -> None:
        """Pass over a duration, which changes no state unless it calls a subroutine."""
        if node is not None and any(name in self.subroutines for name in functions_in(node)):
            self.value(node)

    def _chain(self, node: ast.BinaryExpression) -> Value:
        """Evaluate operators from the left end, since a parity may have thousands."""
        links = []
        while type(node) is ast.BinaryExpression:
            links.append((node.op.name, node.rhs))
            node = node.lhs
        result = self.value(node)
        if all(symbol == "^" for symbol, _ in links):
            terms = [result, *(self.value(operand) for _, operand in reversed(links))]
            return self._folded("^", terms)
        for symbol, operand in reversed(links):
            if symbol in ("&&", "||"):
                result = self._logical(symbol, result, operand)
            else:
                result = self.binary(symbol, result, self.value(operand))
        return result

    def _logical(self, symbol: str, left: Value, operand: Any) -> Value:
        """Evaluate the right side only if the left one leaves the answer open, as in C."""
        left = widths.wrapped(left, self.warn)
        if left.pending is None and bool(values.number_of(left)) == (symbol == "||"):
            return converted(left, BOOL)
        start, lent = self.output.position(), self.arrays_lent
        right = self.value(operand)
        if left.pending is not None and (
            self.arrays_lent > lent or self.output.uses_qubits_since(start)
        ):
            raise ProgramError(
                f"Depending on an outcome, '{symbol}' may skip a call that acts on qubits "
                "or on a mutable array.",
                "Make that call in a statement before this one, or under an if.",
            )
        return self.binary(symbol, left, right)

    def _folded(self, symbol: str, terms: Sequence[Value]) -> Value:
        """Combine terms in pairs, which keeps Qiskit's expression shallow."""
        if len(terms) == 1:
            return terms[0]
        left, right = terms[: len(terms) // 2], terms[len(terms) // 2 :]
        halves = self._folded(symbol, left), self._folded(symbol, right)
        return self.binary(symbol, *halves)

    def function(self, node: ast.FunctionCall) -> Value | None:
        """Call a function or a subroutine."""
        name = node.name.name
        count = 2 if name in ("mod", "rotl", "rotr") else 1
        is_built_in = count == 2 or name in operators.FUNCTIONS or name == "popcount"
        if name in self.subroutines or not is_built_in:
            return self.call(node)
        if len(node.arguments) != count:
            raise ProgramError(f"'{name}' takes {count} arguments, and has {len(node.arguments)}.")
        first, *others = map(self.value, node.arguments)
        if name in operators.FUNCTIONS:
            return operators.function(name, first)
        if name == "mod":
            return self.binary("%", first, others[0])
        digits = self.digits(first)
        if name == "popcount":
            return self._folded("+", [Value(INT), *digits])
        direction = {"rotr": 1, "rotl": -1}[name]
        distance = (direction * integer_of(others[0], "The distance")) % len(digits)
        return converted(gathered(self.output, digits[distance:] + digits[:distance]), first.type)

    def digits(self, value: Value) -> list[Value]:
        """List the bits of a value, the lowest first."""
        if not value.type.is_integer and value.type.kind != "angle":
            raise ProgramError(f"A {value.type} has no bits to take.", "Use an integer.")
        self.budget.spend(value.type.width)
        return [values.bit_of(value, place) for place in range(value.type.width)]

    def _size_of(self, node: ast.SizeOf) -> Value:
        thing = self.thing(node.target)
        axis = 0 if node.index is None else self.integer(node.index, "The axis")
        while axis > 0 and isinstance(thing, Array) and thing.elements:
            thing, axis = thing.elements[0], axis - 1
        if axis or not isinstance(thing, Array):
            raise ProgramError("sizeof takes an array and one of its axes.", "Correct it.")
        return of_number(len(thing.elements))

    def members(
        self, thing: Thing
    ) -> tuple[Sequence[Any], Callable[[Any], Thing], Callable[[Any], Thing]]:
        """Return the parts of a thing, and how to make a thing of one or of several."""
        if isinstance(thing, Quantum) and not isinstance(thing.qubits, int):
            return thing.qubits, Quantum, Quantum
        if isinstance(thing, Array):
            return thing.elements, lambda element: element, Array
        if isinstance(thing, Value):
            return self.digits(thing), lambda digit: digit, lambda some: gathered(self.output, some)
        if isinstance(thing, Bits):
            return thing.places, lambda place: Bits([place], is_scalar=True), Bits
        if isinstance(thing, Variable) and (thing.type.is_integer or thing.type.kind == "angle"):
            return _PlacesOf(thing), lambda place: Bits([place], is_scalar=True), Bits
        raise ProgramError("A single qubit or a float has no members.", "Remove the index.")

    def _indexed(self, thing: Thing, brackets: Sequence[Any]) -> Thing:
        for bracket in brackets:
            listed = [bracket] if type(bracket) is ast.DiscreteSet else bracket
            for position, index in enumerate(listed):
                members, one, several = self.members(thing)
                if type(index) is ast.DiscreteSet:
                    thing = several([self._member(members, each) for each in index.values])
                elif type(index) is ast.RangeDefinition:
                    if position < len(bracket) - 1:
                        raise ProgramError("A range is read only as the last index.", "Use a loop.")
                    start, step, end = self.range_parts(index)
                    span = indices.places_of(start, step, end, len(members), self.warn)
                    self.budget.expect(len(span))
                    thing = several([members[place] for place in span])
                else:
                    thing = one(self._member(members, index))
        return thing

    def _member(self, members: Sequence[Any], index: Any) -> Any:
        return members[indices.place_of(self.integer(index, "An index"), len(members))]

    def range_parts(self, node: ast.RangeDefinition) -> tuple[int | None, int, int | None]:
        """Evaluate the start, the step and the end of a range."""
        start, step, end = (
            None if part is None else self.integer(part, "A range")
            for part in (node.start, node.step, node.end)
        )
        return start, 1 if step is None else step, end

    def _joined(self, left: Thing, right: Thing) -> Thing:
        parts = [Quantum(t.listed) if isinstance(t, Quantum) else t for t in (left, right)]
        if any(isinstance(part, Value) for part in parts):
            parts = [self.value_of(part) for part in parts]
        (first, _, several), (second, _, other) = map(self.members, parts)
        if several is not other and not isinstance(parts[0], Value):
            raise ProgramError("++ joins two registers of one kind.", "Correct it.")
        joined = [*first, *second]
        if len(joined) > limits.QUBITS:
            raise ProgramError(*too_wide("qubits or bits"))
        self.budget.expect(len(joined))
        return several(joined)


class _PlacesOf(Sequence[Any]):
    """The bits of a variable, without a list of them all."""

    def __init__(self, variable: Variable) -> None:
        self._variable = variable

    def __len__(self) -> int:
        return self._variable.type.width

    def __getitem__(self, place: Any) -> Any:
        return self._variable, range(len(self))[place]
