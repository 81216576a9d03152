"""Classical values and their types."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit.classical import expr, types

from ...gf2 import bits
from .budget import ProgramError

INTEGER_BITS = 4096
"""The most bits in an integer that arithmetic gives."""
_MACHINE_BITS = 64

Warn = Callable[[str], None]


class Type(NamedTuple):
    """A kind such as ``"int"``, and its stated width. A ``bit[n]`` has the kind ``"bits"``."""

    kind: str
    size: int | None = None

    @property
    def width(self) -> int:
        """The bits that a variable of this type has."""
        if self.kind in ("bool", "bit"):
            return 1
        return _MACHINE_BITS if self.size is None else self.size

    @property
    def is_integer(self) -> bool:
        """Whether its values are whole numbers, which may also come from outcomes."""
        return self.kind in ("bool", "bit", "bits", "int", "uint")

    def __str__(self) -> str:
        return self.kind.removesuffix("s") + ("" if self.size is None else f"[{self.size}]")


BOOL, BIT, INT, FLOAT = Type("bool"), Type("bit"), Type("int"), Type("float")
COMPLEX, DURATION = Type("complex"), Type("duration")


class Doubt(NamedTuple):
    """An operation whose writer may have meant another, if its result is an angle."""

    line: int
    remark: str


class Value(NamedTuple):
    """A value that is known while reading, or else one that depends on outcomes.

    Attributes:
        type: Its type.
        number: The known value. That of an angle is in steps of a turn over ``2**width``.
        pending: Else Qiskit's expression for its bits, as a ``Bool`` or a ``Uint``.
        doubt: What to warn of if it is used as an angle or an exponent.
        wraps_at: The width at which Qiskit would wrap it around, though C would not.
    """

    type: Type
    number: Any = 0
    pending: Any = None
    doubt: Doubt | None = None
    wraps_at: int | None = None

    @property
    def may_be_negative(self) -> bool:
        """Whether it is negative, or its sign bit depends on an outcome."""
        if self.pending is None:
            return bool(self.number < 0)
        return self.type.kind == "int" and width_of(self) >= self.type.width


def of_number(number: Any, doubt: Doubt | None = None) -> Value:
    """Return the result of arithmetic, if it is within bounds."""
    if isinstance(number, int):
        require_bits(number.bit_length())
        return Value(BOOL if isinstance(number, bool) else INT, int(number), None, doubt)
    if not cmath.isfinite(number):
        raise ProgramError("A number is too large for a float.", "Use a smaller one.")
    return Value(COMPLEX if isinstance(number, complex) else FLOAT, number, None, doubt)


def require_bits(count: float) -> None:
    """Refuse an integer of too many bits."""
    if count > INTEGER_BITS:
        raise ProgramError(
            f"An integer is over the limit of {INTEGER_BITS:,} bits.", "Use a smaller one."
        )


def number_of(value: Value, purpose: str = "The operand") -> Any:
    """Return a value that must be known as a Python number, and an angle in radians."""
    if value.pending is not None:
        raise ProgramError(
            f"{purpose} depends on a measurement.", "Use the outcome as the condition of an if."
        )
    if value.type.kind == "duration":
        raise ProgramError(
            f"{purpose} is a duration, and those are not evaluated.", "Use a number."
        )
    if value.type.kind == "angle":
        return value.number / 2**value.type.width * math.tau
    return value.number


def integer_of(value: Value, purpose: str) -> int:
    """Return a value that must be a known integer."""
    number = number_of(value, purpose)
    if not value.type.is_integer:
        raise ProgramError(
            f"{purpose} must be an integer, and has type {value.type}.", "Use int()."
        )
    return int(number)


def real_of(value: Value, purpose: str) -> float:
    """Return a value that must be a known real number."""
    if isinstance(number := number_of(value, purpose), complex):
        raise ProgramError(f"{purpose} must be real, and is complex.", "Use real() or imag().")
    return float(number)


def width_of(value: Value) -> int:
    """Return how many bits an integer that is not negative can have."""
    if value.pending is None:
        return max(1, int(value.number).bit_length())
    return int(getattr(value.pending.type, "width", 1))


def as_uint(value: Value, width: int) -> Any:
    """Return Qiskit's expression for the lowest bits of an integer."""
    kind = types.Uint(width)
    if value.pending is None:
        return expr.lift(value.number & bits.mask(width), kind)
    return value.pending if value.pending.type == kind else expr.cast(value.pending, kind)


def as_bool(value: Value) -> Any:
    """Return Qiskit's expression that tells whether an integer is not zero."""
    if value.pending is None:
        return expr.lift(bool(value.number))
    is_bool = value.pending.type == types.Bool()
    return value.pending if is_bool else expr.cast(value.pending, types.Bool())


def bit_of(value: Value, place: int) -> Value:
    """Return one bit of an integer or an angle."""
    if value.pending is None:
        return Value(BIT, bits.bit(value.number, place))
    if place >= width_of(value):
        return Value(BIT, 0)
    if width_of(value) == 1:
        return Value(BIT, 0, as_bool(value))
    return Value(BIT, 0, expr.index(value.pending, place))


def converted(value: Value, to: Type) -> Value:
    """Cast a value. An integer that does not fit keeps its lowest bits."""
    kind, source = to.kind, value.type
    if source == to or kind == source.kind == "duration":
        return value._replace(doubt=None, wraps_at=None) if to.is_integer else value
    if {kind, source.kind} in ({"bits"}, {"bits", "angle"}) and to.width != source.width:
        raise ProgramError(f"A {source} does not fit a {to}.", "Give the two one size, or a slice.")
    if kind in ("bool", "bit"):
        if value.pending is not None:
            return Value(to, 0, as_bool(value))
        return Value(to, int(bool(number_of(value))))
    if to.is_integer and value.pending is not None:
        if value.may_be_negative and to.width > source.width:
            raise signed_outcome()
        return Value(to, 0, as_uint(value, min(to.width, width_of(value))))
    if to.is_integer:
        is_pattern = source.is_integer or (source.kind, kind) == ("angle", "bits")
        number = value.number if is_pattern else int(real_of(value, "The value"))
        if to == INT:
            return Value(to, number)
        # In two's complement, the range starts this far below zero.
        sign = 1 << (to.width - 1) if kind == "int" else 0
        return Value(to, ((number + sign) & bits.mask(to.width)) - sign)
    if kind == "angle":
        if source.kind == "bits":
            return Value(to, integer_of(value, "The angle"))
        turns = (real_of(value, "The angle") / math.tau) % 1
        return Value(to, round(turns * 2**to.width) % 2**to.width, None, value.doubt)
    if kind == "duration":
        raise ProgramError(f"A {source} is no duration.", "Give it a unit, as in 10ns.")
    number = complex(number_of(value)) if kind == "complex" else real_of(value, "The value")
    if to.size in (16, 32):
        with np.errstate(over="ignore"):
            real, imag = np.array([number.real, number.imag], f"float{to.size}").tolist()
        number = complex(real, imag) if kind == "complex" else real
    return of_number(number, value.doubt)._replace(type=to)


def signed_outcome() -> ProgramError:
    """Describe arithmetic on outcomes that involves a sign."""
    return ProgramError(
        "Arithmetic on outcomes is read only without negative numbers.", "Use uint."
    )
