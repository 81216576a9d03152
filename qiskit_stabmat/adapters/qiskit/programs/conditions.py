"""Qiskit's classical expressions, as logic on stored bits."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from ....circuits import logic
from ....circuits.logic import Logic, Word, bit_not, bit_xor, subtract, truth
from ....errors import RefusedError, UndecidedError

_OPERATORS: dict[str, logic.Operator] = {
    "BIT_NOT": bit_not,
    "LOGIC_NOT": bit_not,
    "NEGATE": lambda a: subtract([], a),
    "BIT_AND": logic.bit_and,
    "LOGIC_AND": logic.bit_and,
    "BIT_OR": logic.bit_or,
    "LOGIC_OR": logic.bit_or,
    "BIT_XOR": bit_xor,
    "EQUAL": lambda a, b: bit_not(truth(bit_xor(a, b))),
    "NOT_EQUAL": lambda a, b: truth(bit_xor(a, b)),
    "GREATER_EQUAL": lambda a, b: subtract(a, b)[-1:],
    "LESS_EQUAL": lambda a, b: subtract(b, a)[-1:],
    "LESS": lambda a, b: bit_not(subtract(a, b)[-1:]),
    "GREATER": lambda a, b: bit_not(subtract(b, a)[-1:]),
    "SHIFT_LEFT": logic.shift_left,
    "SHIFT_RIGHT": logic.shift_right,
    "ADD": logic.add,
    "SUB": subtract,
    "MUL": logic.multiply,
    "DIV": logic.divide,
}


class Storage:
    """The keys of a program's classical variables, which follow those of its bits."""

    def __init__(self, first_free: int) -> None:
        self._next = first_free
        self._variables: dict[Any, range] = {}

    def fresh(self, width: int) -> range:
        """Return keys that nothing else has."""
        self._next += width
        return range(self._next - width, self._next)

    def keys(
        self, target: Any, clbits: Mapping[Any, int], is_written: bool
    ) -> Sequence[int] | None:
        """Return the keys of a bit, a register, a variable or a fixed bit of one; else None."""
        if isinstance(target, expr.Index):
            index, whole = target.index, target.target
            if not isinstance(index, expr.Value) or not isinstance(whole, expr.Var):
                return None
            if index.value >= whole.type.width:
                raise RefusedError(f"has no bit {index.value}", "Correct it", UndecidedError)
            if isinstance(whole.var, ClassicalRegister):  # It may be too long to list each time.
                return [clbits[whole.var[index.value]]]
            return [(self.keys(whole, clbits, is_written) or ())[index.value]]
        if isinstance(target, expr.Var) and target.standalone:
            if is_written and target not in self._variables:
                self._variables[target] = self.fresh(width_of(target))
            if target not in self._variables:
                predicate = f"reads '{target.name}', which has no value"
                raise RefusedError(predicate, "Store one in it first", UndecidedError)
            return self._variables[target]
        bits = target.var if isinstance(target, expr.Var) else target
        if isinstance(bits, Clbit):
            return [clbits[bits]]
        if isinstance(bits, ClassicalRegister):
            return [clbits[bit] for bit in bits]
        return None

    def logic_of(self, source: Any, clbits: Mapping[Any, int]) -> Logic:
        """Translate an expression, a bit, a register, or a pair of one and the value to equal."""
        if isinstance(source, tuple):
            return one_of(self.keys(source[0], clbits, False) or (), [int(source[1])])
        result, pending = Logic(), [source]
        while pending:  # A parity of many bits nests far deeper than Python's stack allows.
            node = pending.pop()
            if isinstance(node, partial):
                node()
            elif isinstance(node, expr.Value):
                result.push(int(node.value), width_of(node))
            elif (keys := self.keys(node, clbits, False)) is not None:
                result.read(keys)
            else:
                function, operands = _operation(node)
                pending.append(partial(result.apply, function, len(operands), width_of(node)))
                pending += reversed(operands)
        return result


def one_of(keys: Sequence[int], values: Sequence[int]) -> Logic:
    """Return the logic that tells whether some bits spell one of a few numbers."""

    def holds(word: Word) -> Word:
        numbers = (logic.word_of(value, value.bit_length()) for value in values)
        return reduce(logic.bit_or, (_OPERATORS["EQUAL"](word, n) for n in numbers), [])

    result = Logic()
    result.read(keys)
    result.apply(holds, 1, 1)
    return result


def width_of(node: Any) -> int:
    """Return the number of bits in a value."""
    if isinstance(node, Clbit | ClassicalRegister):
        return 1 if isinstance(node, Clbit) else len(node)
    kind = node.type
    if kind.kind not in (types.Bool, types.Uint):
        predicate = f"computes with a value of type {kind}"
        raise RefusedError(predicate, "Use bits and unsigned integers", UndecidedError)
    return 1 if kind.kind is types.Bool else int(kind.width)


def _operation(node: Any) -> tuple[Callable[..., Word], list[Any]]:
    if isinstance(node, expr.Cast):
        to_bool = node.type.kind is types.Bool  # Any other cast only cuts or pads the word.
        return truth if to_bool else list, [node.operand]
    if isinstance(node, expr.Index):
        # The word is then cut to its lowest bit.
        return logic.shift_right, [node.target, node.index]
    name = str(getattr(node, "op", type(node).__name__)).rpartition(".")[2]
    if name not in _OPERATORS:
        raise RefusedError(f"computes with {name}", "Use logic and arithmetic", UndecidedError)
    if isinstance(node, expr.Unary):
        return _OPERATORS[name], [node.operand]
    return _OPERATORS[name], [node.left, node.right]
