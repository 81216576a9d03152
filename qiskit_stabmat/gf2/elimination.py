"""Sign-aware Gaussian elimination of Pauli rows.

Its slow twin is the inner ``eliminate`` of :mod:`qiskit_stabmat.reference.elimination`.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from . import bits, blocked, pauli

BLOCKED_FROM = 112 * 112
"""The number of rows times qubits from which the Four Russians routine is the faster one."""


class Echelon(NamedTuple):
    """Pauli rows after elimination.

    Attributes:
        x_pivots: The rows whose pivot is an X, by its qubit.
        z_pivots: The rows whose pivot is a Z, by its qubit.
        remainders: What is left of each row that depends on earlier ones, by its index. It is I
            on all qubits that may hold pivots.
    """

    x_pivots: dict[int, int]
    z_pivots: dict[int, int]
    remainders: dict[int, int]


@lru_cache(maxsize=64)
def _columns(n: int, qubits: int) -> tuple[tuple[int, bool, int], ...]:
    """List the columns that may hold pivots, in order: the position, whether X, and the qubit."""
    allowed = bits.ones(qubits)
    x_columns = [(pauli.x_position(qubit, n), True, qubit) for qubit in reversed(allowed)]
    z_columns = [(pauli.z_position(qubit), False, qubit) for qubit in allowed]
    return (*x_columns, *z_columns)


def eliminate(
    rows: Sequence[int], n: int, *, qubits: int | None = None, reduce: bool = True
) -> Echelon:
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
    """
    if qubits is None:
        qubits = (1 << n) - 1
    if len(rows) * n >= BLOCKED_FROM:
        return Echelon(*blocked.eliminate(rows, n, qubits, reduce))

    # The rows lie side by side in one int, a *lane* each. A set of lanes is an int with a 1 at the
    # start of each. That times a row is the row in all of them, so one XOR clears a whole column.
    width = pauli.width(n)
    lane = (1 << width) - 1
    all_lanes = ((1 << (width * len(rows))) - 1) // lane
    matrix = 0
    for row in reversed(rows):
        matrix = (matrix << width) | row

    # A product's sign is the parity of some bits. Each lane collects those bits in `owed`, and
    # they are counted only when its row is read. This hot loop flips the sign bit itself.
    owed = 0
    unused = all_lanes
    chosen = []
    for position, is_x, qubit in _columns(n, qubits):
        hit = (matrix >> position) & all_lanes
        if candidates := hit & unused:
            first = candidates & -candidates
            offset = first.bit_length() - 1
            negates = ((owed >> offset) & lane).bit_count() & 1
            pivot = ((matrix >> offset) & lane) ^ negates
            others = hit ^ first
            owed ^= matrix & (others * pauli.sign_mask(pivot, n))
            matrix ^= others * pivot
            chosen.append((offset, is_x, qubit))
            unused ^= first
            if not unused:
                break

    x_pivots: dict[int, int] = {}
    z_pivots: dict[int, int] = {}
    remainders: dict[int, int] = {}
    places = [(offset, x_pivots if is_x else z_pivots, qubit) for offset, is_x, qubit in chosen]
    if unused:
        places += [(offset, remainders, offset // width) for offset in bits.ones(unused)]
    for offset, table, key in places:
        negates = ((owed >> offset) & lane).bit_count() & 1
        table[key] = ((matrix >> offset) & lane) ^ negates
    return Echelon(x_pivots, z_pivots, remainders)
