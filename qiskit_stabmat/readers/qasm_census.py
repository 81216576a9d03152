"""What an OpenQASM 2 program declares and how much it does, found before a parser sees it.

The census knows just enough of the syntax to count. Whatever it cannot read, the parser refuses.
"""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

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
_REGISTER = re.compile(r"\b([qc])reg\s+(\w+)\s*(?:\[([^\[\]]*))?")
_CONDITION = re.compile(r"\s*if\s*\(\s*(\w*)")


class _Gate(NamedTuple):
    """The operations in one call of a defined gate, and the levels of definitions within it."""

    operations: int = 1
    depth: int = 0


class Census:
    """Counts qubits, bits, operations and levels, and refuses a program that is over a limit.

    Attributes:
        registers: The size of each register, by name.
        gates: The gates that the program declares, by name.
    """

    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text = path, text
        self.registers: dict[str, int] = {}
        self.gates: dict[str, _Gate] = {}
        self._totals = {"qubits": 0, "bits": 0}
        self._operations = self._offset = 0
        self._defining: tuple[str, _Gate] | None = None

        start = 0
        while start < len(text):
            stop = text.find(";", start + _BLOCK_CHARACTERS) + 1 or len(text)
            self._block(start, stop)
            start = stop

    def line_of(self, position: int) -> int:
        """Return the line that makes the instruction at a position."""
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
        declares = any(word in block for word in (*DECLARING, "{", "}"))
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
                raise FileError(
                    self._path, self._line(), *texts.nests_too_deep("The gate definitions")
                )
            if self._operations > limits.OPERATIONS:
                raise FileError(self._path, self._line(), *texts.too_many_operations())

    def _define(self, statement: str, end: str) -> None:
        assert self._defining is not None
        name, so_far = self._defining
        if sum(map(statement.count, "+-*/^")) > limits.EXPRESSION_OPERATORS:
            raise FileError(self._path, self._line(), *texts.too_many_operators())
        if statement.strip():
            called = self._called(statement)
            operations = min(so_far.operations + called.operations, limits.OPERATIONS + 1)
            so_far = _Gate(operations, max(so_far.depth, called.depth + 1))
        self._defining = None if end == "}" else (name, so_far)
        self.gates[name] = so_far._replace(operations=max(1, so_far.operations))

    def _declare(self, statement: str) -> bool:
        """Count the qubits or bits that a statement declares, and tell whether it is no more."""
        if match := _REGISTER.search(statement):
            self._register(match[1] == "q", match[2], match[3])
            return True
        return statement.lstrip().startswith(("OPENQASM", "include"))

    def _register(self, is_quantum: bool, name: str, size_text: str | None) -> None:
        digits = (size_text or "").strip()
        size = int(digits[:20]) if re.fullmatch("[1-9][0-9]*", digits) else 0
        self.registers[name] = size
        self._grow("qubits" if is_quantum else "bits", size)

    def _grow(self, unit: str, count: int) -> None:
        if count <= 0:
            return
        self._totals[unit] += count
        if self._totals[unit] > limits.QUBITS:
            raise FileError(self._path, self._line(), *texts.too_wide(unit))
        try:
            memory.require_tableau(self._totals["qubits"] if unit == "qubits" else 0)
        except TooLargeError as error:
            raise texts.in_file(self._path, self._line(), error) from None

    def _called(self, statement: str) -> _Gate:
        names = [name for name, _ in _OPERAND.findall(statement)] if self.gates else []
        return max((self.gates[name] for name in names if name in self.gates), default=_Gate())

    def _cost(self, statement: str) -> _Gate:
        """Return the work of a statement: one call for each qubit of a register that it names."""
        stripped = statement.strip()
        if not stripped:
            return _Gate(0)
        if stripped == "barrier":
            return _Gate(max(1, self._totals["qubits"]))
        called, compared = self._called(statement), 1
        if condition := _CONDITION.match(statement):
            # Each conditional operation holds all bits of the register.
            compared = self._width(statement[condition.start(1) :].partition(")")[0])
            statement = statement[condition.end() :]
        return _Gate(called.operations * self._width(statement) * compared, called.depth)

    def _width(self, statement: str) -> int:
        """Return the most qubits or bits in an operand."""
        whole = (name for name, index in _OPERAND.findall(statement) if not index)
        return max((self.registers[name] for name in whole if name in self.registers), default=1)
