"""Classical variables. One gets bits in the circuit only when an outcome comes to affect it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit.circuit import Store
from qiskit.circuit.classical import expr

from ...gf2 import bits
from . import values
from .budget import ProgramError
from .output import Output
from .values import BIT, Type, Value, as_bool, as_uint, converted


class Variable:
    """A variable or a constant. Bits are 0 until they are written.

    Attributes:
        is_constant: Whether it may no longer be written.
        was_read: Whether it has been read, which tells if the rounds of a loop can differ.
    """

    def __init__(self, output: Output, name: str, kind: Type) -> None:
        self.name, self.type, self.is_constant, self.was_read = name, kind, False, False
        self._output, self._depth = output, len(output.blocks) - 1
        is_set = kind.kind in ("bit", "bits", "duration")
        self._value: Value | None = Value(kind) if is_set else None
        # Masks of its bits: those that only the circuit knows, those that the circuit holds as 1
        # while they are known, and those that are known while the circuit holds an outcome.
        self._pending = self._held = self._stale = 0
        self._register: Any = None

    def show_in_circuit(self) -> None:
        """Give it a register of its own name, if it is declared as bits."""
        if self.type.kind in ("bit", "bits"):
            self._register = self._output.new_bits(self.name, self.type.width)

    def as_result(self) -> list[Any]:
        """Have the circuit hold its present value, and return those bits, if it is shown there."""
        if self._register is None or self._register.name != self.name:
            return []
        self._synchronize(bits.mask(self.type.width))
        return list(self._register)

    def forget(self) -> None:
        """Leave it without a value, as an input is."""
        self._value = None

    def read(self) -> Value:
        """Return its value."""
        value, self.was_read = self._known(), True
        if not self._pending:
            return value
        self._synchronize(bits.mask(self.type.width))
        width = (self._pending | self._pattern()).bit_length()
        if self.type.width == 1:
            return Value(self.type, 0, expr.lift(self._register[0]))
        return Value(self.type, 0, as_uint(Value(self.type, 0, expr.lift(self._register)), width))

    def read_bit(self, place: int) -> Value:
        """Return one of its bits."""
        self.was_read = True
        if bits.bit(self._pending, place):
            return Value(BIT, 0, expr.lift(self._register[place]))
        return Value(BIT, bits.bit(self._known().number, place))

    def write(self, value: Value) -> None:
        """Give it a value."""
        value, whole = converted(value, self.type), bits.mask(self.type.width)
        if self._is_decided(value):
            self._value, self._stale, self._pending = value, self._stale | self._pending, 0
            return
        self._hand_over(whole)
        self._output.add(Store(expr.lift(self._register), as_uint(value, self.type.width)))
        if not self._is_conditional():  # Then the bits above those of the value are known to be 0.
            self._pending = bits.mask(values.width_of(value))

    def write_bit(self, place: int, value: Value) -> None:
        """Give one of its bits a value."""
        value, mask = converted(value, BIT), 1 << place
        if self._is_decided(value):
            self._set_pattern((self._pattern() & ~mask) | (value.number << place))
            self._stale, self._pending = self._stale | (self._pending & mask), self._pending & ~mask
        else:
            self._output.add(Store(expr.lift(self.clbit_to_write(place)), as_bool(value)))

    def clbit_to_write(self, place: int) -> Any:
        """Return the circuit's bit at a place, which from now on only the circuit knows."""
        self._note_write()
        self._hand_over(1 << place)
        return self._register[place]

    def _known(self) -> Value:
        if self._value is None:
            raise ProgramError(f"'{self.name}' has no value.", "Give it one where it is declared.")
        return self._value

    def _pattern(self) -> int:
        return int(self._value.number if self._value else 0) & bits.mask(self.type.width)

    def _set_pattern(self, pattern: int) -> None:
        is_negative = self.type.kind == "int" and bits.bit(pattern, self.type.width - 1)
        self._value = Value(self.type, pattern - (is_negative << self.type.width))

    def _is_conditional(self) -> bool:
        return len(self._output.blocks) - 1 > self._depth

    def _note_write(self) -> None:
        if self.is_constant:
            raise ProgramError(
                f"'{self.name}' is a constant.", "Declare it without const to change it."
            )
        self._output.writes += 1

    def _is_decided(self, value: Value) -> bool:
        """Tell whether writing a value leaves the same, known bits in every shot."""
        self._note_write()
        return value.pending is None and not self._is_conditional()

    def _hand_over(self, mask: int) -> None:
        """Leave some bits to the circuit, which is about to write them in some shots or in all."""
        if not self.type.is_integer:
            raise ProgramError(
                f"'{self.name}' is a {self.type} that depends on a measurement.",
                "Put the gates that use it under the condition instead.",
            )
        if self._register is None:
            self._register = self._output.new_bits(None, self.type.width)
        if self._is_conditional():
            self._synchronize(mask)
        self._set_pattern(self._pattern() & ~mask)
        self._pending |= mask
        self._held &= ~mask
        self._stale &= ~mask

    def _synchronize(self, mask: int) -> None:
        """Have the circuit hold some bits as they are known, from before any open condition."""
        pattern = self._pattern()
        differing = ((pattern ^ self._held) | self._stale) & mask & ~self._pending
        for place in bits.ones(differing):
            value = expr.lift(bool(bits.bit(pattern, place)))
            self._output.add(Store(expr.lift(self._register[place]), value), self._depth)
        self._held = (self._held & ~differing) | (pattern & differing)
        self._stale &= ~differing


class Bits(NamedTuple):
    """Some bits of variables, as a slice or an alias names them. A single index gives a scalar."""

    places: Sequence[tuple[Variable, int]]
    is_scalar: bool = False

    @property
    def type(self) -> Type:
        """The type of its value."""
        return BIT if self.is_scalar else Type("bits", len(self.places))

    def write(self, value: Value) -> None:
        """Write each bit."""
        if self.is_scalar:
            self.places[0][0].write_bit(self.places[0][1], value)
            return
        value = converted(value, self.type)
        for j, (variable, place) in enumerate(self.places):
            variable.write_bit(place, values.bit_of(value, j))


def gathered(output: Output, digits: Sequence[Value]) -> Value:
    """Return the ``bit[n]`` that some bits make, the lowest first."""
    kind = Type("bits", len(digits))
    if all(digit.pending is None for digit in digits):
        return Value(kind, bits.from_flags(digit.number for digit in digits))
    copy = Variable(output, "", kind)
    for place, digit in enumerate(digits):
        copy.write_bit(place, digit)
    return copy.read()
