"""Text files as people save them, and errors that point into them."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from .. import errors, limits
from ..errors import Advice, Cure, Fault, Place, StabmatError

Used = TypeVar("Used")
"""What a caller makes of the object in a file."""

DROP_HINT = Cure(
    "If this final measurement is only the readout, pass drop_measurements=True to load.",
    "If this final measurement is only the readout, pass --drop-measurements.",
)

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


class Text(type(Path())):  # type: ignore[misc]
    """Stands for a file whose bytes are in memory. Messages call it ``<text>``."""

    data: bytes


def in_memory(text: str | bytes) -> Path:
    """Return what the readers take for a file that holds some text."""
    path: Any = Text("<text>")
    path.data = text if isinstance(text, bytes) else text.encode(errors="replace")
    return cast(Path, path)


class FileError(StabmatError):
    """A file that cannot be used. The message starts with its name and, if known, the line."""

    _stored_as = StabmatError

    def __init__(self, path: Path, line: int | None, cause: str, cure: Advice = "") -> None:
        super().__init__(cause, (), cure, Place(str(path), line))


class FileWarning(errors.InputWarning):
    """A file that is read as it is written, where its writer may have meant something else."""


def warn(path: Path, line: int | None, remark: str) -> None:
    """Give a warning that starts with the file's name and the line."""
    errors.warn(f"{Place(str(path), line)}{remark}", FileWarning)


def in_file(path: Path, line: int | None, error: Exception, *more_cures: Advice) -> StabmatError:
    """Return an error as one about a file. Of another library's, the text is quoted in one line."""
    if not isinstance(error, StabmatError):
        error = StabmatError(in_one_line(str(error)))
    place = error.place._replace(source=str(path), line=line)
    return error.changed(FileError, place=place, cures=[*error.cures, *more_cures], positions=())


def in_one_line(text: str) -> str:
    """Shorten what another library says, which may quote a whole file."""
    if len(text) > _LONGEST_MESSAGE:
        text = f"{text[: _LONGEST_MESSAGE // 2]} ... {text[-_LONGEST_MESSAGE // 2 :]}"
    return " ".join(text.split())


def too_long(path: Path) -> FileError:
    """Describe a file over the limit on size."""
    cause = f"The text is over the limit of {limits.FILE_BYTES >> 20} MiB for a file."
    return FileError(path, None, cause, "Split it.")


def nests_too_deep(what: str) -> Fault:
    """Say that something is nested beyond the limit."""
    return f"{what} nest deeper than the limit of {limits.NESTING} levels.", "Flatten some."


def too_many_operations() -> Fault:
    """Say that a file is over the limit on operations."""
    return f"Once unrolled, it is over the limit of {limits.OPERATIONS:,} operations.", "Split it."


def too_many_operators() -> Fault:
    """Say that a statement is over the limit on operators."""
    return f"It is over the limit of {limits.EXPRESSION_OPERATORS:,} operators.", "Shorten it."


def too_wide(unit: str = "qubits", limit: int | None = None) -> Fault:
    """Say that a file is over the limit on qubits, or on something else."""
    return (
        f"The result needs more {unit} than the limit of {limit or limits.QUBITS:,}.",
        "Use fewer.",
    )


def line_at(text: str, offset: int) -> int:
    """Return the number of the line that holds an offset."""
    return text.count("\n", 0, offset) + 1


def read_chunks(path: Path, keeps_tabs: bool = False) -> Iterator[str]:
    """Yield a file's text in whole lines, with plain newlines, dashes, quotes and spaces."""
    unfinished: list[str] = []
    for text in _decoded(path):
        if "\0" in text:
            raise FileError(
                path, None, "This is not a text file.", "If NumPy saved it, name it .npy."
            )
        if not keeps_tabs:
            text = text.replace("\t", " ")
        lines, newline, rest = text.rpartition("\n")
        if newline:
            yield "".join([*unfinished, lines, newline])
            unfinished.clear()
        unfinished.append(rest)
    yield "".join(unfinished)


def _decoded(path: Path) -> Iterator[str]:
    held_bytes = path.data if isinstance(path, Text) else None
    if (path.stat().st_size if held_bytes is None else len(held_bytes)) > limits.FILE_BYTES:
        raise too_long(path)
    with path.open("rb") if held_bytes is None else io.BytesIO(held_bytes) as file:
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
            raise FileError(path, line_at(text, offset), *nests_too_deep(what))
        depth = int(depths[-1])
