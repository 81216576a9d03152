"""The layouts in which Paulis are written down, each brought to one list of labels."""

import cmath
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..formats.labels import Order
from . import bit_matrices
from . import text as texts
from .text import FileError
from .typed_lines import Entry, commas_for_tabs, labels_on, lines_of, warn_of_bullets, without_title

# The heading that `stabmat identify` writes.
_STATED_ORDER = re.compile(r"qubit 0 (first|last) in each label", re.IGNORECASE)
_QUDITS = re.compile(r"qudits? of dimension (?!2\b)|\(dimension=")
# A spreadsheet turns a label such as -XZ into one of these, which would pass for a comment.
_LOST_CELL = re.compile(r"#(?:N/A\b|NAME\?|(?:DIV/0|VALUE|REF|NUM|NULL|SPILL|ERROR)!)")
_STATED_PHASE = re.compile(
    r"^ *# *phase +([^,\n]*)(?:, *norm +(\S+))?", re.MULTILINE | re.IGNORECASE
)
_ANGLE = re.compile(r"exp\((-?)([0-9.e+-]*)i(pi/4)?\)")
_IMAGE = re.compile(r"([XZ])_?([0-9]{1,9}) *->(.*)", re.IGNORECASE)

_LIST = r"\[([^\[\]]*)\]"
_QISKIT_CLIFFORD = re.compile(
    rf"Clifford *: *Stabilizer *= *{_LIST}[\s,]*Destabilizer *=\s*{_LIST}", re.I
)
_QISKIT_ARRAY = re.compile(r"Clifford\(array\(\[(.*)\]\)\)", re.DOTALL)
_STIM_CALL = re.compile(
    rf"stim\.Tableau\.from_conjugated_generators\(\s*xs *= *{_LIST}[\s,]*zs *= *{_LIST}[\s,]*\)"
)
_OWN_TABLEAU = re.compile(rf"Tableau\(X -> {_LIST}, Z -> {_LIST}, scale=([^ ]*)\)")
_NAMED_LIST = re.compile(rf"(?:StabilizerState|PauliList|CheckMatrix)\(\s*{_LIST}\s*\)")
_PLAIN_LIST = re.compile(r"(?:\w+ *=\s*)?(?:\[(.*)\]|\((.*)\))", re.DOTALL)
_ITEM = re.compile(r"""(stim\.PauliString\(|Pauli\()?(["']?)([^"'()]*)\2(?(1)\))""")


class Listing(NamedTuple):
    """The labels of a file, and their order if the text tells it.

    Those of a tableau are the images of each X, then of each Z.
    """

    entries: list[Entry]
    order: Order | None = None
    is_tableau: bool = False
    scale: complex = 1 + 0j
    may_be_qiskits: bool = False


def recognize(path: Path, text: str, layout: bit_matrices.Layout | None) -> Listing:
    """Find out how a text is laid out, and list its labels."""
    tabbed, text = text, text.replace("\t", " ")
    if qudits := _QUDITS.search(text):
        cause = "This is a printed object of qudits, and files hold qubits only."
        raise FileError(path, texts.line_at(text, qudits.start()), cause, "Pickle it instead.")
    if lost := _LOST_CELL.search(text):
        cause = f"{lost[0]} is a spreadsheet's error."
        raise FileError(
            path,
            texts.line_at(text, lost.start()),
            cause,
            "Put the entry back, with its cell as text.",
        )
    code = texts.without_line_comments(text, "#", "//")
    texts.check_nesting(path, code, "([", ")]", "The brackets")
    if "|" not in code and bit_matrices.holds_bits(code):
        return Listing(bit_matrices.from_text(path, code, text, layout), "stim")
    code = without_title(code)
    start = len(code) - len(code.lstrip())
    if code.startswith("+-", start):
        return _stim_grid(path, lines_of(code))
    if "|" in code:
        if layout == "zx":
            remark = "Rows with a bar are read with X first. For Z first, remove the bars."
            texts.warn(path, texts.line_at(code, start), remark)
        warn_of_bullets(path, rows := lines_of(code))
        return Listing([bit_matrices.barred_row(path, entry) for entry in rows], "stim")
    order = _stated_order(path, text)
    if any(bracket in code for bracket in "(["):
        listing = _bracketed(path, code, start)
        if order and listing.order not in (None, order):
            cause = (
                "The heading and the library that printed this disagree on which end is qubit 0."
            )
            raise FileError(path, None, cause, "Remove the heading.")
        return listing._replace(order=listing.order or order)
    if "->" in code:
        return Listing(_images(path, lines_of(code)), order, True, _stated_scale(path, text))
    lines = lines_of(code)
    warn_of_bullets(path, lines)
    if "\t" in tabbed:
        as_typed = texts.without_line_comments(tabbed, "#", "//").split("\n")
        lines = [Entry(line, commas_for_tabs(as_typed[line - 1])) for line, _, _ in lines]
    return Listing(labels_on(path, lines), order)


