"""Stim circuit files. Stim's parser reports no lines, so it is given one line at a time first."""

from __future__ import annotations

import re
from pathlib import Path

import stim

from ..adapters.stim_objects import ANNOTATIONS, objection
from ..machine import memory
from .text import DROP_FLAG, FileError

_PIECES = re.compile(r"\s*(REPEAT\b[^{}]*\{|\}|(?:\[[^\]]*\]|[^}])+)", re.IGNORECASE)
_CODE = re.compile(r"(?:\[[^\]]*\]|[^#])*")  # A tag in brackets may hold a '#'.


def parse_stim(path: Path, lines: list[str], drop_measurements: bool) -> stim.Circuit:
    """Return the unitary circuit of a file."""
    pieces: list[str] = []
    instructions: list[tuple[int, int, bool, stim.CircuitInstruction]] = []
    open_blocks: list[int] = []
    size = 0
    for number, line in enumerate(lines, 1):
        for piece in _PIECES.findall(_CODE.findall(line)[0].strip()):
            try:
                if piece == "}" and open_blocks:
                    open_blocks.pop()
                elif piece.endswith("{"):
                    stim.Circuit(piece + "\n}")
                    open_blocks.append(number)
                else:
                    part = stim.Circuit(piece + "\n")
                    if part.num_qubits > size:
                        memory.require_tableau(size := part.num_qubits)
                    instructions += [(number, len(pieces), bool(open_blocks), i) for i in part]
            except ValueError as error:
                cause = "It has a stray character." if isinstance(error, UnicodeError) else error
                raise FileError(path, number, cause) from None
            pieces.append(piece)
    if open_blocks:
        raise FileError(path, open_blocks[-1], "This REPEAT block is never closed. Add a '}'.")
    if not size:
        raise FileError(path, 1, "The circuit has no qubits. Add a gate, such as I 0.")

    # Going backward, a measurement is final if no gate has touched its qubits yet.
    touched: set[int | None] = set()
    failure = None
    for number, index, repeated, instruction in reversed(instructions):
        if instruction.name in ANNOTATIONS:
            continue
        qubits = {target.qubit_value for target in instruction.targets_copy()} - {None}
        reason = objection(instruction)
        if reason == "is a measurement" and not repeated and not qubits & touched:
            pieces[index] = ""
            if not drop_measurements:
                failure = number, f"{instruction.name} is a final measurement. Pass {DROP_FLAG}."
        else:
            touched |= qubits
            if reason:
                failure = number, f"{instruction.name} {reason}. Remove it: only unitaries convert."
    if failure:
        raise FileError(path, *failure)
    return stim.Circuit("\n".join([*pieces, f"I {size - 1}"]))
