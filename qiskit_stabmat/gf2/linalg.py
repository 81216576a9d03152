"""Products, duals and symplectic partners of bit matrices."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from . import bits, blocked, pauli
from .elimination import eliminate

# Up to this many entries, a product is quicker in a Python loop than in NumPy.
_LOOP_ENTRIES = 16


def dots(left: Sequence[int], right: Sequence[int], width: int) -> list[int]:
    """Return rows whose bit ``j`` is the dot product with ``right[j]``."""
    if len(left) * len(right) <= _LOOP_ENTRIES:
        return [sum([((a & b).bit_count() & 1) << j for j, b in enumerate(right)]) for a in left]
    if width <= 64:
        both = np.array(left, np.uint64)[:, None] & np.array(right, np.uint64)
        return bits.pack(np.bitwise_count(both) & 1)
    return product(left, bits.transpose(right, width), len(right))


def product(left: Sequence[int], right: Sequence[int], width: int) -> list[int]:
    """Return ``left @ right``, where ``right`` has ``width`` columns."""
    if len(right) <= 64:
        return dots(left, bits.transpose(right, width), len(right))
    words = blocked.product(bits.to_bytes(left, -(-len(right) // 8)), bits.to_words(right, width))
    return bits.from_bytes(words.view(np.uint8))


def commutators(rows: Sequence[int], n: int) -> list[int]:
    """Return rows whose bit ``j`` is set if the Pauli row anticommutes with ``rows[j]``."""
    if 2 * n <= 64 or not rows:
        return dots([row >> 2 for row in rows], [pauli.swapped(row, n) for row in rows], 2 * n)
    # X @ Z.T plus its transpose is half the work. It stays packed from start to end.
    size, mask, count = -(-n // 8), (1 << n) - 1, len(rows)
    xs = bits.to_bytes([row >> n + 2 for row in rows], size)
    zs = bits.to_bytes([row >> 2 & mask for row in rows] + [0] * (-count % 64), size)
    columns = np.ascontiguousarray(bits.transpose_bytes(zs)).view(np.uint64)
    meetings = blocked.product(xs, columns).view(np.uint8)[:, : -(-count // 8)]
    return bits.from_bytes(meetings ^ bits.transpose_bytes(meetings)[:count])


def dependencies(vectors: Sequence[int], width: int) -> list[int]:
    """Return a basis, as masks of indices, of the subsets of the vectors that sum to zero.

    The highest bits of the masks rise strictly: each is a vector that earlier ones add up to.
    """
    n = max(width, len(vectors))
    return [tag for _, tag in _tagged_elimination(vectors, n)[1]]


def dual_basis(vectors: Sequence[int], width: int) -> tuple[list[int], list[int]]:
    """Return the duals of independent vectors, and a basis of their orthogonal complement.

    Dual ``j`` has dot product 1 with vector ``j`` and 0 with the others.
    """
    duals, kernel = _tagged_elimination(bits.transpose(vectors, width), width)
    return [tag for _, tag in duals], [tag for _, tag in kernel]


def partners(rows: Sequence[int], n: int) -> list[int]:
    """Return commuting Paulis, each of which anticommutes with just its own row.

    The rows must be independent and commute.
    """
    duals, _ = dual_basis([pauli.swapped(row, n) for row in rows], 2 * n)
    # Adding row i to dual j flips the commutator of duals i and j, and no other.
    clashes = commutators([dual << 2 for dual in duals], n)
    earlier = [clash & (1 << j) - 1 for j, clash in enumerate(clashes)]
    repairs = product(earlier, [row >> 2 for row in rows], 2 * n)
    return pauli.from_vectors([a ^ b for a, b in zip(duals, repairs, strict=True)], n)


def _tagged_elimination(
    vectors: Sequence[int], n: int
) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
    """Reduce vectors, noting in a tag which of them were added; the zero results come second."""
    # The vectors stand in the X columns and the tags in the Z columns of Paulis on 2n qubits. Only
    # the high qubits, which the tags avoid, may hold pivots.
    rows = [pauli.encode(vector << n, 1 << j, 0, 2 * n) for j, vector in enumerate(vectors)]
    pivots, rest = eliminate(rows, 2 * n, qubits=(1 << n) - 1 << n)
    reduced = sorted(pauli.decode(row, 2 * n)[:2] for row in pivots.values())
    return reduced, [pauli.decode(row, 2 * n)[:2] for row in rest.values()]
