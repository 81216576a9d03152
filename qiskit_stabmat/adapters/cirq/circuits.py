"""Cirq's circuits, operations and gates, rewritten as Qiskit circuits that do the same.

Qubit ``j`` is the ``j``-th in the order that ``cirq.unitary`` uses.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import lru_cache, reduce
from typing import Any

import cirq
import numpy as np
from qiskit.circuit import CircuitInstruction, ClassicalRegister, Gate, Instruction, QuantumCircuit
from qiskit.circuit.classical import expr

from ... import limits
from ...circuits.simulation import WHOLE_QUBITS
from ...errors import Advice, Place, RefusedError, Spot, UndecidedError, too_many_operations, warn
from ...gf2 import bits
from ...machine import memory
from ...qudit.field import check_dimension
from ..outcomes import Names
from ..qiskit.gates.operations import KrausChannel, MatrixGate
from ..qiskit.objects import QiskitCircuit
from .conditions import Record, as_expression
from .outcomes import CirqNames

_UNBOUND = "has an unresolved symbol", "Give it a value with cirq.resolve_parameters"
# Their decompositions are exact, phase included, and their matrices may be far too large.
_DECOMPOSED = (
    cirq.BaseDensePauliString,
    cirq.CliffordGate,
    cirq.IdentityGate,
    cirq.ParallelGate,
    cirq.QubitPermutationGate,
)
_PLAIN_OPERATIONS = (cirq.GateOperation, cirq.SingleQubitPauliStringGateOperation)
_PAULIS = {type(gate): gate for gate in (cirq.X, cirq.Y, cirq.Z)}
_POWERS = {
    *_PAULIS,
    *(cirq.XPowGate, cirq.YPowGate, cirq.ZPowGate, cirq.HPowGate),
    *(cirq.CXPowGate, cirq.CZPowGate, cirq.SwapPowGate, cirq.ISwapPowGate),
    *(cirq.XXPowGate, cirq.YYPowGate, cirq.ZZPowGate),
}


def _without_moment(source: Any) -> Any:
    return cirq.Circuit(source) if isinstance(source, cirq.Moment) else source


def _qubits_and_operations(source: Any) -> tuple[list[Any], Any]:
    if isinstance(source, cirq.Gate):
        source = source.on(*cirq.LineQid.for_gate(source))
    if isinstance(source, cirq.Operation):
        return list(source.qubits), [source]
    circuit = _without_moment(source)
    return sorted(circuit.all_qubits()), circuit.all_operations()


class CirqCircuit(QiskitCircuit):
    """A Cirq circuit, moment, operation or gate, with the phase of ``cirq.unitary``."""

    _rewriter: _Rewriter | None = None

    def count_qubits(self) -> int:
        """Count the qubits."""
        source = self.source
        shape = cirq.qid_shape(_without_moment(source))
        if set(shape) - {2}:
            raise TypeError(f"Got a {type(source).__name__} on qudits. {_for_qudits(set(shape))}")
        return len(shape)

    def native(self) -> QuantumCircuit:
        """Rewrite it, once."""
        if self._rewriter is None:
            self._rewriter = _Rewriter(*_qubits_and_operations(self.source))
        return self._rewriter.circuit

    def labels(self) -> Sequence[Hashable]:
        """Return its qubits, which a bare gate does not have."""
        return () if isinstance(self.source, cirq.Gate) else _qubits_and_operations(self.source)[0]

    def on_qubits(self, qubits: set[Any]) -> CirqCircuit:
        """Return it as a circuit that also has some more qubits."""
        source = self.source
        circuit = (
            source.unfreeze() if isinstance(source, cirq.AbstractCircuit) else cirq.Circuit(source)
        )
        circuit.append(cirq.Moment(cirq.I.on_each(qubits - circuit.all_qubits())))
        return CirqCircuit(circuit)

    def name_outcomes(self) -> Names:
        """List the bits of each use of a key."""
        self.native()
        assert self._rewriter is not None
        return CirqNames(self._rewriter.uses)

    def locate(self, spots: tuple[Spot, ...]) -> Place:
        """Count Cirq's operations, each of which may be several instructions."""
        if not spots or self._rewriter is None:
            return Place(spots=spots)
        outermost, *inner = spots
        position = self._rewriter.origins[outermost.position]
        return Place(spots=(Spot(outermost.name, position), *inner))


