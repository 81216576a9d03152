"""A Clifford unitary, by what it makes of each X and Z."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..errors import NotCliffordError, StabmatError
from ..gf2 import bits, linalg, pauli
from ..lazy import qi, stim
from . import listings
from .arguments import halves, read_bits, read_scale
from .immutable import refuse_comparison, same_norm
from .pauli_rows import PauliRows, read_rows
from .printing import Listing

# Up to here a plain loop over the pairs of rows is quicker than a matrix product.
_LOOPED_QUBITS = 8


class Tableau(PauliRows):
    """A Clifford ``C`` as ``2n`` Paulis: ``C X_j C^-1`` for each qubit, then ``C Z_j C^-1``.

    These are the paper's ``V_t`` and ``U_t``, and the rows of Qiskit's ``Clifford.tableau``.

    Args:
        x: The X parts, ``2n x n`` entries of 0 and 1; column ``j`` is qubit ``j``.
        z: The Z parts. ``x = z = 1`` is Y.
        signs: 1 for each row whose sign is minus. All are plus by default.
        scale: The matrix is this times the one whose first nonzero entry is positive.

    Raises:
        NotCliffordError: The rows do not commute as X and Z do.

    Example:
        >>> sm.Tableau(x=[[0], [1]], z=[[1], [0]])
        Tableau(X -> ['+Z'], Z -> ['+X'], scale=(1+0j))
    """

    _ARGUMENTS = ("x", "z", "signs", "scale")
    scale: complex

    def __init__(
        self, x: ArrayLike, z: ArrayLike, signs: ArrayLike | None = None, scale: complex = 1
    ) -> None:
        rows, n = read_rows(x, z, signs)
        check_row_count(len(rows), n)
        check_symplectic(rows, n)
        self.__dict__.update(num_qubits=n, _rows=tuple(rows), scale=read_scale(scale))

    @classmethod
    def from_binary(
        cls,
        matrix: ArrayLike,
        signs: ArrayLike | None = None,
        *,
        layout: Literal["xz", "zx"] = "xz",
        rows: Literal["xz", "zx"] = "xz",
    ) -> Tableau:
        """Read a ``2n x 2n`` matrix, dense or ``scipy.sparse``, whose rows are the images.

        Args:
            matrix: The bits. It may have the signs as a last column, as Qiskit's tableau does.
            signs: 1 for each row of ``matrix`` whose sign is minus.
            layout: Whether the X half or the Z half of the columns comes first.
            rows: Whether the images of X or of Z come first.

        Example:
            >>> sm.Tableau.from_binary([[0, 1, 1], [1, 1, 0]], rows="zx")
            Tableau(X -> ['+Y'], Z -> ['-Z'], scale=(1+0j))
        """
        array = read_bits("matrix", matrix, (None, None))
        count, width = array.shape
        if count % 2 or width not in (count, count + 1):
            raise StabmatError(
                f"matrix must be 2n x 2n, or have the signs as one more column; got {array.shape}."
            )
        if width == count:
            sign_bits = read_bits("signs", np.zeros(count) if signs is None else signs, (count,))
            array = np.column_stack([array, sign_bits])
        elif signs is not None:
            raise StabmatError(
                "The matrix has the signs as its last column.", cure="Leave signs as None."
            )
        array = np.vstack(halves("rows", rows, array, axis=0))
        x, z = halves("layout", layout, array[:, :-1], axis=1)
        return cls(x, z, array[:, -1])

    def equiv(self, other: Tableau) -> bool:
        """Tell whether another tableau is the same Clifford, up to phase."""
        if not isinstance(other, Tableau):
            refuse_comparison(other, "to_tableau")
        return self._rows == other._rows and same_norm(self.scale, other.scale)

    def to_qiskit(self) -> qi.Clifford:
        """Return Qiskit's ``Clifford``, which has no place for ``scale``."""
        from ..adapters import export

        return export.qiskit_clifford(self.x, self.z, self.signs)

    def to_stim(self) -> stim.Tableau:
        """Return Stim's ``Tableau``, which has no place for ``scale``."""
        from ..adapters import export

        return export.stim_tableau(self.x, self.z, self.signs)

    def _listing(self) -> Listing:
        return listings.of_images(self._rows, self.num_qubits, self.scale)

    def __repr__(self) -> str:
        n = self.num_qubits
        xs, zs = self._show(self._rows[:n]), self._show(self._rows[n:])
        return f"Tableau(X -> {xs}, Z -> {zs}, scale={self.scale})"


def check_row_count(count: int, n: int) -> None:
    """Refuse a tableau that does not have two rows for each of its ``n`` columns."""
    if count != 2 * n:
        raise StabmatError(
            f"A tableau with {n} columns needs {2 * n} rows, the images of each X and then of "
            f"each Z; got {count}."
        )


def check_symplectic(rows: Sequence[int], n: int) -> None:
    """Refuse rows that are not the images of X and Z under any unitary."""
    if n <= _LOOPED_QUBITS and _is_symplectic(rows, n):
        return
    for index, clashes in enumerate(linalg.commutators(rows, n)):
        partner = (index + n) % (2 * n)
        if wrong := clashes ^ (1 << partner):
            other = bits.ones(wrong)[0]
            raise not_symplectic(index, other, n, "anticommute")


def _is_symplectic(rows: Sequence[int], n: int) -> bool:
    vectors = list(map(pauli.vector, rows))
    for index, row in enumerate(rows):
        swapped, partner = pauli.swapped(row, n), index - n
        for earlier in range(index):
            anticommute = (swapped & vectors[earlier]).bit_count() & 1
            if anticommute != (earlier == partner):
                return False
    return True


def not_symplectic(first: int, second: int, n: int, paired: str) -> NotCliffordError:
    """Describe two rows that do not commute, or for one qubit's X and Z do not do ``paired``."""
    names = " and ".join(f"{'XZ'[row // n]}_{row % n}" for row in (first, second))
    return NotCliffordError(
        f"The tableau is not symplectic: rows {first} and {second}, the images of {names}, "
        f"must {(paired if second == first + n else 'commute')} and do not.",
        [first, second],
        cure="Correct one of them.",
    )
