"""The lines that people type around generators: titles, and several labels on one line."""

import re
from pathlib import Path
from typing import NamedTuple

from ..formats.labels import SEVERAL_LABELS
from .text import FileError, warn

TITLE_LINES = 10
_LONGEST_TITLE = 300
_WORD = re.compile(r"[^\W_]+")
_PUNCTUATION = re.compile("[,;\"']")
_GROUPS = re.compile(r"(?<!\w)[IXYZ_]{2,}(?: +[IXYZ_]{2,})+$", re.IGNORECASE)
_RULE = re.compile(r"[-=*~]{3,}")
# What only data has: a sign first, a gap, a product, a bar, or the start of a printed object.
_DATA = re.compile(
    r"^[+-]|\.\.\.|[\u2026\u2297|\"]|->|=$|^Clifford *:|\b(True|False)\b|qu[dt]r?it", re.IGNORECASE
)


class Entry(NamedTuple):
    """A label with its line. If ``open_ended``, it may be shorter than the others."""

    line: int
    label: str
    open_ended: bool = False


def lines_of(code: str) -> list[Entry]:
    """List the lines that are not blank."""
    stripped = enumerate(map(str.strip, code.split("\n")), 1)
    return [Entry(number, line) for number, line in stripped if line]


def without_title(code: str) -> str:
    """Blank the lines of prose at the top, with any line that underlines them."""
    end = 0
    for _ in range(TITLE_LINES):
        line = re.compile(r"\s*([^\n]*)\n").match(code, end)
        if not line or not (
            is_prose(line[1].strip()) or (end and _RULE.fullmatch(line[1].strip()))
        ):
            break
        end = line.end()
    return "\n" * code.count("\n", 0, end) + code[end:] if end else code


def is_prose(line: str) -> bool:
    """Tell whether a line is surely no generator, not even a mistyped one.

    It must have a plain word, and nothing that resembles a Pauli. In doubt it is no title: an
    error costs the user a ``#``, and a lost generator would cost a wrong answer.
    """
    if len(line) > _LONGEST_TITLE or _DATA.search(line):
        return False
    if sum(map(line.count, "([")) != sum(map(line.count, ")]")):
        return False
    words, value = _WORD.findall(line), re.search(r"[=:] *[+-]?([^\W\d]\w*)$", line)
    if value and not _is_plain_word(value[1]):
        return False
    return any(map(_is_plain_word, words)) and not any(map(_resembles_pauli, words))


def _pauli_letters(word: str) -> int:
    return sum(map(word.upper().count, "IXYZ"))


def _is_plain_word(word: str) -> bool:
    others = set(word.upper()) - set("IXYZ")
    is_spoken = bool(others & set("AEOU")) or not word.isascii()
    return (
        word.isalpha() and is_spoken and len(others) >= 3 and 3 * _pauli_letters(word) < len(word)
    )


def _resembles_pauli(word: str) -> bool:
    if word.lower() in ("in", "is", "it", "by", "my", "six", "size"):
        return False
    return 2 * _pauli_letters(word) >= sum(map(str.isalpha, word)) > 0


def _has_equal_groups(entry: Entry) -> bool:
    if " " not in entry.label or not (match := _GROUPS.search(entry.label)):
        return False
    return len(set(map(len, match[0].split()))) == 1


def warn_of_bullets(path: Path, lines: list[Entry]) -> None:
    """Point out that a dash and a space on every line are read as minus signs."""
    if lines and all(entry.label.startswith("- ") for entry in lines):
        remark = (
            "Each line starts with a dash and a space, which is read as a minus sign. If they are "
            "bullets, remove them. If they are signs, remove the spaces."
        )
        warn(path, lines[0].line, remark)


def commas_for_tabs(line: str) -> str:
    """Put commas between cells that are whole labels. Other tabs are spaces within one label."""
    if not SEVERAL_LABELS.search(line):
        return line.replace("\t", " ").strip()
    # A cell with a sign or a name alone belongs to the label after it.
    return re.sub(r"(?<=[\w\"']) *\t\s*", ",", line).replace("\t", " ").strip()


def labels_on(path: Path, lines: list[Entry]) -> list[Entry]:
    """Split each line at its commas or semicolons, and take off quotes."""
    entries = []
    for entry in lines:
        if not _PUNCTUATION.search(entry.label):
            entries.append(entry)
            continue
        pieces = [piece.strip(" \"'") for piece in re.split("[,;]", entry.label)]
        labels = [piece for piece in pieces if piece]
        if len(labels) > 1 and any(len(label.strip("+- ")) == 1 for label in labels):
            cause = "Commas and tabs separate generators."
            raise FileError(path, entry.line, cause, "Write each one without them, as in XZZXI.")
        entries += [Entry(entry.line, label) for label in labels]
    if grouped := next(filter(_has_equal_groups, entries), None):
        remark = (
            "Groups of letters with spaces between them are read as one label. If they are "
            "several, put commas between them. If not, remove the spaces."
        )
        warn(path, grouped.line, remark)
    return entries
