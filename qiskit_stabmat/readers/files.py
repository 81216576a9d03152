"""Circuits and generators from files, by their extension."""

from __future__ import annotations

from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import StabmatError
from ..formats import CheckMatrix
from ..formats.labels import Order, parse
from .text import FileError, read_lines


def load(path: Path, order: Order, drop_measurements: bool) -> Any:
    """Read a ``.stim`` or ``.qasm`` circuit, or else a list of generators."""
    lines, suffix = read_lines(path), path.suffix.lower()
    if suffix == ".stim":
        from .stim_files import parse_stim

        return parse_stim(path, lines, drop_measurements)
    if suffix in (".qasm", ".qasm2", ".qasm3"):
        from .qasm_files import parse_qasm

        return parse_qasm(path, lines, drop_measurements)
    return _parse_generators(path, lines, order)


def load_array(path: Path) -> NDArray[Any]:
    """Map a ``.npy`` file into memory. One that holds pickled objects is refused unread."""
    try:
        array = np.lib.format.open_memmap(path, mode="r")
    except (ValueError, EOFError, SyntaxError, TokenError) as error:
        raise FileError(
            path, None, f"This is not a whole .npy file of numbers ({error})."
        ) from None
    return np.asarray(array)


def _parse_generators(path: Path, lines: list[str], order: Order) -> CheckMatrix:
    labels, numbers = [], []
    for number, line in enumerate(lines, 1):
        label = line.split("#")[0].split("//")[0].replace(" ", "")
        if not label:
            continue
        # Before capitals, an i is the imaginary unit; among small letters it is the identity.
        letters = label.lstrip("+-")
        if not (letters[:1] == "i" and letters[1:].isupper()):
            label = label.upper()
        if "_" in label and order != "stim":
            cause = "A label with '_' is Stim's, which has qubit 0 first. Pass --order stim."
            raise FileError(path, number, cause)
        try:
            if not parse(label, order)[1]:
                raise StabmatError("A sign needs the letters I, X, Y or Z after it.")
        except StabmatError as error:
            raise FileError(path, number, error) from None
        labels.append(label)
        numbers.append(number)
    if not labels:
        raise FileError(path, 1, "There are no generators. Write one label a line, such as -XZ.")
    try:
        return CheckMatrix.from_labels(labels, order=order)
    except StabmatError as error:
        blamed = [numbers[row] for row in error.positions]
        key = ", ".join(f"row {row} is line {numbers[row]}" for row in error.positions[:8])
        raise FileError(path, max(blamed), f"{error} (Here {key}.)") from None
