"""Stim circuit files.

Stim's parser reports no lines, and fuses neighbouring instructions. So after an error the file is
read a second time, a line at a time, with each instruction tagged by its line.
"""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import stim

from .. import limits
from ..adapters.stim.circuits import GATES
from ..errors import InputWarning, NotCliffordError, Place, Spot, TooLargeError
from ..machine import memory
from . import text as texts
from .stim_readout import without_readout
from .text import DROP_HINT, FileError, Used

_SEVEN_DIGITS = re.compile("[0-9]{7}.*")
_MAYBE_TAG = re.compile(r"\[(?<!rec\[)(?<!sweep\[)")
# A tag follows the name of an instruction, and may hold any character but "]".
_TAG_OR_COMMENT = re.compile(r"((?:^|(?<=[{}])) *\w+)\[[^\]\n]*\]|#.*", re.MULTILINE)
_TAG_COMMENT_OR_BRACE = re.compile(_TAG_OR_COMMENT.pattern + "|[{}]", re.MULTILINE)
_PIECE = re.compile(r"[^{}]*\{|\}|[^{}]+")
_NAME = re.compile(r"(\w+)(?:\[[^\]]*\])?")
_PAIRED = {a for gate in GATES.values() if gate.is_two_qubit_gate for a in gate.aliases}


def read_stim(path: Path, drop_measurements: bool, use: Callable[[Any], Used]) -> Used:
    """Return what ``use`` makes of the circuit of a file."""
    text, tagged = read_code(path)
    try:
        circuit = stim.Circuit(tagged + "\n")
        _require_size(path, None, circuit.num_qubits)
        return use(without_readout(circuit)[0] if drop_measurements else circuit)
    except (ValueError, IndexError):
        pass

    _refuse_wide_lines(path, text)
    circuit = _parse_by_lines(path, text)
    shorter, readout_tags = without_readout(circuit)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # These tags are not the user's.
            return use(shorter if drop_measurements else circuit)
    except NotCliffordError as error:
        if not error.place.spots:
            raise
        (spot,) = error.place.spots
        tag = _instruction_at(shorter if drop_measurements else circuit, spot).tag
        cures = [DROP_HINT] * (tag in readout_tags and not drop_measurements)
        named = error.changed(place=Place(keyword=spot.name))
        raise texts.in_file(path, int(tag), named, *cures) from None
    except TooLargeError as error:
        raise texts.in_file(path, None, error) from None


def _instruction_at(circuit: stim.Circuit, spot: Spot) -> stim.CircuitInstruction:
    for position in reversed(spot.blocks):
        circuit = circuit[position].body_copy()
    return circuit[spot.position]


def read_code(path: Path) -> tuple[str, str]:
    """Return the text without comments and tags, and as Stim takes it, if it is within limits."""
    chunks, tagged, lines = [], [], 0
    for chunk in texts.read_chunks(path):
        if "[" in chunk and _MAYBE_TAG.search(chunk):
            tagged.append(_TAG_COMMENT_OR_BRACE.sub(_for_stim, chunk))
            chunk = _TAG_OR_COMMENT.sub(r"\1", chunk)
        else:
            chunk = texts.without_line_comments(chunk, "#")
            tagged.append(chunk.replace("{", "{\n").replace("}", "\n}\n"))
        # Each line that starts with a letter has an operation, so this count is a lower bound.
        codes = np.frombuffer(f"\n{chunk}".encode().translate(None, b" "), np.uint8)
        starts_line, is_letter = codes[:-1] == ord("\n"), (codes[1:] >= 65) & (codes[1:] < 123)
        lines += int(np.count_nonzero(starts_line & is_letter))
        if lines > limits.OPERATIONS:
            raise FileError(path, None, *texts.too_many_operations())
        chunks.append(chunk)
    # An operation takes at least two characters, so a short text cannot have too many.
    if sum(map(len, chunks)) > 2 * limits.OPERATIONS:
        for operations in _running_count(chunks):
            if operations > limits.OPERATIONS:
                raise FileError(path, None, *texts.too_many_operations())
    text = "".join(chunks)
    texts.check_nesting(path, text, "{", "}", "The REPEAT blocks")
    return text, "".join(tagged)


