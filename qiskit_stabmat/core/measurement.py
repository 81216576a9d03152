"""Measuring a state that has its destabilizers, row for row as Aaronson and Gottesman do.

The rows are ``n`` destabilizers and then ``n`` stabilizers, and row ``j`` anticommutes with just
row ``n + j``. So a Pauli that commutes with all stabilizers is the product of those whose
destabilizers anticommute with it.
"""

from collections.abc import Sequence

from ..gf2 import pauli


def measure(rows: list[int], qubit: int, if_random: int) -> tuple[int, bool]:
    """Measure Z in place. Return the outcome, and whether it was random and so is ``if_random``."""
    n = len(rows) // 2
    has_x, z = 1 << pauli.x_position(qubit, n), 1 << pauli.z_position(qubit)
    first = next((j for j in range(n, 2 * n) if rows[j] & has_x), None)
    if first is None:
        return int(expectation(rows, z) < 0), False
    # Multiply every other row that anticommutes with Z by that stabilizer.
    pivot = rows[first]
    negating = pauli.sign_mask(pivot, n)
    rows[:] = [
        row ^ pivot ^ ((row & negating).bit_count() & pauli.SIGN) if row & has_x else row
        for row in rows
    ]
    rows[first - n], rows[first] = pivot, pauli.negated_if(z, if_random)
    return if_random, True


def flip(rows: list[int], qubit: int) -> None:
    """Apply X in place."""
    has_z = 1 << pauli.z_position(qubit)
    rows[:] = [pauli.negated_if(row, 1) if row & has_z else row for row in rows]


def expectation(rows: Sequence[int], observable: int) -> int:
    """Return the expectation of a Hermitian Pauli: 1, -1 or 0."""
    n, product = len(rows) // 2, 0
    clashing = pauli.swapped(observable, n) << pauli.PHASE_WIDTH
    for stabilizer in rows[n:]:
        if (stabilizer & clashing).bit_count() & 1:
            return 0
    for destabilizer, stabilizer in zip(rows, rows[n:], strict=False):
        if (destabilizer & clashing).bit_count() & 1:
            product = pauli.multiply(product, stabilizer, n)
    return 1 if product == observable else -1
