"""Generators as rows of bits: with a bar, or as NumPy and spreadsheets save them."""

import re
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..errors import Cure
from . import text as texts
from .text import FileError
from .typed_lines import Entry, lines_of, without_title

Layout = Literal["xz", "zx"]

_BARRED = re.compile(r"([+-]?)[\[(]*([01]+)\|([01]+)(?:\|([01]))?[\])]*")
_LETTERS = {"00": "I", "10": "X", "01": "Z", "11": "Y"}
# A row of numbers, perhaps after its name.
_NUMBERS = re.compile(
    r"""(?:"?\w+"?[,;])?[\[(\s"']*(?:[-+]?[0-9]|true|false)(?![^\n]*[ixyz])""", re.IGNORECASE
)
_BIT = re.compile(r"(?:\+?(1)|[-+]?0)(?:[.,]0*)?(?:e[-+]?0+)?|(true)|false", re.IGNORECASE)
_HALF = re.compile(r"(?<![A-Za-z])[XZxz](?![aeiouAEIOU])|(?<=[a-z])[XZ](?![a-z])")
_TABLE_RULE = re.compile(r"\|? *:?-{2,}:? *(?:\| *:?-{2,}:? *)+\|?|\| *:?-{2,}:? *\|")
_BITS_IN_PROSE = re.compile(r"(?<![\w.])[01]+(?!\w)")
_GIVE_LAYOUT = (
    "Pass {} if each row has its X half first, or {}. For a pair of matrices, the X checks and the "
    "Z checks, use CheckMatrix.from_css in Python."
)
_NEEDS_LAYOUT = (
    "Bits alone could be X and Z in either order, or a classical code.",
    Cure(
        _GIVE_LAYOUT.format("layout='xz'", "layout='zx'"),
        _GIVE_LAYOUT.format("--layout xz", "--layout zx"),
    ),
)


def barred_row(path: Path, entry: Entry) -> Entry:
    """Read ``[x | z]`` or ``[x | z | sign]``, whose column ``j`` is qubit ``j``."""
    match = _BARRED.fullmatch(re.sub("[ ,;]", "", entry.label))
    if not match or len(match[2]) != len(match[3]):
        cause = "A binary row has as many bits after its bar as before it, as in [1 1 0|0 0 1]."
        raise FileError(path, entry.line, cause)
    sign, x, z, sign_bit = match.groups()
    is_negative = (sign == "-") != (sign_bit == "1")
    return Entry(entry.line, "+-"[is_negative] + _letters(x, z))


def _letters(x: str, z: str) -> str:
    return "".join([_LETTERS[a + b] for a, b in zip(x, z, strict=True)])


def holds_bits(code: str) -> bool:
    """Tell whether a text with no bar is a table of numbers, by its last line."""
    last = code.rstrip(" \n,;])").rpartition("\n")[2][:1000]
    return _NUMBERS.match(last) is not None and "Clifford(" not in code


def from_array(path: Path, array: NDArray[Any], layout: Layout | None) -> list[Entry]:
    """Read the rows of a saved array. The line of each is its number, from 1."""
    if array.nbytes > limits.FILE_BYTES or (array.ndim and len(array) > limits.OPERATIONS):
        raise texts.too_long(path) if layout else _no_bits(path)
    if array.ndim != 2 or array.dtype.kind not in "biuf" or ((array != 0) & (array != 1)).any():
        raise _no_bits(path)
    digits = (array != 0).view(np.uint8) + np.uint8(ord("0"))
    rows = [Entry(line, row.tobytes().decode()) for line, row in enumerate(digits, 1)]
    return _as_labels(path, rows, layout)


def _no_bits(path: Path) -> FileError:
    cure = Cure(
        "For dense entries, use np.load and from_vector.",
        "For dense entries, use stabmat identify.",
    )
    return FileError(path, None, "This array is no matrix of 0 and 1.", cure)


def from_text(path: Path, code: str, text: str, layout: Layout | None) -> list[Entry]:
    """Read rows of bits under an optional header. Column ``j`` of each half is qubit ``j``.

    ``code`` is ``text`` without its comments.
    """
    if layout is None:
        raise FileError(path, texts.line_at(code, len(code) - len(code.lstrip())), *_NEEDS_LAYOUT)
    code = re.sub(r"\A(\s*)sep=.", r"\1", code)  # Excel's note of its separator.
    lines = all_lines = lines_of(code)
    if lines[0].label[0] not in ',;"':  # An empty first cell must stay, to mark row names.
        lines = lines_of(code := without_title(code))
    titles = all_lines[: len(all_lines) - len(lines)]
    if lines[0].label[0] in "[(":
        lines = _bracketed_rows(code)
    table = [(entry.line, _cells(entry.label)) for entry in lines if entry.label.strip(",; ")]
    line, header = table[0]
    if len(table) > 1 and _is_header(header):
        first = int(header[0] == "")  # pandas and R put the name of each row first.
        _check_header(path, line, header[first:], layout)
        table = [(number, cells[first:]) for number, cells in table[1:]]
    entries = _as_labels(path, [Entry(n, _bits(path, n, cells)) for n, cells in table], layout)

    for title in titles:
        if sum(map(len, _BITS_IN_PROSE.findall(title.label))) >= len(entries[0].label):
            cause = "This line has words and bits, so it may be a title or a row."
            raise FileError(path, title.line, cause, "Remove the words, or start it with #.")
    # np.savetxt writes its header as a comment.
    for number, above in enumerate(text.split("\n", line - 1)[: line - 1], 1):
        names = _cells(above.lstrip("#/ "))
        if len(names) > 1 and all(map(_half_of, names)):
            _check_header(path, number, names, layout)
    return entries


