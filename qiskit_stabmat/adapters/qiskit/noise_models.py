"""Aer's ``NoiseModel``, written into a circuit by the rules of its simulator.

The model has no public way to look an error up, so this reads its private tables.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import CircuitInstruction, ControlFlowOp, Gate, QuantumCircuit
from qiskit.circuit.library import Initialize
from qiskit.quantum_info import PauliList
from qiskit_aer import noise as aer

from ...errors import NotCliffordError, Place, Spot, StabmatError, warn
from ...mixed import channels
from . import noise
from .operations import stated_amplitudes
from .refusals import spot_of

_TWIRL = "Pass twirl=True to with_noise, which approximates it by {}"
# Aer gives these no error, whatever the model says.
_NEVER_NOISY = ("barrier", "kraus", "quantum_channel", "roerror", "store")

Spots = tuple[Spot, ...]


class _Unfit(Exception):
    """A model's error that cannot be inserted, with the cause and the cure."""


def with_errors(circuit: QuantumCircuit, model: Any, twirl: bool) -> QuantumCircuit:
    """Return a new circuit that has the model's errors among its instructions."""
    writer = _Writer(model, twirl)
    result = writer.body(circuit, range(circuit.num_qubits), ())
    result._op_start_times = None  # They would belong to other instructions now.
    if not writer.has_matched and not model.is_ideal():
        warn(
            f"No error of the noise model matches any instruction: it has errors on "
            f"{', '.join(model.noise_instructions) or 'delay'}. Transpile the circuit for its "
            "backend, or to its basis_gates."
        )
    if any(len(qubits) > 1 for qubits in model._local_readout_errors):
        warn(
            "The noise model has a readout error on several qubits. Aer measures one qubit at a "
            "time and never applies it, so it is left out. Append it to the circuit's bits instead."
        )
    return result


def _name_in_the_model(operation: Any) -> str:
    """Return a gate's label if it has one, since it then gets no errors for its name."""
    if operation.name == "pauli":  # Aer takes its letters for its label.
        return str(operation.params[0])
    may_have_label = isinstance(operation, Gate) or operation.name == "delay"
    return str((may_have_label and operation.label) or operation.name)


