"""What the formats share: immutability, and the reading of their constructors' arguments."""

from __future__ import annotations

import cmath
import math
import numbers
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import StabmatError
from ..gf2.bits import Bits

_Format = TypeVar("_Format", bound="Immutable")
_Array = TypeVar("_Array", bound=NDArray[Any])

# A norm read from single-precision data is only this good.
_NORM_TOLERANCE = 1e-5


class Immutable:
    """A value that is defined, compared and pickled by the arguments of its constructor.

    So a pickle holds nothing private, and loads whatever the internal layout becomes.
    """

    _ARGUMENTS: tuple[str, ...]

    @classmethod
    def _trusted(cls: type[_Format], **fields: object) -> _Format:
        """Build from internal fields that are known to be valid."""
        self = object.__new__(cls)
        self.__dict__.update(fields)
        return self

    def _arguments(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in self._ARGUMENTS)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; build a new one instead.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), self._arguments()

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(map(np.array_equal, self._arguments(), other._arguments()))

    def __hash__(self) -> int:
        return hash(
            tuple(a.tobytes() if isinstance(a, np.ndarray) else a for a in self._arguments())
        )

    def __repr__(self) -> str:
        shown = []
        for name, value in zip(self._ARGUMENTS, self._arguments(), strict=True):
            if isinstance(value, np.ndarray):
                value = value.tolist() if value.size <= 144 else f"<array of shape {value.shape}>"
            shown.append(f"{name}={value}")
        return f"{type(self).__name__}({', '.join(shown)})"


def frozen(array: _Array) -> _Array:
    """Mark an array read-only, and return it."""
    array.flags.writeable = False
    return array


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


def check_upper_triangular(quadratic: NDArray[Any]) -> None:
    """Refuse entries below the diagonal, which could mean a symmetric matrix or added terms."""
    rule = "be upper triangular (np.triu makes a symmetric matrix so)"
    refuse_entries("quadratic", quadratic, np.tril(quadratic, -1) != 0, rule)


def read_scale(scale: complex) -> complex:
    """Read a finite, nonzero complex number."""
    if not isinstance(scale, numbers.Number) or not cmath.isfinite(scale) or not scale:
        raise StabmatError(f"scale must be a finite, nonzero number, got {scale!r}.")
    return complex(scale)


def same_norm(a: complex, b: complex) -> bool:
    """Tell whether two scales differ by a phase alone."""
    return math.isclose(abs(a), abs(b), rel_tol=_NORM_TOLERANCE)


def refuse_comparison(other: object, converter: str) -> NoReturn:
    """Raise the error of ``equiv`` for an object of another kind."""
    raise TypeError(
        f"Cannot compare with a {type(other).__name__}. Convert it with {converter} first, "
        "or use cross_check."
    )
