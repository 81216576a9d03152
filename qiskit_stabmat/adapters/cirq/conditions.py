"""Cirq's conditions on outcomes, as Qiskit's expressions."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import cirq
import sympy
from qiskit.circuit.classical import expr, types

from ...errors import RefusedError, UndecidedError

_CONNECTIVES = {sympy.Xor: expr.bit_xor, sympy.And: expr.logic_and, sympy.Or: expr.logic_or}
_COMPARISONS = {
    sympy.Eq: expr.equal,
    sympy.Ne: expr.not_equal,
    sympy.Lt: expr.less,
    sympy.Le: expr.less_equal,
    sympy.Gt: expr.greater,
    sympy.Ge: expr.greater_equal,
}


class Record(NamedTuple):
    """One use of a key: its register, and whether that numbers a channel's Kraus operator."""

    register: Any
    is_channel: bool


Outcomes = Mapping[Any, Sequence[Record]]
"""The uses of each key so far."""


def as_expression(condition: Any, outcomes: Outcomes) -> Any:
    """Return an expression that is true just if the condition holds."""
    if type(condition) is cirq.KeyCondition:
        return _truth(_register(condition.key, condition.index, outcomes))
    if type(condition) is cirq.BitMaskKeyCondition:
        value = _register(condition.key, condition.index, outcomes)
        if condition.bitmask is not None:
            value = expr.bit_and(value, int(condition.bitmask) % 2**value.type.width)
        compare = expr.equal if condition.equal_target else expr.not_equal
        target = int(condition.target_value)
        if target < 0:  # No outcome is, and none is this large either.
            target = 2**value.type.width
        return _compared(compare, value, expr.lift(target))
    if type(condition) is cirq.SympyCondition:
        return _truth(_formula(condition.expr, outcomes))
    cause = f"has a {type(condition).__name__}"
    raise RefusedError(cause, "Use a key or a formula of keys", UndecidedError)


def _record(key: Any, index: int, outcomes: Outcomes) -> Record:
    try:
        return outcomes[key][index]
    except LookupError:
        cause = f"reads '{key}' before a measurement has it"
        raise RefusedError(cause, "Measure first", UndecidedError) from None


def _register(key: Any, index: int, outcomes: Outcomes) -> Any:
    return expr.lift(_record(key, index, outcomes).register)


def _truth(value: Any) -> Any:
    return value if value.type.kind is types.Bool else expr.cast(value, types.Bool())


def _compared(compare: Any, *values: Any) -> Any:
    width = max(getattr(value.type, "width", 1) for value in values)
    return compare(*(expr.cast(value, types.Uint(width)) for value in values))


def _formula(node: Any, outcomes: Outcomes) -> Any:
    if isinstance(node, sympy.Symbol):
        return _register(cirq.MeasurementKey.parse_serialized(node.name), -1, outcomes)
    if isinstance(node, sympy.Integer) and node >= 0:
        return expr.lift(int(node))
    if isinstance(node, sympy.Indexed) and isinstance(node.indices[0], sympy.Integer):
        key = cirq.MeasurementKey.parse_serialized(node.base.name)
        register, is_channel = _record(key, -1, outcomes)
        # To Cirq, the number of a Kraus operator is one digit, however large it is.
        digits = [register] if is_channel else register[::-1]
        if -len(digits) <= node.indices[0] < len(digits):
            return expr.lift(digits[int(node.indices[0])])
    if type(node) not in (*_CONNECTIVES, *_COMPARISONS, sympy.Not):
        cause = f"has {node} in its condition"
        raise RefusedError(cause, "Use keys, logic and comparisons", UndecidedError)
    operands = [_formula(argument, outcomes) for argument in node.args]
    if type(node) in _COMPARISONS:
        return _compared(_COMPARISONS[type(node)], *operands)
    if isinstance(node, sympy.Not):
        return expr.logic_not(_truth(operands[0]))
    return reduce(_CONNECTIVES[type(node)], map(_truth, operands))
