"""Small Stim tableaus, read from their text, which Stim writes faster than it builds six arrays.

After a heading come a line of signs and a line for each qubit. In each, every input qubit has a
space and then its X and its Z column::

    +-xz-xz-
    | ++ +-
    | XZ _Z
    | X_ XZ

Should the layout ever change, :data:`IS_KNOWN` is false, and the arrays are read instead.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import stim

from ..gf2 import pauli
from .wrappers import Tableaus, valid_or_none

_X_BITS = str.maketrans("_XYZ", "0110")
_Z_BITS = str.maketrans("_XYZ", "0011")

text_of = stim.Tableau.__str__
IS_KNOWN = (
    text_of(stim.Circuit("CY 0 1\nX 1").to_tableau()) == "+-xz-xz-\n| -+ +-\n| XZ ZZ\n| Y_ XZ"
)


@cache
def _layout(n: int) -> tuple[int, list[int]]:
    """Return the length of a line, and the place of the sign of each row of the tableau."""
    width = 3 * n + 2  # The heading has one character more, and the last line has no newline.
    return width, [width + 3 * qubit + column for column in (3, 4) for qubit in range(n)]


def rows(text: str, n: int, first: int = 0) -> list[int]:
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
