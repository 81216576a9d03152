"""Text files as people save them, and errors that point into them."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ..errors import StabmatError

DROP_FLAG = "--drop-measurements"

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\uff0d", "-")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("\ufeff\u200b\u2060\x1a", "")
)


class FileError(StabmatError):
    """A file that cannot be used. The message starts with its name and, if known, the line."""

    def __init__(self, path: Path, line: int | None, cause: object) -> None:
        where = f"{path}, line {line}" if line else str(path)
        super().__init__(f"{where}: {' '.join(str(cause).split())}")


def read_lines(path: Path) -> list[str]:
    """Decode a file, and replace typographic dashes, quotes and spaces by plain ones."""
    data = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    # All syntax is ASCII. So bytes of an unknown code page are harmless in a comment, and anywhere
    # else their replacement characters are refused, with the line.
    text = data.decode(encoding, errors="replace").translate(_PLAIN)
    if "\0" in text:
        raise FileError(path, None, "This is not a text file. For a .npy file, use identify.")
    return [re.sub(r"\s", " ", line) for line in re.split(r"\r*\n|\r", text)]
