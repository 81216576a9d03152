"""The matrix of a small circuit, with no elimination.

:mod:`.planes` follows the first columns through the gates. Any other column is a Pauli times one of
those: the paper's Algorithm 4, whose slow twin is :func:`qiskit_stabmat.reference.clifford_matrix`.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..gf2 import bits, pauli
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


def write_whole(circuit: Circuit, out: Dense) -> None:
    """Write a circuit's matrix, with its phase, by following all columns."""
    codes, factor = planes.first_columns(circuit, circuit.num_qubits)
    values = np.array([entry * factor + 0j for entry in planes.ENTRIES], out.dtype)  # No -0.0.
    values.take(codes, None, np.asarray(out).reshape(-1), "clip")


def write_by_runs(circuit: Circuit, images: Sequence[int], out: Dense) -> None:
    """Write a circuit's matrix, given its tableau, as copies of runs from the first columns."""
    n = circuit.num_qubits
    codes, factor = planes.first_columns(circuit, _RUN_BITS)
    values = np.asarray(_ENTRIES * factor + 0j, out.dtype)
    runs = values.take(codes, 1).reshape(-1, 1 << _RUN_BITS)  # By phase, and then by row.

    # This hot loop unpacks rows itself. Each Pauli takes the first columns to some later ones.
    paulis = [0]
    for image in images[_RUN_BITS:n]:
        negating = pauli.sign_mask(image, n)
        paulis += [row ^ image ^ ((row & negating).bit_count() & pauli.SIGN) for row in paulis]
    all_qubits, x_at = bits.mask(n), pauli.x_position(0, n)
    z_parts = [(row >> pauli.PHASE_WIDTH) & all_qubits for row in paulis]
    phases_and_x_parts = [((row & pauli.PHASE) << n) | (row >> x_at) for row in paulis]

    # A row's number and its sign are linear in its bits, so its low and its high bits add by XOR.
    parts = _signed_rows(n).take(z_parts, 1)
    of_low_bits, of_high_bits = parts[:_LOW_ROWS], parts[_LOW_ROWS:, None]
    chosen = of_high_bits ^ (of_low_bits ^ np.array(phases_and_x_parts))
    runs.take(chosen, 0, np.asarray(out).reshape(*chosen.shape, -1), "clip")


@cache
def _signed_rows(n: int) -> NDArray[np.intp]:
    """Tabulate some rows' numbers, with the sign that each Z part gives them as the bit above."""
    rows = np.array([*range(_LOW_ROWS), *range(0, 1 << n, _LOW_ROWS)], np.intp)
    return (WALSH[n][rows].astype(np.intp) << n) | rows[:, None]
