"""What an OpenQASM program declares and how much it does, found before a parser sees it.

The census knows just enough of the syntax to count. Whatever it cannot read, the parser refuses.
"""

import ast
import operator
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .. import limits
from ..errors import TooLargeError
from ..machine import memory
from . import text as texts
from .qasm_source import DECLARING
from .text import FileError

_BLOCK_CHARACTERS = 1 << 18
_STATEMENT = re.compile(r"([^;{}]*)([;{}]|\Z)")
_OPERAND = re.compile(r"([^\W\d]\w*)\s*(?:\[([^\[\]]*)\]?)?")
_GATE = re.compile(r"\s*(?:gate|opaque)\s+(\w+)")
_OLD_REGISTER = re.compile(r"\b([qc])reg\s+(\w+)\s*(?:\[([^\[\]]*))?")
_NEW_REGISTER = re.compile(r"\b(qu)?bit\b\s*(?:\[([^\[\]]*)\]?)?\s*(\w*)")
_ALIAS = re.compile(r"\s*let\s+(\w+)\s*=")
_PHYSICAL = re.compile(r"\$(\d{1,18})")
_ON_ALL_QUBITS = re.compile(r"barrier|delay\s*\[[^\[\]]*\]")
_CONDITION = re.compile(r"\s*if\s*\(\s*(\w*)")
_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.floordiv,
    ast.USub: operator.neg,
}


class _Gate(NamedTuple):
    """The operations in one call of a defined gate, and the levels of definitions within it."""

    operations: int = 1
    depth: int = 0


