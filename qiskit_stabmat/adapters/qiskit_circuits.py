"""Qiskit operations translated into basic gates, with the phase that ``Operator`` gives them.

``Operator`` takes an operation's matrix if it has one, and else its definition. So does this
module, except that wide operations go by their definition, which keeps the time polynomial.
"""

from __future__ import annotations

import cmath
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    ControlFlowOp,
    Delay,
    InverseModifier,
    PowerModifier,
    QuantumCircuit,
    Reset,
)
from qiskit.circuit.library import PauliEvolutionGate, PermutationGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator, SparsePauliOp

from ..core.circuit import BASIC_GATES, Circuit
from ..core.circuit_phase import scale_of
from ..core.recognition import recognize_clifford
from ..errors import NotCliffordError
from ..formats import Tableau

MATRIX_QUBITS = 6
"""The widest operation whose dense matrix may be computed in order to recognize it."""

# What `Clifford(circuit)` forgives in a gate's matrix: six decimals, as in 1.5707963 for pi/2.
_GATE_ATOL = 5e-7
_NOT_CLIFFORD = "is not a Clifford gate. Remove it, or use a general simulator such as Statevector"
_NOT_UNITARY = (
    "is a measurement, a reset or classical control. Remove it: only unitaries have a matrix"
)
_UNBOUND = "has an unbound parameter. Bind it with assign_parameters"


class _RefusedError(NotCliffordError):
    """An operation that cannot be translated. The message continues a sentence that names it."""


class _Nameless(Clifford):  # type: ignore[misc]
    """Synthesis names its circuit ``str(clifford)``, which takes longer than the synthesis."""

    def __str__(self) -> str:
        return "clifford"


def translate(source: Any) -> Circuit:
    """Translate a ``QuantumCircuit`` or one operation."""
    if not isinstance(source, QuantumCircuit):
        operation, source = source, QuantumCircuit(source.num_qubits, source.num_clbits)
        source.append(operation, source.qubits, source.clbits, copy=False)
    try:
        return _circuit(source)
    except _RefusedError as refusal:
        raise NotCliffordError(f"The circuit {refusal}.", refusal.positions) from None


def synthesize(clifford: Clifford) -> Circuit:
    """Translate the circuit whose matrix is ``clifford.to_matrix()``."""
    if not clifford.num_qubits:  # The synthesis of Qiskit 2.0 panics on this.
        return Circuit(0)
    if type(clifford) is Clifford:
        twin = object.__new__(_Nameless)
        twin.__dict__.update(clifford.__dict__)
        clifford = twin
    return _circuit(clifford.to_circuit())


def _circuit(source: QuantumCircuit) -> Circuit:
    result = Circuit(source.num_qubits)
    index = {qubit: j for j, qubit in enumerate(source.qubits)}
    for position, instruction in enumerate(source.data):
        name, qubits = instruction.name, instruction.qubits
        if name in BASIC_GATES and instruction.is_standard_gate():
            result.gates.append((name, index[qubits[0]], index[qubits[-1]]))
            continue
        places = [index[qubit] for qubit in qubits]
        try:
            result.extend(_instruction(instruction), places)
        except _RefusedError as refusal:
            culprit = f"'{name}' at position {position}, on qubits {places}"
            raise _RefusedError(f"has {culprit}, which {refusal}", [position]) from None
    try:
        if phase := source.global_phase:
            result.turn(float(phase))
    except (TypeError, RuntimeError):
        raise _RefusedError(f"has a global phase that {_UNBOUND}") from None
    return result


def _instruction(instruction: Any) -> Circuit:
    if instruction.clbits:
        raise _RefusedError(_NOT_UNITARY)
    if instruction.is_standard_gate() and not instruction.is_parameterized():
        matrix = instruction.matrix
        if matrix is not None:
            return _matrix(matrix)
    return _operation(instruction.operation)


def _operation(operation: Any) -> Circuit:
    n = operation.num_qubits
    if isinstance(operation, Barrier | Delay):
        return Circuit(n)
    if isinstance(operation, Clifford):
        if not operation.is_unitary():
            raise _RefusedError("has a tableau that is not symplectic. Correct it")
        return synthesize(operation)
    if isinstance(operation, AnnotatedOperation):
        return _annotated(operation)
    if isinstance(operation, Reset | ControlFlowOp) or operation.num_clbits:
        raise _RefusedError(_NOT_UNITARY)
    if isinstance(operation, PermutationGate):
        return _permutation([int(qubit) for qubit in operation.pattern])
    _require_bound(operation.params)
    if hasattr(operation, "to_matrix") and (
        n <= MATRIX_QUBITS or isinstance(operation, UnitaryGate)
    ):
        try:
            return _matrix(operation.to_matrix())
        except QiskitError:
            pass
    if isinstance(operation, PauliEvolutionGate) and not _terms_commute(operation):
        raise _RefusedError(f"has terms that do not commute, and so {_NOT_CLIFFORD}")
    if getattr(operation, "definition", None) is None:
        raise _RefusedError("is noise, or has neither a matrix nor a definition. Remove it")
    try:
        return _circuit(operation.definition)
    except _RefusedError as refusal:
        # Parts that are not Clifford can make a whole that is, as T does twice.
        if n <= MATRIX_QUBITS and _NOT_CLIFFORD in str(refusal):
            with suppress(QiskitError, TypeError, _RefusedError):
                return _matrix(Operator(operation).data)
        raise


