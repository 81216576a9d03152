"""Operators and states made of circuits, or evolved by circuits, Cliffords and Paulis."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.circuit import Instruction, QuantumCircuit
from qiskit.quantum_info import Clifford, DensityMatrix, Operator, Pauli, Statevector

from ..action.pauli import apply_row
from ..adapters.paulis import read_pauli
from ..api import dense
from ..api.apply import apply_clifford
from ..api.subsystems import to_density_matrix
from ..dense.output import allocate
from ..gf2 import pauli
from ..machine import memory
from . import stretches
from .replacement import (
    Declined,
    Method,
    Replacement,
    has_signature,
    logger,
    originals,
    plain_qubits,
)
from .stretches import Stretch

# With fewer entries than this in both the state and the Pauli's matrix, Qiskit is as quick.
_PAULI_ENTRIES = 1 << 14


def _cut(source: Any, axes: int, n: int, starts_fresh: bool) -> list[Any]:
    """Cut a circuit, or a gate that was made of one, for data with so many axes of ``n`` qubits."""
    parts = stretches.cut(source, axes * n, starts_fresh)
    ours = sum(isinstance(part, Stretch) for part in parts)
    logger.debug(
        "Clifford stretches in the circuit: %d. Other stretches: %d.", ours, len(parts) - ours
    )
    return parts


def _run(
    parts: list[Any], value: Any, qubits: list[int], by_qiskit: Callable[[Any, Any], Any]
) -> Any:
    """Apply the parts in turn to some qubits of a state or an operator, which is left as it is."""
    for part in parts:
        if isinstance(part, Stretch):
            value = _applied(part.clifford, value, [qubits[qubit] for qubit in part.qubits])
        else:
            value = by_qiskit(value, part)
    return value


def _applied(clifford: Any, value: Any, qubits: list[int]) -> Any:
    return _with_data(value, apply_clifford(clifford, value, qubits=qubits).data)


def _with_data(value: Any, data: Any) -> Any:
    """Copy an object as Qiskit does, so that it keeps its dims and its random generator."""
    result = copy.copy(value)
    result._data = data
    return result


def _operator_of(original: Method, cls: type, instruction: Any) -> Any:
    if isinstance(instruction, Clifford):  # It goes on to `Clifford.to_matrix`.
        return NotImplemented
    if cls is not Operator:
        raise Declined("it is called on a subclass")
    n = instruction.num_qubits
    parts = _cut(instruction, 2, n, starts_fresh=True)
    first = parts.pop(0)
    start = (
        dense.to_operator(first.clifford) if isinstance(first, Stretch) else original(cls, first)
    )

    def by_qiskit(operator: Operator, part: Any) -> Operator:
        operator._append_instruction(
            part if isinstance(part, Instruction) else part.to_instruction()
        )
        return operator

    return _run(parts, start, list(range(n)), by_qiskit)


def _qiskit_evolve(qubits: list[int]) -> Callable[[Any, Any], Any]:
    def evolve(state: Any, part: Any) -> Any:
        with originals():
            return state.evolve(part, qubits)

    return evolve


def _state_of(kind: type) -> Method:
    """Make ``from_instruction`` for one of the two classes of states."""

    def fast(original: Method, cls: type, instruction: Any) -> Any:
        if cls is not kind:
            raise Declined("it is called on a subclass")
        n = getattr(instruction, "num_qubits", 0)
        parts = _cut(instruction, 1 if kind is Statevector else 2, n, starts_fresh=True)
        first, qubits = parts.pop(0), list(range(n))
        if not isinstance(first, Stretch):
            start = original(cls, first)
        elif kind is Statevector:
            start = dense.to_statevector(first.clifford)
        else:
            start = to_density_matrix(first.clifford)
        return _run(parts, start, qubits, _qiskit_evolve(qubits))

    return fast


def _evolve(kind: type) -> Method:
    """Make ``evolve`` for one of the two classes of states."""
    axes = 1 if kind is Statevector else 2

    def fast(original: Method, self: Any, other: Any, qargs: Any = None) -> Any:
        if not isinstance(other, QuantumCircuit | Instruction | Clifford | Pauli):
            return NotImplemented
        n, is_plain = self.num_qubits, type(self) is kind
        if not is_plain or not n:
            raise Declined("the state is of a subclass, or not of qubits")
        if type(other) is Pauli and max(2 ** (axes * n), 4**other.num_qubits) < _PAULI_ENTRIES:
            raise Declined("the Pauli and the state are too small to gain")
        qargs = getattr(other, "qargs", None) if qargs is None else qargs
        is_prefix = qargs is None and isinstance(other, QuantumCircuit)  # It may be narrower.
        qubits = plain_qubits(range(other.num_qubits) if is_prefix else qargs, n)
        if not len(qubits) == len(set(qubits)) == other.num_qubits:
            raise Declined("qargs does not list one distinct qubit for each of the operator's")

        if type(other) is Pauli:
            return _with_data(self, _pauli_applied(other, self.data, qubits, n))
        if type(other) is Clifford:
            return _applied(other, self, qubits)
        parts = _cut(other, axes, n, starts_fresh=False)
        return _run(parts, self, qubits, lambda state, part: original(state, part, qubits))

    return fast


def _pauli_applied(operator: Pauli, data: Any, qubits: list[int], n: int) -> Any:
    row = pauli.placed(read_pauli(operator).row, qubits, n)
    if data.ndim == 2:  # The columns of a density matrix get the conjugate.
        row = pauli.tensor(row, n, pauli.conjugate(row), n)
    memory.require(data.nbytes * (1 if data.flags.c_contiguous else 2), cure="Use fewer qubits.")
    result = allocate(data.shape, np.dtype(complex))
    apply_row(row, data.ndim * n, data.reshape(-1), result.reshape(-1))
    return result


def _probe() -> QuantumCircuit:
    """Return a circuit that takes both paths: with T gates between Clifford stretches."""
    circuit = QuantumCircuit(2, global_phase=0.3)
    for _ in range(2):
        circuit.h(0)
        circuit.sx(1)
        circuit.cy(0, 1)
        circuit.t(0)
    return circuit


def _agree(parameters: tuple[str, ...], *arguments: Any) -> Callable[[Method, Method], bool]:
    def agrees(original: Method, method: Method) -> bool:
        first, *later = arguments
        theirs = original(copy.deepcopy(first), _probe(), *later)  # Qiskit 2.0 may change a state.
        ours: Any = method(first, _probe(), *later)
        same = np.allclose(ours, theirs, 0, 1e-12) and type(ours) is type(theirs)
        return (
            has_signature(original, *parameters)
            and same
            and vars(ours).keys() == vars(theirs).keys()
        )

    return agrees


_MAKING, _EVOLVING = ("instruction",), ("other", "qargs")
# The constructors of all three classes call these when they are given a circuit.
CHANGES = (
    Replacement(Operator, "_init_instruction", _operator_of, _agree(_MAKING, Operator)),
    *(
        replacement
        for kind in (Statevector, DensityMatrix)
        for replacement in (
            Replacement(kind, "from_instruction", _state_of(kind), _agree(_MAKING, kind)),
            Replacement(
                kind, "evolve", _evolve(kind), _agree(_EVOLVING, kind.from_label("r+1"), [2, 0])
            ),
        )
    ),
)