class _Writer:
    """Copies circuits, with errors.

    Attributes:
        has_matched: Whether any error has been inserted.
    """

    def __init__(self, model: Any, twirl: bool) -> None:
        self._model, self._twirl = model, twirl
        self._instructions: dict[int, tuple[Any, Any]] = {}  # Each after its error, by its id.
        self._by_passes: dict[tuple[object, ...], list[tuple[Any, Sequence[int]]]] = {}
        self.has_matched = False

    def body(self, source: Any, physical: Sequence[int], spots: Spots) -> Any:
        """Copy a circuit whose qubits have these numbers in the outermost one."""
        result = source.copy_empty_like()
        number_of = dict(zip(source.qubits, physical, strict=True))
        append, has_passes = result._append, bool(self._model._custom_noise_passes)
        placed: dict[tuple[str, tuple[int, ...]], list[Any]] = {}
        for position, instruction in enumerate(source.data):
            qubits = tuple(map(number_of.__getitem__, instruction.qubits))
            try:
                if instruction.is_standard_gate() and not has_passes:  # A short cut for most.
                    append(instruction)
                    name = instruction.label or instruction.name
                    if (name, qubits) not in placed:
                        placed[name, qubits] = list(self._errors(instruction, name, qubits))
                    for error in placed[name, qubits]:
                        append(error)
                    continue
                here = (*spots, spot_of(instruction, position, list(qubits)))
                for item in self._instruction(instruction, qubits, here):
                    append(item)
            except _Unfit as unfit:
                cause, cure = unfit.args
                place = Place(spots=(*spots, spot_of(instruction, position, list(qubits))))
                raise NotCliffordError(cause, cure=cure, place=place) from None
        return result

    def _instruction(self, instruction: Any, qubits: tuple[int, ...], here: Spots) -> Iterator[Any]:
        """Yield an instruction and its errors, in Aer's order."""
        operation, model = instruction.operation, self._model
        if isinstance(operation, ControlFlowOp):
            blocks = [self.body(block, qubits, here) for block in operation.blocks]
            yield instruction.replace(operation=operation.replace_blocks(blocks))
            return
        if isinstance(operation, Initialize) and stated_amplitudes(operation) is None:
            # Aer runs one that has a label or a number as resets and gates, with their errors.
            parts = self.body(operation.definition.decompose(), qubits, here)
            for item in parts.data:
                on = [instruction.qubits[parts.find_bit(qubit).index] for qubit in item.qubits]
                yield item.replace(qubits=on)
            return
        if instruction.name == "measure":
            yield from self._errors(instruction, "measure", qubits)
            yield instruction
            readout = model._local_readout_errors.get(qubits, model._default_readout_error)
            if readout is not None:
                yield self._as_instruction(readout).replace(clbits=instruction.clbits)
        else:
            yield instruction
            if instruction.name not in _NEVER_NOISY:
                yield from self._errors(instruction, _name_in_the_model(operation), qubits)
        for error, places in self._of_passes(operation, qubits):
            yield error.replace(qubits=[instruction.qubits[place] for place in places])

    def _errors(self, instruction: Any, name: str, qubits: tuple[int, ...]) -> Iterator[Any]:
        """Yield the error that the model has for a name on some qubits, if it has one."""
        # An error for these very qubits replaces the one for all.
        for_all = self._model._default_quantum_errors.get(name)
        if (error := self._model._local_quantum_errors.get(name, {}).get(qubits, for_all)) is None:
            return
        if error.num_qubits != len(qubits):
            raise _Unfit(
                f"has an error of {error.num_qubits} qubits in the noise model",
                f"Give '{name}' one of {len(qubits)}",
            )
        yield self._as_instruction(error).replace(qubits=instruction.qubits)

    def _of_passes(
        self, operation: Any, qubits: tuple[int, ...]
    ) -> list[tuple[Any, Sequence[int]]]:
        """Return what the model's own passes add, such as the relaxation during a delay."""
        found: list[tuple[Any, Sequence[int]]] = []
        for number, custom in enumerate(self._model._custom_noise_passes):
            if not isinstance(custom, aer.LocalNoisePass) or custom._method != "append":
                raise StabmatError(
                    f"The noise model has a pass, {type(custom).__name__}, that is not read.",
                    cure="Run it on the circuit yourself, and take it out of the model.",
                )
            if custom._ops and not isinstance(operation, custom._ops):
                continue
            is_relaxation = type(custom) is aer.RelaxationNoisePass and operation.name == "delay"
            key = (number, qubits, operation.duration, operation.unit) if is_relaxation else None
            if key is None or key not in self._by_passes:
                added = list(self._added(custom._func(operation, list(qubits)), len(qubits)))
                self._by_passes[key or ()] = added
            found += self._by_passes[key or ()]
        return found

    def _added(self, result: Any, n: int) -> Iterator[tuple[Any, Sequence[int]]]:
        """Yield the instructions in what a pass returns, each with its places."""
        if isinstance(result, QuantumCircuit):
            for item in result.data:
                places = [result.find_bit(qubit).index for qubit in item.qubits]
                yield from ((error, places) for error, _ in self._added(item.operation, 0))
        elif hasattr(error := noise.subject_of(result), "to_quantumchannel"):
            yield self._as_instruction(error), range(n)
        elif result is not None:
            self.has_matched = True
            operation = result.to_instruction() if hasattr(result, "to_instruction") else result
            yield CircuitInstruction(operation), range(n)

    def _as_instruction(self, error: Any) -> Any:
        if id(error) not in self._instructions:
            judge = self._readout if isinstance(error, aer.ReadoutError) else self._pauli
            self._instructions[id(error)] = error, CircuitInstruction(judge(error).to_instruction())
            self.has_matched = True
        return self._instructions[id(error)][1]

    def _readout(self, error: Any) -> Any:
        chances = np.asarray(error.probabilities, float)
        if channels.from_confusion(chances) is not None:
            return error
        if not self._twirl:
            cause = "has a readout error in the noise model that flips 0 and 1 at different rates"
            raise _Unfit(cause, _TWIRL.format("their mean"))
        flip = (chances[0, 1] + chances[1, 0]) / 2
        return aer.ReadoutError([[1 - flip, flip], [flip, 1 - flip]])

    def _pauli(self, error: Any) -> Any:
        if noise.is_written_as_paulis(error):
            return error
        n, operators = error.num_qubits, noise.kraus_of(error)
        if not self._twirl and channels.from_kraus(operators, n) is None:
            cause = "has an error in the noise model that is no mixture of Paulis"
            raise _Unfit(cause, _TWIRL.format("its Pauli twirl"))
        channel = channels.twirled(channels.in_paulis(operators, n))
        wires = (np.array(channel.patterns)[:, None] >> np.arange(2 * n)) & 1
        paulis = PauliList.from_symplectic(z=wires[:, 1::2] == 1, x=wires[:, 0::2] == 1)
        return aer.PauliError(paulis, channel.probabilities)
