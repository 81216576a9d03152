"""Telling the text of a program from a label or the name of a file."""

import re
from typing import Literal

Format = Literal["stim", "dem", "qasm", "generators"]

_LOOKED_AT = 1 << 16
_COMMENT = re.compile(r"(?:#|//)[^\n]*|/\*.*?\*/", re.DOTALL)
_ARGUMENTS = r"(?:\[[^\]\n]*\])?(?:\([^)\n]*\))?"  # Stim's tag, and its numbers.
_MARKS: dict[Format, str] = {
    "qasm": r"\A\s*(?:OPENQASM\s|include\s*[\"']|qreg\s|qubit(?:\[|\s+\w+\s*;))",
    "dem": rf"^\s*(?:(?:error|detector|logical_observable){_ARGUMENTS} +[DL]\d|shift_detectors)",
    "stim": rf"\A\s*(?:[A-Z]\w*{_ARGUMENTS}(?: +(?:!?\d+|(?:rec|sweep)\[-?\d+\]))+ *\{{?|TICK) *$"
    r"|\A\s*(?:MPP|SPP|SPP_DAG|E|\w*_\w+(?=\()|DETECTOR)[ (\[]",
}


def format_of(text: str) -> Format:
    """Tell by its first lines what a text is."""
    code = (
        _COMMENT.sub("", text[:_LOOKED_AT]).replace("\r", "\n").replace("\t", " ").lstrip("\ufeff")
    )
    flags = re.MULTILINE | re.IGNORECASE
    return next(
        (name for name, mark in _MARKS.items() if re.search(mark, code, flags)), "generators"
    )
