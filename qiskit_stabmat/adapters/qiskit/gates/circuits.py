"""Qiskit circuits translated into basic gates, with the phase that ``Operator`` gives them.

Each part is translated alone, which takes polynomial time. Where that fails, small gates are taken
together, which is linear too. Only after that, and on a few qubits, is the whole multiplied out.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    ForLoopOp,
    InverseModifier,
    QuantumCircuit,
)
from qiskit.quantum_info import Clifford

from ....circuits import synthesis
from ....core import gates
from ....core.circuit import BASIC_GATES, Circuit
from ....errors import (
    Locate,
    NotCliffordError,
    NotUnitaryError,
    RefusedError,
    UndecidedError,
    as_they_are,
)
from ..refusals import NOT_CLIFFORD, UNBOUND, spot_of
from . import blocks, cliffords, operations, standard_gates, wide_gates
from .matrices import Chosen, Multiplier, TooWideError
from .operations import Kind, as_circuit
from .transpiled import PendingGates

CIRCUIT_ERROR = 1e-5
"""How far, in the operator norm, all gates together may be from the Cliffords read for them."""

DRIFT = (
    f"takes the sum of the gates' distances from Cliffords over the budget of {CIRCUIT_ERROR:g}",
    "Write the angles with more digits, or use a general simulator",
)


def basic_gates_of(source: Any, locate: Locate = as_they_are) -> Circuit:
    """Translate a ``QuantumCircuit`` or one operation."""
    try:
        return Translator.of(source).whole(as_circuit(source))
    except RefusedError as refusal:
        raise refusal.public(locate) from None


def of_clifford(clifford: Clifford) -> Circuit:
    """Return the gates whose matrix is ``clifford.to_matrix()``."""
    circuit = cliffords.synthesize(clifford)
    return circuit if isinstance(circuit, Circuit) else basic_gates_of(circuit)


class Translator:
    """Translates the parts of one circuit, and a part that recurs only once."""

    def __init__(self, by_objects: bool = False) -> None:
        self.by_objects = by_objects
        # An entry holds its operation too, which keeps the key from being used by another.
        self._known: dict[Hashable, tuple[Any, Circuit]] = {}
        self._indexed: tuple[Any, dict[Any, int]] = None, {}
        self._multiplier = Multiplier(by_objects)

    @classmethod
    def of(cls, source: Any) -> Translator:
        """Return a translator that sees in a circuit or an operation what ``Operator`` does."""
        return cls(by_objects=not isinstance(source, QuantumCircuit))

    def index_of(self, source: QuantumCircuit) -> dict[Any, int]:
        """Number a circuit's qubits, only once while it is taken in parts."""
        if self._indexed[0] is not source:
            self._indexed = source, {qubit: j for j, qubit in enumerate(source.qubits)}
        return self._indexed[1]

    def whole(self, source: QuantumCircuit, chosen: Chosen | None = None) -> Circuit:
        """Translate a circuit, or just some of its instructions and not its global phase."""
        try:
            return self.by_parts(source, chosen)
        except RefusedError as refusal:
            if not refusal.by_parts:
                raise
            first = refusal.copy()
        try:
            return self._together(source, chosen)
        except RefusedError as stuck:
            if issubclass(stuck.kind, NotUnitaryError):
                raise
            # Where it cannot be multiplied out, the blame is on a gate that nothing made up for.
            blamed = stuck.copy() if stuck.by_parts and not first.is_drift else first
        return self._multiplied_out(first, source, chosen, blamed)

    def pending_of(self, source: QuantumCircuit) -> PendingGates:
        """Start to read a circuit whose gates are Cliffords only together."""
        return PendingGates(source, self.index_of(source), self.operation, self._multiplier)

    def _together(self, source: QuantumCircuit, chosen: Chosen | None) -> Circuit:
        pending = self.pending_of(source)
        pending.feed(chosen or enumerate(source.data))
        with pending.blaming():
            pending.settle()
        result = pending.take()
        if chosen is None:
            result.add_phase(operations.global_phase(source))
        if result.error > CIRCUIT_ERROR:
            raise RefusedError(*DRIFT, by_parts=True, is_drift=True)
        return result

    def _multiplied_out(
        self,
        refusal: RefusedError,
        source: Any,
        chosen: Chosen | None = None,
        if_too_wide: RefusedError | None = None,
    ) -> Circuit:
        """Multiply a circuit out after its parts were refused. Two Toffolis make a Clifford."""
        if not refusal.by_parts:
            raise refusal.copy()
        try:
            if result := self._multiplier.as_clifford(as_circuit(source), chosen):
                return result
        except TooWideError:
            raise (if_too_wide or refusal).copy() from None
        except RefusedError as obstacle:
            refusal.kind = obstacle.kind
        refusal.by_parts = False
        raise refusal.copy()

    def by_parts(self, source: QuantumCircuit, chosen: Chosen | None) -> Circuit:
        """Do what :meth:`whole` does, if each instruction is a Clifford by itself."""
        index = self.index_of(source)
        result = Circuit(len(index))
        for position, instruction in chosen or enumerate(source.data):
            name, qubits = instruction.name, instruction.qubits
            is_standard = operations.is_standard(instruction, self.by_objects)
            if is_standard and name in BASIC_GATES:
                result.gates.append((name, index[qubits[0]], index[qubits[-1]]))
                continue
            places = [index[qubit] for qubit in qubits]
            try:
                if is_standard:
                    part = _standard(instruction)
                else:
                    part = self.operation(instruction.operation)
                result.extend(part, places)
                if result.error > CIRCUIT_ERROR:
                    raise RefusedError(*DRIFT, is_drift=True)
            except RefusedError as refusal:
                raise refusal.within(spot_of(instruction, position, places)) from None
        if chosen is None and (phase := operations.global_phase(source)):
            result.add_phase(phase)
        return result

    def operation(self, operation: Any) -> Circuit:
        """Translate one operation. The result is shared, so it must not be changed."""
        key = operations.identity_of(operation)
        if key not in self._known:
            self._known[key] = operation, self._operation(operation)
        return self._known[key][1]

    def _operation(self, operation: Any) -> Circuit:
        kind = operations.unitary_kind(operation)
        if kind is Kind.IDLE:
            return Circuit(operation.num_qubits)
        if isinstance(operation, Clifford) and _has_stock_matrix(operation):
            if not operation.is_unitary():
                raise RefusedError("has a tableau that is not symplectic", "Correct it")
            return of_clifford(operation)
        try:
            if kind is Kind.MODIFIED:
                return self._annotated(operation)
            if (result := wide_gates.by_structure(operation)) is not None:
                return result
        except RefusedError as refusal:
            return self._multiplied_out(refusal, operation)
        if (matrix := operations.own_matrix(operation)) is not None:
            return _required(synthesis.from_matrix(matrix))
        try:
            return self._bodies(operation)
        except RefusedError as refusal:
            # One round of a loop may be no Clifford though all together are.
            refusal.by_parts |= (
                isinstance(operation, ForLoopOp) and refusal.kind is NotCliffordError
            )
            return self._multiplied_out(refusal, operation)

    def _bodies(self, operation: Any) -> Circuit:
        result = Circuit(operation.num_qubits)
        for body, times in blocks.bodies_of(operation):
            part = self.whole(body)
            if times != 1:
                part = synthesis.power(part, times)
            result.extend(part, range(body.num_qubits))
        return synthesis.shortened(result)

    def _annotated(self, operation: AnnotatedOperation) -> Circuit:
        try:
            result: Circuit | None = self.operation(operation.base_op)
        except RefusedError as refusal:
            refusal.by_parts |= refusal.kind is NotCliffordError  # A power of it may be one.
            raise
        for modifier in operation.modifiers:
            result = _modified(result, modifier) if result else None
        if result is None or not result.error <= synthesis.GATE_ATOL + CIRCUIT_ERROR:
            raise RefusedError(*NOT_CLIFFORD, by_parts=True)
        return result


def _standard(instruction: Any) -> Circuit:
    if (exact := standard_gates.if_exact(instruction)) is not None:
        return exact
    if instruction.is_parameterized():
        raise RefusedError(*UNBOUND, UndecidedError)
    return _required(standard_gates.translated(instruction))


def _modified(base: Circuit, modifier: Any) -> Circuit | None:
    if isinstance(modifier, InverseModifier):
        return base.inverse()
    if isinstance(modifier, ControlModifier):
        result = gates.controlled(base, modifier.num_ctrl_qubits, modifier.ctrl_state)
        if result is None or result.error - base.error > synthesis.GATE_ATOL:
            return None
        return result
    exponent = modifier.power
    whole = isinstance(exponent, int) or float(exponent).is_integer()
    return synthesis.power(base, int(exponent)) if whole else None


def _has_stock_matrix(clifford: Clifford) -> bool:
    names = ("to_matrix", "to_operator", "to_instruction")
    return all(getattr(type(clifford), name) is getattr(Clifford, name) for name in names)


def _required(circuit: Circuit | None) -> Circuit:
    if circuit is None:
        raise RefusedError(*NOT_CLIFFORD)
    return circuit
