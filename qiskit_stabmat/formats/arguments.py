"""Reading and checking the arguments of the formats' constructors."""

import cmath
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import StabmatError
from ..gf2.bits import Bits
from ..keywords import check_choice


def shaped(name: str, value: ArrayLike, shape: tuple[int | None, ...]) -> NDArray[Any]:
    """Read an array of the given shape, where None is any length and ``[]`` has no rows."""
    try:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
    except ValueError:
        raise StabmatError(f"{name} must be rectangular, but its rows differ in length.") from None
    if array.shape == (0,) and len(shape) == 2:
        array = array.reshape(0, shape[1] or 0)
    if array.ndim != len(shape) or any(
        wanted not in (None, length) for wanted, length in zip(shape, array.shape, strict=True)
    ):
        expected = ", ".join("any" if length is None else str(length) for length in shape)
        raise StabmatError(f"{name} must have shape ({expected}), got {array.shape}.")
    return array


def refuse_entries(name: str, array: NDArray[Any], wrong: NDArray[np.bool_], rule: str) -> None:
    """Name the first entry that breaks a rule, if there is one."""
    if wrong.any():
        where = np.unravel_index(wrong.argmax(), wrong.shape)
        place = ", ".join(map(str, where))
        raise StabmatError(f"{name} must {rule}, but {name}[{place}] is {array.item(*where)!r}.")


def read_bits(name: str, value: ArrayLike, shape: tuple[int | None, ...]) -> Bits:
    """Read an array of 0 and 1."""
    array = shaped(name, value, shape)
    if array.dtype != bool:
        refuse_entries(name, array, (array != 0) & (array != 1), "hold only 0 and 1")
    return np.asarray(array != 0).view(np.uint8)


def halves(name: str, order: str, array: Bits, axis: int) -> tuple[Bits, Bits]:
    """Return the X half and the Z half of an array that has them in the given order."""
    check_choice(name, order, ("xz", "zx"))
    first, second = np.split(array, 2, axis)
    return (first, second) if order == "xz" else (second, first)


def check_upper_triangular(quadratic: NDArray[Any]) -> None:
    """Refuse entries below the diagonal, which could mean a symmetric matrix or added terms."""
    rule = "be upper triangular (np.triu makes a symmetric matrix so)"
    refuse_entries("quadratic", quadratic, np.tril(quadratic, -1) != 0, rule)


def read_scale(scale: complex) -> complex:
    """Read a finite, nonzero complex number."""
    if not isinstance(scale, numbers.Number) or not cmath.isfinite(scale) or not scale:
        raise StabmatError(f"scale must be a finite, nonzero number, got {scale!r}.")
    return complex(scale)
