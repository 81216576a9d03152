"""Pauli labels: dense such as ``"-XIZ"``, in Qiskit's or Stim's order, or sparse as ``"X0*Z2"``."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from .. import limits
from ..errors import NotStabilizerError, StabmatError
from ..gf2 import pauli
from ..machine import memory

Order = Literal["qiskit", "stim"]
ORDERS = ("qiskit", "stim")

_LABEL = re.compile(r"([+-]?)1?([ij]?)([IXYZ_]*)")
_SIGN = re.compile(r" *([+-]?) *([ij]?) *")
_FACTOR = re.compile(r"([IXYZ])_?([0-9]+) *(?:\* *(?=[IXYZ]))?")
# A name that starts like a Pauli, such as Z_L, may be that of a logical operator, so it is none.
_NAME = re.compile(r"(?![xyz]|l_?[xz]|log|destab)[^\W\d][\w{}]*(?: [0-9]+)? *[=:]", re.I)
_TENSOR = re.compile(r"(?<=\w) *\u2297 *(?=[IXYZ])", re.I)
_PLAIN = str.maketrans("\u2010\u2011\u2012\u2013\u2014\u2212\uff0d", "-" * 7)
_TWO_FACTORS = r"(?:[IXYZ_][0-9]*[ *\u2297]*){2}"
_BREAK = r"[\"' ]*[\t\r\n][\s\"'+-]*"
SEVERAL_LABELS = re.compile(
    rf"{_TWO_FACTORS}{_BREAK}[IXYZ_]|[IXYZ_][0-9]*{_BREAK}{_TWO_FACTORS}", re.IGNORECASE
)
"""A tab or a line break beside a label of several letters, which must then end there."""
_FILE_NAME = re.compile(r"[/\\]|\.[A-Za-z]\w*$")
_X_BITS = str.maketrans("I_XYZ", "00110")
_Z_BITS = str.maketrans("I_XYZ", "00011")


class SizedPauli(NamedTuple):
    """A Pauli row on ``size`` qubits. If ``open_ended``, it is I on any further ones."""

    row: int
    size: int
    open_ended: bool = False

    def on(self, n: int) -> int:
        """Return the row on at least as many qubits."""
        return self.row if n == self.size else pauli.tensor(0, n - self.size, self.row, self.size)

    def fits(self, n: int) -> bool:
        """Tell whether it may stand for a Pauli on ``n`` qubits."""
        return self.size == n or (self.open_ended and self.size < n)


def parse(label: str, order: Order = "qiskit") -> SizedPauli:
    """Read a dense or a sparse label. A sparse one numbers its qubits, so it has no order."""
    if not isinstance(label, str):
        raise TypeError(f"A label must be a string such as '-XIZ', got {type(label).__name__}.")
    match = _LABEL.fullmatch(label)
    if not match and not label.isprintable() and SEVERAL_LABELS.search(label):
        raise StabmatError(
            f"{_short(label)!r} has labels apart by a tab or a line break.",
            cure="Pass a list of them.",
        )
    if not (match := match or _LABEL.fullmatch(tidy(label))):
        return _parse_sparse(label)
    sign, imaginary, letters = match.groups()
    if order == "stim":
        letters = letters[::-1]
    elif "_" in letters:
        raise StabmatError(
            f"The label {_short(label)!r} has Stim's '_', and Stim's labels run the other way.",
            cure="Give CheckMatrix.from_labels order='stim', or any other function a "
            "stim.PauliString.",
        )
    x = int("0" + letters.translate(_X_BITS), 2)
    z = int("0" + letters.translate(_Z_BITS), 2)
    exponent = 2 * (sign == "-") + len(imaginary) + letters.count("Y")
    return SizedPauli(pauli.encode(x, z, exponent, len(letters)), len(letters))


def tidy(label: str) -> str:
    """Bring a label as people type it, such as ``g1 = - x z``, to its plain spelling."""
    if not label.strip("+-IXYZ_"):
        return label
    label = " ".join(label.translate(_PLAIN).split())
    if name := _NAME.match(label):
        label = label[name.end() :].strip() or label
    label = _TENSOR.sub(" ", label)
    is_sparse = re.search("[A-Za-z_] ?[0-9]", label)
    label = re.sub("(?<=[A-Za-z_]) (?=[0-9])", "", label) if is_sparse else label.replace(" ", "")
    # Before capitals, an i is the imaginary unit; among small letters it is the identity.
    letters = label.lstrip("+- 1")
    return label if letters[:1] in ("i", "j") and letters[1:].isupper() else label.upper()


def is_file_name(text: str) -> bool:
    """Tell whether a string that was given as a label looks like a path."""
    return _FILE_NAME.search(text[-300:]) is not None


def refuse_file_name(generator: object) -> None:
    """Point to ``load`` if a path was given in place of generators."""
    if isinstance(generator, str) and is_file_name(generator):
        raise StabmatError(
            f"{_short(generator)!r} is no label such as '-XIZ' or 'X0*Z3'.",
            cure="If it names a file, read that with qiskit_stabmat.load.",
        )


def _parse_sparse(typed: str) -> SizedPauli:
    """Multiply the factors from left to right, as Stim does if a qubit is named twice."""
    label = tidy(typed)
    start = _SIGN.match(label)
    assert start, "Every part of a sign is optional."
    position, size, factors = start.end(), 0, []
    while factor := _FACTOR.match(label, position):
        letter, digits = factor[1], factor[2].lstrip("0") or "0"
        if len(digits) > 18 or int(digits) >= limits.QUBITS:
            raise StabmatError(
                f"The label {_short(label)!r} names a qubit beyond the limit of {limits.QUBITS:,}.",
                cure="Number the qubits from 0.",
            )
        factors.append((letter, int(digits)))
        position, size = factor.end(), max(size, int(digits) + 1)
    if not size or position < len(label):
        raise StabmatError(
            "A label is an optional sign, then the letters I, X, Y and Z, or factors with their "
            f"qubits as in X0*Z3; got {_short(typed)!r}."
        )
    x, z, exponent = pauli.from_letters(factors)
    exponent += 2 * (start[1] == "-") + len(start[2])
    return SizedPauli(pauli.encode(x, z, exponent, size), size, open_ended=True)


def spell(rows: Sequence[int], n: int, order: Order = "qiskit") -> list[str]:
    """Write Hermitian rows as labels, each with its sign."""
    codes = pauli.x_array(rows, n) + 2 * pauli.z_array(rows, n)
    table = bytes.maketrans(bytes(range(4)), b"IXZY" if order == "qiskit" else b"_XZY")
    step = -1 if order == "qiskit" else 1
    return [
        "+-"[sign] + code[::step].tobytes().translate(table).decode()
        for sign, code in zip(pauli.sign_array(rows, n).tolist(), codes, strict=True)
    ]


def common_size(paulis: Sequence[SizedPauli]) -> int:
    """Return the size of the first Pauli that has a fixed one, or else the largest."""
    fixed = next((item.size for item in paulis if not item.open_ended), None)
    return max((item.size for item in paulis), default=0) if fixed is None else fixed


def generator_rows(paulis: Sequence[SizedPauli], n: int) -> list[int]:
    """Check that Paulis fit ``n`` qubits and have real signs, and return their rows."""
    memory.require(len(paulis) * n, cure="That is for the Paulis alone. Pass fewer.")
    rows = []
    for index, item in enumerate(paulis):
        row = item.row if item.size == n else item.on(n) if item.fits(n) else None
        if row is None:
            raise StabmatError(
                f"Generators must have equal length, but row {index} has {item.size} qubits "
                f"where {n} are expected.",
                [index],
                cure="Write I for each qubit that a generator leaves alone.",
            )
        if not pauli.is_hermitian(row, n):
            raise NotStabilizerError(
                f"Row {index} has an imaginary sign, so it stabilizes nothing.",
                [index],
                cure="Use + or -.",
            )
        rows.append(row)
    return rows


def _short(label: str) -> str:
    return label if len(label) <= 40 else label[:37] + "..."
