"""Uniform samples and a numbering of the Cliffords and of the states, for many items at once.

A tableau is grown one qubit at a time (Koenig and Smolin's subgroup algorithm). With the new qubit
``j``, the image of its X is any of ``4**(j + 1) - 1`` Paulis, and that of its Z any of the
``2 * 4**j`` that anticommute with it. Each pair of choices extends the smaller tableau in one fixed
way, and every tableau arises once. So uniform choices give a uniform Clifford, and counting through
them numbers the group.

The extension is made of *transvections*: ``T(h)`` multiplies each Pauli that anticommutes with
``h`` by ``h``. If ``a`` and ``b`` anticommute, ``T(a b)`` exchanges them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..formats.tableau_array import TableauArray
from ..gf2 import bits, words
from ..gf2.words import Words

BLOCK_BYTES = 1 << 18
"""The size of the tableaus that are grown at once."""


class _Paulis(NamedTuple):
    """One unsigned Pauli for each item, as words."""

    x: Words
    z: Words

    def times(self, other: _Paulis) -> _Paulis:
        return _Paulis(self.x ^ other.x, self.z ^ other.z)

    def where(self, flags: NDArray[np.bool_]) -> _Paulis:
        """Keep those of the flagged items, and make the others I."""
        return _Paulis(self.x * flags[:, None], self.z * flags[:, None])


class _Growth:
    """A block of unsigned tableaus, which start as the identity."""

    def __init__(self, x: Words, z: Words) -> None:
        self.n = n = x.shape[1] // 2
        identity = words.from_bits(np.eye(n, dtype=np.uint8))
        x[:, :n], x[:, n:], z[:, :n], z[:, n:] = identity, 0, 0, identity
        # Axis 1 tells the images of X from those of Z.
        self._x, self._z = (part.reshape(len(x), 2, n, x.shape[2]) for part in (x, z))
        self._units = identity

    def _unit(self, qubit: int) -> tuple[_Paulis, _Paulis]:
        """Return X and Z on a qubit."""
        unit = self._units[None, qubit]
        return _Paulis(unit, np.zeros_like(unit)), _Paulis(np.zeros_like(unit), unit)

    def _transvect(self, qubit: int, *sequence: _Paulis) -> None:
        x, z = self._x[:, :, : qubit + 1], self._z[:, :, : qubit + 1]
        for paulis in sequence:
            by_x, by_z = paulis.x[:, None, None], paulis.z[:, None, None]
            anticommutes = words.parity((x & by_z) ^ (z & by_x))[..., None]
            x ^= anticommutes * by_x
            z ^= anticommutes * by_z

    def extend(
        self, qubit: int, x_image: _Paulis, partner: _Paulis, plain: NDArray[np.bool_]
    ) -> None:
        """Add a qubit. Its Z first gains ``partner``, on lower qubits, and X unless ``plain``."""
        new_x, new_z = self._unit(qubit)
        # X reaches its image by way of a Pauli that anticommutes with both. That is the image if it
        # has Z here; else Z, times a Pauli that anticommutes with the image if Z does not.
        has_z = words.is_nonzero(x_image.z & new_z.z)
        has_x = words.is_nonzero(x_image.x & new_x.x)
        only_z = ~words.is_nonzero(x_image.x)
        clash = _Paulis(words.lowest_bit(x_image.z) * only_z[:, None], words.lowest_bit(x_image.x))
        via = x_image.where(has_z).times(new_z.times(clash.where(~has_x)).where(~has_z))
        self._transvect(
            qubit, new_x.times(partner), new_x.where(plain), new_x.times(via), via.times(x_image)
        )

    def extend_state(
        self, qubit: int, chosen: Words, plain: NDArray[np.bool_], is_x: NDArray[np.bool_]
    ) -> None:
        """Add a qubit to a state. Its stabilizer is X if ``is_x``, or else Z times destabilizers.

        A product of destabilizers stands for each class of Paulis modulo the stabilizers.
        """
        new_x, new_z = self._unit(qubit)
        picks = words.to_bits(chosen, qubit)[..., None]
        partner = _Paulis(
            *(
                np.bitwise_xor.reduce(part[:, 0, :qubit] * picks, axis=1)
                for part in (self._x, self._z)
            )
        )
        exchange = new_x.times(new_z).where(is_x)
        self._transvect(qubit, partner, new_x.times(partner), new_x.where(plain), exchange)


def _build(n: int, count: int, grow: Callable[[_Growth, slice], Any]) -> TableauArray:
    """Grow the tableaus block by block. ``grow`` returns a block's signs."""
    x, z = words.empty(count, 2 * n, n), words.empty(count, 2 * n, n)
    signs = np.empty((count, 2 * n), np.uint8, order="F")
    step = max(1, BLOCK_BYTES // max(1, 2 * x[:1].nbytes))
    for start in range(0, count if n else 0, step):
        part = slice(start, min(start + step, count))
        signs[part] = grow(_Growth(x[part], z[part]), part)
    return TableauArray._trusted(num_qubits=n, _x=x, _z=z, _signs=signs)


def sample(n: int, count: int, rng: np.random.Generator) -> TableauArray:
    """Draw Cliffords uniformly."""

    def paulis(size: int, qubits: int) -> _Paulis:
        return _Paulis(words.random(rng, size, qubits, n), words.random(rng, size, qubits, n))

    def grow(growth: _Growth, part: slice) -> Any:
        size = part.stop - part.start
        for qubit in range(n):
            x_image = paulis(size, qubit + 1)
            again = np.flatnonzero(~words.is_nonzero(x_image.x | x_image.z))
            while len(again):  # The image of X cannot be I.
                x_image.x[again], x_image.z[again] = redrawn = paulis(len(again), qubit + 1)
                again = again[~words.is_nonzero(redrawn.x | redrawn.z)]
            growth.extend(
                qubit, x_image, paulis(size, qubit), rng.integers(2, size=size, dtype=bool)
            )
        return rng.integers(2, size=(2 * n, size), dtype=bool).T

    return _build(n, count, grow)


def _clifford_radices(n: int) -> list[int]:
    return [4**n, *(radix for j in range(n) for radix in (2 * 4**j, 4 ** (j + 1) - 1))]


def _state_radices(n: int) -> list[int]:
    return [2**n, *(2 ** (j + 1) + 1 for j in range(n))]


def count_cliffords(n: int) -> int:
    """Return the number of Cliffords up to phase."""
    return math.prod(_clifford_radices(n))


def count_states(n: int) -> int:
    """Return the number of stabilizer states up to phase."""
    return math.prod(_state_radices(n))


def _digits(first: int, part: slice, radices: list[int]) -> Iterator[NDArray[Any]]:
    """Spell out the numbers of a block, lowest digit first, as Python's ints if they are huge."""
    kind = np.int64 if max(radices) < 2**62 else object
    carries = np.arange(part.start, part.stop).astype(kind)
    for radix in radices:
        first, digit = divmod(first, radix)
        carries = carries + digit
        yield carries % radix
        carries //= radix


def cliffords(n: int, start: int, stop: int) -> TableauArray:
    """Return a range of the Cliffords. The signs count fastest, then the choices of qubit 0 up."""

    def grow(growth: _Growth, part: slice) -> Any:
        digits = _digits(start, part, _clifford_radices(n))
        signs = next(digits)
        for qubit in range(n):
            lower = bits.mask(qubit)
            # From its lowest bit, a choice for Z has: whether X joins it, then the partner.
            z_choice = next(digits)
            partner_x, partner_z = (z_choice >> 1) & lower, z_choice >> (qubit + 1)
            # One for X has: its X and its Z on this qubit, then those on the lower ones.
            x_choice = next(digits) + 1
            image_x = ((x_choice & 1) << qubit) | ((x_choice >> 2) & lower)
            image_z = (((x_choice >> 1) & 1) << qubit) | (x_choice >> (qubit + 2))
            growth.extend(
                qubit,
                _Paulis(words.from_ints(image_x, n), words.from_ints(image_z, n)),
                _Paulis(words.from_ints(partner_x, n), words.from_ints(partner_z, n)),
                z_choice % 2 == 0,
            )
        return words.to_bits(words.from_ints(signs, 2 * n), 2 * n)

    return _build(n, stop - start, grow)


def states(n: int, start: int, stop: int) -> TableauArray:
    """Return a range of the states, counted like the Cliffords, as Cliffords that prepare them."""

    def grow(growth: _Growth, part: slice) -> Any:
        signs, *choices = _digits(start, part, _state_radices(n))
        for qubit, choice in enumerate(choices):
            # The last choice is X itself. Any other has whether X joins Z, then the destabilizers.
            chosen = words.from_ints((choice >> 1) & bits.mask(qubit), n)
            growth.extend_state(qubit, chosen, choice % 2 == 0, choice == 2 ** (qubit + 1))
        stabilizer_signs = words.to_bits(words.from_ints(signs, n), n)
        return np.hstack([np.zeros_like(stabilizer_signs), stabilizer_signs])

    return _build(n, stop - start, grow)