class _Rewriter:
    """Builds a Qiskit circuit.

    Attributes:
        circuit: The result.
        origins: For each of its instructions, the position of the operation that it came from.
        outcomes: The uses of each key.
        uses: Each use of any key, in order, with the numbers of its bits in Cirq's order.
    """

    def __init__(self, qubits: list[Any], operations: Any) -> None:
        self.circuit = QuantumCircuit(len(qubits))
        self.origins: list[int] = []
        self._index = {qubit: j for j, qubit in enumerate(qubits)}
        self.outcomes: dict[Any, list[Record]] = {}
        self.uses: list[tuple[str, range]] = []
        self._channels: dict[int, tuple[Any, KrausChannel]] = {}
        self._count = 0
        # Where the order of a confusion and an inversion matters: the key, qubits and position.
        self._doubts: list[tuple[str, set[int], int]] = []
        bit_of = dict(zip(qubits, self.circuit.qubits, strict=True))
        for position, operation in enumerate(operations):
            if (gate := _as_common_gate(operation)) is not None:
                on = [bit_of[qubit] for qubit in reversed(operation.qubits)]
                self.circuit._append(CircuitInstruction(gate, on))
                self.origins.append(position)
                continue
            self._position = position
            self._add(operation)
            self.origins += [position] * (len(self.circuit.data) - len(self.origins))
        self._warn_if_final()

    def _warn_if_final(self) -> None:
        for key, places, position in self._doubts:
            qubits = {self.circuit.qubits[place] for place in places}
            if all(qubits.isdisjoint(item.qubits) for item in self.circuit.data[position:]):
                warn(
                    f"The measurement '{key}' has a confusion_map and an invert_mask. It is "
                    "confused first, as by Cirq's simulate, but Cirq's run inverts a final "
                    "measurement first. Apply X before it in place of the mask."
                )

    def _refusal(self, operation: Any, cause: str, cure: Advice) -> UndecidedError:
        spot = Spot(_name(operation), self._position)
        return UndecidedError(cause, cure=cure, place=Place(spots=(spot,)))

    def _add(self, operation: Any) -> None:
        operation = operation.untagged
        gate, places = operation.gate, [self._index[qubit] for qubit in operation.qubits]
        is_block = isinstance(operation, cirq.CircuitOperation)
        if cirq.is_parameterized(operation):
            raise self._refusal(operation, *_UNBOUND)
        self._count += abs(operation.repetitions) if is_block else 1
        if self._count > limits.OPERATIONS:
            raise too_many_operations()

        if isinstance(operation, cirq.ClassicallyControlledOperation):
            self._add_controlled(operation)
        elif isinstance(gate, cirq.MeasurementGate):
            self._add_measurement(gate, places)
        elif isinstance(gate, cirq.ResetChannel):
            self.circuit.reset(places)
        elif is_block and operation.repeat_until is not None:
            cause = "repeats until an outcome, so its shots have no fixed length"
            raise self._refusal(operation, cause, "Give it a fixed number of repetitions")
        elif not is_block and _goes_by_matrix(operation):
            memory.require(64, 2, 2 * len(places), "That is for one gate's matrix. Decompose it.")
            matrix = cirq.unitary(operation)  # Its first qubit is the highest bit.
            self.circuit.append(MatrixGate(_name(operation), matrix), places[::-1], copy=False)
        elif (parts := cirq.decompose_once(operation, None)) is not None:
            for part in parts:
                self._add(part)
        elif cirq.has_kraus(operation):
            self._add_channel(operation, places)
        else:
            self.circuit.append(Gate(_name(operation), len(places), []), places)  # It is opaque.

    def _add_measurement(self, gate: Any, places: list[int]) -> None:
        # Cirq reads the first qubit as the highest bit.
        clbits = self._new_register(gate.mkey, len(places), is_channel=False)[::-1]
        for place, clbit, inverted in zip(places, clbits, gate.full_invert_mask(), strict=True):
            if inverted:
                self.circuit.x(place)
            self.circuit.measure(place, clbit)
            if inverted:
                self.circuit.x(place)
        confused = [index for indices in gate.confusion_map for index in indices]
        if len(set(confused)) < len(confused):
            warn(
                f"The confusion_map of '{gate.key}' has keys that overlap. They are applied in "
                "turn, as by Cirq's run of final measurements; elsewhere Cirq lets the last one "
                "win. Give those qubits one joint matrix."
            )
        for indices, matrix in gate.confusion_map.items():
            # Cirq confuses an outcome and then inverts it. Here it is inverted already.
            inverted = bits.from_flags(gate.full_invert_mask()[j] for j in reversed(indices))
            order = np.arange(len(matrix)) ^ inverted
            restated = np.asarray(matrix)[np.ix_(order, order)]
            if not np.array_equal(restated, matrix):
                self._doubts.append(
                    (str(gate.key), {places[j] for j in indices}, len(self.circuit))
                )
            confusion = Instruction("roerror", 0, len(indices), list(restated))
            self.circuit.append(confusion, [], [clbits[j] for j in reversed(indices)])

    def _add_channel(self, operation: Any, places: list[int]) -> None:
        subject, keys = operation.gate or operation, cirq.measurement_key_objs(operation)
        if id(subject) not in self._channels:
            cure = "That is for one channel. Write it as smaller ones."
            memory.require(64, 4, 2 * len(places), cure)
            operators = list(cirq.kraus(operation))
            num_bits = max(1, (len(operators) - 1).bit_length()) if keys else 0
            self._channels[id(subject)] = (
                subject,
                KrausChannel(_name(operation), operators, num_bits),
            )
        channel = self._channels[id(subject)][1]
        num_bits = channel.num_clbits
        clbits = self._new_register(min(keys), num_bits, is_channel=True)[:] if keys else []
        self.circuit.append(channel, places[::-1], clbits, copy=False)

    def _new_register(self, key: Any, size: int, is_channel: bool) -> ClassicalRegister:
        register = ClassicalRegister(size, f"m{len(self.circuit.cregs)}")
        first = self.circuit.num_clbits
        self.circuit.add_register(register)
        self.outcomes.setdefault(key, []).append(Record(register, is_channel))
        self.uses.append((str(key), range(first, first + size)[::-1]))
        return register

    def _add_controlled(self, operation: Any) -> None:
        """Apply an operation if all of its conditions hold."""
        try:
            truths = [as_expression(c, self.outcomes) for c in operation.classical_controls]
        except RefusedError as reason:
            raise self._refusal(operation, reason.cause, reason.cure) from None
        with self.circuit.if_test(reduce(expr.logic_and, truths)):
            self._add(operation.without_classical_controls())


