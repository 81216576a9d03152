"""Signed Pauli operators, one int each. This module alone knows how such a *row* is laid out.

On ``n`` qubits, from the highest bit down::

    2n+1     n+2   n+1       2       1         0
    +------------+------------+-----------+--------+
    |     x      |     z      | imaginary |  sign  |
    +------------+------------+-----------+--------+
    <-------- vector --------> <--- phase bits --->

The row stands for ``(-1)**sign * 1j**imaginary * X(x) Z(z)``, and bit ``j`` of ``x`` and of ``z``
is qubit ``j``. So Y, which is ``1j * X Z``, is ``0b1_1_10``, and -Z is ``0b0_1_01``. Up to the sign
of ``1j`` this is the paper's canonical row, and a product costs one XOR and one parity.

A function of one row also takes a NumPy array of rows, unless it deals in exponents.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import bits
from .bits import Bits

Row = TypeVar("Row", int, NDArray[np.signedinteger[Any]])

SIGN = 0b01
IMAGINARY = 0b10
PHASE = IMAGINARY | SIGN
PHASE_WIDTH = 2

PHASE_BITS = (0, IMAGINARY, SIGN, IMAGINARY | SIGN)
"""The phase bits of each power of ``1j``. It is its own inverse, so it also gives the power."""


def width(n: int) -> int:
    """Return the number of bits in a row."""
    return 2 * n + PHASE_WIDTH


def x_position(qubit: int, n: int) -> int:
    """Return the place in a row of the bit for X on a qubit."""
    return PHASE_WIDTH + n + qubit


def z_position(qubit: int) -> int:
    """Return the place in a row of the bit for Z on a qubit."""
    return PHASE_WIDTH + qubit


def join(x: Row, z: Row, phase_bits: Row | int, n: int) -> Row:
    """Return the row that has these fields."""
    return (((x << n) | z) << PHASE_WIDTH) | phase_bits


def x_part(row: Row, n: int) -> Row:
    """Return the mask of the qubits with X or Y."""
    return row >> (PHASE_WIDTH + n)


def z_part(row: Row, n: int) -> Row:
    """Return the mask of the qubits with Z or Y."""
    all_qubits = (1 << n) - 1
    return (row >> PHASE_WIDTH) & all_qubits


def sign_bit(row: Row) -> Row:
    """Return 1 if the factor in front of ``X(x) Z(z)`` is -1 or -1j."""
    return row & SIGN


def imaginary_bit(row: Row) -> Row:
    """Return 1 if the factor in front of ``X(x) Z(z)`` is 1j or -1j."""
    return (row & IMAGINARY) >> 1


def negated_if(row: Row, flag: Row | int) -> Row:
    """Return minus the Pauli if ``flag`` is 1, and the Pauli if it is 0."""
    return row ^ flag


def vector(row: Row) -> Row:
    """Return the Pauli without its phase, as ``2n`` bits with X above Z."""
    return row >> PHASE_WIDTH


def swapped(row: Row, n: int) -> Row:
    """Return the vector with Z above X. It meets a vector oddly if the two Paulis anticommute."""
    return (z_part(row, n) << n) | x_part(row, n)


def encode(x: int, z: int, exponent: int, n: int) -> int:
    """Return the row of ``1j**exponent * X(x) Z(z)``."""
    return (((x << n) | z) << PHASE_WIDTH) | PHASE_BITS[exponent % 4]


def decode(row: int, n: int) -> tuple[int, int, int]:
    """Return ``x``, ``z`` and ``exponent``: the inverse of :func:`encode`."""
    all_qubits = (1 << n) - 1
    both = row >> PHASE_WIDTH
    return both >> n, both & all_qubits, PHASE_BITS[row & PHASE]


def hermitian(xs: Iterable[int], zs: Iterable[int], signs: Iterable[int], n: int) -> list[int]:
    """Return the rows of signed products of I, X, Y and Z; each Y brings a factor ``1j``."""
    rows = []
    for x, z, sign in zip(xs, zs, signs, strict=True):
        y_count = (x & z).bit_count()
        both = (x << n) | z
        rows.append((both << PHASE_WIDTH) | (PHASE_BITS[y_count % 4] ^ sign))
    return rows


def from_table(table: NDArray[np.bool_], n: int) -> list[int]:
    """Do what :func:`hermitian` does, for bits whose columns are X, then Z, then the sign."""
    if width(n) < 64:  # One product puts each bit in its place.
        rows: list[int] = table.dot(_places(n)).tolist()
        x_at = x_position(0, n)
        for j, row in enumerate(rows):
            y_count = ((row >> x_at) & (row >> PHASE_WIDTH)).bit_count()
            rows[j] = row ^ PHASE_BITS[y_count % 4]
        return rows
    all_qubits, words = bits.mask(n), bits.pack(table)
    xs = [word & all_qubits for word in words]
    zs = [(word >> n) & all_qubits for word in words]
    return hermitian(xs, zs, [word >> (2 * n) for word in words], n)


@lru_cache
def _places(n: int) -> NDArray[np.int64]:
    xs = [1 << x_position(qubit, n) for qubit in range(n)]
    zs = [1 << z_position(qubit) for qubit in range(n)]
    return np.array([*xs, *zs, SIGN], np.int64)


def from_letters(factors: Iterable[tuple[str, int]]) -> tuple[int, int, int]:
    """Multiply letters, each on its qubit, from left to right. Return what :func:`encode` takes."""
    x = z = exponent = 0
    for letter, qubit in factors:
        if letter in "XY":
            exponent += 2 * bits.bit(z, qubit) + (letter == "Y")  # This X passes an earlier Z.
            x ^= 1 << qubit
        if letter in "YZ":
            z ^= 1 << qubit
    return x, z, exponent


def is_hermitian(row: int, n: int) -> bool:
    """Tell whether the sign is real once the Pauli is written with Y."""
    x, z, exponent = decode(row, n)
    return (exponent - (x & z).bit_count()) % 2 == 0


def from_vectors(vectors: Sequence[int], n: int) -> list[int]:
    """Return the Hermitian rows, with sign +, that have the given :func:`vector`."""
    all_qubits = (1 << n) - 1
    xs = (both >> n for both in vectors)
    zs = (both & all_qubits for both in vectors)
    return hermitian(xs, zs, [0] * len(vectors), n)


def from_arrays(x: Bits, z: Bits, signs: Bits) -> list[int]:
    """Return the rows of a check matrix given as arrays of 0 and 1."""
    return hermitian(bits.pack(x), bits.pack(z), signs.tolist(), x.shape[1])


def x_array(rows: Sequence[int], n: int) -> Bits:
    """Return the X parts as an array of 0 and 1."""
    return bits.unpack([x_part(row, n) for row in rows], n)


def z_array(rows: Sequence[int], n: int) -> Bits:
    """Return the Z parts as an array of 0 and 1."""
    return bits.unpack([z_part(row, n) for row in rows], n)


def sign_array(rows: Sequence[int], n: int) -> Bits:
    """Return 1 for each Hermitian row whose sign is minus once it is written with Y."""
    parts = (decode(row, n) for row in rows)
    quarter_turns = [exponent - (x & z).bit_count() for x, z, exponent in parts]
    return np.array([turns % 4 == 2 for turns in quarter_turns], np.uint8)


def sign_mask(row: Row, n: int) -> Row:
    """Return the bits of a left factor that each negate its product with ``row``.

    A Z on the left passes an X of ``row``, and two factors of ``1j`` meet (the paper's Lemma on
    sign-aware products).
    """
    x_in_place_of_z = (row >> n) & ~PHASE
    return x_in_place_of_z | (row & IMAGINARY)


def multiply(left: int, right: int, n: int) -> int:
    """Return the operator product ``left @ right``."""
    negations = (left & sign_mask(right, n)).bit_count()
    return left ^ right ^ (negations & SIGN)


def conjugate(row: Row) -> Row:
    """Return the complex conjugate: X and Z are real, so only ``1j`` changes sign."""
    return negated_if(row, imaginary_bit(row))


def exchange_letters(row: int, qubits: int, n: int) -> int:
    """Write Z for X and X for Z on a mask of qubits. Each Y stays, and so does the sign."""
    x, z, exponent = decode(row, n)
    differing = (x ^ z) & qubits
    return encode(x ^ differing, z ^ differing, exponent, n)


def tensor(high: int, n_high: int, low: int, n_low: int) -> int:
    """Return the Kronecker product, with ``low`` on the low qubits."""
    high_x, high_z, high_exponent = decode(high, n_high)
    low_x, low_z, low_exponent = decode(low, n_low)
    x = (high_x << n_low) | low_x
    z = (high_z << n_low) | low_z
    return encode(x, z, high_exponent + low_exponent, n_high + n_low)


@lru_cache(maxsize=8)
def preimages(n: int) -> tuple[int, ...]:
    """Return each X and then each Z of the low half of ``2n`` qubits."""
    xs = [1 << x_position(qubit, 2 * n) for qubit in range(n)]
    return (*xs, *(1 << z_position(qubit) for qubit in range(n)))


def on_high_half(row: Row, n: int) -> Row:
    """Move a row on ``n`` qubits to the high half of ``2n``."""
    x_field, z_field = row >> (PHASE_WIDTH + n), row & (((1 << n) - 1) << PHASE_WIDTH)
    return (x_field << (PHASE_WIDTH + 3 * n)) | (z_field << n) | (row & PHASE)


def beside_preimages(images: Iterable[int], n: int) -> list[int]:
    """Put a tableau's rows on ``n`` high qubits, and the X or Z of each on ``n`` low ones."""
    pairs = zip(images, preimages(n), strict=True)
    return [on_high_half(image, n) | preimage for image, preimage in pairs]


def relabel(rows: Sequence[int], n: int, qubits: Sequence[int]) -> list[int]:
    """Move qubit ``qubits[j]`` to place ``j``; the rows must be I on any qubit left out."""
    z_columns = [PHASE_WIDTH + qubit for qubit in qubits]
    x_columns = [n + column for column in z_columns]
    return bits.select(rows, width(n), [*range(PHASE_WIDTH), *z_columns, *x_columns])


def placed(row: int, qubits: Sequence[int], n: int) -> int:
    """Return the row on ``n`` qubits whose qubit ``qubits[j]`` has the letter of qubit ``j``."""
    x, z, exponent = decode(row, len(qubits))
    x, z = (sum(1 << qubits[j] for j in bits.ones(part)) for part in (x, z))
    return encode(x, z, exponent, n)
