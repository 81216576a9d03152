"""Classical logic on bits that may be random, which finds out where it is a parity.

A bit is a constant plus a sum of unknowns, or None if it is anything more intricate. A *word* is a
list of bits, the lowest first.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from ..gf2 import bits

TABULATED_BITS = 10
"""The most unknowns whose every setting is tried, for a parity that is written in disguise."""


class Bit(NamedTuple):
    """A classical bit: its value if all unknowns are 0, and the mask of those that flip it."""

    value: int = 0
    flips: int = 0

    def __xor__(self, other: Bit) -> Bit:
        return Bit(self.value ^ other.value, self.flips ^ other.flips)


class Parity(NamedTuple):
    """A constant plus the sum of the stored bits with some keys."""

    keys: tuple[int, ...] = ()
    constant: int = 0


ZERO, ONE = Bit(0), Bit(1)
Word = list[Bit | None]
Operator = Callable[..., Word]


class Logic:
    """A word as a function of stored bits. It is kept in postfix order, so any depth will do."""

    def __init__(self) -> None:
        self.reads: dict[int, None] = {}
        self._steps: list[tuple[Operator, int, int] | Sequence[int]] = []

    def read(self, keys: Sequence[int]) -> None:
        """Push the word of some stored bits."""
        self.reads.update(dict.fromkeys(keys))
        self._steps.append(list(keys))

    def push(self, value: int, width: int) -> None:
        """Push a constant."""
        self.apply(lambda: word_of(value, width), 0, width)

    def apply(self, function: Operator, operands: int, width: int) -> None:
        """Replace the last few words by a function of them, cut or padded to a width."""
        self._steps.append((function, operands, width))

    def _evaluate(self, stored: Mapping[int, Bit]) -> Word:
        stack: list[Word] = []
        for step in self._steps:
            if isinstance(step, tuple):
                function, operands, width = step
                start = len(stack) - operands
                stack[start:] = [padded(function(*stack[start:]), width)]
            else:
                stack.append([stored[key] for key in step])
        return stack.pop()

    def parities(self, known: Mapping[int, int]) -> list[Parity] | None:
        """Return each bit of the word as a parity of the unknown bits, if all are parities.

        ``a && b`` is none. With ``known = {a: 1}`` it is the parity ``b``.
        """
        unknown = [key for key in self.reads if key not in known]
        stored = {key: Bit(value) for key, value in known.items()}
        word = self._evaluate(stored | {key: Bit(0, 1 << j) for j, key in enumerate(unknown)})
        if None in word and len(unknown) <= TABULATED_BITS:
            word = self._tabulated(stored, unknown)
        if None in word:
            return None
        return [
            Parity(tuple(unknown[j] for j in bits.ones(bit.flips)), bit.value)
            for bit in word
            if bit is not None
        ]

    def _tabulated(self, stored: Mapping[int, Bit], unknown: list[int]) -> Word:
        def at(setting: int) -> Word:
            values = {key: Bit(bits.bit(setting, j)) for j, key in enumerate(unknown)}
            return self._evaluate({**stored, **values})

        # A parity is fixed by its value at zeros, and by which single unknowns flip it.
        first, singles = at(0), [at(1 << j) for j in range(len(unknown))]
        guess = [
            Bit(bit == ONE, bits.from_flags(single[place] != bit for single in singles))
            for place, bit in enumerate(first)
        ]
        for setting in range(1 << len(unknown)):
            predicted = [Bit(value ^ bits.parity(flips & setting)) for value, flips in guess]
            if at(setting) != predicted:
                return [None]
        return list(guess)


def word_of(value: int, width: int) -> Word:
    """Return the lowest bits of a number."""
    return [Bit(bits.bit(value, j)) for j in range(width)]


def number_of(word: Word) -> int | None:
    """Return the value of a word, if it is a constant."""
    if all(bit in (ZERO, ONE) for bit in word):
        return bits.from_flags(bit == ONE for bit in word)
    return None


def padded(word: Word, width: int) -> Word:
    """Cut a word to a width, or fill it up with zeros."""
    return [*word[:width], *[ZERO] * (width - len(word))]


def _xor(a: Bit | None, b: Bit | None) -> Bit | None:
    return None if a is None or b is None else a ^ b


def _and(a: Bit | None, b: Bit | None) -> Bit | None:
    if ZERO in (a, b) or _xor(a, b) == ONE:
        return ZERO
    if a in (ONE, b):
        return b
    return a if b == ONE else None  # A product of two unknowns is no parity.


def _or(a: Bit | None, b: Bit | None) -> Bit | None:
    return _xor(_and(_xor(a, ONE), _xor(b, ONE)), ONE)


def _bitwise(function: Callable[[Bit | None, Bit | None], Bit | None]) -> Operator:
    def on_words(a: Word, b: Word) -> Word:
        width = max(len(a), len(b))
        return list(map(function, padded(a, width), padded(b, width)))

    return on_words


bit_xor, bit_and, bit_or = _bitwise(_xor), _bitwise(_and), _bitwise(_or)


def bit_not(a: Word) -> Word:
    """Flip each bit."""
    return [_xor(bit, ONE) for bit in a]


def truth(a: Word) -> Word:
    """Tell whether a word is not zero."""
    return [reduce(_or, [ZERO, *a])]


def add(a: Word, b: Word, carry: Bit | None = ZERO) -> Word:
    """Add two words. The last bit is the carry."""
    total, width = [], max(len(a), len(b))
    for left, right in zip(padded(a, width), padded(b, width), strict=True):
        differs = _xor(left, right)
        total.append(_xor(differs, carry))
        carry = _xor(_and(left, right), _and(differs, carry))
    return [*total, carry]


def subtract(a: Word, b: Word) -> Word:
    """Subtract in two's complement. The last bit is 1 if ``a`` is at least ``b``."""
    return add(a, bit_not(padded(b, max(len(a), len(b)))), ONE)


def on_numbers(function: Callable[[int, int], int]) -> Operator:
    """Make an operator that is only worked out for constants."""

    def on_words(a: Word, b: Word) -> Word:
        left, right = number_of(a), number_of(b)
        if left is None or right is None:
            return [None] * len(a)
        return word_of(function(left, right), len(a))

    return on_words


multiply, divide = on_numbers(operator.mul), on_numbers(operator.floordiv)


def shift_right(a: Word, distance: Word) -> Word:
    """Drop the lowest bits."""
    count = number_of(distance)
    return [None] * len(a) if count is None else a[count:]


def shift_left(a: Word, distance: Word) -> Word:
    """Put zeros below."""
    count = number_of(distance)
    if count is None:
        return [None] * len(a)
    return [*[ZERO] * min(count, len(a)), *a]