def _stated_order(path: Path, text: str) -> Order | None:
    """Read a heading that says which end of a label is qubit 0, if there is one."""
    order: Order | None = None
    for heading in _STATED_ORDER.finditer(text):
        earlier = order
        order = "stim" if heading[1].lower() == "first" else "qiskit"
        if earlier not in (None, order):
            cause = "This heading contradicts an earlier one on which end is qubit 0."
            raise FileError(path, texts.line_at(text, heading.start()), cause, "Remove one.")
    return order


def _stim_grid(path: Path, lines: list[Entry]) -> Listing:
    """Read ``print(stim.Tableau)``: each input qubit has a column for its X, then one for its Z."""
    heading, *body = lines
    n = heading.label.lower().count("xz")
    rows = [entry.label.removeprefix("|").replace(" ", "") for entry in body]
    for entry, row in zip(body, rows, strict=True):
        if len(row) != 2 * n:
            raise FileError(path, entry.line, f"Each row of this Stim tableau needs {2 * n} marks.")
    if len(rows) != n + 1:
        cause = f"A Stim tableau of {n} qubits has a row of signs and then {n} more rows."
        raise FileError(path, heading.line, cause)
    labels = ["".join(column).upper() for column in zip(*rows, strict=True)]
    entries = [Entry(heading.line, label) for label in labels[0::2] + labels[1::2]]
    return Listing(entries, "stim", is_tableau=True)


