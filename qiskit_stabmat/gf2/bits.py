"""Moves between bit matrices as ints, as packed bytes and as arrays of 0 and 1."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]
Words = NDArray[np.uint64]

_POWERS = 1 << np.arange(63, dtype=np.int64)
# Up to this many bits are read as the digits of one number. After other work NumPy's code is cold.
_SPELLED_BITS = 512
_DIGITS = b"0" + b"1" * 255
# Rows unpacked at once when columns are rearranged, so that one byte per bit stays in cache.
_BAND = 128
# Up to this many runs of consecutive columns are moved by shifts instead.
_STRETCHES = 4
# Up to this size, rows are cut from one int, which is quicker than converting each.
_SHIFTED_BYTES = 128


def mask(count: int) -> int:
    """Return the int whose lowest ``count`` bits are set."""
    return (1 << count) - 1


def bit(word: int, position: int) -> int:
    """Return one bit of ``word``, as 0 or 1."""
    return (word >> position) & 1


def from_flags(flags: Iterable[int]) -> int:
    """Return the int whose bit ``j`` is ``flags[j]``."""
    return sum([flag << j for j, flag in enumerate(flags)])


def byte_count(width: int) -> int:
    """Return the number of bytes that hold so many bits."""
    return (width + 7) // 8


def word_count(width: int) -> int:
    """Return the number of 64-bit words that hold so many bits."""
    return (width + 63) // 64


def split(data: bytes, count: int) -> list[int]:
    """Cut little-endian bytes into ``count`` ints of equal size."""
    if len(data) == count:  # One byte each, or no rows at all.
        return list(data)
    size = len(data) // count
    if len(data) <= _SHIFTED_BYTES:
        whole, width = int.from_bytes(data, "little"), 8 * size
        one_row = mask(width)
        return [(whole >> offset) & one_row for offset in range(0, width * count, width)]
    return [int.from_bytes(data[r * size : (r + 1) * size], "little") for r in range(count)]


def from_bytes(packed: Bits) -> list[int]:
    """Read each row of a little-endian byte matrix as an int."""
    return split(packed.tobytes(), len(packed))


def to_bytes(rows: Sequence[int], size: int) -> Bits:
    """Lay ints out as a writable matrix of ``size`` little-endian bytes per row."""
    data = bytearray().join([row.to_bytes(size, "little") for row in rows])
    return np.frombuffer(data, np.uint8).reshape(len(rows), size)


def to_words(rows: Sequence[int], width: int) -> Words:
    """Lay ints of ``width`` bits out as a writable matrix of 64-bit words."""
    return to_bytes(rows, 8 * word_count(width)).view("<u8")


def pack(bits: NDArray[Any]) -> list[int]:
    """Read each row of a matrix of 0 and 1 (bool or uint8) as an int."""
    count, width = bits.shape
    if 0 < bits.size <= _SPELLED_BITS and bits.itemsize == 1:
        whole, one_row = int(bits.tobytes().translate(_DIGITS)[::-1], 2), mask(width)
        return [(whole >> offset) & one_row for offset in range(0, count * width, width)]
    if width <= len(_POWERS):
        rows: list[int] = bits.dot(_POWERS[:width]).tolist()
        return rows
    return from_bytes(np.packbits(bits, axis=1, bitorder="little"))


def unpack(rows: Sequence[int], width: int) -> Bits:
    """Spell ints out as a matrix of 0 and 1 with ``width`` columns."""
    return np.unpackbits(to_bytes(rows, byte_count(width)), axis=1, count=width, bitorder="little")


def select(rows: Sequence[int], width: int, columns: Sequence[int]) -> list[int]:
    """Return rows whose bit ``j`` is bit ``columns[j]`` of the given ones."""
    picks = np.array(columns, np.intp)
    if len(rows) > _BAND and len(picks):
        # A few stretches of consecutive columns, as a random state has, are quicker to shift.
        cuts = [0, *(np.flatnonzero(np.diff(picks) != 1) + 1).tolist(), len(picks)]
        if len(cuts) <= _STRETCHES + 1:
            moves = [(columns[start], mask(stop - start), start) for start, stop in pairwise(cuts)]
            return [sum([((row >> at) & field) << to for at, field, to in moves]) for row in rows]
    selected = []
    for start in range(0, len(rows), _BAND):
        selected += pack(unpack(rows[start : start + _BAND], width).take(picks, axis=1))
    return selected


def transpose_bytes(packed: Bits) -> Bits:
    """Transpose a packed bit matrix, padded with zero rows to a multiple of eight."""
    count, size = packed.shape
    bands = byte_count(count)
    padded = np.zeros((bands, 8, size), np.uint8)
    padded.reshape(8 * bands, size)[:count] = packed
    tiles = np.ascontiguousarray(padded.transpose(2, 0, 1)).view("<u8")
    # Each word is an 8 x 8 tile: swap the off-diagonal corners of its 2-, 4- and 8-wide squares.
    # Two bits are swapped by adding their difference to both.
    for distance, corners in ((7, 0x00AA00AA00AA00AA), (14, 0x0000CCCC0000CCCC), (28, 0xF0F0F0F0)):
        differences = (tiles ^ (tiles >> distance)) & corners
        tiles ^= differences ^ (differences << distance)
    return tiles.view(np.uint8).transpose(0, 2, 1).reshape(8 * size, bands)


def transpose(rows: Sequence[int], width: int) -> list[int]:
    """Return the ``width`` columns of a matrix."""
    if len(rows) * width <= _BAND**2:
        return pack(unpack(rows, width).T)
    return from_bytes(transpose_bytes(to_bytes(rows, byte_count(width)))[:width])


def ones(word: int) -> list[int]:
    """List the positions of the set bits of ``word``, lowest first."""
    if word.bit_count() > 32:
        positions: list[int] = np.flatnonzero(unpack([word], word.bit_length())).tolist()
        return positions
    positions = []
    while word:
        lowest = word & -word
        positions.append(lowest.bit_length() - 1)
        word ^= lowest
    return positions


def parity(word: int) -> int:
    """Return the XOR of all bits of ``word``."""
    return word.bit_count() & 1
