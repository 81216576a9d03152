"""What decides the meaning of one Qiskit operation: its matrix if it has one, else its definition.

That is the rule of ``Operator``. A name or a base class proves nothing, so a shortcut is taken only
where the very method that would build the matrix is Qiskit's own.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import AnnotatedOperation, Barrier, Delay, Gate, library
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Pauli, SparsePauliOp

from ..core import gates
from ..core.circuit import Circuit
from ..errors import NotCliffordError, NotUnitaryError, UndecidedError
from ..gf2 import bits
from ..machine import memory
from .paulis import is_instance
from .synthesis import GATE_ATOL

NOT_CLIFFORD = "is not a Clifford gate. Remove it, or use a general simulator such as Statevector"
NOT_UNITARY = "is a measurement, a reset or classical control, and only unitaries have a matrix"
NOISE = "is noise, so the circuit has neither a matrix nor one final state. Remove it"
OPAQUE = "is opaque: it has neither a matrix nor a definition. Define it, or remove it"
UNBOUND = "has an unbound parameter. Bind it with assign_parameters"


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


class MatrixGate(Gate):  # type: ignore[misc]
    """A gate that is given by its matrix, whatever its name."""

    def __init__(self, name: str, matrix: NDArray[Any]) -> None:
        super().__init__(name, len(matrix).bit_length() - 1, [])
        self._matrix = matrix

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._matrix, dtype)


class DefinedGate(Gate):  # type: ignore[misc]
    """A call of a gate that an OpenQASM 3 program defines. Its body is built when it is needed."""

    def __init__(self, name: str, qubits: int, parameters: list[Any], builders: Any) -> None:
        super().__init__(name, qubits, parameters)
        self._gates = builders

    def _define(self) -> None:
        self._definition = self._gates[self.name](*self.params).definition


def describe(instruction: Any, position: int, qubits: list[int]) -> str:
    """Name an instruction of a circuit."""
    name = instruction.name
    if name == "annotated" and isinstance(instruction.operation, AnnotatedOperation):
        name = f"modified {instruction.operation.base_op.name}"
    shown = qubits if len(qubits) <= 12 else f"{str(qubits[:12])[:-1]}, ...]"
    return f"'{name}' at position {position}, on qubits {shown}"


def _has_matrix_of(operation: Any, stock: type | None) -> bool:
    """Tell whether an operation builds its matrix just as a class of Qiskit's does."""
    return (
        stock is not None
        and isinstance(operation, stock)
        and all(
            name not in vars(operation)
            and getattr(type(operation), name, None) is getattr(stock, name, None)
            for name in ("to_matrix", "__array__")
        )
    )


def is_idle(operation: Any) -> bool:
    """Tell whether an operation does nothing: a barrier, a delay, or one of Aer's ``save_*``."""
    return (
        _has_matrix_of(operation, Barrier)
        or _has_matrix_of(operation, Delay)
        or is_instance(operation, "qiskit_aer.library.save_instructions.save_data", "SaveData")
    )


def require_bound(parameters: list[Any]) -> None:
    """Refuse parameters that have no value yet."""
    if any(getattr(parameter, "parameters", None) for parameter in parameters):
        raise RefusedError(UNBOUND, UndecidedError)


def global_phase(circuit: Any) -> float:
    """Return a circuit's global phase, if it has a finite value."""
    try:
        phase = float(circuit.global_phase)
    except (TypeError, RuntimeError):
        raise RefusedError(f"has a global phase that {UNBOUND}", UndecidedError) from None
    if not math.isfinite(phase):
        raise RefusedError(f"has the global phase {phase}. Give it a finite one")
    return phase


def identity_of(operation: Any) -> Hashable:
    """Return a key that two living operations share only if they do the same.

    Each call of a gate that an OpenQASM program defines is a new object, but all of them hold that
    program's table of gates, where a name has one meaning.
    """
    table = getattr(operation, "_gates", None)
    if table and _is_defined_in_a_file(operation):
        return id(table), operation.name, tuple(operation.params)
    return id(operation)


def _is_defined_in_a_file(operation: Any) -> bool:
    return type(operation) is DefinedGate or type(operation).__module__ == "qiskit.qasm2.parse"


