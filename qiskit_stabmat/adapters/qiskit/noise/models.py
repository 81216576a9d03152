"""Aer's ``NoiseModel``, applied to a circuit by the rules of its simulator."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from qiskit.circuit import CircuitInstruction, ControlledGate, Gate, QuantumCircuit
from qiskit.circuit.library import Initialize
from qiskit.quantum_info import PauliList
from qiskit_aer import noise as aer
from qiskit_aer.backends.backend_utils import BASIS_GATES

from ....errors import RefusedError, warn
from ....extras import private
from ....gf2 import bits
from ....keywords import Twirl
from ....mixed import channels
from ..gates import operations
from ..gates.operations import Kind
from ..refusals import spot_of
from . import errors
from .passes import Pass

# Aer gives these no error, whatever the model says.
_NEVER_NOISY = ("barrier", "kraus", "quantum_channel", "roerror", "store")
# Aer looks the errors of these gates up by name, even if they have a label.
_NEVER_LABELLED = ("diagonal", "multiplexer")

Qubits = tuple[int, ...]
"""The numbers of an instruction's qubits in the outermost circuit."""


def with_errors(circuit: QuantumCircuit, noise_model: Any, twirl: Twirl) -> QuantumCircuit:
    """Return a new circuit that has the model's errors among its instructions."""
    model = Model(noise_model, twirl, circuit)
    try:
        result = model.written(circuit, range(circuit.num_qubits))
    except RefusedError as refusal:
        refusal.by_parts = False
        raise refusal.public() from None
    private(result, "_op_start_times")
    result._op_start_times = None  # They would belong to other instructions now.
    model.give_warnings()
    return result


