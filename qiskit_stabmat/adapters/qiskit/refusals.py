"""Errors about an operation, which grow into a sentence about the circuit that holds it."""

from __future__ import annotations

from typing import Any

from qiskit.circuit import AnnotatedOperation

from ...errors import NotCliffordError, UndecidedError

NOT_CLIFFORD = "is not a Clifford gate. Such a circuit needs a general simulator"
OPAQUE = "is opaque: it has neither a matrix nor a definition. Give it a definition"
UNBOUND = "has an unbound parameter. Give it a value, as assign_parameters does for a circuit"


class RefusedError(Exception):
    """An operation that cannot be translated. The message continues a sentence that names it.

    Attributes:
        kind: The public error that it stands for.
        by_parts: Whether only some parts are known to be no Cliffords, so the whole may be one.
        positions: The instruction to blame, if any.
    """

    def __init__(
        self,
        predicate: str,
        kind: type[NotCliffordError] = NotCliffordError,
        by_parts: bool = False,
    ) -> None:
        super().__init__(predicate)
        self.kind, self.by_parts = kind, by_parts
        self.positions: tuple[int, ...] = ()

    def within(self, instruction: Any, position: int, qubits: list[int]) -> RefusedError:
        """Return the refusal of the circuit that holds the refused instruction."""
        by_parts = self.by_parts or self.kind is NotCliffordError
        culprit = describe(instruction, position, qubits)
        outer = RefusedError(f"has {culprit}, which {self}", self.kind, by_parts)
        outer.positions = (position,)
        return outer

    def public(self) -> NotCliffordError:
        """Return the error for the user, as a whole sentence about the circuit."""
        kind = UndecidedError if self.by_parts else self.kind
        return kind(f"The circuit {self}.", self.positions)


def describe(instruction: Any, position: int, qubits: list[int]) -> str:
    """Name an instruction of a circuit."""
    name = instruction.name
    if name == "annotated" and isinstance(instruction.operation, AnnotatedOperation):
        name = f"modified {instruction.operation.base_op.name}"
    shown = qubits if len(qubits) <= 12 else f"{str(qubits[:12])[:-1]}, ...]"
    return f"'{name}' at position {position}, on qubits {shown}"
