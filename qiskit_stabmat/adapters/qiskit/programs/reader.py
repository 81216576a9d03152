"""A Qiskit circuit with resets, measurements, classical control or noise, as a program."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from qiskit import circuit as qc

from .... import limits
from ....circuits import synthesis
from ....circuits.layers import Layers
from ....circuits.logic import Parity
from ....circuits.program import (
    Barrier,
    Branch,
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
from ....core import recognition
from ....core.circuit import Circuit
from ....dense.verification import recognize
from ....errors import (
    Locate,
    Place,
    RefusedError,
    UndecidedError,
    as_they_are,
    too_many_operations,
    warn,
)
from ..gates import blocks, operations
from ..gates.circuits import CIRCUIT_ERROR, DRIFT, Translator
from ..gates.operations import Kind
from ..noise import errors
from ..refusals import spot_of
from .control_flow import ControlFlow
from .gatherer import NOISE_BETWEEN, Gatherer
from .short_cut import Numbered, ShortCut

if TYPE_CHECKING:
    from ..noise.models import Model
    from .angles import Angles

_KEPT_ROUNDS = 10**6  # A longer loop of gates is raised to its power, even as written.

Path = tuple[tuple[Any, int, list[int]], ...]
"""Instructions, the outermost first, each with its position and its qubits in its circuit."""


def program_of(
    source: Any,
    locate: Locate = as_they_are,
    model: Model | None = None,
    angles: Angles | None = None,
    as_written: bool = False,
) -> Program:
    """Translate a circuit or one operation.

    Args:
        source: The circuit.
        locate: Says where its instructions came from.
        model: Errors to add on the way, as :func:`with_noise` would.
        angles: Takes the gates that have parameters, which are refused without it.
        as_written: Whether barriers and loops of gates stay steps of their own.
    """
    circuit = operations.as_circuit(source)
    builder = _Builder(circuit, Translator.of(source), locate, angles, as_written=as_written)
    program = builder.program(circuit, model)
    if program.is_readable or not builder.interruptions or angles is not None or as_written:
        return program
    # The gates may be readable as a whole, which noise among them has prevented.
    builder = _Builder(circuit, Translator.of(source), locate, None, defers=True)
    if not (deferring := builder.program(circuit, model)).is_readable:
        return deferring
    if not builder.interruptions <= {errors.TWIRLED, errors.ADAPTED}:
        *steps, refusal = program.steps
        assert isinstance(refusal, Refusal)
        cause, cure = NOISE_BETWEEN
        return program._replace(
            steps=[*steps, Refusal(refusal.error.changed(cause=cause, cures=[cure]))]
        )
    warn(
        "Some errors fall among gates on several qubits that are Cliffords only together. They "
        "are applied after those gates, which is a rougher approximation than a twirl. For a "
        "closer one, write that part with Clifford gates."
    )
    return deferring


class _Scope(NamedTuple):
    """One circuit or block while it is read.

    Attributes:
        path: The instructions that hold it.
        gates: Its gates that are not steps yet.
        short_cut: Reads its easy instructions.
        place_of: The number of each of its qubits within it.
        qubits: The numbers of those in the outermost circuit.
        clbit_of: The key of each of its bits.
        touched: The qubits, by their numbers within it, that ``gates`` may have gates on.
        deferred: Errors that wait for the end of those gates.
    """

    path: Path
    gates: Gatherer
    short_cut: ShortCut
    place_of: Mapping[Any, int]
    qubits: Sequence[int]
    clbit_of: Mapping[Any, int]
    touched: set[int]
    deferred: list[Step]


class _At:
    """Gives a refusal its place, unless it has one from further inside."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, refusal: object, traceback: object) -> None:
        if isinstance(refusal, RefusedError) and not refusal.is_placed:
            refusal.is_placed = True
            for entry in reversed(self._path):
                refusal.within(spot_of(*entry))


