"""The part of a check matrix and of a tableau that is a list of signed Paulis."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..gf2 import pauli
from ..gf2.bits import Bits
from . import listings, printing
from .arguments import read_bits
from .immutable import Immutable, frozen


class PauliRows(Immutable):
    """Hermitian Paulis on ``num_qubits`` qubits, one per row."""

    num_qubits: int
    _rows: tuple[int, ...]

    @cached_property
    def x(self) -> Bits:
        """The X parts, a read-only array of 0 and 1 whose column ``j`` is qubit ``j``."""
        return frozen(pauli.x_array(self._rows, self.num_qubits))

    @cached_property
    def z(self) -> Bits:
        """The Z parts, laid out like ``x``. Where both are 1, the Pauli is Y."""
        return frozen(pauli.z_array(self._rows, self.num_qubits))

    @cached_property
    def signs(self) -> Bits:
        """For each row, 1 if its sign is minus and 0 if it is plus."""
        return frozen(pauli.sign_array(self._rows, self.num_qubits))

    def _show(self, rows: tuple[int, ...]) -> str:
        limit = printing.SHOWN_ROWS if self.num_qubits <= 16 else 4
        return repr(listings.in_one_line(rows, self.num_qubits, limit))


def read_rows(x: ArrayLike, z: ArrayLike, signs: ArrayLike | None) -> tuple[list[int], int]:
    """Return the rows that a constructor's arrays describe, and their number of qubits."""
    x_bits = read_bits("x", x, (None, None))
    z_bits = read_bits("z", z, x_bits.shape)
    count, n = x_bits.shape
    sign_bits = read_bits("signs", np.zeros(count) if signs is None else signs, (count,))
    return pauli.from_arrays(x_bits, z_bits, sign_bits), n
