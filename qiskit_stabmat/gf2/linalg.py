"""Products, duals and symplectic partners of bit matrices."""

from collections.abc import Iterable, Sequence

import numpy as np

from . import bits, blocked, pauli
from .elimination import Echelon, eliminate
from .spans import Basis

# Up to this many entries, a product is quicker in a Python loop than in NumPy.
_LOOP_ENTRIES = 16
_LOOP_WIDTH = 300  # Likewise for an elimination, up to this many columns.


def dots(left: Sequence[int], right: Sequence[int], width: int) -> list[int]:
    """Return rows whose bit ``j`` is the dot product with ``right[j]``."""
    if len(left) * len(right) <= _LOOP_ENTRIES:
        rows = []
        for a in left:
            row = 0
            for b in reversed(right):
                dot = (a & b).bit_count() & 1
                row = (row << 1) | dot
            rows.append(row)
        return rows
    if width <= 64:
        shared = np.array(left, np.uint64)[:, None] & np.array(right, np.uint64)
        return bits.pack(np.bitwise_count(shared) & 1)
    return product(left, bits.transpose(right, width), len(right))


def product(left: Sequence[int], right: Sequence[int], width: int) -> list[int]:
    """Return ``left @ right``, where ``right`` has ``width`` columns."""
    if len(right) <= 64:
        return dots(left, bits.transpose(right, width), len(right))
    left_bytes = bits.to_bytes(left, bits.byte_count(len(right)))
    words = blocked.product(left_bytes, bits.to_words(right, width))
    return bits.from_bytes(words.view(np.uint8))


def commutators(rows: Sequence[int], n: int) -> list[int]:
    """Return rows whose bit ``j`` is set if the Pauli row anticommutes with ``rows[j]``."""
    if 2 * n <= 64 or not rows:
        swapped = [pauli.swapped(row, n) for row in rows]
        return dots(list(map(pauli.vector, rows)), swapped, 2 * n)
    # X @ Z.T plus its transpose is half the work. It stays packed from start to end.
    size, count = bits.byte_count(n), len(rows)
    to_whole_words = [0] * (-count % 64)
    xs = bits.to_bytes([pauli.x_part(row, n) for row in rows], size)
    zs = bits.to_bytes([pauli.z_part(row, n) for row in rows] + to_whole_words, size)
    columns = np.ascontiguousarray(bits.transpose_bytes(zs)).view(np.uint64)
    meetings = blocked.product(xs, columns).view(np.uint8)[:, : bits.byte_count(count)]
    return bits.from_bytes(meetings ^ bits.transpose_bytes(meetings)[:count])


def dependencies(vectors: Sequence[int], width: int) -> list[int]:
    """Return a basis, as masks of indices, of the subsets of the vectors that sum to zero.

    The highest bits of the masks rise strictly: each is a vector that earlier ones add up to.
    """
    n = max(width, len(vectors))
    remainders = _tagged_elimination(vectors, n).remainders
    return [pauli.z_part(row, 2 * n) for row in remainders.values()]


def reduced(vectors: Iterable[int], width: int) -> dict[int, int]:
    """Return a basis of a span by highest bit, where no other vector has that bit."""
    if width > _LOOP_WIDTH:
        rows = [pauli.encode(vector, 0, 0, width) for vector in vectors if vector]
        pivots = eliminate(rows, width).x_pivots if rows else {}
        return {pivot: pauli.x_part(row, width) for pivot, row in pivots.items()}
    basis, result, pivot_bits = Basis(), dict[int, int](), 0
    basis.extend(vectors, limit=width)
    for vector in basis.echelon():
        for pivot in bits.ones(vector & pivot_bits):
            vector ^= result[pivot]
        result[vector.bit_length() - 1] = vector
        pivot_bits |= 1 << (vector.bit_length() - 1)
    return result


def null_vectors(basis: dict[int, int], width: int) -> dict[int, int]:
    """Return the orthogonal complement of what :func:`reduced` gives, by lowest bit."""
    columns = bits.transpose([basis.get(place, 0) for place in range(width)], width)
    return {place: columns[place] | (1 << place) for place in range(width) if place not in basis}


def dual_basis(vectors: Sequence[int], width: int) -> tuple[list[int], list[int]]:
    """Return the duals of independent vectors, and a basis of their orthogonal complement.

    Dual ``j`` has dot product 1 with vector ``j`` and 0 with the others.
    """
    pivots, _, remainders = _tagged_elimination(bits.transpose(vectors, width), width)
    duals = [pauli.z_part(pivots[qubit], 2 * width) for qubit in sorted(pivots)]
    return duals, [pauli.z_part(row, 2 * width) for row in remainders.values()]


def partners(rows: Sequence[int], n: int) -> list[int]:
    """Return commuting Paulis, each of which anticommutes with just its own row.

    The rows must be independent and commute.
    """
    duals, _ = dual_basis([pauli.swapped(row, n) for row in rows], 2 * n)
    # Adding row i to dual j flips the commutator of duals i and j, and no other.
    clashes = commutators(pauli.from_vectors(duals, n), n)
    earlier = [clash & bits.mask(j) for j, clash in enumerate(clashes)]
    repairs = product(earlier, list(map(pauli.vector, rows)), 2 * n)
    return pauli.from_vectors([a ^ b for a, b in zip(duals, repairs, strict=True)], n)


def products(rows: Sequence[int], choices: Sequence[int], n: int) -> list[int]:
    """Return the product of the commuting Paulis that each mask chooses, with its sign.

    Each row gets an X on a qubit of its own. Clearing those from a mask multiplies the rows.
    """
    count = len(rows)
    tags = [*(1 << j for j in range(count)), *choices]
    padded = [*rows, *[0] * len(choices)]
    tagged = [
        pauli.tensor(pauli.encode(tag, 0, 0, count), count, row, n)
        for tag, row in zip(tags, padded, strict=True)
    ]
    cleared = eliminate(tagged, n + count, qubits=bits.mask(count) << n, reduce=False).remainders
    results = [pauli.decode(cleared[count + j], n + count) for j in range(len(choices))]
    return [pauli.encode(x, z, exponent, n) for x, z, exponent in results]


def inverse(images: Sequence[int], n: int) -> list[int]:
    """Return the tableau of the inverse of a Clifford.

    With each image beside its preimage, the products whose image is one X or Z hold the answer.
    """
    high_qubits = bits.mask(n) << n
    x_pivots, z_pivots, _ = eliminate(pauli.beside_preimages(images, n), 2 * n, qubits=high_qubits)
    pairs = [pivots[n + qubit] for pivots in (x_pivots, z_pivots) for qubit in range(n)]
    # Such rows have the conjugate of the preimage on the low qubits.
    return [pauli.conjugate(row) for row in pauli.relabel(pairs, 2 * n, range(n))]


def _tagged_elimination(vectors: Sequence[int], n: int) -> Echelon:
    """Reduce vectors of ``n`` bits, noting in a tag which of them were added up in each row.

    A vector stands in the X part of a Pauli on ``2n`` qubits, on the high half. Its tag is the Z
    part, on the low half, where no pivot may be.
    """
    rows = [pauli.encode(vector << n, 1 << j, 0, 2 * n) for j, vector in enumerate(vectors)]
    high_qubits = bits.mask(n) << n
    return eliminate(rows, 2 * n, qubits=high_qubits)
