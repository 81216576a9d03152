"""Arrays of bit vectors, each packed along the last axis into the narrowest unsigned words."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import bits
from .bits import Bits

Words = NDArray[np.unsignedinteger[Any]]


def layout(width: int) -> tuple[np.dtype[Any], int]:
    """Return the type and the number of the words of one vector."""
    size = next((size for size in (1, 2, 4) if width <= 8 * size), 8)
    return np.dtype(f"<u{size}"), max(1, bits.word_count(width))


def empty(count: int, rows: int, width: int) -> Words:
    """Allocate ``count`` matrices, so that NumPy's inner loops run along the longest axis."""
    kind, length = layout(width)
    if length > 1 or count < rows:
        return np.empty((count, rows, length), kind)
    return np.empty((rows, count), kind).T[..., None]


def from_bits(array: Bits) -> Words:
    """Pack the last axis of an array of 0 and 1."""
    kind, length = layout(array.shape[-1])
    packed = np.zeros((*array.shape[:-1], length * kind.itemsize), np.uint8)
    packed[..., : bits.byte_count(array.shape[-1])] = np.packbits(array, -1, bitorder="little")
    return packed.view(kind)


def to_bits(words: Words, width: int) -> Bits:
    """Spell the lowest bits of each vector out."""
    packed = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(packed, -1, count=width, bitorder="little") if width else packed[..., :0]


def from_ints(values: NDArray[Any], width: int) -> Words:
    """Pack an array of machine integers, or of Python's own."""
    kind, length = layout(width)
    if values.dtype != object:
        return values.astype(kind)[:, None]
    parts = [(values >> (64 * word)) & bits.mask(64) for word in range(length)]
    return np.stack(parts, axis=-1).astype(kind)


def random(rng: np.random.Generator, count: int, used: int, width: int) -> Words:
    """Draw vectors whose lowest ``used`` bits are uniform, and whose others are 0."""
    kind, length = layout(width)
    drawn = np.frombuffer(rng.bytes(count * length * kind.itemsize), kind).reshape(count, length)
    allowed = np.frombuffer(bits.mask(used).to_bytes(length * kind.itemsize, "little"), kind)
    result: Words = drawn & allowed
    return result


def parity(words: Words) -> Bits:
    """Return the XOR of all bits of each vector."""
    folded = words[..., 0] if words.shape[-1] == 1 else np.bitwise_xor.reduce(words, axis=-1)
    parities: Bits = np.bitwise_count(folded) & np.uint8(1)
    return parities


def is_nonzero(words: Words) -> NDArray[np.bool_]:
    """Tell for each vector whether it has a set bit."""
    return np.asarray(words[..., 0] != 0 if words.shape[-1] == 1 else words.any(axis=-1))


def lowest_bit(words: Words) -> Words:
    """Keep just the lowest set bit of each vector."""
    lowest: Words = words & -words
    return lowest if words.shape[-1] == 1 else lowest * (np.cumsum(words != 0, axis=-1) == 1)
