"""Errors about an operation, which gather the instructions that hold it on their way out."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qiskit.circuit import AnnotatedOperation

from ...errors import Advice, NotCliffordError, Place, Spot, UndecidedError

NEEDS_A_SIMULATOR = "Such a circuit needs a general simulator"
NOT_CLIFFORD = "is not a Clifford gate", NEEDS_A_SIMULATOR
OPAQUE = "is opaque: it has neither a matrix nor a definition", "Give it a definition"
UNBOUND = "has an unbound parameter", "Give it a value, as assign_parameters does for a circuit"

Locate = Callable[[tuple[Spot, ...]], Place]
"""Tells where Qiskit's instructions stand in the user's circuit, which may be Cirq's."""


def as_they_are(spots: tuple[Spot, ...]) -> Place:
    """Locate instructions in a circuit that is Qiskit's own."""
    return Place(spots=spots)


class RefusedError(Exception):
    """An operation that cannot be translated. The cause continues a sentence that names it.

    Attributes:
        kind: The public error that it stands for.
        by_parts: Whether only some parts are known to be no Cliffords, so the whole may be one.
        spots: The instructions that hold it, the outermost first.
    """

    def __init__(
        self,
        cause: str,
        cure: Advice = "",
        kind: type[NotCliffordError] = NotCliffordError,
        by_parts: bool = False,
    ) -> None:
        super().__init__(cause)
        self.cause, self.cure, self.kind, self.by_parts = cause, cure, kind, by_parts
        self.spots: tuple[Spot, ...] = ()

    def within(self, spot: Spot) -> RefusedError:
        """Make it the refusal of the circuit that holds the refused instruction."""
        self.by_parts |= self.kind is NotCliffordError
        self.spots = (spot, *self.spots)
        return self

    def copy(self) -> RefusedError:
        """Return one with no traceback, for the reason given at :meth:`.StabmatError.changed`."""
        result = RefusedError(self.cause, self.cure, self.kind, self.by_parts)
        result.spots = self.spots
        return result

    def public(self, locate: Locate = as_they_are) -> NotCliffordError:
        """Return the error for the user."""
        kind = UndecidedError if self.by_parts else self.kind
        return kind(self.cause, cure=self.cure, place=locate(self.spots))


def spot_of(instruction: Any, position: int, qubits: list[int]) -> Spot:
    """Name an instruction of a circuit."""
    name = instruction.name
    if name == "annotated" and isinstance(instruction.operation, AnnotatedOperation):
        name = f"modified {instruction.operation.base_op.name}"
    return Spot(name, position, qubits)
