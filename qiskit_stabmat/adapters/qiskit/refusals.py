"""Common reasons to refuse an operation of Qiskit, and how a message names it."""

from typing import Any

from qiskit.circuit import AnnotatedOperation

from ...errors import NEEDS_A_SIMULATOR, Spot

NOT_CLIFFORD = "is not a Clifford gate", NEEDS_A_SIMULATOR
OPAQUE = "is opaque: it has neither a matrix nor a definition", "Give it a definition"
UNBOUND = "has an unbound parameter", "Give it a value, as assign_parameters does for a circuit"


def spot_of(instruction: Any, position: int, qubits: list[int]) -> Spot:
    """Name an instruction of a circuit."""
    name = instruction.name
    if name == "annotated" and isinstance(instruction.operation, AnnotatedOperation):
        name = f"modified {instruction.operation.base_op.name}"
    return Spot(name, position, qubits)