def refuse_other_tables(path: Path, text: str, layout: Layout | None) -> None:
    """Give the true reason why a Markdown table, or a header alone, could not be read."""
    lines = lines_of(texts.without_line_comments(text, "#", "//"))
    if rule := next((entry for entry in lines if _TABLE_RULE.fullmatch(entry.label)), None):
        cure = "Write one generator a line, as a label such as -XZ or as bits such as [1 0|0 1]."
        raise FileError(path, rule.line, "This is a Markdown table.", cure) from None
    cells = _cells(lines[0].label) if len(lines) == 1 else [""]
    names_both_halves = set(map(_half_of, cells)) == {"x", "z"} and lines[0].label.islower()
    if _is_header(cells) and (layout or names_both_halves):
        cure = "Add a row of bits for each generator."
        raise FileError(path, lines[0].line, "This header has no rows below it.", cure) from None


def _bracketed_rows(code: str) -> list[Entry]:
    """Split at inner brackets, as NumPy prints, or else at semicolons and lines, as in MATLAB."""
    row = r"[^\[\]()]+" if sum(map(code.count, "[(")) > 1 else r"[^\[\]();\n]+"
    entries, line, seen = [], 1, 0
    for match in re.finditer(row, code):
        line, seen = line + code.count("\n", seen, match.start()), match.start()
        entries.append(Entry(line, " ".join(match[0].replace(",", " ").split())))
    return entries


def _cells(line: str) -> list[str]:
    """Split a row. Beside semicolons, a comma is a decimal point."""
    line = line.rstrip(",; ")
    separator = next((mark for mark in ";," if mark in line), None)
    return [cell.strip(" \"'") for cell in line.split(separator)]


def _is_header(cells: list[str]) -> bool:
    """Tell whether all cells are names, or count the columns. A mistyped row is neither."""
    names = cells[1:] if cells[0] == "" else cells
    if names == list(map(str, range(len(names)))):
        return len(cells) > 2
    # Two words that recur, as in "no,yes,yes,no", may spell bits.
    is_spelled = len(set(names)) <= 2 < len(names) and not all(map(_half_of, names))
    return len(names) > 1 and all(map(_is_name, names)) and not is_spelled


def _is_name(cell: str) -> bool:
    is_label = len(cell) > 1 and not cell.strip("IXYZ")
    return cell[:1].isalpha() and not is_label and not _BIT.fullmatch(cell)


def _half_of(name: str) -> str:
    """Return the ``x`` or the ``z`` that stands out in a column's name, if just one does."""
    letters = {letter.lower() for letter in _HALF.findall(name)}
    return letters.pop() if len(letters) == 1 else ""


def _check_header(path: Path, line: int, names: list[str], layout: Layout) -> None:
    """Refuse names such as x0 and q0_z that stand elsewhere than the layout says."""
    halves = list(map(_half_of, names))
    numbers = [tuple(map(int, re.findall("[0-9]{1,9}", name))) for name in names]
    middle = len(names) // 2
    if len(set(halves)) > 1:
        is_in_halves = halves == [layout[0]] * middle + [layout[1]] * middle
    else:  # Such names, as R's X1 to X6 are, tell only by their numbers.
        is_in_halves = True
    is_rising = all(part == sorted(part) for part in (numbers[:middle], numbers[middle:]))
    is_paired = any(numbers) and numbers[0::2] == numbers[1::2] and middle > 1
    if not is_in_halves or not is_rising or is_paired:
        raise FileError(
            path,
            line,
            f"The header does not fit the layout {layout}, which needs each "
            f"{layout[0].upper()} column, from the lowest qubit up, then each "
            f"{layout[1].upper()} column, and no more.",
            "Give the other layout, or rearrange the columns.",
        )


def _bits(path: Path, line: int, cells: list[str]) -> str:
    if len(cells) > 2 * limits.QUBITS:
        raise FileError(path, line, *texts.too_wide())
    is_packed = len(cells) == 1 or (len(cells) == 2 and len(cells[0]) == len(cells[1]))
    if is_packed and not "".join(cells).strip("01"):
        return "".join(cells)
    values = {}
    for cell in dict.fromkeys(cells):
        if not (match := _BIT.fullmatch(cell)):
            raise FileError(
                path, line, f"Each entry must be 0 or 1, got {cell[:40]!r}.", "Correct it."
            )
        values[cell] = "1" if match.lastindex else "0"
    return "".join(map(values.__getitem__, cells))


def _as_labels(path: Path, rows: list[Entry], layout: Layout | None) -> list[Entry]:
    if layout is None:
        raise FileError(path, None, *_NEEDS_LAYOUT)
    entries = []
    for line, digits, _ in rows:
        n, is_odd = divmod(len(digits), 2)
        if n > limits.QUBITS:
            raise FileError(path, line, *texts.too_wide())
        if is_odd or not n or len(digits) != len(rows[0].label):
            raise FileError(
                path,
                line,
                f"This row has {len(digits)} bits, and all need the same, even number: an X "
                "half and a Z half.",
                "For signs, write each row as text with bars, as in [1 1|0 0|1].",
            )
        x, z = (digits[:n], digits[n:]) if layout == "xz" else (digits[n:], digits[:n])
        entries.append(Entry(line, _letters(x, z)))
    return entries
