"""OpenQASM 2 and 3 files. Qiskit reads version 2, and :mod:`.qasm3` version 3."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, qasm2

from ..errors import StabmatError
from ..extras import import_extra
from ..machine.stack import with_room
from . import text as texts
from .mqt_layouts import attach_layout
from .qasm_census import Census
from .qasm_source import DIRECTIVE, read_program
from .qiskit_circuits import use_circuit
from .text import FileError, Used

_VERSION = re.compile(r"\s*OPENQASM\s+(\d)")
_LOCATION = re.compile(r"^<input>:(\d+),\d+: *")
# Qiskit's exporter declares its delay so. Any other opaque gate has no known meaning.
_DELAY = re.compile(r"opaque(?<!\wopaque)(\s+delay\s*\(\s*\w+\s*\)\s*\w+\s*);")

# PennyLane and pytket add syntax of version 3 to version 2, so the evaluator reads those.
_PHASE = re.compile(r"\bgphase\s*\(")
_CONDITION_ON_A_BIT = re.compile(r"if(?<!\wif)\s*\(\s*\w+\s*\[")
_QUANTINUUM = re.compile(r"""include\s*["']hqslib1""")

LineOf = Callable[[int], int]


def read_qasm(path: Path, drop_measurements: bool, use: Callable[[Any], Used]) -> Used:
    """Return what ``use`` makes of the circuit of a file."""
    text, directives, head = read_program(path)
    circuit, line_of = _parse(path, text, directives, keeps_results=not drop_measurements)
    if not circuit.num_qubits:
        raise FileError(path, 1, "The circuit has no qubits.", "Declare a register.")
    attach_layout(path, head, circuit)
    return use_circuit(path, circuit, line_of, drop_measurements, use)


def _parse(
    path: Path, text: str, directives: list[str], keeps_results: bool
) -> tuple[QuantumCircuit, LineOf]:
    if not text or text.isspace():
        raise FileError(path, 1, "There is no circuit", "Begin with OPENQASM 2.0; or OPENQASM 3.0;")
    texts.check_nesting(path, text, "({[", ")}]", "The brackets")
    # Without a version line, go by what only OpenQASM 2 includes.
    stated = _VERSION.match(text)
    is_version_2 = stated[1] == "2" if stated else "qelib1.inc" in text
    if not is_version_2:
        return _evaluate(path, text, directives, is_version_2, keeps_results)
    if directives:
        cause = "This pragma changes the state, and is read in OpenQASM 3 only."
        raise FileError(
            path, texts.line_at(text, text.index(DIRECTIVE)), cause, "Write it in that."
        )
    census = Census(path, text)
    has_phase = "gphase" in text and "gphase" not in census.gates and _PHASE.search(text)
    if has_phase or _CONDITION_ON_A_BIT.search(text) or _QUANTINUUM.search(text):
        return _evaluate(path, text, directives, is_version_2, keeps_results)
    try:
        return _parse_version_2(text, census), census.line_of
    except (KeyboardInterrupt, SystemExit):
        raise
    except RecursionError:
        raise FileError(
            path, None, *texts.nests_too_deep("The statements or expressions")
        ) from None
    except BaseException as error:  # A panic of the parser, which is in Rust, is no Exception.
        message = str(getattr(error, "message", None) or error)
        location = _LOCATION.match(message)
        line = int(location[1]) if location else None
        raise FileError(
            path, line, texts.in_one_line(_LOCATION.sub("", message, count=1))
        ) from None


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
    if "store" in census.gates:  # Qiskit takes any operation of that name for its own Store.
        text = re.sub(r"\b(store_*)\b", r"\1_", text)
    return qasm2.loads(
        _DELAY.sub(r"gate\1{}", text),
        include_path=(),
        custom_instructions=undeclared,
        custom_classical=functions,
    )


def _evaluate(
    path: Path, text: str, directives: list[str], is_version_2: bool, keeps_results: bool
) -> tuple[QuantumCircuit, LineOf]:
    try:
        import_extra("openqasm3.parser", "qasm3")
    except ImportError as error:
        language = "has additions to OpenQASM 2" if is_version_2 else "is OpenQASM 3"
        raise FileError(path, None, f"This {language}.", str(error)) from None
    from .qasm3.evaluator import Evaluator

    def attempt() -> tuple[QuantumCircuit, LineOf]:
        evaluator = Evaluator(text, directives, is_version_2)
        try:
            circuit, lines = evaluator.evaluate(keeps_results)
        except StabmatError as error:
            line = getattr(error, "line", None) or evaluator.output.line
            raise texts.in_file(path, line, error) from None
        for line, remark in evaluator.warnings:
            texts.warn(path, line, remark)
        return circuit, lines.__getitem__

    try:
        return with_room(attempt)
    except RecursionError:
        raise FileError(
            path, None, *texts.nests_too_deep("The statements, calls or expressions")
        ) from None