class _Builder:
    """Turns instructions into steps.

    Attributes:
        interruptions: The labels of the errors that fall among gates which are no steps yet.
    """

    def __init__(
        self,
        circuit: Any,
        translator: Translator,
        locate: Locate,
        angles: Angles | None,
        defers: bool = False,
        as_written: bool = False,
    ) -> None:
        self._n, self._translator = circuit.num_qubits, translator
        self._locate, self._angles = locate, angles
        self._defers, self._as_written = defers, as_written
        self._has_phase = True  # Until the state is set to a tableau, which has none.
        self._is_adapted, self.interruptions = False, set[str | None]()
        self._control = ControlFlow(circuit.num_clbits)
        self._steps = Layers(self._n)
        self._sizes: dict[int, tuple[Any, blocks.Size]] = {}
        self._noise: dict[tuple[int, str], tuple[Any, errors.Meaning]] = {}
        self._operations, self._error = 0, 0.0

    def program(self, circuit: Any, model: Model | None) -> Program:
        """Read the outermost circuit."""
        steps = self._body(circuit, (), range(self._n), range(circuit.num_clbits), model)
        return Program(self._n, steps, self._has_phase, None, self._is_adapted, self._error)

    def _body(
        self,
        source: Any,
        path: Path,
        qubits: Sequence[int],
        clbits: Sequence[int],
        model: Model | None = None,
    ) -> list[Step]:
        """Return the steps of a circuit whose bits are the given ones. A refusal ends them."""
        if source is None:
            return []
        outer, steps = self._steps, Layers(self._n)
        self._steps = steps
        try:
            self._circuit(source, path, qubits, clbits, model)
        except RefusedError as refusal:
            steps.add(Refusal(refusal.public(self._locate)))
        self._steps = outer
        return steps.close()

    def _place(self, path: Path) -> Place:
        return self._locate(tuple(spot_of(*entry) for entry in path))

    def _circuit(
        self,
        source: Any,
        path: Path,
        qubits: Sequence[int],
        clbits: Sequence[int],
        model: Model | None = None,
    ) -> None:
        with _At(path):
            index, gates = self._translator.index_of(source), Gatherer(source, self._translator)
            clbit_of = dict(zip(source.clbits, clbits, strict=True))
            qubit_of = dict(zip(source.qubits, qubits, strict=True))
            error_after = partial(self._error_after, model, index)
            short_cut = ShortCut(qubit_of, model, error_after, self._as_written)
            scope = _Scope(path, gates, short_cut, index, qubits, clbit_of, set(), [])
            self._instructions(scope, enumerate(source.data), model)
            self._flush(scope)
            self._settle(scope, None)
            if self._angles is None and (phase := operations.global_phase(source)):
                self._steps.add(self._phase(phase))

    def _instructions(
        self, scope: _Scope, instructions: Iterator[Numbered], model: Model | None
    ) -> None:
        gates = scope.gates
        has_short_cut = not (self._translator.by_objects or (model and model.changes_gates))
        while True:
            if has_short_cut and not (gates.gathered or gates.pending or scope.deferred):
                found = scope.short_cut.take(instructions, self._steps)
            else:
                found = next(instructions, None)
            if found is None:
                return
            position, instruction = found
            items = [instruction]
            if model is not None:
                places = list(map(scope.place_of.__getitem__, instruction.qubits))
                with _At((*scope.path, (instruction, position, places))):
                    items = model.around(instruction, tuple(places))
            for item in items:
                self._instruction(scope, position, item)

    def _error_after(
        self, model: Model | None, place_of: Mapping[Any, int], position: int, instruction: Any
    ) -> list[Step]:
        """Return the steps of the error that a model has for a gate of the outermost circuit."""
        qubits = list(map(place_of.__getitem__, instruction.qubits))
        with _At(here := ((instruction, position, qubits),)):
            error = model and model.error_after(instruction, tuple(qubits))
        return self._noise_steps(error, here, qubits, []) if error else []

    def _flush(self, scope: _Scope) -> None:
        """Make steps of the gates that are Cliffords by now."""
        self._add(scope.gates.flush(), scope.qubits)
        if scope.gates.pending is None:
            scope.touched.clear()
        self._steps.extend(scope.deferred)
        scope.deferred.clear()

    def _settle(self, scope: _Scope, places: Sequence[int] | None) -> None:
        """Make steps of all gates on some qubits, or on all."""
        if scope.gates.pending is not None:
            scope.gates.settle(places)
            self._flush(scope)

    def _instruction(self, scope: _Scope, position: int, instruction: Any) -> None:
        gates, outer = scope.gates, scope.path
        places = list(map(scope.place_of.__getitem__, instruction.qubits))
        targets = [scope.qubits[place] for place in places] if outer else places
        kind = operations.kind_in_circuit(instruction)
        here = (*outer, (instruction, position, places))
        is_busy = bool(gates.gathered or gates.pending)
        if kind is Kind.IDLE:
            if self._as_written and instruction.name == "barrier":
                self._flush(scope)
                self._steps.add(Gates(Barrier()))
            return
        if self._angles is not None and kind in (Kind.GATE, Kind.BLOCK) and _varies(instruction):
            kind = Kind.BLOCK
        elif kind in operations.UNITARY or self._is_gates(kind, instruction.operation, here):
            gates.gathered.append((position, instruction))
            scope.touched.update(places)
            return
        operation, keys = instruction.operation, [scope.clbit_of[c] for c in instruction.clbits]
        if is_interruption := is_busy and kind is Kind.NOISE and not keys:
            self.interruptions.add(operation.label)
        if is_interruption and self._defers:
            scope.deferred.extend(self._noise_steps(operation, here, targets, keys))
            return
        # The reset of an untouched qubit may go first, so that the gates stay a whole.
        is_plain_reset = kind is Kind.RESET and operations.sets_zero(operation)
        if is_busy and not (is_plain_reset and places[0] not in scope.touched):
            self._flush(scope)
            if gates.holds(places) and kind in (Kind.MEASUREMENT, Kind.NOISE):
                self._among_pending(scope, kind, here, keys)
                return
            self._settle(scope, places)
        if kind is Kind.NOISE:
            self._steps.extend(steps := self._noise_steps(operation, here, targets, keys))
            if not keys and all(type(step) is Noise for step in steps):
                scope.short_cut.remember(instruction, steps)
        else:
            with _At(here):
                self._operation(kind, here, targets, keys, scope.clbit_of)

    def _phase(self, angle: float) -> Gates:
        gates = Circuit(self._n)
        gates.add_phase(angle)
        return Gates(gates)

    def _among_pending(self, scope: _Scope, kind: Kind, here: Path, keys: list[int]) -> None:
        """Add a measurement or noise on qubits whose gates are no Clifford so far."""
        (instruction, _, places), origin = here[-1], partial(self._place, here)
        gates, qubits, operation = scope.gates, scope.qubits, instruction.operation
        if kind is Kind.MEASUREMENT:  # A rotation about Z only gives each outcome a phase.
            if_zero, if_one = map(self._phase, gates.settle_up_to_phases(places[0]))
            self._flush(scope)
            self._measure(operation, qubits[places[0]], keys[0], origin)
            self._steps.add(Branch(Parity((keys[0],)), [if_one], [if_zero], [], origin))
            return
        effect = self._meaning_of(operation, here).effect
        if keys or isinstance(effect, Circuit):
            self._settle(scope, places)
            self._steps.extend(
                self._noise_steps(operation, here, [qubits[j] for j in places], keys)
            )
            return
        may_twirl = operation.label in (errors.TWIRLED, errors.ADAPTED)
        for channel, among in effect:
            moved, touched = gates.ahead(channel, [places[j] for j in among], may_twirl)
            if operation.label == errors.TWIRLED:
                moved = moved.twirled
            self._flush(scope)
            self._steps.extend(
                steps_of(Noise(moved, [qubits[j] for j in touched], (), origin), self._n)
            )

    def _is_gates(self, kind: Kind, operation: Any, here: Path) -> bool:
        """Tell whether a block holds gates alone, and count it against the limit."""
        if kind is not Kind.BLOCK and kind is not Kind.CONTROL:
            return False
        with _At(here):
            size = blocks.size_of(operation, self._sizes)
        if len(here) == 1:  # An inner block was counted with the one that holds it.
            self._operations += size.operations
        if self._operations > limits.OPERATIONS:
            raise too_many_operations()
        is_kept = self._as_written and isinstance(operation, qc.ForLoopOp)
        return size.is_unitary and not (is_kept and not operation.params[0][_KEPT_ROUNDS:])

    def _add(self, part: Circuit | None, qubits: Sequence[int]) -> None:
        if part is not None:
            self._count_error(part.error)
            self._steps.add_gates(part, qubits)

    def _count_error(self, error: float) -> None:
        self._error += error
        if self._error > CIRCUIT_ERROR:
            raise RefusedError(*DRIFT, UndecidedError)

    def _operation(
        self,
        kind: Kind,
        here: Path,
        qubits: list[int],
        keys: list[int],
        clbit_of: Mapping[Any, int],
    ) -> None:
        instruction, origin = here[-1][0], partial(self._place, here)
        angles = self._angles if instruction.is_standard_gate() else None
        if angles and angles.add(instruction, qubits, self._steps, origin):
            return
        operation = instruction.operation
        if kind is Kind.MEASUREMENT:
            self._measure(operation, qubits[0], keys[0], origin)
        elif kind is Kind.RESET:
            self._steps.extend(Reset(qubit, origin) for qubit in qubits)
            self._add(self._fresh_state(operation), qubits)
        elif kind is Kind.CONTROL:
            apart = partial(self._body, path=here, qubits=qubits, clbits=keys)
            in_place = partial(self._circuit, path=here, qubits=qubits, clbits=keys)
            self._steps.extend(self._control.steps(operation, clbit_of, origin, apart, in_place))
        else:
            if self._angles is None:
                operations.unitary_kind(operation)
            for body, rounds in blocks.bodies_of(operation):
                self._repeat(body, rounds, here, qubits, keys)

    def _measure(self, operation: Any, qubit: int, key: int, origin: Origin) -> None:
        self._steps.add(Measure(qubit, key, 0, origin))
        if operations.resets_afterward(operation):
            self._steps.add(Reset(qubit, origin))

    def _repeat(
        self, body: Any, rounds: int, here: Path, qubits: list[int], keys: list[int]
    ) -> None:
        if rounds == 1:
            self._circuit(body, here, qubits, keys)
            return
        if self._angles is not None and rounds * len(body) > limits.OPERATIONS:
            raise too_many_operations()  # Gates with parameters cannot be raised to a power.
        outer, error, self._steps = self._steps, self._error, Layers(self._n)
        self._circuit(body, here, qubits, keys)
        outer.add(Repeat(self._steps.close(), rounds))
        self._steps = outer
        self._count_error((rounds - 1) * (self._error - error))

    def _noise_steps(
        self, operation: Any, here: Path, qubits: list[int], keys: list[int]
    ) -> list[Step]:
        """Return the steps of some noise."""
        effect, unreadable, confusion = self._meaning_of(operation, here)
        steps: list[Step] = []
        origin = partial(self._place, here)
        if unreadable:
            error = blame(UndecidedError, unreadable, origin)
            may_be_adapted = confusion is not None and operation.label == errors.ADAPTED
            steps.append(Spoil(keys, error, confusion, may_be_adapted))
            keys = []
        if isinstance(effect, Circuit):
            with _At(here):
                self._count_error(effect.error)
            gates = Circuit(self._n)
            gates.extend(effect, qubits)
            return [*steps, Gates(gates)]
        for channel, places in effect:
            steps += steps_of(Noise(channel, [qubits[j] for j in places], keys, origin), self._n)
        return steps

    def _meaning_of(self, operation: Any, here: Path) -> errors.Meaning:
        subject = errors.subject_of(operation)
        if (key := (id(subject), operation.label)) not in self._noise:
            with _At(here):
                self._noise[key] = subject, errors.meaning_of(operation)
            self._is_adapted |= operation.label == errors.ADAPTED and not operation.num_clbits
        return self._noise[key][1]

    def _fresh_state(self, operation: Any) -> Circuit | None:
        """Return the gates that follow a reset, if any do."""
        if (gate := operations.gate_after_reset(operation)) is None:
            return None
        self._has_phase &= not operations.sets_tableau(operation)
        if (vector := operations.stated_amplitudes(operation)) is None:
            return self._translator.operation(gate)
        state = recognize(vector, 2, recognition.read_state, synthesis.GATE_ATOL, False)
        if isinstance(state, str):
            raise RefusedError(
                "sets no stabilizer state", "Such a circuit needs a general simulator"
            )
        return synthesis.from_state(state)


def _varies(instruction: Any) -> bool:
    """Tell whether an instruction has parameters, and is what its definition or its body does."""
    if not instruction.is_parameterized():
        return False
    if instruction.is_standard_gate():
        return True
    operation = instruction.operation
    stated = getattr(type(operation), "to_matrix", qc.Gate.to_matrix)
    return stated is qc.Gate.to_matrix and not hasattr(operation, "__array__")
