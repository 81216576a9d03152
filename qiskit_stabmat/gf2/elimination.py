"""Sign-aware Gaussian elimination of Pauli rows."""

from __future__ import annotations

from collections.abc import Sequence

from . import blocked

BLOCKED_FROM = 192
"""The number of rows from which the Four Russians routine is the faster one."""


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
        reduce: Also clear each pivot column in the other pivot rows, which makes them unique.

    Returns:
        The pivot rows, keyed by the position of the pivot bit in the row; and the remainders, I on
        ``qubits``, of the rows that depend on earlier ones there, keyed by their index in ``rows``.
    """
    if qubits is None:
        qubits = (1 << n) - 1
    if len(rows) >= BLOCKED_FROM:
        return blocked.eliminate(rows, n, qubits, reduce)

    # `pauli.multiply` and `pauli.sign_mask` are written out: calls would double the time here.
    x_columns, z_columns = qubits << n + 2, qubits << 2
    found: dict[int, tuple[int, int]] = {}
    rest = {}
    for index, row in enumerate(rows):
        while lead := (row & x_columns).bit_length() or ((z := row & z_columns) & -z).bit_length():
            if lead not in found:
                found[lead] = row, row >> n & ~3 | row & 2
                break
            other, mask = found[lead]
            row ^= other ^ (row & mask).bit_count() & 1
        else:
            rest[index] = row

    if reduce:
        finished = 0
        for lead in sorted(found, key=lambda lead: lead if lead > n + 2 else -lead):
            row = found[lead][0]
            while hit := (row & finished).bit_length():
                other, mask = found[hit]
                row ^= other ^ (row & mask).bit_count() & 1
            found[lead] = row, row >> n & ~3 | row & 2
            finished |= 1 << lead - 1
    return {lead - 1: pair[0] for lead, pair in found.items()}, rest