class Model:
    """Finds the errors for the instructions of one circuit. It must not outlive one call.

    Attributes:
        names: The names and labels that have errors.
        local_names: Those that have errors for certain qubits.
        changes_gates: Whether a pass may change a gate, so that :meth:`error_after` will not do.
    """

    def __init__(self, model: Any, twirl: Twirl, circuit: QuantumCircuit) -> None:
        self._model, self._twirl = model, twirl
        self._for_all = private(model, "_default_quantum_errors")
        self._local = private(model, "_local_quantum_errors")
        self._readout_for_all = private(model, "_default_readout_error")
        self._local_readout = private(model, "_local_readout_errors")
        self._readout_by_name = getattr(model, "readout_by_name", {})
        self.names, self.local_names = {*self._for_all, *self._local}, set(self._local)
        self._judged: dict[int, tuple[Any, Any]] = {}  # Each operation after its error, by its id.
        self._remarks: dict[str, str] = {}  # The first of each kind.
        self._has_matched = False

        self._passes = list(map(Pass, private(model, "_custom_noise_passes")))
        relaxes = any(type(p) is aer.RelaxationNoisePass for p in model._custom_noise_passes)
        self._is_of_device = relaxes or hasattr(model, "readout_by_name")
        self.changes_gates = not all(custom.is_for_delays for custom in self._passes)
        if self.changes_gates and not _has_delay(circuit):
            self._passes, self.changes_gates = [], False
            self._remarks["passes"] = (
                "Aer runs the passes of a noise model only on a circuit that has a delay, so they "
                "are left out. Add a delay, or run them on the circuit yourself."
            )

    def give_warnings(self) -> None:
        """Say where the circuit has got less noise than its writer may expect."""
        if not self._has_matched and not self._model.is_ideal():
            self._remarks.pop("basis", None)
            cure = "Transpile the circuit for its backend, or to its basis_gates."
            if self._model.noise_instructions == ["measure"]:
                cure = "Those act only on qubits that it measures. An observable gets none."
            warn(
                f"No error of the noise model matches any instruction: it has errors on "
                f"{', '.join(self._model.noise_instructions) or 'delay'}. {cure}"
            )
        if any(len(qubits) > 1 for qubits in self._local_readout):
            warn(
                "The noise model has a readout error on several qubits. Aer measures one qubit at "
                "a time and never applies it, so it is left out. Append it to the circuit's bits "
                "instead."
            )
        for remark in self._remarks.values():
            warn(remark)

    def written(self, source: Any, physical: Sequence[int]) -> Any:
        """Copy a circuit whose qubits have these numbers in the outermost one, with its errors."""
        result = source.copy_empty_like()
        append, number_of = result._append, dict(zip(source.qubits, physical, strict=True))
        append_plain = private(result, "_data").append  # It skips what only blocks need.
        placed: dict[tuple[str, Qubits], Any] = {}  # The error after each standard gate, or None.
        number, keeps_gates = number_of.__getitem__, not self.changes_gates
        for position, instruction in enumerate(source.data):
            qubits = tuple(map(number, instruction.qubits))
            try:
                if keeps_gates and instruction.is_standard_gate():
                    append_plain(instruction)
                    if (key := (instruction.label or instruction.name, qubits)) not in placed:
                        error = self.error_after(instruction, qubits)
                        placed[key] = error and CircuitInstruction(error, instruction.qubits)
                    if (item := placed[key]) is not None:
                        append_plain(item)
                elif keeps_gates and instruction.name == "barrier":
                    append(instruction)
                else:
                    for item in self.around(instruction, qubits):
                        append(item)
            except RefusedError as refusal:
                raise refusal.within(spot_of(instruction, position, list(qubits))) from None
        return result

    def around(self, instruction: Any, qubits: Qubits) -> list[Any]:
        """List what stands in place of an instruction. The passes come first, as in Aer."""
        if instruction.is_control_flow():
            operation = instruction.operation
            blocks = [self.written(block, qubits) for block in operation.blocks]
            return [instruction.replace(operation=operation.replace_blocks(blocks))]

        if not self._passes:
            return list(self._with_errors(instruction, qubits))
        number_of = dict(zip(instruction.qubits, qubits, strict=True))

        def numbers(item: Any) -> Qubits:
            return tuple(map(number_of.__getitem__, item.qubits))

        items, result = [instruction], []
        for custom in self._passes:
            items = [new for item in items for new in custom.applied(item, numbers(item))]
        for item in items:
            self._has_matched |= item is not instruction
            if item is not instruction and operations.kind_in_circuit(item) is Kind.NOISE:
                result.append(
                    item.replace(operation=self._judge(errors.subject_of(item.operation)))
                )
            else:
                result += self._with_errors(item, numbers(item))
        return result

    def _with_errors(self, instruction: Any, qubits: Qubits) -> Iterator[Any]:
        """Yield an instruction and the errors for its name, in Aer's order."""
        operation = instruction.operation
        if (parts := self._as_aer_runs_it(operation, qubits)) is not None:
            for item in parts.data:  # The passes have had their turn.
                places = [parts.find_bit(qubit).index for qubit in item.qubits]
                placed = item.replace(qubits=[instruction.qubits[j] for j in places])
                yield from self._with_errors(placed, tuple(qubits[j] for j in places))
            return
        error = self.error_after(instruction, qubits)
        placed_errors = [CircuitInstruction(error, instruction.qubits)] if error else []
        if operations.kind_in_circuit(instruction) is not Kind.MEASUREMENT:
            yield from (instruction, *placed_errors)
            return
        yield from (*placed_errors, instruction)
        readout = self._local_readout.get(qubits, self._readout_for_all)
        if (readout := self._readout_by_name.get((instruction.name, qubits), readout)) is not None:
            yield CircuitInstruction(self._judge(readout), (), instruction.clbits)

    def _as_aer_runs_it(self, operation: Any, qubits: Qubits) -> Any:
        """Return the instructions that Aer runs for an operation, if they are others."""
        if isinstance(operation, Initialize) and operations.stated_amplitudes(operation) is None:
            return operation.definition.decompose()  # It has a label or a number.
        if not isinstance(operation, ControlledGate) or operation.label:
            return None
        all_closed = bits.mask(operation.num_ctrl_qubits)
        if not (opened := bits.ones(all_closed ^ operation.ctrl_state)):
            return None
        closed = operation.to_mutable()
        closed.ctrl_state = all_closed
        on_controls = (self._lookup("x", (qubits[j],)) for j in opened)
        # Aer never looks up a name such as cx_o0, so an error for that must not match either.
        if not any([self._lookup(closed.name, qubits), operation.name in self.names, *on_controls]):
            return None
        parts = QuantumCircuit(len(qubits))
        parts.x(opened)
        parts.append(closed, parts.qubits)
        parts.x(opened)
        return parts

    def _lookup(self, name: str, qubits: Qubits) -> Any:
        """Return the error for these very qubits, and failing that the one for all."""
        return self._local.get(name, {}).get(qubits, self._for_all.get(name))

    def error_after(self, instruction: Any, qubits: Qubits) -> Any:
        """Return the operation of the error that the model has for an instruction, if any."""
        if instruction.name in _NEVER_NOISY:
            return None
        # Aer's passes work on a copy of the circuit, in which a delay has lost its label.
        is_copied = instruction.name == "delay" and self._passes
        name = "delay" if is_copied else _name_in_the_model(instruction)
        if (error := self._lookup(name, qubits)) is None:
            self._note_if_foreign(instruction)
            if self._is_of_device and len(qubits) > 1 and name in self._local:
                self._remarks.setdefault(
                    "coupling",
                    f"The device has no '{name}' on the qubits {list(qubits)}, so that gate gets "
                    "no noise. Transpile the circuit for its backend, which routes it.",
                )
            return None
        if error.num_qubits != len(qubits):
            raise RefusedError(
                f"has an error of {error.num_qubits} qubits in the noise model",
                f"Give '{name}' one of {len(qubits)}",
            )
        return self._judge(error)

    def _note_if_foreign(self, instruction: Any) -> None:
        """Remark on a gate without an error that a device would run as other gates, with theirs."""
        name, is_standard = instruction.name, instruction.is_standard_gate()
        if is_standard and len(instruction.qubits) < 2:
            return
        if not self.names or name in self._model.basis_gates:
            return
        if operations.kind_in_circuit(instruction) not in (Kind.GATE, Kind.MODIFIED, Kind.BLOCK):
            return
        is_composite = not is_standard and name not in BASIS_GATES["automatic"]
        if is_composite or len(instruction.qubits) > 1:
            self._remarks.setdefault(
                "basis",
                f"'{name}' is not among the noise model's basis gates, so it gets no noise, nor "
                "do the gates inside it. Transpile the circuit for its backend, or to its "
                "basis_gates.",
            )

    def _judge(self, error: Any) -> Any:
        """Return the operation that stands for an error. It is shared, so no one may change it."""
        if id(error) not in self._judged:
            judge = self._readout if isinstance(error, aer.ReadoutError) else self._quantum
            self._judged[id(error)] = error, judge(error)
            self._has_matched = True
        return self._judged[id(error)][1]

    def _readout(self, error: Any) -> Any:
        chances = np.asarray(error.probabilities, float)
        if self._twirl is True and channels.from_confusion(chances) is None:
            flip = (chances[0, 1] + chances[1, 0]) / 2
            error = aer.ReadoutError([[1 - flip, flip], [flip, 1 - flip]])
        return (
            errors.labelled(error, "adapted")
            if self._twirl == "adapted"
            else error.to_instruction()
        )

    def _quantum(self, error: Any) -> Any:
        if self._twirl != "adapted" and not errors.is_lindblad(error):
            channel = errors.channel_of(error)
            if channel.chi is not None and not self._twirl:
                raise RefusedError(
                    "has an error in the noise model that is no mixture of Paulis",
                    "Pass twirl='adapted', which approximates it for the state that it meets, or "
                    "twirl=True for its plain Pauli twirl",
                )
            if not errors.is_written_as_paulis(error):
                error = aer.PauliError(
                    _paulis(channel.patterns, channel.width), channel.probabilities
                )
        return errors.labelled(error, self._twirl)


@lru_cache(maxsize=64)
def _paulis(patterns: tuple[int, ...], width: int) -> PauliList:
    wires = bits.unpack(patterns, width) == 1
    return PauliList.from_symplectic(z=wires[:, 1::2], x=wires[:, 0::2])


def _name_in_the_model(instruction: Any) -> str:
    """Return a gate's label if it has one, since it then gets no errors for its name."""
    name: str = instruction.name
    if name == "pauli":  # Aer takes its letters for its label.
        return str(instruction.params[0])
    if not instruction.label or name in _NEVER_LABELLED:
        return name
    if name == "delay":  # A copy of a circuit keeps this label, but Aer reads its operation's.
        return str(instruction.operation.label or name)
    return str(instruction.label) if isinstance(instruction.operation, Gate) else name


def _has_delay(circuit: Any) -> bool:
    blocks = (b for item in circuit.data if item.is_control_flow() for b in item.operation.blocks)
    return "delay" in circuit.count_ops() or any(map(_has_delay, blocks))
