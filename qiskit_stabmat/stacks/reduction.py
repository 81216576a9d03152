"""The reduced form of many small states at once. Items run along the last axis of each array."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.expansion import FLAGS_AT
from ..gf2 import bits, pauli

Rows = NDArray[np.signedinteger[Any]]

MAX_DIGITS = 30
"""The most qubits for which a Pauli row fits in a machine word."""


def integer_type(width: int) -> type[np.signedinteger[Any]]:
    """Return the narrowest type for so many bits, since narrower arrays are quicker."""
    return np.int16 if width < 16 else np.int32 if width < 32 else np.int64


def hermitian(x: NDArray[Any], z: NDArray[Any], signs: NDArray[Any], n: int) -> Rows:
    """Do what :func:`.pauli.hermitian` does, on arrays."""
    kind = integer_type(pauli.width(n))
    y_count = np.bitwise_count(x & z)
    # Each Y is 1j X Z, so the count's low bit is the imaginary bit, and its next bit a sign.
    imaginary = (y_count & 1) * np.uint8(pauli.IMAGINARY)
    negative = ((y_count >> 1) & 1) ^ signs
    return pauli.join(x.astype(kind), z.astype(kind), (imaginary | negative).astype(kind), n)


def moved_bits(words: Rows, order: Sequence[int]) -> Rows:
    """Return words whose bit ``j`` is bit ``order[j]`` of the given ones."""
    result = np.zeros_like(words)
    for place, origin in enumerate(order):
        result |= ((words >> origin) & 1) << place
    return result


def relabel(rows: Rows, n: int, order: Sequence[int]) -> Rows:
    """Move qubit ``order[j]`` to place ``j``."""
    x, z = moved_bits(pauli.x_part(rows, n), order), moved_bits(pauli.z_part(rows, n), order)
    return pauli.join(x, z, rows & pauli.PHASE, n)


def _eliminate(generators: Rows, n: int, known_free: int) -> Rows:
    """Return each item's :attr:`.ReducedState.rows`. The top ``known_free`` qubits are free."""
    # The rows that are still unused come first, then one place for each qubit, the highest first.
    rows = np.concatenate([generators, np.zeros_like(generators)])
    placed, first = rows[n:][::-1], 0
    for qubit in reversed(range(n)):
        placed[qubit] = _clear(
            rows[first : 2 * n - qubit - 1], n - first, pauli.x_position(qubit, n), n
        )
        if qubit >= n - known_free:
            # Every item has now used up a row. The first moves into its place, and drops out.
            rest = rows[first + 1 : n]
            rest |= (rest == 0) * rows[first]
            first += 1
    for qubit in range(n - known_free):
        placed[qubit] |= _clear(rows[first:], n - first, pauli.z_position(qubit), n)
    return placed


def _clear(rows: Rows, unused: int, position: int, n: int) -> Rows:
    """Clear a column with one of the first ``unused`` rows. Return that, or 0 if none will do."""
    # Moved to the sign bit and back, the bit becomes all ones in the rows that have it.
    top = 8 * rows.itemsize - 1
    hit = rows << (top - position)
    hit >>= top
    # Any unused row with the bit will do. It cancels itself, so it is not chosen again.
    pivot: Rows = (rows[:unused] & hit[:unused]).max(axis=0)
    # This hot loop multiplies rows itself: see `pauli.multiply`.
    change = np.bitwise_count(rows & pauli.sign_mask(pivot, n)).astype(rows.dtype)
    change &= pauli.SIGN
    change ^= pivot
    change &= hit
    rows ^= change
    return pivot


class ReducedStack:
    """What :class:`.ReducedState` and the steps of its kernel hold, with an array for each int.

    Attributes:
        free: A mask of each item's free qubits.
        shift: Each item's first index in the support.
        steps: For each qubit, what setting it adds to each item's word.
    """

    def __init__(self, generators: Rows, n: int, known_free: int = 0) -> None:
        rows = _eliminate(generators, n, known_free)
        kind = integer_type(FLAGS_AT + n)
        units = (1 << np.arange(n)).astype(kind)[:, None]
        x, z = pauli.x_part(rows, n).astype(kind), pauli.z_part(rows, n).astype(kind)
        phase_bits = (rows & pauli.PHASE).astype(kind)
        is_free, is_imaginary = x != 0, pauli.imaginary_bit(phase_bits)

        self.free: Rows = np.bitwise_or.reduce(units * is_free)
        self.shift: Rows = np.bitwise_or.reduce(units * pauli.sign_bit(phase_bits)) & ~self.free
        # As in `core/expansion.py`, each qubit that brings a 1j joins the parities of all such.
        imaginary = np.bitwise_or.reduce(units * is_imaginary)
        flags = (z * is_free) ^ x ^ units ^ (imaginary * is_imaginary)
        self.steps: Rows = (flags << FLAGS_AT) | (phase_bits * is_free)

    def word_at(self, indices: Rows | int) -> Rows:
        """Return the word of one index in each item."""
        words: Rows = self.shift << FLAGS_AT
        for j in bits.ones(int(np.bitwise_or.reduce(indices, axis=None))):
            is_set = np.asarray((indices >> j) & 1).astype(words.dtype)
            parities = (words >> FLAGS_AT) & self.free
            negates = (parities >> j) & 1
            words = words ^ (is_set * (self.steps[j] ^ negates))
        return words

    def walk(self, first: Rows, low: int, high: int, items: slice) -> Rows:
        """Return the words of all settings of the index bits from ``low`` up to ``high``.

        As in :class:`.Expansion`, the parities from ``low`` up are spent, and cleared.
        """
        free, steps = self.free[items], self.steps[:, items]
        words = np.empty((1 << (high - low), len(free)), steps.dtype)
        words[0] = first
        for j in range(low, high):
            done, second_half = words[: 1 << (j - low)], words[1 << (j - low) : 2 << (j - low)]
            np.right_shift(done, FLAGS_AT + j, out=second_half)
            second_half &= (free >> j) & 1  # Setting a free qubit of odd parity flips the sign.
            second_half ^= done
            second_half ^= steps[j]
        spent = (free >> low) << (FLAGS_AT + low)
        words &= ~spent
        return words
