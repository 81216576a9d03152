"""A Qiskit circuit with resets, measurements, classical control or noise, as a program."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from qiskit import circuit as qc

from ... import limits
from ...circuits import synthesis
from ...circuits.logic import Logic, Parity
from ...circuits.program import (
    Assign,
    Branch,
    Compute,
    Gates,
    Measure,
    Noise,
    Origin,
    Program,
    Refusal,
    Repeat,
    Reset,
    Spoil,
    Step,
    blame,
    steps_of,
)
from ...circuits.pruning import pauli_between
from ...core import recognition
from ...core.circuit import Circuit
from ...dense.verification import recognize
from ...errors import Locate, Place, RefusedError, UndecidedError, as_they_are, too_many_operations
from ...gf2 import bits
from . import blocks, noise, operations
from .circuits import CIRCUIT_ERROR, DRIFT, Translator
from .conditions import Storage, one_of, width_of
from .gatherer import Gatherer
from .operations import Kind
from .refusals import NEEDS_A_SIMULATOR, spot_of

Path = tuple[tuple[Any, int, list[int]], ...]
"""Instructions, the outermost first, each with its position and its qubits in its circuit."""


def program_of(source: Any, locate: Locate = as_they_are) -> Program:
    """Translate a circuit or one operation. ``locate`` says where its instructions came from."""
    circuit = operations.as_circuit(source)
    builder = _Builder(circuit, Translator.of(source), locate)
    steps = builder.body(circuit, range(circuit.num_qubits), range(circuit.num_clbits))
    return Program(circuit.num_qubits, steps, builder.has_phase)


class _Builder:
    """Turns instructions into steps.

    Attributes:
        has_phase: False once the state has been set to a tableau, which has no phase.
    """

    def __init__(self, circuit: Any, translator: Translator, locate: Locate) -> None:
        self._locate = locate
        self.has_phase = True
        self._n, self._translator = circuit.num_qubits, translator
        self._storage = Storage(circuit.num_clbits)
        self._truth = self._storage.fresh(1)  # Where a condition that is no parity is computed.
        self._steps: list[Step] = []
        self._path: Path = ()
        self._touched: set[int] = set()
        self._sizes: dict[int, tuple[Any, blocks.Size]] = {}
        self._noise: dict[int, tuple[Any, noise.Meaning]] = {}
        self._noise_steps: dict[tuple[int, ...], list[Step]] = {}
        self._operations, self._error = 0, 0.0

    def body(self, source: Any, qubits: Sequence[int], clbits: Sequence[int]) -> list[Step]:
        """Return the steps of a circuit whose bits are the given ones. A refusal ends them."""
        if source is None:
            return []
        outer, self._steps = (self._steps, self._path), []
        steps = self._steps
        try:
            self._circuit(source, qubits, clbits)
        except RefusedError as refusal:
            for entry in reversed(self._path):
                refusal.within(spot_of(*entry))
            steps.append(Refusal(refusal.public(self._locate)))
        self._steps, self._path = outer
        return steps

    def _place(self, path: Path) -> Place:
        return self._locate(tuple(spot_of(*entry) for entry in path))

    def _circuit(self, source: Any, qubits: Sequence[int], clbits: Sequence[int]) -> None:
        index, outer = self._translator.index_of(source), self._path
        clbit_of = dict(zip(source.clbits, clbits, strict=True))
        gates = Gatherer(source, self._translator)
        for position, instruction in enumerate(source.data):
            if instruction.is_standard_gate():
                gates.gathered.append((position, instruction))
                if len(self._touched) < self._n:
                    self._touched.update([qubits[index[qubit]] for qubit in instruction.qubits])
                continue
            targets = places = list(map(index.__getitem__, instruction.qubits))
            if outer:
                targets = [qubits[place] for place in places]
            operation = instruction.operation
            if known := self._noise_steps.get((id(noise.subject_of(operation)), *targets)):
                self._add(gates.flush(), qubits)
                if not gates.holds(places):
                    self._steps += known
                    continue
            kind, here = operations.kind_of(operation), (*outer, (instruction, position, places))
            is_plain_reset = kind is Kind.RESET and operations.sets_zero(operation)
            if kind in operations.UNITARY or self._is_gates(kind, operation, here):
                gates.gathered.append((position, instruction))
            elif is_plain_reset and targets[0] not in self._touched:
                # It may go first, so that the gates around it can be taken as a whole.
                self._steps.append(Reset(targets[0], partial(self._place, here)))
                continue
            else:
                self._add(gates.flush(), qubits)
                keys = [clbit_of[clbit] for clbit in instruction.clbits]
                if gates.holds(places) and kind in (Kind.MEASUREMENT, Kind.NOISE):
                    self._among_pending(gates, kind, here, qubits, keys)
                else:
                    gates.settle(places)
                    self._add(gates.flush(), qubits)
                    self._path = here
                    self._operation(kind, operation, targets, keys, clbit_of)
                    self._path = outer
            self._touched.update(targets)
        self._add(gates.flush(), qubits)
        gates.settle()
        self._add(gates.flush(), qubits)
        if phase := operations.global_phase(source):
            self._steps.append(self._turn(phase))

    def _turn(self, phase: float) -> Gates:
        turn = Circuit(self._n)
        turn.turn(phase)
        return Gates(turn)

    def _among_pending(
        self, gates: Gatherer, kind: Kind, here: Path, qubits: Sequence[int], keys: list[int]
    ) -> None:
        """Add a measurement or noise on qubits whose gates are no Clifford so far."""
        (instruction, _, places), origin = here[-1], partial(self._place, here)
        if kind is Kind.MEASUREMENT:  # A rotation about Z only gives each outcome a phase.
            if_zero, if_one = map(self._turn, gates.settle_up_to_phases(places[0]))
            self._add(gates.flush(), qubits)
            self._measure(instruction.operation, qubits[places[0]], keys[0], origin)
            self._steps.append(Branch(Parity((keys[0],)), [if_one], [if_zero], [], origin))
            return
        outer, self._path = self._path, here
        effect, _ = self._meaning_of(instruction.operation)
        self._path = outer
        if keys or isinstance(effect, Circuit):
            gates.settle(places)
            self._add(gates.flush(), qubits)
            self._path = here
            self._add_noise(instruction.operation, [qubits[j] for j in places], keys, origin)
            self._path = outer
            return
        for channel, among in effect:
            moved, touched = gates.ahead(channel, [places[j] for j in among])
            self._add(gates.flush(), qubits)
            self._steps += steps_of(Noise(moved, [qubits[j] for j in touched], (), origin), self._n)

    def _is_gates(self, kind: Kind, operation: Any, path: Path) -> bool:
        """Tell whether a block holds gates alone, and count it against the limit."""
        if kind is not Kind.BLOCK and kind is not Kind.CONTROL:
            return False
        outer, self._path = self._path, path
        size = blocks.size_of(operation, self._sizes)
        self._path = outer
        if not outer:  # An inner block was counted with the one that holds it.
            self._operations += size.operations
        if self._operations > limits.OPERATIONS:
            raise too_many_operations()
        return size.is_unitary

    def _add(self, part: Circuit | None, qubits: Sequence[int]) -> None:
        if part is None:
            return
        self._count_error(part.error)
        if self._path:
            part, unplaced = Circuit(self._n), part
            part.extend(unplaced, qubits)
        self._steps.append(Gates(part))

    def _count_error(self, error: float) -> None:
        self._error += error
        if self._error > CIRCUIT_ERROR:
            raise RefusedError(*DRIFT, UndecidedError)

    def _operation(
        self,
        kind: Kind,
        operation: Any,
        qubits: list[int],
        keys: list[int],
        clbit_of: Mapping[Any, int],
    ) -> None:
        origin = partial(self._place, self._path)
        if kind is Kind.NOISE:
            self._add_noise(operation, qubits, keys, origin)
        elif kind is Kind.MEASUREMENT:
            self._measure(operation, qubits[0], keys[0], origin)
        elif kind is Kind.RESET:
            self._steps += [Reset(qubit, origin) for qubit in qubits]
            self._add(self._fresh_state(operation), qubits)
        elif kind is Kind.CONTROL:
            self._touched.update(qubits)
            self._control(operation, qubits, keys, clbit_of, origin)
        else:
            operations.unitary_kind(operation)
            for body, rounds in blocks.bodies_of(operation):
                self._repeat(body, rounds, qubits, keys)

    def _measure(self, operation: Any, qubit: int, key: int, origin: Origin) -> None:
        self._steps.append(Measure(qubit, key, 0, origin))
        if operations.resets_afterward(operation):
            self._steps.append(Reset(qubit, origin))

    def _repeat(self, body: Any, rounds: int, qubits: list[int], keys: list[int]) -> None:
        if rounds == 1:
            self._circuit(body, qubits, keys)
            return
        self._touched.update(qubits)
        outer, error, self._steps = self._steps, self._error, []
        self._circuit(body, qubits, keys)
        outer.append(Repeat(self._steps, rounds))
        self._steps = outer
        self._count_error((rounds - 1) * (self._error - error))

    def _add_noise(
        self, operation: Any, qubits: list[int], keys: list[int], origin: Origin
    ) -> None:
        effect, unreadable = self._meaning_of(operation)
        if unreadable:
            self._steps.append(
                Spoil(keys, blame(UndecidedError, (unreadable, NEEDS_A_SIMULATOR), origin))
            )
            keys = []
        if isinstance(effect, Circuit):
            self._add(effect, qubits)
            return
        steps: list[Step] = []
        for channel, places in effect:
            steps += steps_of(Noise(channel, [qubits[j] for j in places], keys, origin), self._n)
        self._steps += steps
        # An error names only the first noise, so later uses can share these.
        if not operation.num_clbits:
            self._noise_steps[(id(noise.subject_of(operation)), *qubits)] = steps

    def _meaning_of(self, operation: Any) -> noise.Meaning:
        subject = noise.subject_of(operation)
        if id(subject) not in self._noise:
            self._noise[id(subject)] = subject, noise.meaning_of(operation)
        return self._noise[id(subject)][1]

    def _fresh_state(self, operation: Any) -> Circuit | None:
        """Return the gates that follow a reset, if any do."""
        if (gate := operations.gate_after_reset(operation)) is None:
            return None
        self.has_phase &= not operations.sets_tableau(operation)
        if (vector := operations.stated_amplitudes(operation)) is None:
            return self._translator.operation(gate)
        state = recognize(vector, 2, recognition.read_state, synthesis.GATE_ATOL, False)
        if isinstance(state, str):
            raise RefusedError(
                "sets no stabilizer state", "Such a circuit needs a general simulator"
            )
        return synthesis.from_state(state)

    def _control(
        self,
        operation: Any,
        qubits: list[int],
        keys: list[int],
        clbit_of: Mapping[Any, int],
        origin: Origin,
    ) -> None:
        storage = self._storage
        if isinstance(operation, qc.IfElseOp):
            condition = storage.logic_of(operation.condition, clbit_of)
            then, otherwise = operation.params
            self._branch(condition, then, otherwise, qubits, keys, origin)
        elif isinstance(operation, qc.Store):
            value = storage.logic_of(operation.rvalue, clbit_of)
            if (into := storage.keys(operation.lvalue, clbit_of, True)) is None:
                raise RefusedError(
                    "stores at an index that varies", "Use a fixed one", UndecidedError
                )
            self._store(into, value, origin)
        elif isinstance(operation, qc.SwitchCaseOp):
            # The value is kept apart, since a case may change the bits that it came from.
            kept, seen = storage.fresh(width_of(operation.target)), list[int]()
            self._store(kept, storage.logic_of(operation.target, clbit_of), origin)
            for labels, body in operation.cases_specifier():
                if any(label is qc.CASE_DEFAULT for label in labels):
                    self._branch(one_of(kept, seen), None, body, qubits, keys, origin)
                else:
                    values = list(map(int, labels))
                    self._branch(one_of(kept, values), body, None, qubits, keys, origin)
                    seen = seen + values
        elif isinstance(operation, qc.ForLoopOp):  # It counts in a classical variable.
            indices, variable, body = operation.params
            counter = storage.keys(variable, clbit_of, True) or ()
            for index in indices:
                digits = [Parity((), bits.bit(index, j)) for j in range(len(counter))]
                self._steps.append(Assign(counter, digits))
                self._circuit(body, qubits, keys)
        else:
            predicate = "gives a loop no fixed length"
            raise RefusedError(
                predicate, "Use a for_loop without break or continue", UndecidedError
            )

    def _store(self, keys: Sequence[int], value: Logic, origin: Origin) -> None:
        if (parities := _plain_parities(value)) is None:
            self._steps.append(Compute(keys, value, origin))
        else:
            self._steps.append(Assign(keys, parities))

    def _branch(
        self,
        condition: Logic,
        then: Any,
        otherwise: Any,
        qubits: list[int],
        keys: list[int],
        origin: Origin,
    ) -> None:
        if (parities := _plain_parities(condition)) is None:
            self._steps.append(Compute(self._truth, condition, origin))
            parities = [Parity(tuple(self._truth))]
        first, second = self.body(then, qubits, keys), self.body(otherwise, qubits, keys)
        difference = pauli_between(first, second)
        self._steps.append(Branch(parities[0], first, second, difference, origin))


def _plain_parities(value: Logic) -> list[Parity] | None:
    try:
        return value.parities({})
    except ZeroDivisionError:  # No run may ever do so.
        return None
