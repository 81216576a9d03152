"""Many Cliffords of one size, with no Python object for each."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ..errors import blaming_item
from ..gf2 import bits, pauli, words
from ..gf2.bits import Bits
from ..gf2.words import Words
from ..lazy import qi, stim
from ..machine import memory
from . import listings, printing
from .arguments import read_bits
from .immutable import frozen
from .packed_tableaus import PackedTableaus, first_invalid
from .tableau import Tableau, check_row_count, check_symplectic


class TableauArray(PackedTableaus):
    """A stack of Cliffords, each as in :class:`Tableau` and with ``scale`` 1.

    ``array[k]`` is a :class:`Tableau`. A slice, a mask or an array of indices gives another
    ``TableauArray``.

    Args:
        x: The X parts, 0 and 1 in the shape ``(count, 2n, n)``.
        z: The Z parts.
        signs: 1 for each row whose sign is minus, in the shape ``(count, 2n)``; 0 by default.

    Raises:
        NotCliffordError: An item is not a Clifford. The message gives its index.

    Example:
        >>> array = sm.TableauArray(x=[[[1], [0]], [[0], [1]]], z=[[[0], [1]], [[1], [0]]])
        >>> len(array), array[1]
        (2, Tableau(X -> ['+Z'], Z -> ['+X'], scale=(1+0j)))
    """

    _ARGUMENTS = ("x", "z", "signs")

    def __init__(self, x: ArrayLike, z: ArrayLike, signs: ArrayLike | None = None) -> None:
        x_bits = read_bits("x", x, (None, None, None))
        z_bits = read_bits("z", z, x_bits.shape)
        count, rows, n = x_bits.shape
        check_row_count(rows, n)
        all_plus = np.zeros((count, rows), bool)
        sign_bits = read_bits("signs", all_plus if signs is None else signs, (count, rows))
        x_words, z_words = words.empty(count, rows, n), words.empty(count, rows, n)
        x_words[...], z_words[...] = words.from_bits(x_bits), words.from_bits(z_bits)
        self.__dict__.update(num_qubits=n, _x=x_words, _z=z_words, _signs=sign_bits)
        if (index := first_invalid(x_words, z_words)) is not None:
            with blaming_item(index):
                check_symplectic(self[index]._rows, n)

    @classmethod
    def from_cliffords(cls, cliffords: Iterable[object]) -> TableauArray:
        """Stack any qubit Cliffords of one size. Their global phases are dropped.

        Example:
            >>> sm.TableauArray.from_cliffords(stim.Tableau.iter_all(1)).x.shape
            (24, 2, 1)
        """
        from ..adapters.items import packed_fields

        if isinstance(cliffords, TableauArray):
            return cliffords
        return TableauArray._trusted(**packed_fields(cliffords))

    def _spelled(self, part: Words) -> Bits:
        cure = "That is with one byte for each bit. Take a slice first."
        memory.require(len(self) * 2 * self.num_qubits**2, cure=cure)
        return frozen(words.to_bits(part, self.num_qubits))

    @cached_property
    def x(self) -> Bits:
        """The X parts, a read-only array of 0 and 1 in the shape ``(count, 2n, n)``."""
        return self._spelled(self._x)

    @cached_property
    def z(self) -> Bits:
        """The Z parts, laid out like ``x``."""
        return self._spelled(self._z)

    @cached_property
    def signs(self) -> Bits:
        """For each row of each item, 1 if its sign is minus and 0 if it is plus."""
        return frozen(self._signs.copy())

    def __len__(self) -> int:
        return len(self._signs)

    def __iter__(self) -> Iterator[Tableau]:
        return (self[index] for index in range(len(self)))

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> Tableau: ...
    @overload
    def __getitem__(self, key: slice | ArrayLike) -> TableauArray: ...
    def __getitem__(self, key: Any) -> Tableau | TableauArray:
        n = self.num_qubits
        if not isinstance(key, slice):
            chosen = np.asarray(key)
            if chosen.ndim == 0 and chosen.dtype != bool:
                return self._item(operator.index(key))
            if chosen.ndim != 1 or isinstance(key, tuple):
                raise IndexError("Index with an int, a slice, or one mask or list of indices.")
            key = chosen if chosen.size else chosen.astype(int)
        parts = {"_x": self._x[key], "_z": self._z[key], "_signs": self._signs[key]}
        return TableauArray._trusted(num_qubits=n, **parts)

    def _item(self, index: int) -> Tableau:
        n, signs = self.num_qubits, self._signs[index].tolist()
        xs, zs = (bits.split(part[index].tobytes(), 2 * n) for part in (self._x, self._z))
        rows = tuple(pauli.hermitian(xs, zs, signs, n))
        return Tableau._trusted(num_qubits=n, _rows=rows, scale=1 + 0j)

    def _listing(self) -> printing.Listing:
        n = self.num_qubits

        def rows_at(chosen: list[int]) -> list[tuple[str, ...]]:
            cells: list[tuple[str, ...]] = []
            for index in chosen:
                rows, limit = self._item(index)._rows, 4 if n <= 8 else 2
                xs, zs = (
                    " ".join(listings.in_one_line(half, n, limit)) for half in (rows[:n], rows[n:])
                )
                cells.append((str(index), xs, zs))
            return cells

        heading = [f"{printing.counted(len(self), 'Clifford')} {listings.on_qubits(n)}"]
        columns = ("Index", "Images of X", "Images of Z")
        return printing.Listing(heading, columns, printing.abridged(len(self), rows_at, 8), " | ")

    def __repr__(self) -> str:
        cliffords = printing.counted(len(self), "Clifford")
        return f"<TableauArray of {cliffords} on {printing.counted(self.num_qubits, 'qubit')}>"

    def to_qiskit(self) -> list[qi.Clifford]:
        """Return a list of Qiskit's ``Clifford``."""
        from ..adapters import export

        return list(map(export.qiskit_clifford, self.x, self.z, self.signs))

    def to_stim(self) -> list[stim.Tableau]:
        """Return a list of Stim's ``Tableau``."""
        from ..adapters import export

        return list(map(export.stim_tableau, self.x, self.z, self.signs))
