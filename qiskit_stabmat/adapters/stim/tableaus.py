"""Stim tableaus as rows. A small one is read from its text, which is quicker than six arrays.

After a heading come a line of signs and a line for each qubit. In each, every input qubit has a
space and then its X and its Z column::

    +-xz-xz-
    | ++ +-
    | XZ _Z
    | X_ XZ

Should the layout ever change, :data:`IS_KNOWN` is false, and the arrays are read instead.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import stim

from ...gf2 import bits, pauli
from ..wrappers import Tableaus, valid_or_none

_X_BITS = str.maketrans("_XYZ", "0110")
_Z_BITS = str.maketrans("_XYZ", "0011")

text_of = stim.Tableau.__str__
IS_KNOWN = (
    text_of(stim.Circuit("CY 0 1\nX 1").to_tableau()) == "+-xz-xz-\n| -+ +-\n| XZ ZZ\n| Y_ XZ"
)
_TEXT_QUBITS = 5 if IS_KNOWN else -1


def of_plain_gates(circuit: stim.Circuit) -> stim.Tableau:
    """Do ``Tableau.from_circuit`` in half the time, or raise a ``ValueError``.

    A simulator keeps the inverse of what it runs, and gates are quicker to invert than a tableau.
    """
    simulator = stim.TableauSimulator(seed=0)
    simulator.do_circuit(circuit.inverse())
    return simulator.current_inverse_tableau()


def images(tableau: stim.Tableau) -> list[int]:
    """Read the images of X and of Z."""
    if (n := len(tableau)) <= _TEXT_QUBITS:
        return _text_rows(text_of(tableau), n)
    arrays = tableau.to_numpy(bit_packed=True)
    x2x, x2z, z2x, z2z, x_signs, z_signs = map(np.ndarray.tobytes, arrays)
    signs = (int.from_bytes(z_signs, "little") << n) | int.from_bytes(x_signs, "little")
    return _packed_rows(x2x + z2x, x2z + z2z, signs, 2 * n, n)


def stabilizers(tableau: stim.Tableau) -> list[int]:
    """Read the images of Z."""
    if (n := len(tableau)) <= _TEXT_QUBITS:
        return _text_rows(text_of(tableau), n, first=n)
    _, _, x, z, _, signs = map(np.ndarray.tobytes, tableau.to_numpy(bit_packed=True))
    return _packed_rows(x, z, int.from_bytes(signs, "little"), n, n)


def _packed_rows(x: bytes, z: bytes, signs: int, count: int, n: int) -> list[int]:
    """Read bit-packed rows. Stim's tableaux are valid by construction."""
    sign_bits = [(signs >> j) & 1 for j in range(count)]
    return pauli.hermitian(bits.split(x, count), bits.split(z, count), sign_bits, n)


@cache
def _layout(n: int) -> tuple[int, list[int]]:
    """Return the length of a line, and the place of the sign of each row of the tableau."""
    width = 3 * n + 2  # The heading has one character more, and the last line has no newline.
    return width, [width + 3 * qubit + column for column in (3, 4) for qubit in range(n)]


def _text_rows(text: str, n: int, first: int = 0) -> list[int]:
    """Return the Pauli rows of one tableau, from row ``first`` on."""
    width, places = _layout(n)
    x_text, z_text = text.translate(_X_BITS), text.translate(_Z_BITS)
    xs, zs, signs = [], [], []
    for place in places[first:]:
        upward = slice(place + n * width, place, -width)
        xs.append(int(x_text[upward], 2))
        zs.append(int(z_text[upward], 2))
        signs.append(text[place] == "-")
    return pauli.hermitian(xs, zs, signs, n)


def many(tableaus: Sequence[Any], n: int) -> Tableaus | None:
    """Read many tableaus at once, unless one of them has not ``n`` qubits."""
    texts, (width, places) = list(map(text_of, tableaus)), _layout(n)
    if not IS_KNOWN or set(map(len, texts)) != {(n + 2) * width}:
        return None
    characters = np.frombuffer("".join(texts).encode(), np.uint8).reshape(len(texts), -1)
    cells = characters[:, width * np.arange(n + 1)[:, None] + places]
    letters, powers = cells[:, 1:], 1 << np.arange(n, dtype=np.int32)
    x, z = (powers @ ((letters == ord(a)) | (letters == ord("Y"))) for a in "XZ")
    return valid_or_none(x, z, cells[:, 0] == ord("-"))
