"""An OpenQASM 3 program as syntax trees, one top-level statement at a time.

The reference parser takes milliseconds and kilobytes for each statement. So it sees each distinct
statement once, and of a plain gate call only the part before the qubits.
"""

import copy
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import openqasm3
from openqasm3 import ast

_MARK = re.compile(r"[;{}]")
_ELSE = re.compile(r"\s*else\b")
# A closing brace ends a statement, unless it closes a set, as in `q[{0, 1}]` or `in {0, 1}`.
_SET_OPENS = re.compile(r"(?:\bin|[\[=])\s*\Z")
_CALL = re.compile(r"(\w+(?:\s*\([^;{}]*\)|\s))([\s\w$\[\],]+);")
_OPERAND = re.compile(r"\s*([^\W\d]\w*|\$[0-9]+)\s*(?:\[\s*([0-9]{1,9})\s*\]\s*)?")


class StatementError(Exception):
    """Any error of the parser or the importer, with the line at which its statement starts."""

    def __init__(self, line: int, cause: Exception, is_syntax: bool) -> None:
        super().__init__(line, cause)
        self.line, self.cause, self.is_syntax = line, cause, is_syntax


def statements(text: str) -> Iterator[Any]:
    """Yield each top-level statement, with a span that starts on its line."""
    line = 1
    for index, piece in enumerate(_pieces(text)):
        code = piece.lstrip()
        line += piece.count("\n", 0, len(piece) - len(code))
        try:
            if index and code.startswith("OPENQASM"):
                raise ValueError("The version must be the first statement.")
            trees = _plain_call(code) or _parse(code)
        except Exception as error:
            raise StatementError(line, error, is_syntax=True) from None
        for tree in map(copy.copy, trees):
            tree.span = ast.Span(line, 0, line, 0)
            yield tree
        line += code.count("\n")


def _pieces(text: str) -> Iterator[str]:
    start = 0
    is_set: list[bool] = []  # For each open brace.
    for mark in _MARK.finditer(text):
        if mark[0] == "{":
            is_set.append(bool(_SET_OPENS.search(text[max(0, mark.start() - 80) : mark.start()])))
            continue
        closes_set = mark[0] == "}" and bool(is_set) and is_set.pop()
        if not is_set and not closes_set and not _ELSE.match(text, mark.end()):
            yield text[start : mark.end()]
            start = mark.end()
    if text[start:].strip():
        yield text[start:]


@lru_cache(maxsize=4096)
def _parse(code: str) -> list[Any]:
    trees: list[Any] = openqasm3.parse(code).statements
    return trees


def _plain_call(code: str) -> list[Any] | None:
    """Read a gate on whole registers or single qubits, such as ``rz(pi) q[0];``."""
    call = _CALL.fullmatch(code)
    if not call or call[1].strip() in ("OPENQASM", "qreg", "creg"):
        return None
    qubits = []
    for text in call[2].split(","):
        if not (operand := _OPERAND.fullmatch(text)):
            return None
        name, index = ast.Identifier(operand[1]), operand[2]
        qubits.append(
            ast.IndexedIdentifier(name, [[ast.IntegerLiteral(int(index))]]) if index else name
        )
    trees = _parse(f"{call[1]} q;")
    if len(trees) != 1 or type(trees[0]) is not ast.QuantumGate:
        return None
    gate = copy.copy(trees[0])
    gate.qubits = qubits
    return [gate]
