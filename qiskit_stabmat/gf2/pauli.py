"""Signed Pauli operators, one int each.

On ``n`` qubits the *row* ``x << (n + 2) | z << 2 | imaginary << 1 | sign`` stands for
``(-1)**sign * 1j**imaginary * X(x) Z(z)``. Up to the sign of ``1j`` this is the paper's canonical
row, and a product costs one XOR and one parity.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from . import bits
from .bits import Bits

PHASE_BITS = (0, 2, 1, 3)
"""The two low bits of a row for each power of ``1j``, and (being its own inverse) the reverse."""


def encode(x: int, z: int, exponent: int, n: int) -> int:
    """Return the row of ``1j**exponent * X(x) Z(z)``."""
    return (x << n | z) << 2 | PHASE_BITS[exponent & 3]


def decode(row: int, n: int) -> tuple[int, int, int]:
    """Return ``x``, ``z`` and ``exponent``: the inverse of :func:`encode`."""
    return row >> n + 2, row >> 2 & (1 << n) - 1, PHASE_BITS[row & 3]


def hermitian(xs: Iterable[int], zs: Iterable[int], signs: Iterable[int], n: int) -> list[int]:
    """Return the rows of signed products of I, X, Y and Z; each Y is ``1j * X Z``."""
    return [
        (x << n | z) << 2 | PHASE_BITS[(x & z).bit_count() & 3] ^ sign
        for x, z, sign in zip(xs, zs, signs, strict=True)
    ]


def from_arrays(x: Bits, z: Bits, signs: Bits) -> list[int]:
    """Return the rows of a check matrix given as arrays of 0 and 1."""
    return hermitian(bits.pack(x), bits.pack(z), signs.tolist(), x.shape[1])


def x_array(rows: Sequence[int], n: int) -> Bits:
    """Return the X parts as an array of 0 and 1."""
    return bits.unpack([row >> n + 2 for row in rows], n)


def z_array(rows: Sequence[int], n: int) -> Bits:
    """Return the Z parts as an array of 0 and 1."""
    return bits.unpack([decode(row, n)[1] for row in rows], n)


def sign_array(rows: Sequence[int], n: int) -> Bits:
    """Return the sign in front of each Hermitian row once it is written with Y."""
    parts = (decode(row, n) for row in rows)
    signs = [(exponent - (x & z).bit_count()) >> 1 & 1 for x, z, exponent in parts]
    return bits.unpack(signs, 1).reshape(-1)


def sign_mask(row: int, n: int) -> int:
    """Return the bits of a left factor that each negate its product with ``row``.

    A Z on the left passes an X of ``row``, and two factors of ``1j`` meet (the paper's Lemma on
    sign-aware products).
    """
    return row >> n & ~3 | row & 2


def multiply(left: int, right: int, n: int) -> int:
    """Return the operator product ``left @ right``."""
    return left ^ right ^ (left & sign_mask(right, n)).bit_count() & 1


def conjugate(row: int) -> int:
    """Return the complex conjugate: X and Z are real, so only ``1j`` changes sign."""
    return row ^ row >> 1 & 1


def tensor(high: int, n_high: int, low: int, n_low: int) -> int:
    """Return the Kronecker product, with ``low`` on the low qubits."""
    x, z, exponent = decode(high, n_high)
    low_x, low_z, low_exponent = decode(low, n_low)
    return encode(x << n_low | low_x, z << n_low | low_z, exponent + low_exponent, n_high + n_low)


def swapped(row: int, n: int) -> int:
    """Return ``z << n | x``: its dot product with ``other >> 2`` is 1 if the two anticommute."""
    return (row >> 2 & (1 << n) - 1) << n | row >> n + 2


def from_vectors(vectors: Sequence[int], n: int) -> list[int]:
    """Return the rows, with sign +, of unsigned Paulis given as ``x << n | z``."""
    mask = (1 << n) - 1
    return hermitian((v >> n for v in vectors), (v & mask for v in vectors), [0] * len(vectors), n)


def relabel(rows: Sequence[int], n: int, qubits: Sequence[int]) -> list[int]:
    """Move qubit ``qubits[j]`` to place ``j``; the rows must be I on any qubit left out."""
    columns = [0, 1, *(q + 2 for q in qubits), *(q + n + 2 for q in qubits)]
    return bits.select(rows, 2 * n + 2, columns)
