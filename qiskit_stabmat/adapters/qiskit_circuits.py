"""Qiskit circuits translated into basic gates, with the phase that ``Operator`` gives them.

Each part is translated alone, which takes polynomial time. Only where that fails, and on a few
qubits, is the whole multiplied out.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import (
    AnnotatedOperation,
    ControlFlowOp,
    ControlModifier,
    InverseModifier,
    QuantumCircuit,
    Reset,
)
from qiskit.quantum_info import Clifford

from ..core import gates
from ..core.circuit import BASIC_GATES, Circuit
from ..errors import NotCliffordError, NotUnitaryError, UndecidedError
from . import qiskit_gates, synthesis
from .qiskit_gates import NOT_CLIFFORD, NOT_UNITARY, RefusedError
from .qiskit_simulation import WHOLE_QUBITS, Simulator

CIRCUIT_ERROR = 1e-5
"""How far, in the operator norm, all gates together may be from the Cliffords read for them."""

_DRIFT = (
    f"takes the sum of the gates' distances from Cliffords over {CIRCUIT_ERROR:g}. Write the "
    "angles with more digits, or use a general simulator such as Statevector"
)
# Qiskit's standard gates that have no parameters, by name and width, once they have been met.
_fixed_gates: dict[tuple[str, int], Circuit | None] = {}


def as_circuit(source: Any) -> QuantumCircuit:
    """Return a ``QuantumCircuit`` as it is, and one operation in a circuit of its own."""
    if isinstance(source, QuantumCircuit):
        return source
    circuit = QuantumCircuit(source.num_qubits, source.num_clbits)
    if getattr(source, "_standard_gate", None) is not None:
        # A subclass of a standard gate has its own matrix, but a circuit would store its parent.
        matrix = _matrix_alone(source)
        if matrix is not None:
            source = qiskit_gates.MatrixGate(source.name, matrix)
    circuit.append(source, circuit.qubits, circuit.clbits, copy=False)
    return circuit


def _matrix_alone(gate: Any) -> Any:
    if gate.base_class.__module__.startswith("qiskit.") or gate.is_parameterized():
        return None
    return np.array(gate, complex) if hasattr(gate, "__array__") else None


def translate(source: Any) -> Circuit:
    """Translate a ``QuantumCircuit`` or one operation."""
    try:
        return Translator().whole(as_circuit(source))
    except RefusedError as refusal:
        raise refusal.public() from None
    except RecursionError:
        raise too_deep() from None


def too_deep() -> UndecidedError:
    """Describe definitions that overflow Python's stack."""
    return UndecidedError(
        "The circuit's definitions nest too deeply; 100 levels always work. Decompose it first."
    )


def _standard_gate(instruction: Any) -> Circuit | None:
    """Translate a standard gate whose parameters are bound, if it is a Clifford."""
    if instruction.params:
        return synthesis.from_matrix(instruction.matrix)
    key = instruction.name, len(instruction.qubits)
    if key not in _fixed_gates:
        matrix = instruction.matrix  # Those without one are wide, and no Cliffords.
        _fixed_gates[key] = None if matrix is None else synthesis.from_matrix(matrix)
    return _fixed_gates[key]