def _require_bound(parameters: list[Any]) -> None:
    if any(getattr(parameter, "parameters", None) for parameter in parameters):
        raise _RefusedError(_UNBOUND)


def _terms_commute(evolution: PauliEvolutionGate) -> bool:
    """Tell whether the gate's definition, a product formula, is its exact matrix."""
    parts = evolution.operator if isinstance(evolution.operator, list) else [evolution.operator]
    terms = SparsePauliOp.sum(
        [
            p if isinstance(p, SparsePauliOp) else SparsePauliOp.from_sparse_observable(p)
            for p in parts
        ]
    ).paulis
    return len(terms.commutes_with_all(terms)) == len(terms)


def _permutation(pattern: list[int]) -> Circuit:
    """Swap qubit ``pattern[j]`` into place ``j``."""
    result, held = Circuit(len(pattern)), list(range(len(pattern)))
    for place, wanted in enumerate(pattern):
        if (found := held.index(wanted, place)) != place:
            result.gates.append(("swap", place, found))
            held[found] = held[place]
    return result


def _annotated(operation: AnnotatedOperation) -> Circuit:
    if not operation.modifiers:
        return _operation(operation.base_op)
    powers = [getattr(modifier, "power", None) for modifier in operation.modifiers]
    _require_bound([*getattr(operation.base_op, "params", ()), *powers])
    *earlier, last = operation.modifiers
    inner = AnnotatedOperation(operation.base_op, earlier) if earlier else operation.base_op
    try:
        if isinstance(last, InverseModifier):
            return _operation(inner).inverse()
        if isinstance(last, PowerModifier) and float(last.power).is_integer():
            return _power(_operation(inner), int(last.power))
    except _RefusedError:
        if operation.num_qubits > MATRIX_QUBITS:
            raise
    try:
        if operation.num_qubits <= MATRIX_QUBITS:
            return _matrix(Operator(operation).data)
        if not isinstance(last, PowerModifier):
            wrapper = QuantumCircuit(inner.num_qubits)
            wrapper.append(inner, wrapper.qubits)
            gate = wrapper.to_gate().control(last.num_ctrl_qubits, None, last.ctrl_state, False)
            return _circuit(gate.definition)
    except QiskitError:
        pass
    raise _RefusedError(_NOT_CLIFFORD)


def _power(base: Circuit, exponent: int) -> Circuit:
    """Square and multiply, synthesizing anew whenever the circuit has grown long."""
    n = base.num_qubits
    result, base = Circuit(n), base.inverse() if exponent < 0 else base
    for bit in f"{abs(exponent):b}":
        result.extend(result, range(n))
        if bit == "1":
            result.extend(base, range(n))
        if len(result.gates) > 4 * n * n + 64:
            images = result.images()
            scale = scale_of(result, images)
            result = _tableau(Tableau._trusted(num_qubits=n, _rows=tuple(images), scale=scale))
    return result


def _matrix(matrix: NDArray[Any]) -> Circuit:
    data = np.asarray(matrix, complex)
    result = _small_matrix(data.tobytes(), len(data)) if len(data) <= 8 else _recognize(data)
    if result is None:
        raise _RefusedError(_NOT_CLIFFORD)
    return result


@lru_cache(maxsize=1024)
def _small_matrix(data: bytes, side: int) -> Circuit | None:
    """Recognize each common gate once. Callers share the circuit, and so never change it."""
    return _recognize(np.frombuffer(data, complex).reshape(side, side))


def _recognize(matrix: NDArray[Any]) -> Circuit | None:
    tableau = recognize_clifford(matrix, _GATE_ATOL)
    return None if isinstance(tableau, str) else _tableau(tableau)


def _tableau(tableau: Tableau) -> Circuit:
    """Synthesize gates for a tableau, and turn their phase into its own."""
    result = synthesize(tableau.to_qiskit())
    result.turn(cmath.phase(tableau.scale / scale_of(result, tableau._rows)))
    return result
