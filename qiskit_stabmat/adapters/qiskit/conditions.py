"""The condition of an ``if``, as a function of classical bits that may be random."""

import operator
from collections.abc import Callable, Mapping
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from ...circuits.runs import Bit
from ...errors import UndecidedError
from ...gf2 import bits
from .refusals import RefusedError

# The most random bits whose every setting is tried, to see whether a condition is their parity.
_TABULATED_BITS = 10

_BINARY: dict[str, Callable[[int, int], int]] = {
    "BIT_AND": operator.and_,
    "BIT_OR": operator.or_,
    "BIT_XOR": operator.xor,
    "LOGIC_AND": operator.and_,
    "LOGIC_OR": operator.or_,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
    "SHIFT_LEFT": operator.lshift,
    "SHIFT_RIGHT": operator.rshift,
}

Values = Mapping[int, int]
Function = Callable[[Values], int]


class Condition:
    """A pair of a bit or register and a value, or an expression of Qiskit's."""

    def __init__(self, condition: Any, clbit_of: Mapping[Any, int]) -> None:
        self._clbit_of = clbit_of
        self._reads: dict[int, None] = {}
        if isinstance(condition, tuple):
            read, wanted = self._reader(condition[0]), int(condition[1])
            self._holds: Function = lambda values: read(values) == wanted
        else:
            self._holds = self._compile(condition)

    def random_bits(self, record: Mapping[int, Bit]) -> list[Bit]:
        """List the bits that it reads and that differ between runs."""
        return [record[key] for key in self._random_keys(record)]

    def as_bit(self, record: Mapping[int, Bit]) -> Bit | None:
        """Return its truth as one bit, if that is a constant plus a parity of those it reads."""
        random = self._random_keys(record)
        if len(random) > _TABULATED_BITS:
            return None
        reference = {key: record.get(key, Bit()).value for key in self._reads}
        table = []
        for flipped in range(2 ** len(random)):
            changes = {key: reference[key] ^ bits.bit(flipped, j) for j, key in enumerate(random)}
            table.append(int(self._holds(reference | changes)))
        matters = bits.from_flags(table[1 << j] ^ table[0] for j in range(len(random)))
        if table != [table[0] ^ bits.parity(flipped & matters) for flipped in range(len(table))]:
            return None
        truth = Bit(table[0])
        for j in bits.ones(matters):
            truth ^= Bit(0, record[random[j]].flips)
        return truth

    def _random_keys(self, record: Mapping[int, Bit]) -> list[int]:
        return [key for key in self._reads if key in record and record[key].flips]

    def _reader(self, target: Any) -> Function:
        if not isinstance(target, Clbit | ClassicalRegister):
            raise _unsupported("a classical variable")
        keys = [self._clbit_of[bit] for bit in ([target] if isinstance(target, Clbit) else target)]
        self._reads.update(dict.fromkeys(keys))
        return lambda values: bits.from_flags(values[key] for key in keys)

    def _compile(self, node: Any) -> Function:
        """Return the function that gives an expression's value, cut to the width of its type."""
        function = self._uncut(node)
        if node.type.kind is types.Bool:
            return lambda values: bool(function(values))
        if node.type.kind is not types.Uint:
            raise _unsupported(f"a value of type {node.type}")
        return lambda values: function(values) & bits.mask(node.type.width)

    def _uncut(self, node: Any) -> Function:
        if isinstance(node, expr.Var):
            return self._reader(node.var)
        if isinstance(node, expr.Value):
            return lambda _: int(node.value)
        if isinstance(node, expr.Cast):
            return self._compile(node.operand)
        if isinstance(node, expr.Index):
            if isinstance(node.index, expr.Value) and isinstance(node.target, expr.Var):
                register = node.target.var
                if isinstance(register, ClassicalRegister) and node.index.value < len(register):
                    return self._reader(register[node.index.value])  # The others are not read.
            target, index = self._compile(node.target), self._compile(node.index)
            return lambda values: bits.bit(target(values), index(values))
        name = _operator_name(node)
        if name in ("BIT_NOT", "LOGIC_NOT"):
            operand = self._compile(node.operand)
            ones = 1 if node.type.kind is types.Bool else -1
            return lambda values: operand(values) ^ ones
        if name in _BINARY:
            left, right = self._compile(node.left), self._compile(node.right)
            return lambda values: _BINARY[name](left(values), right(values))
        raise _unsupported("arithmetic")


def _operator_name(node: Any) -> str:
    return str(getattr(node, "op", "")).rpartition(".")[2]


def _unsupported(what: str) -> RefusedError:
    predicate = f"has a condition with {what}. Use bits, registers, logic and comparisons"
    return RefusedError(predicate, UndecidedError)
