"""The kind of a Qiskit operation, which decides the module that reads it.

A gate means its matrix if it has one, and else its definition. That is the rule of ``Operator``.
A name or a base class proves nothing, so a shortcut is taken only where the very method that would
build the matrix is Qiskit's own.
"""

import math
import re
from collections.abc import Hashable
from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit import circuit as qc
from qiskit.circuit import Gate, QuantumCircuit, library
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford

from ....errors import (
    NOISE,
    MaybeUnitaryError,
    NotUnitaryError,
    RefusedError,
    UndecidedError,
    no_matrix,
)
from ....extras import is_instance
from ....machine import memory
from ..noise import errors
from ..refusals import UNBOUND
from .wide_gates import has_matrix_of


class Kind(Enum):
    """What an operation does."""

    IDLE = auto()  # A barrier, a delay, or one of Aer's `save_*`.
    GATE = auto()  # A unitary: see `own_matrix`, and failing that `blocks.bodies_of`.
    MODIFIED = auto()  # An inverse, a power or a controlled form of its `base_op`.
    BLOCK = auto()  # Whatever its bodies do, as in a box or a loop.
    MEASUREMENT = auto()  # A measurement of Z, and then a reset if it `resets_afterward`.
    RESET = auto()  # A reset, and then `gate_after_reset`.
    CONTROL = auto()  # A branch, a switch, a store, or a loop whose rounds depend on bits.
    NOISE = auto()  # See `errors.meaning_of`.


UNITARY = (Kind.IDLE, Kind.GATE, Kind.MODIFIED)
_MEASURE = qc.Measure()  # All that have no label are this one object.
_NOISE_NAMES = ("kraus", "roerror")
# The class in qiskit-ibm-runtime, and the number of bits.
_DEVICE_ROLES = {
    "measure": ("MidCircuitMeasure", 1),
    "reset": ("MidCircuitReset", 0),
    "measure_reset": ("MeasureReset", 1),
}


def kind_of(operation: Any) -> Kind:
    """Tell what an operation does."""
    if operation is _MEASURE:
        return Kind.MEASUREMENT
    if isinstance(operation, qc.AnnotatedOperation):
        return Kind.MODIFIED
    if isinstance(operation, Gate) or not isinstance(operation, qc.Instruction):
        return Kind.GATE
    if operation.name in _NOISE_NAMES or isinstance(operation, KrausChannel):
        return Kind.NOISE
    if errors.subject_of(operation) is not operation:  # After QPY only its definition is left.
        return Kind.NOISE
    if has_matrix_of(operation, qc.Barrier) or has_matrix_of(operation, qc.Delay):
        return Kind.IDLE
    if is_instance(operation, "qiskit_aer.library.save_instructions.save_data", "SaveData"):
        return Kind.IDLE
    if isinstance(operation, qc.Measure):
        return Kind.MEASUREMENT
    if role := _role_on_a_device(operation):
        return Kind.RESET if role == "reset" else Kind.MEASUREMENT
    if isinstance(operation, qc.Reset | library.Initialize) or sets_tableau(operation):
        return Kind.RESET
    if isinstance(operation, qc.BoxOp | qc.ForLoopOp) and not operation.blocks[0].num_input_vars:
        return Kind.BLOCK
    if isinstance(operation, qc.ControlFlowOp | qc.Store | qc.BreakLoopOp | qc.ContinueLoopOp):
        return Kind.CONTROL
    return Kind.GATE if hasattr(operation, "to_matrix") else Kind.BLOCK


def kind_in_circuit(instruction: Any) -> Kind:
    """Tell what an instruction does, without building an object for a standard gate."""
    return Kind.GATE if instruction.is_standard_gate() else kind_of(instruction.operation)


def unitary_kind(operation: Any) -> Kind:
    """Return the kind of an operation, once it is known to be bound and possibly unitary."""
    kind = kind_of(operation)
    if kind in (Kind.MEASUREMENT, Kind.RESET):
        raise RefusedError(*no_matrix(f"is a {kind.name.lower()}"), NotUnitaryError)
    if kind is Kind.NOISE and errors.is_random(operation):
        raise RefusedError(*NOISE, NotUnitaryError)
    if kind in (Kind.CONTROL, Kind.NOISE):
        raise RefusedError("is noise or classical control", kind=MaybeUnitaryError)
    if kind is Kind.MODIFIED:
        require_bound([getattr(modifier, "power", None) for modifier in operation.modifiers])
    if kind is not Kind.IDLE and not isinstance(operation, qc.ControlFlowOp):
        require_bound(getattr(operation, "params", []))
    return kind


def sets_zero(reset: Any) -> bool:
    """Tell whether a reset is a plain one, of one qubit to 0."""
    return isinstance(reset, qc.Reset) or _role_on_a_device(reset) == "reset"


def resets_afterward(measurement: Any) -> bool:
    """Tell whether a measurement leaves its qubit in 0."""
    return _role_on_a_device(measurement) == "measure_reset"


