"""Text files as people save them, and errors that point into them."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np

from .. import errors, limits
from ..errors import StabmatError

Used = TypeVar("Used")
"""What a caller makes of the object in a file."""

DROP_HINT = "If this final measurement is only the readout, pass drop_measurements=True to load."
TOO_MANY_OPERATIONS = "Once unrolled, it is over the limit of {:,} operations. Split it."
TOO_MANY_OPERATORS = "It is over the limit of {:,} operators. Shorten it."
TOO_WIDE = "The result needs more {} than the limit of {:,}. Use fewer."

CHUNK_BYTES = 1 << 22
"""The bytes read at once, so that a file can be refused long before all of it is in memory."""

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = [char for char in map(chr, range(0x3001)) if char.isspace() and char not in "\t\r\n"]
_PLAIN = str.maketrans(
    dict.fromkeys(_SPACES, " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\uff0d", "-")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\ufeff\u200b\u2060\x1a", None)
)
_LONGEST_MESSAGE = 1000


class FileError(StabmatError):
    """A file that cannot be used. The message starts with its name and, if known, the line."""

    def __init__(self, path: Path, line: int | None, cause: object) -> None:
        super().__init__(_located(path, line, cause))
        self._arguments = path, line, str(cause)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), self._arguments


class FileWarning(errors.InputWarning):
    """A file that is read as it is written, where its writer may have meant something else."""


def warn(path: Path, line: int | None, remark: str) -> None:
    """Give a warning that starts with the file's name and the line."""
    errors.warn(_located(path, line, remark), FileWarning)


def _located(path: Path, line: int | None, cause: object) -> str:
    where, text = f"{path}, line {line}" if line else str(path), str(cause)
    if len(text) > _LONGEST_MESSAGE:
        text = f"{text[: _LONGEST_MESSAGE // 2]} ... {text[-_LONGEST_MESSAGE // 2 :]}"
    return f"{where}: {' '.join(text.split())}"


def too_long(path: Path) -> FileError:
    """Describe a file over the limit on size."""
    cause = f"The text is over the limit of {limits.FILE_BYTES >> 20} MiB for a file. Split it."
    return FileError(path, None, cause)


def too_deep(path: Path, line: int | None, what: str) -> FileError:
    """Describe something nested beyond the limit."""
    return FileError(path, line, nests_too_deep(what))


def nests_too_deep(what: str) -> str:
    """Say that something is nested beyond the limit."""
    return f"{what} nest deeper than the limit of {limits.NESTING} levels. Flatten some."


def too_many_operations(path: Path, line: int | None) -> FileError:
    """Describe a file over the limit on operations."""
    return FileError(path, line, TOO_MANY_OPERATIONS.format(limits.OPERATIONS))


def too_wide(path: Path, line: int | None, unit: str = "qubits") -> FileError:
    """Describe a file over the limit on qubits or bits."""
    return FileError(path, line, TOO_WIDE.format(unit, limits.QUBITS))


def line_at(text: str, offset: int) -> int:
    """Return the number of the line that holds an offset."""
    return text.count("\n", 0, offset) + 1


def read_chunks(path: Path, keeps_tabs: bool = False) -> Iterator[str]:
    """Yield a file's text in whole lines, with plain newlines, dashes, quotes and spaces."""
    unfinished: list[str] = []
    for text in _decoded(path):
        if "\0" in text:
            raise FileError(path, None, "This is not a text file. If NumPy saved it, name it .npy.")
        if not keeps_tabs:
            text = text.replace("\t", " ")
        lines, newline, rest = text.rpartition("\n")
        if newline:
            yield "".join([*unfinished, lines, newline])
            unfinished.clear()
        unfinished.append(rest)
    yield "".join(unfinished)


def _decoded(path: Path) -> Iterator[str]:
    if path.stat().st_size > limits.FILE_BYTES:
        raise too_long(path)
    with path.open("rb") as file:
        data = file.read(CHUNK_BYTES)
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
        if encoding == "utf-8" and b"\0" in data[:2]:
            encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
        # All syntax is ASCII. So bytes of an unknown code page are harmless in a comment, and
        # anywhere else their replacement characters are refused, with the line.
        decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
        size, held = 0, ""
        while data:
            size += len(data)
            if size > limits.FILE_BYTES:  # A pipe or a device states no size.
                raise too_long(path)
            following = file.read(CHUNK_BYTES)
            text = held + decoder.decode(data, final=not following).translate(_PLAIN)
            held = "\r" if following and text.endswith("\r") else ""  # A newline may follow it.
            text = text.removesuffix(held)
            if "\r" in text:
                text = re.sub("\r\r\n", "\n", text).replace("\r\n", "\n").replace("\r", "\n")
            yield text
            data = following


def without_line_comments(text: str, *markers: str) -> str:
    """Cut each line at its first marker, of one or two characters, faster than a pattern does."""
    present = [marker.encode() for marker in markers if marker in text]
    if not present:
        return text
    codes = np.frombuffer(f"{text}\n".encode(), np.uint8)
    is_marker = np.zeros(len(codes) - 1, bool)
    for marker in present:
        is_marker |= (codes[:-1] == marker[0]) & (len(marker) == 1 or codes[1:] == marker[-1])
    starts, newlines = np.flatnonzero(is_marker), np.flatnonzero(codes == ord("\n"))
    stops = newlines[np.searchsorted(newlines, starts)]
    is_first = np.diff(stops, prepend=-1) > 0
    edges = np.column_stack([starts[is_first], stops[is_first]]).reshape(-1)
    lengths = np.diff(edges, prepend=0, append=len(codes))
    is_code = np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)
    return bytes(codes[is_code][:-1].data).decode()


def check_nesting(path: Path, text: str, opening: str, closing: str, what: str) -> None:
    """Refuse brackets that nest deeper than the limit."""
    steps = np.zeros(256, np.int8)
    steps[list(opening.encode())], steps[list(closing.encode())] = 1, -1
    depth = 0
    for start in range(0, len(text), CHUNK_BYTES):
        part = text[start : start + CHUNK_BYTES]
        if not any(bracket in part for bracket in opening + closing):
            continue
        changes = steps.take(np.frombuffer(part.encode("ascii", "replace"), np.uint8))
        places = np.flatnonzero(changes)
        depths = depth + np.cumsum(changes[places], dtype=np.int64)
        # A stray closing bracket is the parser's to report, and buys no extra level.
        depths -= np.minimum(np.minimum.accumulate(depths), 0)
        if depths.max() > limits.NESTING:
            offset = start + int(places[(depths > limits.NESTING).argmax()])
            raise too_deep(path, line_at(text, offset), what)
        depth = int(depths[-1])
