"""The operators and the built-in functions. Integers divide as in C."""

import cmath
import math
import operator
from collections.abc import Callable
from typing import Any

from qiskit.circuit.classical import expr

from ...gf2 import bits
from . import values
from .budget import ProgramError
from .values import (
    BOOL,
    DURATION,
    INT,
    Doubt,
    Type,
    Value,
    Warn,
    as_bool,
    as_uint,
    converted,
    number_of,
    of_number,
    width_of,
)

# Each operator on known numbers, and on Qiskit's expressions if outcomes may be its operands.
_COMPARISONS: dict[str, tuple[Any, Any]] = {
    "==": (operator.eq, expr.equal),
    "!=": (operator.ne, expr.not_equal),
    "<": (operator.lt, expr.less),
    "<=": (operator.le, expr.less_equal),
    ">": (operator.gt, expr.greater),
    ">=": (operator.ge, expr.greater_equal),
}
_BITWISE: dict[str, tuple[Any, Any]] = {
    "&": (operator.and_, expr.bit_and),
    "|": (operator.or_, expr.bit_or),
    "^": (operator.xor, expr.bit_xor),
    "<<": (operator.lshift, expr.shift_left),
    ">>": (operator.rshift, expr.shift_right),
}
_ARITHMETIC: dict[str, Any] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
    "**": operator.pow,
}
# Each function of one number: for a real one, and for a complex one if it may be that.
FUNCTIONS: dict[str, tuple[Callable[[float], float], Callable[[complex], complex] | None]] = {
    "arccos": (math.acos, None),
    "arcsin": (math.asin, None),
    "arctan": (math.atan, None),
    "ceiling": (lambda x: float(math.ceil(x)), None),
    "cos": (math.cos, None),
    "exp": (math.exp, cmath.exp),
    "floor": (lambda x: float(math.floor(x)), None),
    "imag": (lambda x: 0.0, lambda z: z.imag),
    "log": (math.log, None),
    "real": (float, lambda z: z.real),
    "sin": (math.sin, None),
    "sqrt": (math.sqrt, cmath.sqrt),
    "tan": (math.tan, None),
}


def function(name: str, argument: Value) -> Value:
    """Apply one of :data:`FUNCTIONS`."""
    of_real, of_complex = FUNCTIONS[name]
    if argument.type.kind == "complex" and of_complex:
        return of_number(of_complex(argument.number), argument.doubt)
    return of_number(of_real(values.real_of(argument, f"The argument of {name}")), argument.doubt)


def unary(symbol: str, value: Value) -> Value:
    """Apply ``!``, ``~`` or ``-``."""
    kind = value.type
    if symbol == "-":
        if kind.kind in ("angle", "duration"):
            return value._replace(number=-value.number % 2**kind.width)
        if value.pending is not None:
            raise values.signed_outcome()
        return of_number(-value.number, value.doubt)
    if symbol == "!" or kind.kind in ("bool", "bit"):
        if value.pending is not None:
            return Value(BOOL, 0, expr.logic_not(as_bool(value)))
        return Value(BOOL, int(not number_of(value)))
    is_known_int = kind.kind == "int" and value.pending is None
    all_ones = -1 if is_known_int else bits.mask(kind.width)
    return _bitwise("^", value, Value(kind, all_ones))


def binary(symbol: str, left: Value, right: Value, line: int, warn: Warn) -> Value:
    """Apply an operator that stands on a line."""
    if symbol in ("&&", "||"):
        return _bitwise(symbol[0], converted(left, BOOL), converted(right, BOOL))
    if symbol in _COMPARISONS:
        return _compared(symbol, left, right, warn)
    if symbol in _BITWISE:
        result = _bitwise(symbol, left, right)
        if symbol == "^" and {left.type.kind, right.type.kind} <= {"int", "uint"}:
            remark = "Here ^ is the exclusive or, and no power. For a power, write **."
            return result._replace(doubt=Doubt(line, remark))
        return result
    if left.pending is not None or right.pending is not None:
        return _on_outcomes(symbol, left, right)
    kinds = left.type.kind, right.type.kind
    if "duration" in kinds:
        return Value(DURATION)
    if "angle" in kinds and (angle := _on_angles(symbol, left, right)) is not None:
        return angle
    a, b, doubt = number_of(left), number_of(right), left.doubt or right.doubt
    if left.type.is_integer and right.type.is_integer:
        return _on_integers(symbol, a, b, doubt, line)
    number = _ARITHMETIC[symbol](a, b)
    if isinstance(number, complex) and "complex" not in kinds:
        raise ProgramError("A negative number has no real power of that kind.", "Make it complex.")
    return of_number(number, doubt)


def _on_integers(symbol: str, a: int, b: int, doubt: Doubt | None, line: int) -> Value:
    if symbol in ("/", "%"):
        quotient = abs(a) // abs(b)  # It is rounded toward zero.
        if (a < 0) != (b < 0):
            quotient = -quotient
        if symbol == "%":
            return of_number(a - quotient * b, doubt)
        if quotient * b != a:
            remark = f"{a}/{b} divides integers, so it is {quotient}. For the fraction, write"
            doubt = Doubt(line, f"{remark} {a / b:.12g} or {a}.0/{b}.")
        return of_number(quotient, doubt)
    if symbol == "**":
        if b < 0 and abs(a) != 1:
            raise ProgramError("An integer has no negative power.", f"Write its base as {a}.0.")
        values.require_bits((abs(a).bit_length() - 1) * b)
        b = abs(b)
    return of_number(_ARITHMETIC[symbol](a, b), doubt)


