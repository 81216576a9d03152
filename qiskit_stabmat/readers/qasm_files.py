"""OpenQASM 2 and 3 files, through Qiskit's parsers."""

import contextlib
import io
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Barrier, Measure

from ..errors import NotCliffordError, StabmatError
from ..extras import import_extra
from . import text as texts
from .qasm_census import Census
from .qasm_source import read_program
from .text import DROP_HINT, FileError, Used

_VERSION = re.compile(r"\s*OPENQASM\s+(\d)")
# How the parsers begin a message with its line: "<input>:3,0: ", "3,0: " or "L3:C0: ".
_LOCATION = re.compile(r"(?:<input>:|L)?(\d+)[,:]C?\d+: *")
# Qiskit's exporter declares its delay so. Any other opaque gate has no known meaning.
_DELAY = re.compile(r"opaque(?<!\wopaque)(\s+delay\s*\(\s*\w+\s*\)\s*\w+\s*);")

LineOf = Callable[[int], int]


def read_qasm(path: Path, drop_measurements: bool, use: Callable[[Any], Used]) -> Used:
    """Return what ``use`` makes of the circuit of a file."""
    circuit, line_of = _parse(path, read_program(path))
    if not circuit.num_qubits:
        raise FileError(path, 1, "The circuit has no qubits. Declare a register.")
    if drop_measurements:
        for position in _readout(circuit):
            # A barrier in its place keeps the positions of the rest.
            circuit.data[position] = circuit.data[position].replace(operation=Barrier(1), clbits=())
    try:
        return use(circuit)
    except NotCliffordError as error:
        line = line_of(error.positions[0]) if error.positions else None
        hint = DROP_HINT if set(error.positions) & set(_readout(circuit)) else ""
        raise FileError(path, line, f"{error} {hint}") from None


def _readout(circuit: QuantumCircuit) -> list[int]:
    """List the measurements whose qubit and outcome nothing uses afterward."""
    final, used = [], set[object]()
    for position, instruction in reversed(list(enumerate(circuit.data))):
        operation = None if instruction.is_standard_gate() else instruction.operation
        operands = {*instruction.qubits, *instruction.clbits}
        if isinstance(operation, Measure) and not operands & used:
            final.append(position)
        elif isinstance(operation, Measure):
            used.update(instruction.qubits)
        elif not isinstance(operation, Barrier):
            used |= operands
    return final


def _parse(path: Path, text: str) -> tuple[QuantumCircuit, LineOf]:
    if not text or text.isspace():
        raise FileError(path, 1, "There is no circuit. Begin with OPENQASM 2.0; or OPENQASM 3.0;")
    # Without a version line, go by what only OpenQASM 2 includes.
    stated = _VERSION.match(text)
    version = 2 if (stated[1] == "2" if stated else "qelib1.inc" in text) else 3
    census = Census(path, text, version)
    try:
        if version == 2:
            return _parse_version_2(text, census), census.line_of
        return _parse_version_3(path, text)
    except (StabmatError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic of a parser in Rust is no Exception.
        raise _located(path, error) from None


def _parse_version_2(text: str, census: Census) -> QuantumCircuit:
    # Qiskit writes gates such as sx without defining them. They are supplied only where the program
    # has no use of its own for the name: Qiskit's would replace it, and shift the later gates.
    undeclared = [
        gate
        for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS
        if gate.builtin and gate.name not in census.gates and gate.name not in census.registers
    ]
    functions = [
        qasm2.CustomClassical(name, 1, getattr(math, name))
        for name in ("asin", "acos", "atan")
        if name not in census.gates and re.search(rf"{name}\s*\(", text)
    ]
    return qasm2.loads(
        _DELAY.sub(r"gate\1{}", text),
        include_path=(),
        custom_instructions=undeclared,
        custom_classical=functions,
    )


def _parse_version_3(path: Path, text: str) -> tuple[QuantumCircuit, LineOf]:
    try:
        import_extra("qiskit_qasm3_import", "qasm3")
    except ImportError as error:
        raise FileError(path, None, f"This is OpenQASM 3. {error}") from None
    from .qasm3_converter import convert

    with contextlib.redirect_stderr(io.StringIO()):  # Its lexer prints what it also raises.
        circuit, lines = convert(text)
    return circuit, lines.__getitem__


def _located(path: Path, error: BaseException) -> FileError:
    """Turn a parser's error into one line that points into the file."""
    line, is_relative = getattr(error, "line", None), getattr(error, "is_syntax", True)
    error = getattr(error, "cause", error)

    def within(stated: int) -> int | None:
        """Place a line that a parser states, which counts from the start of what it was given."""
        return (line or 1) + stated - 1 if is_relative else line

    if isinstance(error, RecursionError):
        return texts.too_deep(path, line, "The statements or expressions")
    message = str(getattr(error, "message", None) or error)
    if location := _LOCATION.match(message):
        return FileError(path, within(int(location[1])), message[location.end() :])
    # ANTLR gives up with an empty message, but keeps the token that it stopped at.
    for cause in getattr(error.__cause__, "args", ()):
        if (token := getattr(cause, "offendingToken", None)) is not None:
            return FileError(
                path, within(token.line), f"The syntax is not valid at '{token.text}'."
            )
    return FileError(path, line, message or "The syntax is not valid.")
