"""A Qiskit circuit as the matrices of its gates, which ``Operator`` would multiply."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import AnnotatedOperation

from ... import limits
from ...circuits.simulation import MERGED_QUBITS, Factor, Matrix, as_clifford, evolve
from ...core.circuit import Circuit
from ...errors import UndecidedError
from . import blocks, operations
from .operations import Kind, own_matrix
from .refusals import NOT_CLIFFORD, RefusedError

Chosen = Iterable[tuple[int, Any]]
"""One or more instructions of a circuit, each after its position."""

_REMEMBERED_MATRICES = 4096


class Multiplier:
    """Multiplies circuits out, and a small gate that recurs only once."""

    def __init__(self, by_objects: bool) -> None:
        self._by_objects = by_objects
        # An entry holds its operation too, which keeps the key from being used by another.
        self._matrices: dict[Hashable, tuple[Any, Matrix]] = {}

    def final_state(self, circuit: Any) -> Matrix:
        """Apply a circuit to all zeros. It may reset or initialize qubits that are still fresh."""
        unitary, touched, n = circuit.copy_empty_like(), set[object](), circuit.num_qubits
        for instruction in circuit.data:
            is_fresh = touched.isdisjoint(instruction.qubits)
            if not (is_fresh and operations.kind_in_circuit(instruction) is Kind.RESET):
                unitary._append(instruction)
            elif (gate := operations.gate_after_reset(instruction.operation)) is not None:
                unitary.append(gate, instruction.qubits)
            else:
                continue
            touched.update(instruction.qubits)
        return evolve(self._steps(unitary, range(n)), n, np.eye(2**n, 1, dtype=complex))[:, 0]

    def as_clifford(self, circuit: Any, chosen: Chosen | None = None) -> Circuit | None:
        """Return the Clifford of a circuit, or of some instructions and no global phase, if any."""
        n = circuit.num_qubits
        return as_clifford(lambda: self._steps(circuit, range(n), chosen), n)

    def _steps(
        self, circuit: Any, places: Sequence[int], chosen: Chosen | None = None
    ) -> Iterator[Factor]:
        place_of = dict(zip(circuit.qubits, places, strict=True))
        if chosen is None and (phase := operations.global_phase(circuit)):
            yield np.array([[np.exp(1j * phase)]]), []
        for _, instruction in chosen or enumerate(circuit.data):
            qubits = [place_of[qubit] for qubit in instruction.qubits]
            is_standard = operations.is_standard(instruction, self._by_objects)
            matrix = instruction.matrix if is_standard else None
            if matrix is None:
                yield from self._operation(instruction.operation, qubits)
            else:
                yield matrix, qubits

    def _operation(self, operation: Any, qubits: list[int]) -> Iterator[Factor]:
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
        base = evolve(self._operation(operation.base_op, list(range(n))), n)
        try:
            gate = operations.MatrixGate("base", base)
            return np.asarray(AnnotatedOperation(gate, operation.modifiers).to_matrix(), complex)
        except (ValueError, OverflowError) as error:
            raise RefusedError(f"has no matrix ({error})", kind=UndecidedError) from None
