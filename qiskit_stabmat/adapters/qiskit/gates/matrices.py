"""A Qiskit circuit as the matrices of its gates, which ``Operator`` would multiply."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np
from qiskit.circuit import AnnotatedOperation

from .... import limits
from ....circuits.simulation import MERGED_QUBITS, WHOLE_QUBITS, Factor, Matrix, as_clifford, evolve
from ....core.circuit import Circuit
from ....errors import RefusedError, UndecidedError
from ..refusals import NOT_CLIFFORD
from . import blocks, operations, standard_gates
from .operations import Kind, own_matrix

Chosen = Iterable[tuple[int, Any]]
"""One or more instructions of a circuit, each after its position."""

_REMEMBERED_MATRICES = 4096


class TooWideError(Exception):
    """A circuit that acts on too many qubits to be multiplied out."""


def _without_idle(circuit: Any, chosen: Chosen | None) -> tuple[list[int], int]:
    """Number and count the qubits that some gate acts on. The others get -1."""
    used: set[object] = set()
    for _, instruction in chosen or enumerate(circuit.data):
        if operations.kind_in_circuit(instruction) is not Kind.IDLE:
            used.update(instruction.qubits)
    numbers = count()
    return [next(numbers) if qubit in used else -1 for qubit in circuit.qubits], len(used)


class Multiplier:
    """Multiplies circuits out, and a small gate that recurs only once."""

    def __init__(self, by_objects: bool) -> None:
        self.by_objects = by_objects
        # An entry holds its operation too, which keeps the key from being used by another.
        self._matrices: dict[Hashable, tuple[Any, Matrix]] = {}

    def final_state(self, circuit: Any) -> Matrix:
        """Return the state of the qubits that are not idle. Fresh ones may be reset or set."""
        unitary, touched = circuit.copy_empty_like(), set[object]()
        for instruction in circuit.data:
            is_fresh = touched.isdisjoint(instruction.qubits)
            if not (is_fresh and operations.kind_in_circuit(instruction) is Kind.RESET):
                unitary._append(instruction)
            elif (gate := operations.gate_after_reset(instruction.operation)) is not None:
                unitary.append(gate, instruction.qubits)
            else:
                continue
            touched.update(instruction.qubits)
        places, n = _without_idle(unitary, None)
        if n > WHOLE_QUBITS:
            raise TooWideError
        return evolve(self._steps(unitary, places), n, np.eye(2**n, 1, dtype=complex))[:, 0]

    def as_clifford(self, circuit: Any, chosen: Chosen | None = None) -> Circuit | None:
        """Return the Clifford of a circuit, or of some instructions and no global phase, if any.

        Raises:
            TooWideError: It acts on too many qubits.
        """
        places, n = _without_idle(circuit, chosen)
        if n > WHOLE_QUBITS:
            raise TooWideError
        if (part := as_clifford(lambda: self._steps(circuit, places, chosen), n)) is None:
            return None
        result = Circuit(circuit.num_qubits)
        result.extend(part, [qubit for qubit, place in enumerate(places) if place >= 0])
        return result

    def _steps(
        self, circuit: Any, places: Sequence[int], chosen: Chosen | None = None
    ) -> Iterator[Factor]:
        place_of = dict(zip(circuit.qubits, places, strict=True))
        if chosen is None and (phase := operations.global_phase(circuit)):
            yield np.array([[np.exp(1j * phase)]]), []
        for _, instruction in chosen or enumerate(circuit.data):
            qubits = [place_of[qubit] for qubit in instruction.qubits]
            is_standard = operations.is_standard(instruction, self.by_objects)
            matrix = standard_gates.matrix_of(instruction) if is_standard else None
            if matrix is None:
                yield from self.factors_of(instruction.operation, qubits)
            else:
                yield matrix, qubits

    def factors_of(self, operation: Any, qubits: list[int]) -> Iterator[Factor]:
        """Yield the matrices of one operation."""
        key = operations.identity_of(operation)
        if key in self._matrices:
            yield self._matrices[key][1], qubits
            return
        kind = operations.unitary_kind(operation)
        if kind is Kind.IDLE:
            return
        matrix = self._modified(operation) if kind is Kind.MODIFIED else own_matrix(operation)
        if matrix is None:
            if (n := len(qubits)) > MERGED_QUBITS:
                yield from self._bodies(operation, qubits)
                return
            matrix = evolve(self._bodies(operation, list(range(n))), n)
        if len(qubits) <= MERGED_QUBITS and len(self._matrices) < _REMEMBERED_MATRICES:
            self._matrices[key] = operation, matrix
        yield matrix, qubits

    def _bodies(self, operation: Any, qubits: list[int]) -> Iterator[Factor]:
        n = len(qubits)
        for body, times in blocks.bodies_of(operation):
            if times == 1:
                yield from self._steps(body, qubits)
            elif times > limits.OPERATIONS:  # Round-off would decide the result.
                raise RefusedError(*NOT_CLIFFORD, UndecidedError)
            else:
                yield np.linalg.matrix_power(evolve(self._steps(body, range(n)), n), times), qubits

    def _modified(self, operation: AnnotatedOperation) -> Matrix:
        """Have Qiskit apply the modifiers to the matrix of the base."""
        n = operation.base_op.num_qubits
        base = evolve(self.factors_of(operation.base_op, list(range(n))), n)
        try:
            gate = operations.MatrixGate("base", base)
            return np.asarray(AnnotatedOperation(gate, operation.modifiers).to_matrix(), complex)
        except (ValueError, OverflowError) as error:
            raise RefusedError(f"has no matrix ({error})", kind=UndecidedError) from None
