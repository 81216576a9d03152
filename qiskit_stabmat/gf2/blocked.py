"""The sign-aware method of Four Russians, on rows packed into 64-bit words.

All 256 combinations of eight rows are tabulated, and then one lookup does the work of eight row
operations. (The paper's block of ``log2(n) - 1`` rows is 8 at n = 512; a byte needs no bit
extraction.) The elimination picks pivots for 64 columns, or eight tables, at a time, so that the
inner product that gives a row its sign is taken once per word instead of once per byte.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from . import bits, pauli
from .bits import Bits, Words

# Words updated at once: with the rows looked up for them, they stay in the L2 cache.
_TILE = 1 << 15


def product(left: Bits, right: Words) -> Words:
    """Return ``left @ right``, for ``left`` as packed bytes (the paper's BlockedDots)."""
    result = np.zeros((len(left), right.shape[1]), np.uint64)
    for first in range(0, len(right), 64):
        for rows, tile in _tiles(left[:, first // 8 : first // 8 + 8], right[first : first + 64]):
            result[rows] ^= tile
    return result


def _tiles(left: Bits, right: Words) -> Iterator[tuple[slice, Words]]:
    """Yield ``left @ right``, for up to 64 rows of ``right``, a cacheful of rows at a time."""
    tables, picks = _tables(right), left.T.astype(np.intp, order="C")
    step = _TILE // (right.shape[1] + 1) + 1
    for start in range(0, len(left), step):
        rows = slice(start, start + step)
        tile = tables[0].take(picks[0, rows], axis=0)
        for table, pick in zip(tables[1:], picks[1:, rows], strict=False):
            tile ^= table.take(pick, axis=0)
        yield rows, tile


def _tables(rows: Words) -> Words:
    """Tabulate, for each eight rows, the XOR of every subset of them, by doubling."""
    blocks, width = bits.byte_count(len(rows)), rows.shape[1]
    eights = np.zeros((blocks, 8, width), np.uint64)
    eights.reshape(8 * blocks, width)[: len(rows)] = rows
    tables = np.empty((blocks, 256, width), np.uint64)
    tables[:, 0] = 0
    for j in range(8):
        np.bitwise_xor(tables[:, : 1 << j], eights[:, j, None], out=tables[:, 1 << j : 2 << j])
    return tables


def eliminate(
    rows: Sequence[int], n: int, qubits: int, reduce: bool
) -> tuple[dict[int, int], dict[int, int], dict[int, int]]:
    """Do the work of :func:`.elimination.eliminate`, and return the fields of its result.

    The pass over the X columns is the paper's Algorithm 5. The pass over the Z columns is its
    BlockSolve: a product of Z-type rows just adds their signs.
    """
    matrix = _PackedRows(rows, n)
    half = matrix.half
    allowed = [bits.ones((qubits >> (64 * word)) & bits.mask(64)) for word in range(half)]

    x_leads: dict[int, int] = {}
    for word in reversed(range(half)):
        found = matrix.clear(half + word, allowed[word][::-1], reduce)
        x_leads.update({64 * word + column: index for column, index in found.items()})
    z_leads: dict[int, int] = {}
    for word in range(half):
        found = matrix.clear(word, allowed[word], reduce)
        z_leads.update({64 * word + column: index for column, index in found.items()})

    result = matrix.to_rows()
    return (
        {qubit: result[index] for qubit, index in x_leads.items()},
        {qubit: result[index] for qubit, index in z_leads.items()},
        {index: result[index] for index in np.flatnonzero(matrix.active).tolist()},
    )


class _PackedRows:
    """Pauli rows as ``half`` words of Z, ``half`` words of X, and a power of ``1j`` modulo 256."""

    def __init__(self, rows: Sequence[int], n: int) -> None:
        self.n = n
        self.half = half = bits.word_count(n)
        z_width = 64 * half
        parts = [pauli.decode(row, n) for row in rows]
        self.words = bits.to_words([(x << z_width) | z for x, z, _ in parts], 2 * z_width)
        self.exponents = np.array([exponent for _, _, exponent in parts], np.uint8)
        self.active = np.ones(len(rows), bool)

    def to_rows(self) -> list[int]:
        """Return the rows as ints again."""
        z_width = 64 * self.half
        z_mask = bits.mask(z_width)
        both = zip(bits.from_bytes(self.words.view(np.uint8)), self.exponents.tolist(), strict=True)
        return [pauli.encode(row >> z_width, row & z_mask, e, self.n) for row, e in both]

    def clear(self, word: int, order: list[int], reduce: bool) -> dict[int, int]:
        """Pivot on some columns of one word, in order, and return the row chosen for each."""
        if not order or not self.active.any():
            return {}
        first = 0 if reduce else int(self.active.argmax())
        chosen, recipes = _choose_pivots(self.words[first:, word], self.active[first:], order)
        if not chosen:
            return {}
        factors = np.array(list(chosen.values())) + first
        # A recipe takes its row to zero on the pivot columns; one of the last 64 makes a pivot row.
        picks = recipes[:-64]
        picks[factors - first] = recipes[-64:][list(chosen)]
        words, exponents = self.words[factors], self.exponents[factors]
        self.words[factors] = self.exponents[factors] = 0
        self.active[factors] = False
        self._multiply(first, picks, words, exponents)
        return dict(zip(chosen, factors.tolist(), strict=True))

    def _multiply(self, first: int, picks: Bits, factors: Words, exponents: Bits) -> None:
        """Multiply each row from ``first`` on by the factors that it picks, signs included."""
        half, words, chosen = self.half, self.words[first:], picks.view("<u8")[:, 0]
        # High X words that are zero in every factor are left out.
        live = int(np.flatnonzero(factors[:, half:].any(axis=0)).max(initial=-1)) + 1
        factors = factors[:, : half + live]
        # A sign arises wherever a Z passes an X. Among the picks c that is c @ passes @ c, whose
        # first product rides along in one more word.
        passes = np.triu(_parities(factors[:, None, :live] & factors[:, half:]) & 1, 1)
        carried = bits.to_words(bits.pack(passes), 64)
        exponent_bits = np.array([exponents & 1, (exponents >> 1) & 1])
        odd, negative = map(np.uint64, bits.pack(exponent_bits))
        signs = chosen & negative
        for rows, tile in _tiles(picks, np.hstack([factors, carried])):
            signs[rows] ^= chosen[rows] & tile[:, -1]
            signs[rows] ^= np.bitwise_xor.reduce(words[rows, :live] & tile[:, half:-1], axis=1)
            words[rows, : half + live] ^= tile[:, :-1]
        self.exponents[first:] += np.bitwise_count(chosen & odd) + 2 * np.bitwise_count(signs)


def _choose_pivots(
    patterns: Words, active: NDArray[np.bool_], order: list[int]
) -> tuple[dict[int, int], Bits]:
    """Find the earliest active rows that span the active patterns, by eliminating on columns.

    Returns:
        The chosen row of each pivot column; and for each pattern, then for each of the 64 unit
        patterns, eight bytes that say which chosen rows add up to it on the pivot columns.
    """
    count = len(patterns)
    (candidates,) = bits.pack(active[None])
    packed = np.ascontiguousarray(patterns).view(np.uint8).reshape(count, 8)
    columns = bits.from_bytes(bits.transpose_bytes(packed))
    # The unit patterns follow the given ones, as 64 more rows.
    columns = [columns[position] | (1 << (count + position)) for position in order]
    chosen: dict[int, int] = {}
    for index, position in enumerate(order):
        pivot = columns[index]
        if free := pivot & candidates:
            lead = free & -free  # The lowest set bit.
            columns = [column ^ pivot if column & lead else column for column in columns]
            columns[index] = pivot
            chosen[position] = lead.bit_length() - 1
    reduced = [column for column, at in zip(columns, order, strict=True) if at in chosen]
    reduced += [0] * (64 - len(reduced))
    recipes = bits.transpose_bytes(bits.to_bytes(reduced, bits.byte_count(count) + 8))
    return chosen, np.ascontiguousarray(recipes[: count + 64])


def _parities(words: Words) -> Bits:
    """Return, in the lowest bit, the parity along the last axis."""
    counts: Bits = np.bitwise_count(np.bitwise_xor.reduce(words, axis=-1))
    return counts
