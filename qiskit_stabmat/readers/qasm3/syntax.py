"""An OpenQASM 3 program as syntax trees, one top-level statement at a time.

The reference parser takes milliseconds and kilobytes for each statement. So it sees each distinct
statement once, and of a plain gate call only the part before the qubits.
"""

import copy
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from antlr4 import CommonTokenStream, InputStream, PredictionMode
from antlr4.error.ErrorListener import ErrorListener
from antlr4.error.Errors import ParseCancellationException
from antlr4.error.ErrorStrategy import BailErrorStrategy
from openqasm3 import ast, parser

from ... import limits
from ..text import in_one_line, nests_too_deep, too_many_operators
from .budget import ProgramError

_MARK = re.compile(r"[;{}]")
_ELSE = re.compile(r"\s*else\b")
# A closing brace ends a statement, unless it closes a set, as in `q[{0, 1}]` or `in {0, 1}`.
_SET_OPENS = re.compile(r"(?:\bin|[\[=(])\s*\Z")
_CALL = re.compile(r"(\w+(?:\s*\([^;{}]*\)|\s))([\s\w$\[\],]+);")
_OPERAND = re.compile(r"\s*([^\W\d]\w*|\$[0-9]+)\s*(?:\[\s*([0-9]{1,9})\s*\]\s*)?")
# Qiskit 2.0 writes a loop over integers with no type, as drafts of the specification did.
_UNTYPED_LOOP = re.compile(r"\bfor(?=\s+\w+\s+in\s*(?:\[|\{[-0-9,\s]*\}))")
_VERSION = re.compile(r"OPENQASM\s+[23](?:\.[0-9]+)?\s*;")
_SIGNS = re.compile(rf"(?:[-~!]\s*){{{limits.NESTING + 1}}}")
_OPERATOR = re.compile(r"[-+*/%^&|<>@]+")
_LOCATION = re.compile(r"L(\d+):C\d+: *")


def pieces(text: str) -> Iterator[tuple[int, str]]:
    """Yield the first line and the text of each top-level statement, but not the version."""
    line = 1
    for index, piece in enumerate(_cut(text)):
        code = piece.lstrip()
        line += piece.count("\n", 0, len(piece) - len(code))
        if not code.startswith("OPENQASM"):
            yield line, code
        elif index or not _VERSION.fullmatch(code):
            raise ProgramError("Only the first statement may state the version, 2 or 3.", line=line)
        line += code.count("\n")


def _cut(text: str) -> Iterator[str]:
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


def trees_of(code: str, line: int) -> list[Any]:
    """Parse a piece that starts on a line. The lines in its trees count from that one as 1."""
    try:
        return _plain_call(code) or parse(_UNTYPED_LOOP.sub("for int", code))
    except ProgramError as error:
        error.line = line + (error.line or 1) - 1
        raise


class _Raising(ErrorListener):  # type: ignore[misc]
    def syntaxError(
        self, lexer: Any, symbol: Any, line: int, column: int, message: str, _: Any
    ) -> None:
        raise ProgramError(f"The syntax is not valid: {in_one_line(message)}.", line=line)


class _Visitor(parser.QASMNodeVisitor):  # type: ignore[misc]
    """Builds a long chain of operators from its left end, where recursion would overflow."""

    def __init__(self) -> None:
        super().__init__()
        self._built: dict[int, Any] = {}

    def visit(self, context: Any) -> Any:
        if id(context) in self._built:
            return self._built.pop(id(context))
        chain = [context]
        while hasattr(chain[-1], "op") and chain[-1].getChildCount() == 3:
            chain.append(chain[-1].getChild(0))
        for link in reversed(chain[1:]):
            self._built[id(link)] = link.accept(self)
        return context.accept(self)

    def visitAssignmentStatement(self, context: Any) -> Any:
        """Keep the operator of ``p ^= measure q``, which the reference parser drops."""
        node = super().visitAssignmentStatement(context)
        if type(node) is not ast.QuantumMeasurementStatement or context.op.text == "=":
            return node
        operator = ast.AssignmentOperator[context.op.text]
        assignment = ast.ClassicalAssignment(node.target, operator, node.measure)
        assignment.span = node.span
        return assignment


@lru_cache(maxsize=4096)
def parse(code: str) -> list[Any]:
    """Run the reference parser, which left to itself would also print its errors."""
    if _SIGNS.search(code):
        raise ProgramError(*nests_too_deep("The signs"))
    if any(len(_OPERATOR.findall(part)) > limits.EXPRESSION_OPERATORS for part in code.split(";")):
        raise ProgramError(*too_many_operators())
    lexer = parser.qasm3Lexer(InputStream(code))
    lexer.removeErrorListeners()
    lexer.addErrorListener(_Raising())
    grammar = parser.qasm3Parser(CommonTokenStream(lexer))
    grammar.removeErrorListeners()
    grammar._errHandler = BailErrorStrategy()
    # The first mode is far quicker. What it accepts it parses rightly, but it may reject too much.
    for mode in (PredictionMode.SLL, PredictionMode.LL):
        grammar.reset()
        grammar._interp.predictionMode = mode
        try:
            trees: list[Any] = _Visitor().visitProgram(grammar.program()).statements
            return trees
        except ParseCancellationException as failure:
            token = failure.args[0].offendingToken
        except (parser.QASM3ParsingError, ValueError) as error:
            location = _LOCATION.match(str(error))
            line = int(location[1]) if location else getattr(error, "line", None)
            said = in_one_line(_LOCATION.sub("", str(error)))
            raise ProgramError(f"It is not valid: {said}.", line=line) from None
    raise ProgramError(f"The syntax is not valid at '{in_one_line(token.text)}'.", line=token.line)


def _plain_call(code: str) -> list[Any] | None:
    """Read a gate on whole registers or single qubits, such as ``rz(pi) q[0];``."""
    call = _CALL.fullmatch(code)
    if not call or call[1].strip() in ("qreg", "creg"):
        return None
    qubits = []
    for text in call[2].split(","):
        if not (operand := _OPERAND.fullmatch(text)):
            return None
        qubit = ast.Identifier(operand[1])
        if operand[2]:
            qubit = ast.IndexedIdentifier(qubit, [[ast.IntegerLiteral(int(operand[2]))]])
        qubits.append(qubit)
    trees = parse(f"{call[1]} q;")
    if len(trees) != 1 or type(trees[0]) is not ast.QuantumGate:
        return None
    gate = copy.copy(trees[0])
    gate.qubits = qubits
    return [gate]