def _role_on_a_device(operation: Any) -> str | None:
    """Return what one of IBM's own measurements and resets does, if it is one.

    QPY keeps only the name of such an instruction. So a bare one with a name like ``measure_2``
    counts too, but not one like ``measure_x``.
    """
    if not operation.name.startswith(("measure_", "reset_")):
        return None
    for role, (class_name, num_clbits) in _DEVICE_ROLES.items():
        if is_instance(operation, "qiskit_ibm_runtime.circuit", class_name):
            return role
        has_the_form = (operation.num_qubits, operation.num_clbits) == (1, num_clbits)
        if has_the_form and re.fullmatch(f"{role}(_[0-9]+)?", operation.name):
            return role if operation.definition is None else None
    return None


def sets_tableau(operation: Any) -> bool:
    """Tell whether it is Aer's ``set_stabilizer``, whose state has no phase."""
    return is_instance(operation, "qiskit_aer.library", "SetStabilizer")


def gate_after_reset(operation: Any) -> Any:
    """Return the gate that prepares the state which a reset of any kind sets, or None for zeros."""
    if sets_tableau(operation):
        return Clifford.from_dict(operation.params[0])
    return None if sets_zero(operation) else operation.definition.data[-1].operation


def stated_amplitudes(reset: Any) -> NDArray[Any] | None:
    """Return the vector that a reset sets, unless it has a label, an integer or a tableau."""
    is_vector = len(reset.params) > 1 and not isinstance(reset.params[0], str)
    return np.asarray(reset.params, complex) if is_vector else None


def as_circuit(source: Any) -> QuantumCircuit:
    """Return a ``QuantumCircuit`` as it is, and one operation in a circuit of its own."""
    if isinstance(source, QuantumCircuit):
        return source
    circuit = QuantumCircuit(source.num_qubits, source.num_clbits)
    circuit.append(source, circuit.qubits, circuit.clbits, copy=False)
    return circuit


def is_standard(instruction: Any, by_objects: bool) -> bool:
    """Tell whether an instruction is one of Qiskit's standard gates, unchanged.

    A circuit stores a subclass of such a gate as its parent, and misses later changes to the
    object. ``Operator`` goes by what is stored, except within an operation that is passed alone,
    where it goes ``by_objects``.
    """
    is_stored_so: bool = instruction.is_standard_gate()
    if not (by_objects and is_stored_so):
        return is_stored_so
    gate = instruction.operation
    is_stock = gate.base_class.__module__.startswith("qiskit.")
    return is_stock and has_matrix_of(gate, gate.base_class) and gate.params == instruction.params


class MatrixGate(Gate):  # type: ignore[misc]
    """A gate that is given by its matrix, whatever its name."""

    def __init__(self, name: str, matrix: NDArray[Any]) -> None:
        super().__init__(name, len(matrix).bit_length() - 1, [])
        self._matrix = matrix

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._matrix, dtype)


class KrausChannel(qc.Instruction):  # type: ignore[misc]
    """A channel that is given by its Kraus operators, under its own name.

    If it has bits, it writes the number of the operator that acted into them.
    """

    def __init__(self, name: str, operators: list[NDArray[Any]], num_clbits: int = 0) -> None:
        super().__init__(name, len(operators[0]).bit_length() - 1, num_clbits, operators)


def require_bound(parameters: list[Any]) -> None:
    """Refuse parameters that have no value yet."""
    if any(getattr(parameter, "parameters", None) for parameter in parameters):
        raise RefusedError(*UNBOUND, UndecidedError)


def global_phase(circuit: Any) -> float:
    """Return a circuit's global phase, if it has a finite value."""
    try:
        phase = float(circuit.global_phase)
    except (TypeError, RuntimeError):
        cause, cure = UNBOUND
        raise RefusedError(f"has a global phase that {cause}", cure, UndecidedError) from None
    if not math.isfinite(phase):
        raise RefusedError(f"has the global phase {phase}", "Give it a finite one")
    return phase


def identity_of(operation: Any) -> Hashable:
    """Return a key that two living operations share only if they do the same.

    Each call of a gate that an OpenQASM 2 program defines is a new object, but all hold that
    program's table of gates, where a name has one meaning.
    """
    table = getattr(operation, "_gates", None)
    if table and _is_defined_in_a_file(operation):
        return id(table), operation.name, tuple(operation.params)
    return id(operation)


def _is_defined_in_a_file(operation: Any) -> bool:
    return type(operation).__module__ == "qiskit.qasm2.parse"


def _is_slow_x(gate: Any) -> bool:
    """Tell whether it is IBM's ``XSlowGate``, which has only its name, also after QPY."""
    is_named_so = getattr(gate, "name", None) == "xslow" and gate.num_qubits == 1
    return is_named_so and not hasattr(gate, "__array__") and gate.definition is None


def own_matrix(operation: Any) -> NDArray[Any] | None:
    """Return the matrix that an operation states, or None if its definition decides."""
    if _is_slow_x(operation):
        return library.XGate().to_matrix()  # type: ignore[no-any-return]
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
        raise RefusedError(f"has no matrix ({error})", "Correct its parameters") from None


def checked_matrix(matrix: Any, n: int) -> NDArray[Any]:
    """Refuse a matrix that does not fit its gate's number of qubits."""
    array = np.asarray(matrix, complex)
    if array.shape != (2**n, 2**n):
        raise RefusedError(f"has {n} qubits but a matrix of shape {array.shape}", "Correct it")
    return array
