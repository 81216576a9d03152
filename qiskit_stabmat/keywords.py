"""The keywords that the public functions share, and their checks."""

import operator
import re
from collections.abc import Iterable
from functools import reduce
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .errors import StabmatError, warn

Phase = Literal["source", "canonical"]
Twirl = bool | Literal["adapted"]
Endian = Literal["little", "big"]
Dense = NDArray[np.complexfloating[Any, Any]]

_COMPLEX = (np.dtype(np.complex128), np.dtype(np.complex64))


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    """Refuse a keyword whose value is not one of its choices."""
    if not isinstance(value, str) or value not in choices:
        raise StabmatError(f"{name} must be {' or '.join(map(repr, choices))}, got {value!r}.")


def check_count(name: str, value: Any) -> int:
    """Return a whole number that is not negative."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise TypeError(f"{name} must be an integer, got {value!r}.")
    if value < 0:
        raise StabmatError(f"{name} must not be negative, got {value}.")
    return int(value)


def check_endian(endian: object) -> None:
    """Refuse an unknown qubit order."""
    check_choice("endian", endian, ("little", "big"))


def check_options(
    phase: object, endian: object, dtype: DTypeLike, workers: object
) -> np.dtype[Any]:
    """Check the keywords of a dense conversion, and return the dtype."""
    check_choice("phase", phase, ("source", "canonical"))
    check_endian(endian)
    if workers is not None and (
        isinstance(workers, bool) or not isinstance(workers, int | np.integer) or workers < 1
    ):
        raise StabmatError(f"workers must be a positive integer or None, got {workers!r}.")
    try:
        resolved = np.dtype(dtype)
    except TypeError:
        resolved = None
    if resolved is None or resolved not in _COMPLEX:
        raise StabmatError(f"dtype must be complex128 or complex64, got {dtype!r}.")
    return resolved


class Options(NamedTuple):
    """The arguments of :func:`check_options`, to be passed on together."""

    phase: Phase
    endian: Endian
    dtype: DTypeLike
    workers: int | None


def complex_dtype(array: NDArray[Any]) -> np.dtype[Any]:
    """Return the dtype in which to work on an array: complex128, unless it is complex64."""
    return _COMPLEX[bool(array.dtype == np.complex64)]


def check_qubits(
    qubits: Iterable[int], num_qubits: int, name: str = "qubits", whole: str = "state"
) -> list[int]:
    """Return a list of distinct qubits of a register."""
    try:
        listed = [operator.index(qubit) for qubit in qubits]
    except TypeError:
        raise TypeError(f"{name} must be a list of integers, got {qubits!r}.") from None
    seen = set()
    for qubit in listed:
        if not 0 <= qubit < num_qubits:
            raise StabmatError(
                f"The {whole} has {num_qubits} qubits, numbered from 0, so it has no qubit {qubit}."
            )
        if qubit in seen:
            raise StabmatError(f"List each qubit once; qubit {qubit} is repeated.")
        seen.add(qubit)
    return listed


def read_digits(text: str, n: int, radix: int, may_be_shorter: bool = False) -> int:
    """Return the index of a basis state that is written like a key of Qiskit's counts."""
    # As in Qiskit's labels, commas set apart digits that may be over 9.
    has_commas = radix > 10 and (n == 1 or "," in text)
    digits = text.split(",") if has_commas else text
    # Without commas, a short text of such digits could be cut up in several ways.
    is_short = may_be_shorter and radix <= 10 and 0 < len(digits) <= max(n, 1)
    are_digits = all(re.fullmatch("[0-9]{1,10}", d) and int(d) < radix for d in set(digits))
    if not (len(digits) == n or is_short) or not are_digits:
        unit = "bits" if radix == 2 else f"digits below {radix}"
        count = f"up to {n}" if may_be_shorter and radix <= 10 else n
        raise StabmatError(
            f"A basis state is a string of {count} {unit}, the highest first; got {text[:80]!r}."
        )
    if radix == 2:
        return int(f"0{text}", 2)
    return reduce(lambda number, digit: number * radix + int(digit), digits, 0)


def check_twirl(twirl: object) -> Twirl:
    """Refuse a string that names no twirl. Anything else counts by its truth."""
    if not isinstance(twirl, str):
        if not (
            twirl is None or (isinstance(twirl, int | np.bool_ | np.integer) and twirl in (0, 1))
        ):
            meaning = "the plain twirl" if twirl else "no twirl"
            warn(f"twirl={twirl!r} is taken as {meaning}. Pass 'adapted', True or False.")
        return bool(twirl)
    if twirl != "adapted":
        raise StabmatError(f"twirl must be 'adapted', True or False, got {twirl!r}.")
    return "adapted"
