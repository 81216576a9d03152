"""The circuits inside a Qiskit operation: its definition, or the body of a box or a loop."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from qiskit import circuit as qc
from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError

from .... import limits
from ....errors import RefusedError, UndecidedError, too_many_operations
from ..refusals import OPAQUE
from . import operations
from .operations import Kind


class Size(NamedTuple):
    """The work in an operation once it is unrolled, and whether all of that is gates."""

    operations: int = 1
    is_unitary: bool = True


def bodies_of(operation: Any) -> Iterator[tuple[QuantumCircuit, int]]:
    """Yield the circuits that an operation runs in turn, each with its number of repetitions."""
    if not isinstance(operation, qc.ForLoopOp):
        is_box = isinstance(operation, qc.BoxOp)
        yield operation.blocks[0] if is_box else _definition(operation), 1
        return
    indices, parameter, body = operation.params
    if parameter not in set(body.parameters):  # All rounds are the same.
        if indices:
            yield body, _length(indices)
        return
    if size_of(operation, {}).operations > limits.OPERATIONS:
        raise too_many_operations()
    for index in indices:
        yield body.assign_parameters({parameter: index}), 1


def size_of(operation: Any, known: dict[int, tuple[Any, Size]]) -> Size:
    """Measure an operation, and note it in ``known``. Gates that repeat unchanged count once."""
    kind = operations.kind_of(operation)
    if kind not in (Kind.BLOCK, Kind.CONTROL):
        return Size(1, kind in operations.UNITARY)
    if id(operation) not in known:
        bodies = getattr(operation, "blocks", None)
        if bodies is None:
            bodies = [_definition(operation)] if kind is Kind.BLOCK else []
        sizes = [
            Size() if instruction.is_standard_gate() else size_of(instruction.operation, known)
            for body in bodies
            for instruction in body.data
        ]
        count = max(1, sum(size.operations for size in sizes))
        is_unitary = kind is Kind.BLOCK and all(size.is_unitary for size in sizes)
        if isinstance(operation, qc.ForLoopOp):
            indices, parameter, body = operation.params
            if not is_unitary or parameter in set(body.parameters):
                count *= _length(indices)
        elif is_unitary and not isinstance(operation, qc.BoxOp):
            count = 1  # A definition is translated once, and shortened.
        known[id(operation)] = operation, Size(count, is_unitary)
    return known[id(operation)][1]


def _length(indices: Any) -> int:
    """Count the rounds of a loop. ``len`` overflows for a long range."""
    if indices and isinstance(indices, range):
        return indices.index(indices[-1]) + 1
    return len(indices)


def _definition(operation: Any) -> Any:
    try:
        definition = getattr(operation, "definition", None)
    except (QiskitError, ArithmeticError, ValueError, TypeError) as error:
        raise RefusedError(f"has a definition that fails ({error})", "Correct it") from None
    if definition is None:
        raise RefusedError(*OPAQUE, UndecidedError)
    return definition
