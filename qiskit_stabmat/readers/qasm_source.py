"""The text of an OpenQASM program, without comments and with its includes in place.

Lines keep their numbers: an included file stands whole on the line of its ``include``.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain
from pathlib import Path

from .. import limits
from . import text as texts
from .text import FileError

_BUILT_IN = ("qelib1.inc", "stdgates.inc")
# Quantinuum's own files leave their native gates opaque, so those are supplied too.
_QUANTINUUM = ("hqslib1.inc", "hqslib1_dev.inc")
_STRING_OR_COMMENT = re.compile(
    r"""(?P<string>"[^"\n]*"|'[^'\n]*')"""
    r"|(?P<directive>#pragma\b[^\n]*|(?:^|(?<=[;{}])) *(?:pragma |@[^\W\d])[^\n]*)"
    r"|(?://|#(?!dim\b))[^\n]*|/\*.*?(?:\*/|(?P<unclosed>\Z))",
    re.DOTALL | re.MULTILINE,
)
_MAYBE_DIRECTIVE = re.compile(r"pragma|@\w")
# The names of a directive, and its first argument, say whether it changes the state.
_CHANGES_STATE = re.compile(r" *(?:#?pragma +(?:[\w.]+ +)?|@)[\w.]*(?:noise|unitary|reversible)")
_INCLUDE = re.compile(r"""include(?<!\winclude)\s*(?:"([^"\n]*)"|'([^'\n]*)')\s*;""")

DIRECTIVE = "_directive_"
"""A pragma or an annotation that changes the state becomes a call of this, with its number."""

DECLARING = ("OPENQASM", "include", "reg", "bit", "let", "opaque")
"""A statement that is no operation has one of these."""


def read_program(path: Path) -> tuple[str, list[str], str]:
    """Return the whole program, once it is known to be within the limits.

    Also return its directives, and the start of its text with the comments.
    """
    directives: list[str] = []
    file = _File(path, (), {}, directives)
    return file.text, directives, file.head


class _File:
    """A file with those that it includes. They are measured before any text is put together.

    Attributes:
        head: Its first few megabytes, with their comments.
        length: The characters in all of them.
        statements: A lower bound on the operations that all of them write out.
    """

    def __init__(
        self, path: Path, parents: tuple[Path, ...], known: dict[Path, _File], directives: list[str]
    ) -> None:
        self._main = (*parents, path)[0]
        self.length = self.statements = 0
        chunks: list[str] = []
        raw = texts.read_chunks(path)
        self.head = next(raw)
        for chunk in _without_comments(path, directives, chain([self.head], raw)):
            declarations = 0 if chunks else sum(map(chunk.count, DECLARING))
            self._count(len(chunk), chunk.count(";") - declarations)
            chunks.append(chunk)
        self._own_text = "".join(chunks)

        self._included: dict[str, _File] = {}
        for match in _INCLUDE.finditer(self._own_text):
            if (name := _name(match)) in _BUILT_IN:
                continue
            found = _find(name, [self._main.parent, Path(), path.parent])
            if name in _QUANTINUUM and (found is None or _has_opaque_gates(found)):
                continue
            if found is None or found in parents or len(parents) >= limits.NESTING:
                line = texts.line_at(self._own_text, match.start())
                if found:
                    raise FileError(path, line, *texts.nests_too_deep("The includes"))
                cause = f"The included file '{name}' is neither beside it nor in this folder."
                raise FileError(path, line, cause, "Put it there.")
            if found not in known:
                known[found] = _File(found, (*parents, path), known, directives)
            self._included[name] = known[found]
            self._count(known[found].length, known[found].statements)

    def _count(self, length: int, statements: int) -> None:
        self.length += length
        self.statements += statements
        if self.statements > limits.OPERATIONS:
            raise FileError(self._main, None, *texts.too_many_operations())
        if self.length > limits.FILE_BYTES:
            raise texts.too_long(self._main)

    @cached_property
    def text(self) -> str:
        """Its own text, with each included one in place of its ``include``."""
        return _INCLUDE.sub(self._in_place, self._own_text) if self._included else self._own_text

    def _in_place(self, match: re.Match[str]) -> str:
        included = self._included.get(_name(match))
        if included is None:
            return match[0]
        return included.text.replace("\n", " ") + "\n" * match[0].count("\n")


def _name(include: re.Match[str]) -> str:
    return include[1] or include[2] or ""


def _has_opaque_gates(path: Path) -> bool:
    return any("opaque" in chunk for chunk in _without_comments(path, [], texts.read_chunks(path)))


def _find(name: str, folders: list[Path]) -> Path | None:
    for folder in folders:
        try:
            if (folder / name).is_file():
                return (folder / name).resolve()
        except OSError:  # Such as a name that is too long.
            continue
    return None


def _without_comments(path: Path, directives: list[str], chunks: Iterable[str]) -> Iterator[str]:
    in_block = False

    def blank(match: re.Match[str]) -> str:
        nonlocal in_block
        in_block = match["unclosed"] is not None
        if match["directive"] and _CHANGES_STATE.match(match[0]):
            directives.append(re.split("//|/\\*", match[0])[0])
            return f" {DIRECTIVE}({len(directives) - 1});"
        return match["string"] or " " + "\n" * match[0].count("\n")

    for chunk in chunks:
        has_marks = any(mark in chunk for mark in ("/*", '"', "'", "#dim"))
        if in_block or has_marks or _MAYBE_DIRECTIVE.search(chunk):
            chunk = _STRING_OR_COMMENT.sub(blank, "/*" + chunk if in_block else chunk)
        else:
            chunk = texts.without_line_comments(chunk, "//", "#")
        yield chunk
    if in_block:
        raise FileError(path, None, "A comment that starts with /* is never closed.", "Add */.")
