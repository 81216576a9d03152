"""Many tableaus in packed words: what the adapters see of a ``TableauArray``."""

import numpy as np

from ..gf2 import words
from ..gf2.bits import Bits
from ..gf2.words import Words
from .immutable import Immutable

# The bytes of tableaus that are validated at once.
_BLOCK_BYTES = 1 << 17


class PackedTableaus(Immutable):
    """The X parts, the Z parts and the signs, each indexed by item and then by row."""

    num_qubits: int
    _x: Words
    _z: Words
    _signs: Bits


def first_invalid(x: Words, z: Words) -> int | None:
    """Return the index of the first item whose rows do not commute as X and Z do, if any."""
    count, rows, _ = x.shape
    step = max(1, _BLOCK_BYTES // max(1, x[:1].nbytes))
    for start in range(0, count, step):
        xs, zs = x[start : start + step], z[start : start + step]
        is_wrong = np.zeros(len(xs), bool)
        for row in range(rows - 1):
            later = slice(row + 1, None)
            meetings = (xs[:, row, None] & zs[:, later]) ^ (zs[:, row, None] & xs[:, later])
            anticommutes = words.parity(meetings)
            if row < rows // 2:
                anticommutes[:, rows // 2 - 1] ^= 1  # The image of X_j and that of Z_j must.
            is_wrong |= anticommutes.any(axis=1)
        if is_wrong.any():
            return start + int(is_wrong.argmax())
    return None
