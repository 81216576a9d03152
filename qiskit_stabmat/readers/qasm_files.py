"""OpenQASM 2 and 3 files, through Qiskit's parsers."""

from __future__ import annotations

import contextlib
import io
import re
from bisect import bisect_left
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import NotCliffordError, TooLargeError
from ..extras import import_extra
from ..machine import memory
from .text import DROP_FLAG, FileError

_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?\*/', re.DOTALL)
_WIDTH = re.compile(r"(?:\bqreg\s+\w+\s*\[|\bqubit\s*\[|\$)\s*(\d(?:_?\d){0,30})")
# How the parsers begin a message with its line: "<input>:3,0: ", "3,0: " or "L3:C0: ".
_LOCATION = re.compile(r"(?:<input>:|L)?(\d+)[,:]C?\d+: *")


def parse_qasm(path: Path, lines: list[str], drop_measurements: bool) -> Any:
    """Return the Clifford ``QuantumCircuit`` of a file."""
    text = _COMMENT.sub(lambda m: m[1] or " " + "\n" * m[0].count("\n"), "\n".join(lines))
    if not text.strip():
        raise FileError(path, 1, "There is no circuit. Begin with OPENQASM 2.0; or OPENQASM 3.0;")
    # The parsers would build every qubit of a huge register, so its size is looked at first.
    for width in _WIDTH.finditer(text):
        try:
            memory.require_tableau(int(width[1]))
        except TooLargeError as error:
            raise FileError(path, _line_at(text, width.end()), error) from None

    parser = _parser(path, text)
    try:
        circuit = parser(text)
    except Exception as error:  # The OpenQASM 3 parser raises many types.
        message = getattr(error, "message", None) or str(error) or "The syntax is not valid."
        if location := _LOCATION.match(message):
            raise FileError(path, int(location[1]), message[location.end() :]) from None
        raise FileError(path, _first_line(text, parser, lambda c: c is None), message) from None
    if not circuit.num_qubits:
        raise FileError(path, 1, "The circuit has no qubits. Declare a register.")

    def blame(position: int, cause: object) -> FileError:
        line = _first_line(text, parser, lambda c: c is None or len(c.data) > position)
        return FileError(path, line, cause)

    from qiskit.circuit import Barrier

    from ..adapters.qiskit_circuits import translate

    final, touched = [], set()
    for position, instruction in reversed(list(enumerate(circuit.data))):
        if instruction.name == "measure" and instruction.qubits[0] not in touched:
            final.append(position)
            # A barrier in its place keeps the positions of the rest.
            circuit.data[position] = instruction.replace(operation=Barrier(1), clbits=())
        elif instruction.name != "barrier":
            touched.update(instruction.qubits)
    try:
        translate(circuit)
    except NotCliffordError as error:
        raise blame(min(error.positions, default=0), error) from None
    if final and not drop_measurements:
        raise blame(final[-1], f"This is a final measurement. Pass {DROP_FLAG}.")
    return circuit


def _parser(path: Path, text: str) -> Callable[[str], Any]:
    """Choose by the version line, or if there is none by what only OpenQASM 2 includes."""
    from qiskit import qasm2, qasm3

    version = re.search(r"\bOPENQASM\s+(\d)", text)
    if version[1] == "2" if version else "qelib1.inc" in text:
        legacy = qasm2.LEGACY_CUSTOM_INSTRUCTIONS
        # Qiskit writes gates such as sx undefined; but a file's own definition of one must stand.
        custom = [gate for gate in legacy if not re.search(rf"\bgate\s+{gate.name}\b", text)]
        return lambda source: qasm2.loads(
            source, include_path=[path.parent], custom_instructions=custom
        )
    try:
        import_extra("qiskit_qasm3_import", "qasm3")
    except ImportError as error:
        raise FileError(path, None, f"This is OpenQASM 3. {error}") from None

    def parse(source: str) -> Any:
        with contextlib.redirect_stderr(io.StringIO()):  # Its lexer prints what it also raises.
            return qasm3.loads(source)

    return parse


def _first_line(text: str, parser: Callable[[str], Any], reached: Callable[[Any], bool]) -> int:
    """Bisect for the first statement after which the circuit, None if invalid, has ``reached``."""
    ends, depth = [], 0
    for mark in re.finditer(r"([;{}])(\s*else\b)?", text):
        depth += {"{": 1, "}": -1}.get(mark[1], 0)
        if depth <= 0 and not mark[2]:
            ends.append(mark.end())
    ends.append(len(text.rstrip()))

    def has_reached(end: int) -> bool:
        try:
            return reached(parser(text[:end]))
        except Exception:
            return reached(None)

    index = min(bisect_left(ends, True, key=has_reached), len(ends) - 1)
    start = ends[index - 1] if index else 0
    return _line_at(text, len(text) - len(text[start:].lstrip()))


def _line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