def _on_angles(symbol: str, left: Value, right: Value) -> Value | None:
    """Return what wraps around as an angle does, or None where the angle acts as a float."""
    angles = [value.type for value in (left, right) if value.type.kind == "angle"]
    kind, doubt = max(angles, key=lambda angle: angle.width), left.doubt or right.doubt
    is_scaled = symbol == "*" and left.type.is_integer
    is_scaled |= symbol in ("*", "/") and right.type.is_integer
    if symbol in ("+", "-") or (symbol == "/" and len(angles) == 2):
        a, b = converted(left, kind).number, converted(right, kind).number
        if symbol == "/":
            return of_number(a // b)
    elif is_scaled:
        a, b = left.number, right.number
    else:
        return None
    steps = a // b if symbol == "/" else _ARITHMETIC[symbol](a, b)
    return Value(kind, steps % 2**kind.width, None, doubt)


def _on_outcomes(symbol: str, left: Value, right: Value) -> Value:
    _require_integers(left, right)
    if symbol == "-" or left.may_be_negative or right.may_be_negative:
        raise values.signed_outcome()
    widths = width_of(left), width_of(right)
    if symbol in ("+", "*"):
        width, build = {"+": (max(widths) + 1, expr.add), "*": (sum(widths), expr.mul)}[symbol]
        values.require_bits(width)
        return _unbounded(build(as_uint(left, width), as_uint(right, width)))
    if symbol in ("/", "%") and right.pending is None and right.number.bit_count() == 1:
        left = _unbounded(as_uint(left, widths[0]))
        if symbol == "/":
            return _bitwise(">>", left, Value(INT, right.number.bit_length() - 1))
        return _bitwise("&", left, Value(INT, right.number - 1))
    raise ProgramError(f"On outcomes, {symbol} is not read.", "Use logic, +, *, or a power of two.")


def _unbounded(pending: Any) -> Value:
    """Return a result of arithmetic on outcomes. Like a known one, it has room for more bits."""
    width = pending.type.width
    return Value(INT if width < INT.width else Type("int", width + 1), 0, pending)


def _require_integers(*operands: Value) -> None:
    if not all(operand.type.is_integer for operand in operands):
        raise ProgramError(
            "A float or an angle depends on a measurement.",
            "Use the outcome in the condition of an if instead.",
        )


def _compared(symbol: str, left: Value, right: Value, warn: Warn) -> Value:
    on_numbers, on_outcomes = _COMPARISONS[symbol]
    if left.pending is None and right.pending is None:
        if angle := next((v.type for v in (left, right) if v.type.kind == "angle"), None):
            left, right = converted(left, angle), converted(right, angle)
        return of_number(bool(on_numbers(number_of(left), number_of(right))))
    _require_integers(left, right)
    width = max(width_of(left), width_of(right))
    if left.may_be_negative or right.may_be_negative:
        outcome, other = (left, right) if right.pending is None else (right, left)
        if symbol not in ("==", "!=") or other.pending is not None:
            raise values.signed_outcome()
        width = width_of(outcome)
        if not outcome.may_be_negative:
            return of_number(symbol == "!=")
        if converted(other, outcome.type).number != other.number:
            warn(f"An {outcome.type} has a sign, so it never is {other.number}. Cast to uint.")
            return of_number(symbol == "!=")
    return Value(BOOL, 0, on_outcomes(as_uint(left, width), as_uint(right, width)))


def _bitwise(symbol: str, left: Value, right: Value) -> Value:
    on_numbers, on_outcomes = _BITWISE[symbol]
    for kind in (left.type, right.type):
        if not kind.is_integer and kind.kind != "angle":
            cure = "For a power, write **." if symbol == "^" else "Use int()."
            raise ProgramError(f"{symbol} acts on bits, and an operand has type {kind}.", cure)
    is_shift = symbol in ("<<", ">>")
    kind = max(left.type, right.type, key=lambda kind: kind.width)
    if is_shift:
        kind = INT if left.type.kind in ("bool", "bit") else left.type
        distance = values.integer_of(right, "The distance of a shift")
        if symbol == "<<" and kind.size is None:
            values.require_bits(distance)
        right = Value(INT, min(distance, max(kind.width, values.INTEGER_BITS)))
    if left.pending is None and right.pending is None:
        number = on_numbers(left.number, right.number)
        if kind.kind == "angle":
            return Value(kind, number % 2**kind.width)
        return of_number(number) if kind == INT else converted(Value(INT, number), kind)
    if left.may_be_negative or right.may_be_negative:
        raise values.signed_outcome()
    if kind.kind in ("bool", "bit"):
        return Value(kind, 0, on_outcomes(as_bool(left), as_bool(right)))
    width = max(width_of(left), width_of(right))
    if not is_shift:
        return Value(kind, 0, on_outcomes(as_uint(left, width), as_uint(right, width)))
    width = width_of(left) + right.number * (symbol == "<<")
    if kind != INT:
        width = min(kind.width, width)
    shifted = on_outcomes(as_uint(left, width), as_uint(right, width_of(right)))
    return _unbounded(shifted) if kind == INT else Value(kind, 0, shifted)
