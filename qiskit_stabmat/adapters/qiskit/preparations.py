"""Qiskit circuits with resets, measurements and feedback, as the one state that they prepare."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from qiskit.circuit import IfElseOp, Reset

from ... import limits
from ...circuits import synthesis
from ...circuits.runs import DEPENDS, Blame, Runs, common_generators
from ...core import gates, recognition
from ...core.circuit import Circuit
from ...core.circuit_phase import anchor_of
from ...core.reduction import CANONICAL, Anchor
from ...dense.verification import recognize
from ...errors import RandomOutcomeError, UndecidedError, too_many_operations
from ..stim.reference import Gates, StimReference
from . import operations
from .circuits import CIRCUIT_ERROR, Translator
from .conditions import Condition
from .operations import Kind, as_circuit
from .refusals import RefusedError

FAMILIES = 1024
"""The most cases into which feedback may split the runs."""

Place = tuple[Any, int, list[int]]
"""An instruction, with its position and its qubits in the circuit that holds it."""


def prepare(source: Any) -> tuple[list[int], Anchor]:
    """Return the generators and the phase of the state in which every run of a circuit ends."""
    circuit = as_circuit(source)
    walk = _Walk(circuit.num_qubits)
    try:
        qubits, clbits = range(circuit.num_qubits), range(circuit.num_clbits)
        first = Runs(StimReference(len(qubits)))
        families = walk.circuit([first], circuit, qubits, clbits)
    except RefusedError as refusal:
        raise _placed(refusal, walk.path).public() from None
    if walk.trace.error > CIRCUIT_ERROR:
        raise UndecidedError(
            f"The sum of the gates' distances from Cliffords is over {CIRCUIT_ERROR:g}. Write the "
            "angles with more digits."
        )
    rows = common_generators(families, circuit.num_qubits)
    has_phase = walk.has_phase and not families[0].by_chance
    return rows, anchor_of(walk.trace, matrix=False) if has_phase else CANONICAL


def _placed(refusal: RefusedError, path: Sequence[Place]) -> RefusedError:
    """Turn the refusal of an operation into that of the outermost circuit."""
    for place in reversed(path):
        refusal = refusal.within(*place)
    return refusal


def _blame(path: Sequence[Place], predicate: str) -> RandomOutcomeError:
    refusal = _placed(RefusedError(f"{predicate}, {DEPENDS}", RandomOutcomeError), path)
    return RandomOutcomeError(str(refusal.public()), refusal.positions)


class _Walk:
    """Takes families of runs through a circuit.

    Attributes:
        trace: Gates that prepare the state with its phase, as long as no chance is involved.
        path: The instructions that are being walked into, the outermost first.
        has_phase: False once the state has been set to a tableau, which has no phase.
    """

    def __init__(self, n: int) -> None:
        self.trace, self.has_phase = Circuit(n), True
        self.path: list[Place] = []
        self._translator = Translator()
        self._touched: set[int] = set()

    def circuit(
        self, families: list[Runs], source: Any, qubits: Sequence[int], clbits: Sequence[int]
    ) -> list[Runs]:
        """Apply a circuit whose bits are the given ones, and return the families after it."""
        qubit_at = {qubit: j for j, qubit in enumerate(source.qubits)}
        clbit_of = dict(zip(source.clbits, clbits, strict=True))
        stretch: list[int] = []

        def flush() -> None:
            try:
                part = self._translator.whole(source, stretch) if stretch else Circuit(0)
            except RefusedError as refusal:
                # Gates elsewhere in the circuit, or the state that it acts on, may make up for it.
                refusal.by_parts = True
                raise refusal
            self._apply(families, part, qubits)
            stretch.clear()

        for position, instruction in enumerate(source.data):
            places = [qubit_at[qubit] for qubit in instruction.qubits]
            targets = [qubits[place] for place in places]
            kind = operations.kind_in_circuit(instruction)
            if kind in (Kind.GATE, Kind.MODIFIED, Kind.IDLE):
                stretch.append(position)
            elif isinstance(instruction.operation, Reset) and targets[0] not in self._touched:
                continue  # It does nothing, so the gates around it may be taken as a whole.
            else:
                flush()
                self.path.append((instruction, position, places))
                sources = [clbit_of[clbit] for clbit in instruction.clbits]
                operation = instruction.operation
                if isinstance(operation, IfElseOp):
                    families = self._if(families, operation, targets, sources, clbit_of)
                else:
                    families = self._operation(families, operation, targets, sources)
                self.path.pop()
            self._touched.update(targets)
        flush()
        self.trace.turn(operations.global_phase(source))
        return families

    def _apply(self, families: list[Runs], part: Circuit, qubits: Sequence[int]) -> None:
        start = len(self.trace.gates)
        self.trace.extend(part, qubits)
        if part.gates:
            placed = Gates(Circuit(self.trace.num_qubits, self.trace.gates[start:]))
            for family in families:
                family.apply(placed)

    def _operation(
        self, families: list[Runs], operation: Any, qubits: list[int], clbits: list[int]
    ) -> list[Runs]:
        kind = operations.kind_of(operation)
        if kind is Kind.MEASUREMENT:
            blame: Blame = partial(_blame, tuple(self.path), "is a measurement")
            for family in families:
                outcome = family.measure(qubits[0], blame)
                family.record[clbits[0]] = outcome
        elif kind is Kind.RESET:
            fresh = self._fresh_state(operation)
            blame = partial(_blame, tuple(self.path), "is a reset")
            for family in families:
                flipped = [qubit for qubit in qubits if family.reset(qubit, blame)]
                self.trace.gates += [("x", qubit, qubit) for qubit in flipped]
            self._apply(families, fresh, qubits)
        elif kind is Kind.CONTROL:
            predicate = "is control flow other than if and else. Unroll it"
            raise RefusedError(predicate, UndecidedError)
        else:
            operations.unitary_kind(operation)
            for body, times in operations.bodies_of(operation):
                if times * len(body) > limits.OPERATIONS:
                    raise too_many_operations()
                for _ in range(times):
                    families = self.circuit(families, body, qubits, clbits)
        return families

    def _fresh_state(self, operation: Any) -> Circuit:
        """Return the gates that follow a reset."""
        if (gate := operations.gate_after_reset(operation)) is None:
            return Circuit(operation.num_qubits)
        self.has_phase &= not operations.sets_tableau(operation)
        if (vector := operations.stated_amplitudes(operation)) is None:
            return self._translator.operation(gate)
        state = recognize(vector, 2, recognition.read_state, synthesis.GATE_ATOL, False)
        if isinstance(state, str):
            predicate = "sets no stabilizer state. Use a general simulator such as Statevector"
            raise RefusedError(predicate)
        return synthesis.from_state(state)

    def _if(
        self,
        families: list[Runs],
        operation: IfElseOp,
        qubits: list[int],
        clbits: list[int],
        clbit_of: dict[Any, int],
    ) -> list[Runs]:
        condition = Condition(operation.condition, clbit_of)
        then, otherwise = operation.params
        correction = self._pauli_between(then, otherwise)
        taken: list[Runs] = []
        passed: list[Runs] = []
        while families:
            family = families.pop()
            truth = condition.as_bit(family.record)
            if truth is not None and not truth.flips:
                (taken if truth.value else passed).append(family)
            elif truth is not None and correction is not None:
                # All runs take the else branch, and those that should not get the difference.
                for letter, qubit, _ in correction.gates:
                    family.apply_if(truth, letter, qubits[qubit])
                passed.append(family)
            else:
                families += family.split(truth or condition.random_bits(family.record)[0])
                if len(families) + len(taken) + len(passed) > FAMILIES:
                    predicate = (
                        f"splits the runs into over {FAMILIES} cases. Make the feedback Paulis "
                        "that depend on parities of outcomes"
                    )
                    raise RefusedError(predicate, UndecidedError)
        if taken:
            taken = self.circuit(taken, then, qubits, clbits)
        if passed and otherwise is not None:
            passed = self.circuit(passed, otherwise, qubits, clbits)
        return taken + passed

    def _pauli_between(self, then: Any, otherwise: Any) -> Circuit | None:
        """Return the Pauli that, ahead of one branch, makes it the other up to phase, if any."""
        n, difference = then.num_qubits, Circuit(then.num_qubits)
        try:
            difference.extend(self._translator.whole(then), range(n))
            if otherwise is not None:
                difference.extend(self._translator.whole(otherwise).inverse(), range(n))
        except RefusedError:
            return None
        self.trace.error += difference.error
        parts = gates.pauli_of(difference)
        return None if parts is None else gates.pauli_gates(*parts, n)
