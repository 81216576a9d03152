"""Arithmetic modulo an odd prime, on int64 arrays."""

import math
import operator
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import StabmatError
from ..formats.arguments import refuse_entries, shaped
from ..formats.immutable import frozen

Residues = NDArray[np.int64]

# Below this, the product of two residues fits in an int64.
_DIMENSION_LIMIT = 1 << 31
# In a matrix this small, picking out the rows to change takes longer than changing all.
_SMALL_ENTRIES = 1 << 9


def check_dimension(dimension: int) -> int:
    """Return a dimension that is an odd prime."""
    try:
        prime = operator.index(dimension)
    except TypeError:
        raise TypeError(f"dimension must be an integer, got {dimension!r}.") from None
    if prime == 2:
        raise StabmatError(
            "Dimension 2 is for the qubit classes: use qiskit_stabmat.CheckMatrix, Tableau or "
            "QuadraticForm."
        )
    if not 2 < prime < _DIMENSION_LIMIT:
        raise StabmatError(f"dimension must be an odd prime below 2**31, got {prime}.")
    for factor in range(2, math.isqrt(prime) + 1):
        if prime % factor == 0:
            raise StabmatError(
                f"dimension must be an odd prime, got the composite {prime} = {factor} * "
                f"{prime // factor}. Modulo that, {factor} has no inverse, so generators cannot "
                "be reduced to the form that the algorithms need.",
                cure="If the array holds several qudits, give the dimension of one.",
            )
    return prime


def read_residues(
    name: str, value: ArrayLike, shape: tuple[int | None, ...], prime: int
) -> Residues:
    """Read an array of integers, of any sign and size, as read-only residues."""
    array = shaped(name, value, shape)
    if array.dtype.kind not in "biu" or array.dtype == np.uint64:
        # NumPy may have rounded a list of very large ints to floats, so go back to the list.
        array = np.array(value if isinstance(value, list) else array, object).reshape(array.shape)
        wrong = np.array([not _is_whole(entry) for entry in array.flat], bool).reshape(array.shape)
        refuse_entries(name, array, wrong, "hold integers")
        array = np.array([int(entry) % prime for entry in array.flat]).reshape(array.shape)
    return frozen(array.astype(np.int64) % prime)


def _is_whole(entry: Any) -> bool:
    if isinstance(entry, float | np.floating):
        return float(entry).is_integer()
    return isinstance(entry, int | np.integer)


def matmul(left: Residues, right: Residues, prime: int) -> Residues:
    """Multiply matrices of residues without overflow."""
    if left.shape[-1] * prime**2 >= 2**63:
        return np.asarray(left.astype(object) @ right.astype(object) % prime, np.int64)
    return left @ right % prime


def half_dots(left: Residues, right: Residues, prime: int) -> Residues:
    """Return half the dot product of each row of ``left`` with the same row of ``right``."""
    dots: Residues = (left * right % prime).sum(axis=-1) % prime
    return dots * ((prime + 1) // 2) % prime


def digits_of(indices: Residues, count: int, prime: int) -> Residues:
    """Spell indices out in base ``prime``, lowest digit first."""
    return indices[..., None] // prime ** np.arange(count, dtype=np.int64) % prime


def eliminate(
    matrix: Residues, columns: Iterable[int], prime: int
) -> tuple[Residues, dict[int, int]]:
    """Reduce fully on the given columns, in order; return the rows and each pivot column's row."""
    rows, unused = matrix.copy(), list(range(len(matrix)))
    pivots = {}
    for column in columns:
        entries = rows[:, column].tolist()
        if (chosen := next((row for row in unused if entries[row]), None)) is not None:
            pivots[column] = chosen
            unused.remove(chosen)
            pivot = rows[chosen].copy()
            if entries[chosen] != 1:
                pivot = pivot * pow(entries[chosen], -1, prime) % prime
            if rows.size <= _SMALL_ENTRIES:
                rows = (rows - rows[:, column, None] * pivot) % prime
            else:
                hit = rows[:, column].nonzero()[0]
                rows[hit] = (rows[hit] - rows[hit, column, None] * pivot) % prime
            rows[chosen] = pivot
    return rows, pivots


def dual_basis(vectors: Residues, prime: int) -> tuple[Residues, Residues]:
    """Return duals for the pivot vectors, and a basis of the orthogonal complement of all."""
    count, width = vectors.shape
    rows, pivots = eliminate(
        np.hstack([vectors.T, np.eye(width, dtype=np.int64)]), range(count), prime
    )
    chosen = list(pivots.values())
    return rows[chosen, count:], np.delete(rows, chosen, axis=0)[:, count:]


def dependent_rows(vectors: Residues, prime: int) -> list[int]:
    """Return the rows of the first linear dependence, or none."""
    relations = dual_basis(vectors.T, prime)[1]
    return np.flatnonzero(relations[0]).tolist() if len(relations) else []