class Census:
    """Counts qubits, bits, operations and levels, and refuses a program that is over a limit.

    Attributes:
        registers: The size of each register or alias, by name.
        gates: The gates that the program declares, by name.
    """

    def __init__(self, path: Path, text: str, version: int) -> None:
        self._path, self._text, self._version = path, text, version
        self.registers: dict[str, int] = {}
        self.gates: dict[str, _Gate] = {}
        self._totals = {"qubits": 0, "bits": 0}
        self._operations = self._offset = 0
        self._defining: tuple[str, _Gate] | None = None

        texts.check_nesting(path, text, "({", ")}", "The brackets")
        start = 0
        while start < len(text):
            stop = text.find(";", start + _BLOCK_CHARACTERS) + 1 or len(text)
            self._block(start, stop)
            start = stop

    def line_of(self, position: int) -> int:
        """Return the line of an OpenQASM 2 program that makes its instruction at a position."""
        in_definition = False
        for match in _STATEMENT.finditer(self._text):
            statement, end = match.groups()
            keyword = _OPERAND.search(statement)
            if end == ";" and keyword and not in_definition:
                if keyword[1] == "barrier":
                    position -= 1
                elif keyword[1] not in ("OPENQASM", "include", "qreg", "creg", "opaque"):
                    position -= self._width(_CONDITION.sub("", statement, count=1))
            in_definition = end == "{" or (in_definition and end != "}")
            if position < 0:
                break
        self._offset = match.start()
        return self._line()

    def _line(self) -> int:
        start = re.compile(r"\s*").match(self._text, self._offset)
        return texts.line_at(self._text, start.end() if start else self._offset)

    def _block(self, start: int, stop: int) -> None:
        block = self._text[start:stop]
        declares = any(word in block for word in (*DECLARING, "{", "}", "$"))
        if not declares and self._defining is None:
            # Order does not matter here, so each distinct statement is looked at once.
            counts = Counter(block.split(";")).items()
            costs = [(times, self._cost(statement)) for statement, times in counts]
            total = self._operations + sum(times * cost.operations for times, cost in costs)
            if total <= limits.OPERATIONS and max(c.depth for _, c in costs) <= limits.NESTING:
                self._operations = total
                return
        for match in _STATEMENT.finditer(block):
            self._offset = start + match.start()
            self._statement(*match.groups())

    def _statement(self, statement: str, end: str) -> None:
        if self._defining is not None:
            self._define(statement, end)
        elif gate := _GATE.match(statement):
            self.gates[gate[1]] = _Gate()
            self._defining = (gate[1], _Gate(0, 1)) if end == "{" else None
        elif not self._declare(statement):
            cost = self._cost(statement)
            self._operations += cost.operations
            if cost.depth > limits.NESTING:
                raise texts.too_deep(self._path, self._line(), "The gate definitions")
            if self._operations > limits.OPERATIONS:
                raise texts.too_many_operations(self._path, self._line())

    def _define(self, statement: str, end: str) -> None:
        assert self._defining is not None
        name, so_far = self._defining
        if sum(map(statement.count, "+-*/^")) > limits.EXPRESSION_OPERATORS:
            cause = (
                f"It is over the limit of {limits.EXPRESSION_OPERATORS:,} operators. Shorten it."
            )
            raise FileError(self._path, self._line(), cause)
        if statement.strip():
            called = self._called(statement)
            operations = min(so_far.operations + called.operations, limits.OPERATIONS + 1)
            so_far = _Gate(operations, max(so_far.depth, called.depth + 1))
        self._defining = None if end == "}" else (name, so_far)
        self.gates[name] = so_far._replace(operations=max(1, so_far.operations))

    def _declare(self, statement: str) -> bool:
        """Count the qubits or bits that a statement declares, and tell whether it is no more."""
        if match := _OLD_REGISTER.search(statement):
            self._register(match[1] == "q", match[2], match[3])
            return True
        if self._version == 2:
            return statement.lstrip().startswith(("OPENQASM", "include"))
        for index in _PHYSICAL.findall(statement):
            self._grow("qubits", int(index) + 1 - self._totals["qubits"])
        if match := _NEW_REGISTER.search(statement):
            self._register(bool(match[1]), match[3], match[2])
            return "measure" not in statement
        if match := _ALIAS.match(statement):
            self.registers[match[1]] = size = sum(self._widths(statement[match.end() :]))
            if size > limits.QUBITS:
                raise texts.too_wide(self._path, self._line())
            return True
        return statement.lstrip().startswith(("OPENQASM", "include"))

    def _register(self, is_quantum: bool, name: str, size_text: str | None) -> None:
        size = 1 if size_text is None else _evaluate(size_text)
        if size is None:
            cause = (
                "The size of a register must be made of whole numbers, + - * / and brackets, and "
                f"be within the limit of {limits.QUBITS:,}."
            )
            raise FileError(self._path, self._line(), cause)
        self.registers[name] = max(size, 0)
        self._grow("qubits" if is_quantum else "bits", size)

    def _grow(self, unit: str, count: int) -> None:
        if count <= 0:
            return
        self._totals[unit] += count
        if self._totals[unit] > limits.QUBITS:
            raise texts.too_wide(self._path, self._line(), unit)
        try:
            memory.require_tableau(self._totals["qubits"] if unit == "qubits" else 0)
        except TooLargeError as error:
            raise FileError(self._path, self._line(), error) from None

    def _called(self, statement: str) -> _Gate:
        names = [name for name, _ in _OPERAND.findall(statement)] if self.gates else []
        return max((self.gates[name] for name in names if name in self.gates), default=_Gate())

    def _cost(self, statement: str) -> _Gate:
        """Return the work of a statement: one call for each qubit of a register that it names."""
        stripped = statement.strip()
        if not stripped:
            return _Gate(0)
        if _ON_ALL_QUBITS.fullmatch(stripped):
            return _Gate(max(1, self._totals["qubits"]))
        called, compared = self._called(statement), 1
        if condition := _CONDITION.match(statement):
            # Each conditional operation holds all bits of the register.
            compared = self._width(statement[condition.start(1) :].partition(")")[0])
            statement = statement[condition.end() :]
        return _Gate(called.operations * self._width(statement) * compared, called.depth)

    def _width(self, statement: str) -> int:
        return max(self._widths(statement), default=1)

    def _widths(self, statement: str) -> Iterator[int]:
        """Yield the number of qubits or bits in each operand."""
        for name, index in _OPERAND.findall(statement):
            if (size := self.registers.get(name)) is None:
                continue
            if not index:
                yield size
            elif ":" not in index:
                yield 1
            else:
                yield min(size, _span(index) or size)


def _span(index: str) -> int | None:
    """Return the most members that a range such as ``2:5`` has, if its ends are plain."""
    first, *_, last = map(_evaluate, index.split(":"))
    if first is None or last is None or min(first, last) < 0:
        return None
    return abs(last - first) + 1


def _evaluate(expression: str) -> int | None:
    """Return the value of the integer arithmetic that Qiskit reads, or else None."""
    plain = re.sub(r"\b0+(?=\d)", "", " ".join(expression.split()))
    try:
        return _value(ast.parse(plain, mode="eval").body) if len(plain) < 1000 else None
    except (SyntaxError, ValueError, KeyError, ArithmeticError, RecursionError, MemoryError):
        return None


def _value(node: ast.expr) -> int:
    if isinstance(node, ast.Constant) and type(node.value) is int:
        return node.value
    if isinstance(node, ast.UnaryOp):
        return int(_ARITHMETIC[type(node.op)](_value(node.operand)))
    if isinstance(node, ast.BinOp):
        return int(_ARITHMETIC[type(node.op)](_value(node.left), _value(node.right)))
    raise ValueError
