"""Arithmetic on a ``uint[n]`` or a ``bit[n]``, where the width may decide the result.

Qiskit computes in ``n`` bits. C, which the specification follows, first widens anything under 32
bits. So from there up the two agree, and a result wraps at once. A narrower one keeps all its bits,
and notes Qiskit's width in ``wraps_at``. That makes no difference to further sums and products. It
does once the result is compared, divided or cast: then it wraps, with a warning if that can matter.
"""

from qiskit.circuit.classical import expr

from . import operators
from .values import INT, Type, Value, Warn, as_uint, converted, width_of

C_INT_BITS = 32
# The lowest bits of their result depend only on the lowest bits of their operands.
_MODULAR = ("+", "-", "*", "**", "&", "|", "^", "<<")


def binary(symbol: str, left: Value, right: Value, line: int, warn: Warn) -> Value:
    """Apply an operator that stands on a line."""
    if symbol in ("&&", "||"):
        return operators.binary(symbol, wrapped(left, warn), wrapped(right, warn), line, warn)
    width = _common_width([left] if symbol in ("<<", ">>", "**") else [left, right])
    # Qiskit has neither % nor **, so below the width of an int they have C's meaning alone.
    if width is None or (symbol in ("%", "**") and width < C_INT_BITS):
        return operators.binary(symbol, left, right, line, warn)

    def prepared(operand: Value) -> Value:
        if symbol in _MODULAR and not _is_signed_outcome(operand):
            return operand
        return wrapped(operand, warn)

    left, right = prepared(left), prepared(right)
    if symbol == "-" and (left.pending is not None or right.pending is not None):
        if width < C_INT_BITS:
            warn(_remark(width, "wraps"))
        difference = expr.sub(as_uint(left, width), as_uint(right, width))
        return Value(Type("uint", width), 0, difference)
    result = operators.binary(symbol, left, right, line, warn)
    if result.type.kind != "int":
        return result
    if width >= C_INT_BITS:
        return converted(result, Type("uint", width))._replace(doubt=result.doubt)
    return result._replace(wraps_at=width)


def unary(symbol: str, value: Value, warn: Warn) -> Value:
    """Apply ``!``, ``~`` or ``-``."""
    if symbol == "!":
        return operators.unary(symbol, wrapped(value, warn))
    if symbol == "-":  # Qiskit has no such operator.
        if (_own_width(value) or 0) < C_INT_BITS:
            return operators.unary(symbol, value)
        return binary("-", Value(INT, 0, None, value.doubt), value, 0, warn)
    if _is_signed_outcome(value):
        value = wrapped(value, warn)
    return operators.unary(symbol, value)._replace(wraps_at=value.wraps_at)


def wrapped(value: Value, warn: Warn) -> Value:
    """Return a value as Qiskit has it, and warn if C may have another."""
    if value.wraps_at is None or not _may_overflow(value):
        return value
    warn(_remark(value.wraps_at, "wraps"))
    cut = converted(value, Type("uint", value.wraps_at))
    return value._replace(number=cut.number, pending=cut.pending)


def cast(value: Value, to: Type, warn: Warn) -> Value:
    """Cast a value. A type that is no wider cuts it anyway."""
    return converted(value if _cuts(to, value) else wrapped(value, warn), to)


def stored(value: Value, to: Type, warn: Warn) -> Value:
    """Return what a variable of a type gets. A wider one gets all the bits, as in C."""
    if to.kind in ("bool", "bit"):
        return wrapped(value, warn)
    if value.wraps_at is not None and not _cuts(to, value) and _may_overflow(value):
        warn(_remark(value.wraps_at, "does not wrap"))
    return value


def _is_signed_outcome(value: Value) -> bool:
    """Tell whether it is such as ``~(c + 1)``, on which no more arithmetic is read unwrapped."""
    return value.pending is not None and value.may_be_negative


def _own_width(value: Value) -> int | None:
    return value.type.size if value.type.kind in ("uint", "bits") else value.wraps_at


def _common_width(operands: list[Value]) -> int | None:
    """Return the width in which Qiskit would compute, if it has such operands."""
    width = max(_own_width(operand) or 0 for operand in operands)
    for operand in operands:
        # Qiskit has no signed types. It does have bits, and literals, which are plain ints here.
        is_known_type = operand.type.size is None or width >= C_INT_BITS
        is_natural = operand.type.is_integer and not operand.may_be_negative
        if not _own_width(operand) and not (
            is_known_type and is_natural and width_of(operand) <= width
        ):
            return None
    return width


def _cuts(to: Type, value: Value) -> bool:
    return to.kind in ("int", "uint", "bits") and to.width <= (value.wraps_at or 0)


def _may_overflow(value: Value) -> bool:
    return value.may_be_negative or width_of(value) > (value.wraps_at or 0)


def _remark(width: int, what: str) -> str:
    return (
        f"This result may not fit its operands' {width} bits. Qiskit wraps it around and C does "
        f"not; here it {what}. To wrap it, write uint[{width}](...) around it. To keep all its "
        "bits, write int(...) around each operand."
    )