def _for_stim(match: re.Match[str]) -> str:
    """Keep a tag, drop a comment, and end the line at a brace."""
    if match[0].startswith("#"):
        return ""
    if "\\" in match[0]:  # Stim refuses a backslash that starts none of its four escapes.
        return re.sub(r"\\(?![rnBC])", r"\\B", match[0])
    return {"{": "{\n", "}": "\n}\n"}.get(match[0], match[0])


def _running_count(chunks: list[str]) -> Iterator[int]:
    """Count one operation for each target, or each pair of them; a REPEAT's body counts once."""
    total = 0
    for chunk in chunks:
        for line, times in Counter(chunk.split("\n")).items():
            words = line.split(maxsplit=limits.OPERATIONS // 100)
            if words and words[0] != "}":
                targets = len(words) - 1 + words[-1].rstrip().count(" ")
                total += times * max(1, targets // 2 if words[0].upper() in _PAIRED else targets)
        yield total


def _require_size(path: Path, line: int | None, size: int) -> None:
    if not size:
        raise FileError(path, 1, "The circuit has no qubits.", "Add a gate, such as I 0.")
    if size > limits.QUBITS:
        raise FileError(path, line, *texts.too_wide())
    try:
        memory.require_tableau(size)
    except TooLargeError as error:
        raise texts.in_file(path, line, error) from None


def _refuse_wide_lines(path: Path, text: str) -> None:
    """Find a qubit beyond the limit without going through all lines."""
    for match in _SEVEN_DIGITS.finditer(text):
        line = text[text.rfind("\n", 0, match.start()) + 1 : match.end()]
        try:
            is_wide = stim.Circuit(line + "\n").num_qubits > limits.QUBITS
        except (ValueError, IndexError):
            continue
        if is_wide:
            raise FileError(path, texts.line_at(text, match.start()), *texts.too_wide())


def pieces_of(path: Path, text: str) -> Iterator[tuple[int, str, str]]:
    """Yield each instruction or brace: its line, its text, and code in which it stands alone."""
    open_blocks: list[int] = []
    for number, line in enumerate(text.split("\n"), 1):
        for piece in filter(None, map(str.strip, _PIECE.findall(line))):
            if piece == "}" and open_blocks:
                open_blocks.pop()
                yield number, piece, ""
            elif piece.endswith("{"):
                open_blocks.append(number)
                yield number, piece, piece + "\n}"
            else:
                yield number, piece, piece + "\n"
    if open_blocks:
        raise FileError(path, open_blocks[-1], "This REPEAT block is never closed.", "Add a '}'.")


def _parse_by_lines(path: Path, text: str) -> stim.Circuit:
    """Return the circuit with lines for tags, or raise the first error of syntax or of size."""
    tagged, size = [], 0
    valid: dict[str, list[str]] = {}
    for number, piece, alone in pieces_of(path, text):
        if not alone:
            tagged.append(piece)
            continue
        if piece not in valid:
            if (width := _width(path, number, alone)) > size:
                _require_size(path, number, size := width)
            valid[piece] = _NAME.split(piece, maxsplit=1)
        _, name, rest = valid[piece]
        tagged.append(f"{name}[{number}]{rest}")
    _require_size(path, None, size)
    return stim.Circuit("\n".join(tagged))


def _width(path: Path, line: int, code: str) -> int:
    try:
        return int(stim.Circuit(code).num_qubits)
    except UnicodeError:
        raise FileError(path, line, "It has a stray character.") from None
    except (ValueError, IndexError) as error:
        if "too large" in str(error) and not code.upper().startswith("REPEAT"):
            raise FileError(path, line, *texts.too_wide()) from None
        raise texts.in_file(path, line, error) from None