def _images(path: Path, lines: list[Entry]) -> list[Entry]:
    """Read lines such as ``X0 -> +IZ``, in any order."""
    found = {}
    for line, text, _ in lines:
        match = _IMAGE.fullmatch(text)
        if not match or (match[1].upper(), int(match[2])) in found:
            cause = "A tableau has one line for each X and each Z, such as X0 -> +IZ."
            raise FileError(path, line, cause)
        found[match[1].upper(), int(match[2])] = Entry(line, match[3])
    wanted = [(letter, qubit) for letter in "XZ" for qubit in range((len(found) + 1) // 2)]
    for letter, qubit in wanted:
        if (letter, qubit) not in found:
            raise FileError(
                path, None, f"The image of {letter}{qubit} is missing.", "Add its line."
            )
    return [found[key] for key in wanted]


def _stated_scale(path: Path, text: str) -> complex:
    """Read the phase and the norm in a heading, if there is one."""
    heading = _STATED_PHASE.search(text)
    if not heading:
        return 1 + 0j
    spelled = heading[1].replace(" ", "").lower()
    phase = {"1": 1 + 0j, "i": 1j, "-1": -1 + 0j, "-i": -1j}.get(spelled)
    try:
        if angle := _ANGLE.fullmatch(spelled):
            radians = float(angle[1] + (angle[2] or "1")) * (math.pi / 4 if angle[3] else 1)
            phase = cmath.exp(1j * radians)
        return _scale(complex(phase or 0) * float(heading[2] or 1))
    except ValueError:
        cause = "A phase is 1, i, -1, -i, or such as exp(3i pi/4) or exp(0.5i)."
        raise FileError(path, texts.line_at(text, heading.end()), cause) from None


def _scale(value: complex) -> complex:
    if not value or not cmath.isfinite(value):
        raise ValueError
    return value


def _bracketed(path: Path, code: str, start: int) -> Listing:
    """Read a Python list, or what a library prints for one of its objects."""
    span = start, len(code.rstrip())
    first_line = texts.line_at(code, start)

    def items(match: re.Match[str], *groups: int) -> list[tuple[str, Entry]]:
        return [item for group in groups for item in _items(path, code, *match.span(group))]

    def entries(match: re.Match[str], *groups: int) -> list[Entry]:
        return [entry for _, entry in items(match, *groups)]

    if match := _QISKIT_CLIFFORD.fullmatch(code, *span):
        return Listing(entries(match, 2, 1), "qiskit", is_tableau=True)
    if match := _QISKIT_ARRAY.fullmatch(code, *span):
        return Listing(_boolean_rows(path, first_line, match[1]), "stim", is_tableau=True)
    if match := _STIM_CALL.fullmatch(code, *span):
        return Listing(entries(match, 1, 2), "stim", is_tableau=True)
    if match := _OWN_TABLEAU.fullmatch(code, *span):
        try:
            scale = _scale(complex(match[3]))
        except ValueError:
            raise FileError(path, first_line, "scale must be a finite, nonzero number.") from None
        return Listing(entries(match, 1, 2), "qiskit", True, scale)
    if match := _NAMED_LIST.fullmatch(code, *span):
        return Listing(entries(match, 1), "qiskit")
    if match := _PLAIN_LIST.fullmatch(code, *span):
        found = items(match, match.lastindex or 1)
        makers = {maker for maker, _ in found}
        if len(makers) > 1:
            cause = "The list mixes labels of different libraries, whose orders differ."
            raise FileError(path, first_line, cause, "Use one.")
        orders: dict[str, Order] = {"stim.PauliString(": "stim", "Pauli(": "qiskit"}
        # `print` shows a PauliList just as it does a list of strings, but never with a plus.
        looks_printed = code[start] == "[" and not any(mark in code for mark in '"+_(0123456789')
        labels = [entry for _, entry in found]
        return Listing(labels, orders.get("".join(makers)), may_be_qiskits=looks_printed)
    cause = "This is neither one list of labels, such as ['+XX', '-ZZ'], nor a printed tableau."
    raise FileError(path, first_line, cause)


def _items(path: Path, code: str, start: int, stop: int) -> Iterator[tuple[str, Entry]]:
    """Yield each item between commas: what wraps its label, and the label."""
    line = texts.line_at(code, start)
    for piece in code[start:stop].split(","):
        if item := piece.strip():
            here = line + piece[: piece.index(item[0])].count("\n")
            match = _ITEM.fullmatch(item)
            if not match or "\n" in item or not (match[1] or match[2]):
                raise FileError(path, here, "Each item must be one quoted label, then a comma.")
            maker = match[1] or ""
            yield maker, Entry(here, match[3], open_ended=maker.startswith("stim"))
        line += piece.count("\n")


def _boolean_rows(path: Path, line: int, text: str) -> list[Entry]:
    """Read the array in the ``repr`` of a Qiskit ``Clifford``."""
    if "..." in text:
        raise FileError(
            path, line, "NumPy has abridged this array.", "Use print(clifford) instead."
        )
    digits = re.sub(r"[\s,\[]", "", text).replace("True", "1").replace("False", "0")
    entries = []
    for row in digits.split("]")[:-1]:
        n = len(row) // 2
        entries.append(
            bit_matrices.barred_row(path, Entry(line, f"{row[:n]}|{row[n:-1]}|{row[-1:]}"))
        )
    return entries