def _as_common_gate(operation: Any) -> MatrixGate | None:
    """Return the gate of an operation that is a plain power of one of Cirq's own gates."""
    gate = operation.gate
    if type(operation) in _PLAIN_OPERATIONS and type(gate) in _POWERS:
        exponent, shift = gate.exponent, gate.global_shift
        if type(exponent) in (int, float) and type(shift) in (int, float):
            kind: Any = type(gate)
            return _power(kind, exponent, shift)
    return None


@lru_cache(maxsize=256)
def _power(kind: Any, exponent: float, shift: float) -> MatrixGate:
    gate = _PAULIS[kind] if kind in _PAULIS else kind(exponent=exponent, global_shift=shift)
    return MatrixGate(str(gate)[:40], cirq.unitary(gate))


def _for_qudits(dimensions: set[int]) -> str:
    """Say how to read a unitary on Cirq's qudits, if there is a way."""
    try:
        (dimension,) = map(check_dimension, dimensions)
    except ValueError:
        return f"All must have one prime dimension, and they have {sorted(dimensions)}."
    return (
        f'If it is unitary, use from_matrix(cirq.unitary(it), dimension={dimension}, endian="big").'
    )


def _name(operation: Any) -> str:
    return " ".join(str(operation.gate or operation).split())[:40]


def _goes_by_matrix(operation: Any) -> bool:
    """Tell whether to ask an operation for its matrix, and not for its decomposition."""
    if len(operation.qubits) > WHOLE_QUBITS:
        subject = operation.gate or operation
        states_matrix = hasattr(subject, "_unitary_") or hasattr(subject, "_apply_unitary_")
        is_stock = type(subject).__module__.startswith("cirq.")
        if not states_matrix or (is_stock and isinstance(subject, _DECOMPOSED)):
            return False
    return bool(cirq.has_unitary(operation))