def own_matrix(operation: Any) -> NDArray[Any] | None:
    """Return the matrix that an operation states, or None if its definition decides."""
    method = getattr(operation, "to_matrix", None)
    inherited = getattr(method, "__func__", None) is Gate.to_matrix
    if method is None or (inherited and not hasattr(operation, "__array__")):
        return None
    if _is_defined_in_a_file(operation):  # Its matrix is just its definition, multiplied out.
        return None
    if not isinstance(operation, library.UnitaryGate):
        cure = f"That is for the matrix of '{operation.name}'. Pass its definition in its place."
        memory.require(64, 2, 2 * operation.num_qubits, cure)
    try:
        return checked_matrix(method(), operation.num_qubits)
    except QiskitError:
        return None
    except (ValueError, OverflowError) as error:
        raise RefusedError(f"has no matrix ({error}). Correct its parameters") from None


def checked_matrix(matrix: Any, n: int) -> NDArray[Any]:
    """Refuse a matrix that does not fit its gate's number of qubits."""
    array = np.asarray(matrix, complex)
    if array.shape != (2**n, 2**n):
        raise RefusedError(f"has {n} qubits but a matrix of shape {array.shape}. Correct it")
    return array


def definition_of(operation: Any) -> Any:
    """Return the circuit that defines an operation."""
    if operation.name in ("kraus", "quantum_channel") and not isinstance(operation, Gate):
        raise RefusedError(NOISE, NotUnitaryError)
    if is_instance(operation, "qiskit_aer.library", "SetStabilizer"):
        raise RefusedError(NOT_UNITARY, NotUnitaryError)
    try:
        definition = getattr(operation, "definition", None)
    except (QiskitError, ArithmeticError, ValueError, TypeError) as error:
        raise RefusedError(f"has a definition that fails ({error}). Correct it") from None
    if definition is None:
        raise RefusedError(OPAQUE, UndecidedError)
    return definition


def by_structure(operation: Any) -> Circuit | None:
    """Translate one of Qiskit's wide gates exactly and in polynomial time, if it is one."""
    n = operation.num_qubits
    if _has_matrix_of(operation, library.PermutationGate):
        return gates.permutation([int(qubit) for qubit in operation.pattern])
    if _has_matrix_of(operation, library.PauliGate):
        x, z = _parts(Pauli(operation.params[0]))
        return gates.pauli_gates(x, z, n)
    if _has_matrix_of(operation, getattr(library, "PauliProductRotationGate", None)):
        return _rotations([(operation.pauli(), operation.params[0])], n, by_parts=False)
    if _has_matrix_of(operation, library.PauliEvolutionGate):
        return _evolution(operation)
    if _has_matrix_of(operation, library.QFTGate) and n > 1:
        raise RefusedError(NOT_CLIFFORD)
    return None


def _parts(label: Pauli) -> list[int]:
    return bits.pack(np.array([label.x, label.z], bool))


def _rotations(terms: list[tuple[Pauli, Any]], n: int, by_parts: bool) -> Circuit:
    result = Circuit(n)
    for axis, angle in terms:
        x, z = _parts(axis)
        part = gates.rotation(x, z, float(angle), n) if math.isfinite(angle) else None
        if part is None or part.error > GATE_ATOL:
            raise RefusedError(NOT_CLIFFORD, by_parts=by_parts)
        result.extend(part, range(n))
    return result


def _evolution(gate: library.PauliEvolutionGate) -> Circuit:
    """Rotate about each term. The gate's definition, a product formula, is only approximate."""
    parts = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    convert = SparsePauliOp.from_sparse_observable
    total = SparsePauliOp.sum([p if isinstance(p, SparsePauliOp) else convert(p) for p in parts])
    total = total.simplify(atol=0, rtol=0)
    if len(total.paulis.commutes_with_all(total.paulis)) < len(total):
        predicate = f"has terms that do not commute, and so {NOT_CLIFFORD}"
        raise RefusedError(predicate, by_parts=True)
    angles = 2 * float(gate.time) * total.coeffs.real
    return _rotations(list(zip(total.paulis, angles, strict=True)), gate.num_qubits, by_parts=True)
