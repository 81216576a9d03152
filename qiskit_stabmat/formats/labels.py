"""Pauli labels such as ``"-XIZ"``, in Qiskit's and in Stim's qubit order."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

from ..errors import NotStabilizerError, StabmatError
from ..gf2 import pauli

Order = Literal["qiskit", "stim"]
ORDERS = ("qiskit", "stim")

_LABEL = re.compile(r"([+-]?)1?([ij]?)([IXYZ_]*)")
_X_BITS = str.maketrans("I_XYZ", "00110")
_Z_BITS = str.maketrans("I_XYZ", "00011")


def parse(label: str, order: Order = "qiskit") -> tuple[int, int]:
    """Return the Pauli row of a label, and its number of qubits."""
    if not isinstance(label, str):
        raise TypeError(f"A label must be a string such as '-XIZ', got {type(label).__name__}.")
    match = _LABEL.fullmatch(label)
    if not match:
        raise StabmatError(
            f"A label is an optional sign, then the letters I, X, Y and Z; got {_short(label)!r}."
        )
    sign, imaginary, letters = match.groups()
    if order == "stim":
        letters = letters[::-1]
    elif "_" in letters:
        raise StabmatError(
            f"The label {_short(label)!r} has Stim's '_', and Stim's labels run the other way. "
            "Use CheckMatrix.from_labels(labels, order='stim') or a stim.PauliString."
        )
    x, z = (int("0" + letters.translate(table), 2) for table in (_X_BITS, _Z_BITS))
    exponent = 2 * (sign == "-") + len(imaginary) + letters.count("Y")
    return pauli.encode(x, z, exponent, len(letters)), len(letters)


def spell(rows: Sequence[int], n: int, order: Order = "qiskit") -> list[str]:
    """Write Hermitian rows as labels, each with its sign."""
    codes = pauli.x_array(rows, n) + 2 * pauli.z_array(rows, n)
    table = bytes.maketrans(bytes(range(4)), b"IXZY" if order == "qiskit" else b"_XZY")
    step = -1 if order == "qiskit" else 1
    return [
        "+-"[sign] + code[::step].tobytes().translate(table).decode()
        for sign, code in zip(pauli.sign_array(rows, n).tolist(), codes, strict=True)
    ]


def generator_rows(paulis: Sequence[tuple[int, int]]) -> tuple[list[int], int]:
    """Check that parsed Paulis have one length and real signs; return their rows and length."""
    n = paulis[0][1] if paulis else 0
    for index, (row, length) in enumerate(paulis):
        if length != n:
            raise StabmatError(
                f"Generators must have equal length, but row {index} has {length} qubits and "
                f"row 0 has {n}. Pad the shorter with I.",
                [index],
            )
        if not pauli.is_hermitian(row, n):
            raise NotStabilizerError(
                f"Row {index} has an imaginary sign, so it stabilizes nothing. Use + or -.", [index]
            )
    return [row for row, _ in paulis], n


def _short(label: str) -> str:
    return label if len(label) <= 40 else label[:37] + "..."
