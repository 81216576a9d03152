"""Dense simulation of a few qubits, for circuits that may be Clifford only as a whole."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import AnnotatedOperation, ControlFlowOp, Reset
from qiskit.circuit.library import Initialize
from qiskit.quantum_info import random_clifford

from ..core import recognition
from ..core.circuit import Circuit
from ..core.reduction import ReducedState
from ..dense.output import write
from ..dense.verification import recognize
from ..errors import NotUnitaryError, UndecidedError
from ..gf2 import pauli
from . import qiskit_gates, synthesis
from .qiskit_gates import RefusedError

WHOLE_QUBITS = 10
"""The widest circuit or operation that is multiplied out to see whether it is a Clifford."""

# Gates are merged into blocks of this many qubits, so that a large matrix is passed over seldom.
_BLOCK_QUBITS = 5
_REMEMBERED_MATRICES = 4096
# Far looser than the final check, since these states only serve to refuse early.
_PROBE_ATOL = 1e-3

Matrix = NDArray[np.complex128]
Step = tuple[Matrix, list[int]]


def _apply(matrix: Matrix, qubits: Sequence[int], columns: Matrix) -> Matrix:
    """Multiply each column by a matrix that acts on some of its qubits."""
    n = len(columns).bit_length() - 1
    front = [n - 1 - qubit for qubit in reversed(qubits)]
    order = front + [axis for axis in range(n + 1) if axis not in front]
    tensor = columns.reshape((2,) * n + (-1,)).transpose(order)
    product = (matrix @ tensor.reshape(len(matrix), -1)).reshape(tensor.shape)
    return product.transpose(np.argsort(order)).reshape(columns.shape)


def _merged(steps: Iterable[Step]) -> Iterator[Step]:
    """Multiply neighbouring steps together, while they stay within a few qubits."""
    block, held = np.eye(1, dtype=complex), list[int]()
    for matrix, qubits in steps:
        if len({*held, *qubits}) > _BLOCK_QUBITS:
            yield block, held
            block, held = matrix, list(qubits)
            continue
        new = [qubit for qubit in qubits if qubit not in held]
        if new:
            block, held = np.kron(np.eye(2 ** len(new)), block), held + new
        block = _apply(matrix, [held.index(qubit) for qubit in qubits], block)
    yield block, held


@cache
def _probes(n: int) -> Matrix:
    """Return a few fixed, random stabilizer states as columns."""
    states = np.empty((3, 2**n), complex)
    for seed, state in enumerate(states):
        clifford = random_clifford(n, seed=seed)
        rows = pauli.from_arrays(clifford.stab_x, clifford.stab_z, clifford.stab_phase)
        write(ReducedState(rows, n), state)
    return states.T


class Simulator:
    """Multiplies circuits out as ``Operator`` does, but a small gate that recurs only once."""

    def __init__(self) -> None:
        # An entry holds its operation too, which keeps the key from being used by another.
        self._matrices: dict[Hashable, tuple[Any, Matrix]] = {}

    def evolve(
        self, circuit: Any, columns: Matrix, positions: Sequence[int] | None = None
    ) -> Matrix:
        """Apply a circuit, or just some instructions and no global phase, to each column."""
        steps = self._steps(circuit, range(circuit.num_qubits), positions)
        for matrix, qubits in _merged(steps):
            columns = _apply(matrix, qubits, columns)
        return columns

    def final_state(self, circuit: Any) -> Matrix:
        """Apply a circuit to all zeros. It may reset or initialize qubits that are still fresh."""
        unitary, touched = circuit.copy_empty_like(), set[object]()
        for instruction in circuit.data:
            operation = None if instruction.is_standard_gate() else instruction.operation
            is_fresh = touched.isdisjoint(instruction.qubits)
            if is_fresh and isinstance(operation, Reset):
                continue
            if is_fresh and isinstance(operation, Initialize):
                unitary.append(operation.definition.data[-1].operation, instruction.qubits)
            else:
                unitary._append(instruction)
            touched.update(instruction.qubits)
        return self.evolve(unitary, np.eye(2**circuit.num_qubits, 1, dtype=complex))[:, 0]

    def as_clifford(self, circuit: Any, positions: Sequence[int] | None = None) -> Circuit | None:
        """Return the Clifford that :meth:`evolve` applies, if it is one."""
        n = circuit.num_qubits
        if n > _BLOCK_QUBITS:
            # A Clifford takes stabilizer states to stabilizer states, and little else does.
            for state in self.evolve(circuit, _probes(n), positions).T:
                if isinstance(recognize(state, 2, recognition.read_state, _PROBE_ATOL, False), str):
                    return None
        return synthesis.from_matrix(self.evolve(circuit, np.eye(2**n, dtype=complex), positions))

    def _steps(
        self, circuit: Any, places: Sequence[int], positions: Sequence[int] | None = None
    ) -> Iterator[Step]:
        place_of = dict(zip(circuit.qubits, places, strict=True))
        data = circuit.data
        if positions is None and (phase := qiskit_gates.global_phase(circuit)):
            yield np.array([[np.exp(1j * phase)]]), []
        for instruction in data if positions is None else map(data.__getitem__, positions):
            qubits = [place_of[qubit] for qubit in instruction.qubits]
            matrix = instruction.matrix if instruction.is_standard_gate() else None
            if matrix is None:
                yield from self._operation(instruction.operation, qubits)
            else:
                yield matrix, qubits

    def _operation(self, operation: Any, qubits: list[int]) -> Iterator[Step]:
        if qiskit_gates.is_idle(operation):
            return
        if isinstance(operation, Reset | ControlFlowOp) or operation.num_clbits:
            raise RefusedError(qiskit_gates.NOT_UNITARY, NotUnitaryError)
        key = qiskit_gates.identity_of(operation)
        if key in self._matrices:
            yield self._matrices[key][1], qubits
            return
        qiskit_gates.require_bound(getattr(operation, "params", []))
        if isinstance(operation, AnnotatedOperation):
            matrix: Matrix | None = self._annotated(operation)
        else:
            matrix = qiskit_gates.own_matrix(operation)
        if matrix is None:
            definition = qiskit_gates.definition_of(operation)
            if len(qubits) > _BLOCK_QUBITS:
                yield from self._steps(definition, qubits)
                return
            matrix = self.evolve(definition, np.eye(2 ** len(qubits), dtype=complex))
        if len(qubits) <= _BLOCK_QUBITS and len(self._matrices) < _REMEMBERED_MATRICES:
            self._matrices[key] = operation, matrix
        yield matrix, qubits

    def _annotated(self, operation: AnnotatedOperation) -> Matrix:
        """Have Qiskit apply the modifiers to the matrix of the base."""
        n = operation.base_op.num_qubits
        base = np.eye(2**n, dtype=complex)
        for matrix, qubits in _merged(self._operation(operation.base_op, list(range(n)))):
            base = _apply(matrix, qubits, base)
        qiskit_gates.require_bound([getattr(m, "power", None) for m in operation.modifiers])
        try:
            gate = qiskit_gates.MatrixGate("base", base)
            return np.asarray(AnnotatedOperation(gate, operation.modifiers).to_matrix(), complex)
        except (ValueError, OverflowError) as error:
            raise RefusedError(f"has no matrix ({error})", UndecidedError) from None
