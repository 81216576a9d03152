"""The matrix of a small circuit, with no elimination.

:mod:`.planes` follows the first column through the gates. Any other column is a Pauli times that
one: the paper's Algorithm 4, whose slow twin is :func:`qiskit_stabmat.reference.clifford_matrix`.

Column ``c`` is ``U X(c) |0> = P U |0>``, where ``P`` is the product of the images of X on the
qubits that are 1 in ``c``. Write ``P`` as ``phase * Z(z) X(x)``. Then::

    U[row, c] = phase * (-1)**(z . row) * U[row ^ x, 0]

So each entry is a copy of one in the first column, times one of four phases. With those four
multiples in a table, the copy is one ``take``, at the index that :func:`_copies` computes. The
formula also takes the first 8 columns to any later 8, so the last ``take`` moves 8 entries at once.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..gf2 import pauli
from ..keywords import Dense
from . import planes
from .circuit import Circuit
from .expansion import WALSH

WHOLE_QUBITS = 5
"""Up to here all columns are followed."""
SMALL_QUBITS = 8
"""Up to here this is quicker than the kernel."""

_RUN_BITS = 3
_LOW_ROWS = 16
# A row's phase bits are those of X(x) Z(z). With Z first, a Hermitian Pauli has the conjugate.
_PHASES = np.array([1, -1, -1j, 1j])
_ENTRIES = np.outer(_PHASES, planes.ENTRIES)
_CODES = np.array([[planes.ENTRIES.index(entry) for entry in row] for row in _ENTRIES])
"""For each phase, the code that it makes of each code."""


def write_whole(circuit: Circuit, out: Dense) -> None:
    """Write a circuit's matrix, with its phase, by following all columns."""
    codes, factor = planes.first_columns(circuit, circuit.num_qubits)
    _entries(factor, out.dtype).take(codes, None, np.asarray(out).reshape(-1), "clip")


def write_by_runs(circuit: Circuit, images: Sequence[int], out: Dense) -> None:
    """Write a circuit's matrix, given its tableau.

    The first column, times each phase, has all entries of the first few columns. Those, times each
    phase, have all *runs* of as many entries in the matrix.
    """
    n = circuit.num_qubits
    column, factor = planes.first_columns(circuit, 0)
    codes = _CODES.take(column, 1).take(_copies(images[:_RUN_BITS], n))
    runs = _entries(factor, out.dtype).take(codes, 1).reshape(-1, 1 << _RUN_BITS)
    chosen = _copies(images[_RUN_BITS:n], n)
    runs.take(chosen, 0, np.asarray(out).reshape(*chosen.shape, -1), "clip")


@lru_cache(maxsize=256)
def _entries(factor: complex, dtype: np.dtype[Any]) -> Dense:
    """Tabulate the entry for each phase and each code. The first phase is 1."""
    return np.asarray(_ENTRIES * factor + 0j, dtype)  # Adding zero leaves no -0.0.


def _copies(images: Sequence[int], n: int) -> NDArray[np.intp]:
    """Say, for each row and each product of some Paulis, which row it copies with which phase.

    The answer has the phase above the row's number. A product's *key* has its Z part, its phase and
    its X part, from the highest bit down.
    """
    z_at, keys = n + pauli.PHASE_WIDTH, [0]
    for image in images:
        x, z, phase = pauli.x_part(image, n), pauli.z_part(image, n), image & pauli.PHASE
        own = (z << z_at) | (phase << n) | x
        negating = z | ((phase & pauli.IMAGINARY) << n)  # Z passes an X, and two 1j meet.
        keys += [key ^ own ^ (((key & negating).bit_count() & 1) << n) for key in keys]

    # A row's number and its sign are linear in its bits, so its low and its high bits add by XOR.
    all_keys = np.array(keys, np.intp)
    parts = _signed_rows(n).take(all_keys >> z_at, 1)
    of_low_bits, of_high_bits = parts[:_LOW_ROWS], parts[_LOW_ROWS:, None]
    chosen: NDArray[np.intp] = of_high_bits ^ (of_low_bits ^ all_keys)
    return chosen


@cache
def _signed_rows(n: int) -> NDArray[np.intp]:
    """Tabulate some rows' numbers, with the sign that each Z part gives them as the bit above."""
    rows = np.array([*range(_LOW_ROWS), *range(0, 1 << n, _LOW_ROWS)], np.intp)
    table = (WALSH[n][rows].astype(np.intp) << n) | rows[:, None]
    table[:_LOW_ROWS] |= np.arange(1 << n) << (n + pauli.PHASE_WIDTH)  # It cancels that of a key.
    return table
