"""The state of a program without its noise, averaged over its outcomes, and followed forward.

Each measurement and reset gets a fresh qubit to act on, so that the whole is a pure state ``V|0>``.
For each X and Z of the program's qubits, and for each stored bit, keep its *preimage* ``V^-1 P V``.
A gate multiplies a few of those. A Pauli is a stabilizer just if its preimage has no X.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from functools import reduce

from ..core.circuit import Gate
from ..gf2 import bits, linalg
from .logic import Parity
from .program import Letters

Preimage = tuple[int, int, int]
"""``(x, z, e)`` for ``1j**e * X(x) Z(z)``. A bit that is 0 has the value +1."""

_IDENTITY = (0, 0, 0)
_PLUS, _MINUS = 1, 255  # As signed bytes.
_SPARE_COLUMNS = 256


def _times(left: Preimage, right: Preimage, exponent: int = 0) -> Preimage:
    """Return ``1j**exponent * left @ right``."""
    (x, z, e), (other_x, other_z, other_e) = left, right
    passings = (z & other_x).bit_count()
    return x ^ other_x, z ^ other_z, (e + other_e + exponent + 2 * passings) & 3


def _negated(preimage: Preimage) -> Preimage:
    x, z, exponent = preimage
    return x, z, exponent ^ 2


class IdealState:
    """The preimages of ``n`` qubits that start as zeros, and of the bits."""

    def __init__(self, n: int) -> None:
        self._x = [(1 << qubit, 0, 0) for qubit in range(n)]
        self._z = [(0, 1 << qubit, 0) for qubit in range(n)]
        self._bits: dict[int, Preimage] = {}
        self._columns = n

    def apply(self, gates: Iterable[Gate]) -> None:
        """Apply gates. After ``G``, the preimage of ``P`` is the earlier one of ``G^-1 P G``."""
        x, z = self._x, self._z
        for name, a, b in gates:
            if name == "cx":
                x[a], z[b] = _times(x[a], x[b]), _times(z[a], z[b])
            elif name == "h":
                x[a], z[a] = z[a], x[a]
            elif name == "s" or name == "sdg":  # X was -Y or Y, and Y is 1j X Z.
                x[a] = _times(x[a], z[a], 3 if name == "s" else 1)
            elif name == "cz":
                x[a], x[b] = _times(x[a], z[b]), _times(z[a], x[b])
            elif name == "swap":
                x[a], x[b], z[a], z[b] = x[b], x[a], z[b], z[a]
            else:
                if name != "z":
                    z[a] = _negated(z[a])
                if name != "x":
                    x[a] = _negated(x[a])

    def measure(self, qubit: int, inverted: int) -> Preimage:
        """Copy Z to a fresh qubit, and return the outcome."""
        column = self._fresh()
        self._x[qubit] = _times(self._x[qubit], (column, 0, 0))
        return _times(self._z[qubit], (0, column, 2 * inverted))

    def reset(self, qubit: int) -> None:
        """Exchange a qubit with a fresh one."""
        column = self._fresh()
        self._x[qubit], self._z[qubit] = (column, 0, 0), (0, column, 0)

    def coin(self) -> Preimage:
        """Return a new random bit."""
        return self._fresh(), 0, 0

    def apply_if(self, bit: Preimage, letters: Letters) -> None:
        """Apply a Pauli if a bit is 1."""
        for letter, qubit in letters:
            if letter != "z":
                self._z[qubit] = _times(self._z[qubit], bit)
            if letter != "x":
                self._x[qubit] = _times(self._x[qubit], bit)

    def forget(self, qubit: int) -> None:
        """Apply a random Pauli."""
        for letter in "xz":
            self.apply_if(self.coin(), [(letter, qubit)])

    def read(self, parity: Parity) -> Preimage:
        """Return a parity of the stored bits."""
        stored = (self._bits.get(key, _IDENTITY) for key in parity.keys)
        return reduce(_times, stored, (0, 0, 2 * parity.constant))

    def store(self, key: int, bit: Preimage) -> None:
        """Write a bit."""
        self._bits[key] = bit

    def value(self, parity: Parity) -> int | None:
        """Return a parity of the stored bits, or None if it is random."""
        x, _, exponent = self.read(parity)
        return None if x else exponent >> 1

    def given(self, parity: Parity, value: int) -> IdealState:
        """Return the state of the shots in which a parity has a value.

        If only noise can give it that value, nothing is learned.
        """
        x, z, exponent = self.read(parity)
        known, pivot = (x, z, exponent ^ (2 * value)), x & -x

        def cleared(preimage: Preimage) -> Preimage:
            return _times(preimage, known) if preimage[0] & pivot else preimage

        result = copy.copy(self)
        result._x, result._z = list(map(cleared, self._x)), list(map(cleared, self._z))
        result._bits = {key: cleared(bit) for key, bit in self._bits.items()}
        return result

    def expectations(self, qubits: Sequence[int]) -> bytes | None:
        """Return a signed byte for each pattern on some qubits, or None if only I is certain."""
        x_parts: list[int] = []  # That of the preimage of each pattern.
        for qubit in qubits:
            of_x, of_z = self._x[qubit][0], self._z[qubit][0]
            own = [0, of_x, of_z, of_x ^ of_z]
            x_parts = [high ^ low for high in own for low in x_parts] if x_parts else own
        if (count := x_parts.count(0)) == 1:
            return None
        result, pattern = bytearray(len(x_parts)), 0
        result[0] = _PLUS
        for _ in range(count - 1):
            pattern = x_parts.index(0, pattern + 1)
            result[pattern] = _MINUS if self._preimage(pattern, qubits)[2] else _PLUS
        return bytes(result)

    def _preimage(self, pattern: int, qubits: Sequence[int]) -> Preimage:
        """Return that of a Pauli on some qubits. Its pattern has an X and a Z bit for each."""
        product = _IDENTITY
        for qubit in qubits:
            has_x, has_z = pattern & 1, (pattern >> 1) & 1
            if has_x:
                product = _times(product, self._x[qubit], has_z)
            if has_z:
                product = _times(product, self._z[qubit])
            pattern >>= 2
        return product

    def shorten(self) -> None:
        """Drop fresh qubits once there are too many. Preimages that were read are void after it.

        CX gates leave ``|0>`` alone. Some of them clear every X outside the pivots of a basis of
        the X parts. They take the Z on a pivot to the parity of ``z`` with its basis vector.
        """
        n, width = len(self._x), self._columns
        if width < 2 * (2 * n + len(self._bits)) + _SPARE_COLUMNS:
            return
        xs, zs, exponents = zip(*self._x, *self._z, *self._bits.values(), strict=True)
        basis = linalg.reduced(xs, width)
        new_xs = bits.select(xs, width, list(basis))
        new_zs = linalg.dots(zs, list(basis.values()), width)
        rows = list(zip(new_xs, new_zs, exponents, strict=True))
        self._x, self._z, self._columns = rows[:n], rows[n : 2 * n], len(basis)
        self._bits = dict(zip(self._bits, rows[2 * n :], strict=True))

    def _fresh(self) -> int:
        self._columns += 1
        return 1 << (self._columns - 1)
