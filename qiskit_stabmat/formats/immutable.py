"""What makes the formats values: they are immutable, comparable and picklable."""

import math
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from .printing import Listing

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

    def _listing(self) -> Listing:
        raise NotImplementedError

    def __str__(self) -> str:
        return self._listing().text()

    def _repr_html_(self) -> str:
        return self._listing().html()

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


def same_norm(a: complex, b: complex) -> bool:
    """Tell whether two scales differ by a phase alone."""
    return math.isclose(abs(a), abs(b), rel_tol=_NORM_TOLERANCE)


def refuse_comparison(other: object, converter: str) -> NoReturn:
    """Raise the error of ``equiv`` for an object of another kind."""
    raise TypeError(
        f"Got a {type(other).__name__} to compare with. If it describes the same kind of object, "
        f"in the same dimension, convert it with {converter} first."
    )