class Translator:
    """Translates the parts of one circuit, and a part that recurs only once."""

    def __init__(self) -> None:
        # An entry holds its operation too, which keeps the key from being used by another.
        self._known: dict[Hashable, tuple[Any, Circuit]] = {}
        self._simulator = Simulator()

    def whole(self, source: QuantumCircuit, positions: Sequence[int] | None = None) -> Circuit:
        """Translate a circuit, or just some of its instructions and not its global phase."""
        try:
            return self.by_parts(source, positions)
        except RefusedError as refusal:
            # Parts that are not Clifford can make a whole that is, as T does twice.
            if not refusal.by_parts or source.num_qubits > WHOLE_QUBITS:
                raise
            try:
                result = self._simulator.as_clifford(source, positions)
            except RefusedError as obstacle:
                result, refusal.kind = None, obstacle.kind
            if result is None:
                refusal.by_parts = False
                raise
            return result

    def by_parts(self, source: QuantumCircuit, positions: Sequence[int] | None) -> Circuit:
        """Do what :meth:`whole` does, if each instruction is a Clifford by itself."""
        result, data = Circuit(source.num_qubits), source.data
        index = {qubit: j for j, qubit in enumerate(source.qubits)}
        is_all = positions is None or len(positions) == len(data)
        chosen = enumerate(data) if is_all else ((p, data[p]) for p in positions or ())
        for position, instruction in chosen:
            name, qubits = instruction.name, instruction.qubits
            if name in BASIC_GATES and instruction.is_standard_gate():
                result.gates.append((name, index[qubits[0]], index[qubits[-1]]))
                continue
            places = [index[qubit] for qubit in qubits]
            try:
                result.extend(self._instruction(instruction), places)
                if result.error > CIRCUIT_ERROR:
                    raise RefusedError(_DRIFT)
            except RefusedError as refusal:
                raise refusal.within(instruction, position, places) from None
        if positions is None and (phase := qiskit_gates.global_phase(source)):
            result.turn(phase)
        return result

    def _instruction(self, instruction: Any) -> Circuit:
        if not instruction.is_standard_gate():
            return self.operation(instruction.operation)
        if instruction.is_parameterized():
            raise RefusedError(qiskit_gates.UNBOUND, UndecidedError)
        return _required(_standard_gate(instruction))

    def operation(self, operation: Any) -> Circuit:
        """Translate one operation. The result is shared, so it must not be changed."""
        key = qiskit_gates.identity_of(operation)
        if key not in self._known:
            self._known[key] = operation, self._operation(operation)
        return self._known[key][1]

    def _operation(self, operation: Any) -> Circuit:
        if qiskit_gates.is_idle(operation):
            return Circuit(operation.num_qubits)
        if isinstance(operation, Reset | ControlFlowOp) or operation.num_clbits:
            raise RefusedError(NOT_UNITARY, NotUnitaryError)
        if isinstance(operation, Clifford) and _has_stock_matrix(operation):
            if not operation.is_unitary():
                raise RefusedError("has a tableau that is not symplectic. Correct it")
            return synthesis.synthesize(operation)
        qiskit_gates.require_bound(getattr(operation, "params", []))
        try:
            if isinstance(operation, AnnotatedOperation):
                return self._annotated(operation)
            if (result := qiskit_gates.by_structure(operation)) is not None:
                return result
        except RefusedError as refusal:
            if not refusal.by_parts or operation.num_qubits > WHOLE_QUBITS:
                raise
            if (result := self._simulator.as_clifford(as_circuit(operation))) is not None:
                return result
            refusal.by_parts = False
            raise
        if (matrix := qiskit_gates.own_matrix(operation)) is not None:
            return _required(synthesis.from_matrix(matrix))
        return synthesis.shortened(self.whole(qiskit_gates.definition_of(operation)))

    def _annotated(self, operation: AnnotatedOperation) -> Circuit:
        qiskit_gates.require_bound([getattr(m, "power", None) for m in operation.modifiers])
        try:
            result: Circuit | None = self.operation(operation.base_op)
        except RefusedError as refusal:
            refusal.by_parts |= refusal.kind is NotCliffordError  # A power of it may be one.
            raise
        for modifier in operation.modifiers:
            result = _modified(result, modifier) if result else None
        if result is None or not result.error <= synthesis.GATE_ATOL + CIRCUIT_ERROR:
            raise RefusedError(NOT_CLIFFORD, by_parts=True)
        return result


def _modified(base: Circuit, modifier: Any) -> Circuit | None:
    if isinstance(modifier, InverseModifier):
        return base.inverse()
    if isinstance(modifier, ControlModifier):
        result = gates.controlled(base, modifier.num_ctrl_qubits, modifier.ctrl_state)
        return result if result and result.error - base.error <= synthesis.GATE_ATOL else None
    exponent = modifier.power
    whole = isinstance(exponent, int) or float(exponent).is_integer()
    return synthesis.power(base, int(exponent)) if whole else None


def _has_stock_matrix(clifford: Clifford) -> bool:
    names = ("to_matrix", "to_operator", "to_instruction")
    return all(getattr(type(clifford), name) is getattr(Clifford, name) for name in names)


def _required(circuit: Circuit | None) -> Circuit:
    if circuit is None:
        raise RefusedError(NOT_CLIFFORD)
    return circuit
