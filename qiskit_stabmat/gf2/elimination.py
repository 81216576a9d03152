"""Sign-aware Gaussian elimination of Pauli rows."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from . import bits, blocked, pauli

BLOCKED_FROM = 112 * 112
"""The number of rows times qubits from which the Four Russians routine is the faster one."""


@lru_cache(maxsize=64)
def _columns(n: int, qubits: int) -> tuple[int, ...]:
    """List the positions in a row that may hold pivots, in the order in which they are tried."""
    allowed = bits.ones(qubits)
    return (*(q + n + 2 for q in reversed(allowed)), *(q + 2 for q in allowed))


def eliminate(
    rows: Sequence[int], n: int, *, qubits: int | None = None, reduce: bool = True
) -> tuple[dict[int, int], dict[int, int]]:
    """Bring Pauli rows to echelon form by multiplying them with each other.

    Pivots are taken in the X columns from the highest qubit down, then in the Z columns from the
    lowest qubit up. For the generators of a state this gives every qubit exactly one pivot, in X
    or in Z. Signs are meaningful if the rows commute.

    Args:
        rows: The rows, encoded as in :mod:`.pauli`.
        n: The number of qubits.
        qubits: A mask of the qubits that may hold pivots; all by default.
        reduce: Whether each pivot column must be clear in the other pivot rows too, which makes
            them unique.

    Returns:
        The pivot rows, keyed by the position of the pivot bit in the row; and the remainders, I on
        ``qubits``, of the rows that depend on earlier ones there, keyed by their index in ``rows``.
    """
    if qubits is None:
        qubits = (1 << n) - 1
    if len(rows) * n >= BLOCKED_FROM:
        return blocked.eliminate(rows, n, qubits, reduce)

    # The rows lie side by side in one int. A 1 at the start of some lanes, times a row, copies that
    # row into them, so a few operations clear a whole column.
    width, count = 2 * n + 2, len(rows)
    lane = (1 << width) - 1
    matrix = 0
    for row in reversed(rows):
        matrix = matrix << width | row
    unused = starts = ((1 << width * count) - 1) // lane
    # Each product's sign is a parity. The bits are collected here, and counted when a row is read.
    owed = 0
    offsets = {}
    for position in _columns(n, qubits):
        hit = matrix >> position & starts
        if found := hit & unused:
            first = found & -found
            offsets[position] = offset = first.bit_length() - 1
            row = matrix >> offset & lane ^ (owed >> offset & lane).bit_count() & 1
            hit ^= first
            owed ^= matrix & hit * pauli.sign_mask(row, n)
            matrix ^= hit * row
            unused ^= first
            if not unused:
                break

    result = [
        matrix >> offset & lane ^ (owed >> offset & lane).bit_count() & 1
        for offset in range(0, width * count, width)
    ]
    pivots = {position: result[offset // width] for position, offset in offsets.items()}
    return pivots, {bit // width: result[bit // width] for bit in bits.ones(unused)}
