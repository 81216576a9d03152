"""The loop that reads most instructions: gates that are each exactly a Clifford, and errors."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from qiskit.circuit import Barrier

from ....circuits.layers import Layers
from ....circuits.program import Noise, Step
from ....core.circuit import BASIC_GATES
from ..gates import standard_gates
from ..noise import errors

if TYPE_CHECKING:
    from ..noise.models import Model

Numbered = tuple[int, Any]
"""An instruction after its position."""


class ShortCut:
    """Reads what needs no judgement in one circuit, whose qubits have the numbers in ``qubit_of``.

    Args:
        qubit_of: The number of each qubit in the outermost circuit.
        model: The noise model, if there is one.
        error_after: Returns the steps of the model's error for a gate at a position.
        stops_at_barriers: Whether a barrier is left to the caller.
    """

    def __init__(
        self,
        qubit_of: Mapping[Any, int],
        model: Model | None,
        error_after: Callable[[int, Any], Sequence[Step]],
        stops_at_barriers: bool,
    ) -> None:
        # A register's qubit knows its index, which is quicker to read than the qubit is to hash.
        are_in_order = all(getattr(qubit, "_index", None) == j for qubit, j in qubit_of.items())
        self._number_of = attrgetter("_index") if are_in_order else qubit_of.__getitem__
        self._model, self._error_after = model, error_after
        self._stops_at_barriers = stops_at_barriers
        self._known: dict[tuple[object, ...], Sequence[Step]] = {}
        self._on_all_qubits: dict[tuple[str, int], Noise] = {}

    def remember(self, instruction: Any, steps: Sequence[Step]) -> None:
        """Keep the steps of an error, for when it comes again on the same qubits."""
        self._known[_key_of(instruction)] = steps

    def take(self, instructions: Iterator[Numbered], steps: Layers) -> Numbered | None:
        """Add steps for as long as that is easy, and return the instruction at which it is not."""
        number_of, known, noisy = self._number_of, self._known, steps.noisy
        has_model = self._model is not None
        with_errors = self._model.names if self._model else set()
        has_labels = not with_errors <= standard_gates.NAMES
        for position, instruction in instructions:
            if not instruction.is_standard_gate():
                if (after := known.get(_key_of(instruction))) is not None:
                    steps.extend(after)
                elif type(instruction.operation) is not Barrier or self._stops_at_barriers:
                    return position, instruction
                continue
            name, part = instruction.name, None
            if name not in BASIC_GATES and (part := standard_gates.if_exact(instruction)) is None:
                return position, instruction
            qubits = instruction.qubits
            first = last = number_of(qubits[0])
            if len(qubits) > 1:
                last = number_of(qubits[1])
            if noisy and (first in noisy or last in noisy):
                steps.close()
            if part is None:
                steps.gates.gates.append((name, first, last))
            else:
                steps.gates.extend(part, (first, last))
            # The model also has to see any gate on two qubits, to warn if it is not its own.
            if has_model and (first != last or has_labels or name in with_errors):
                if (after := known.get(key := (instruction.label or name, first, last))) is None:
                    after = known[key] = self._errors_of(key, position, instruction)
                steps.extend(after)
        return None

    def _errors_of(self, key: tuple[str, int, int], position: int, gate: Any) -> Sequence[Step]:
        """Ask the model for a gate's errors, but only once if they are the same on all qubits."""
        name, first, last = key
        qubits = [first] if first == last else [first, last]
        if (known := self._on_all_qubits.get((name, len(qubits)))) is not None:
            return [Noise(known.channel, qubits, (), known.origin)]
        steps = self._error_after(position, gate)
        is_uniform = self._model is not None and name not in self._model.local_names
        if is_uniform and len(steps) == 1 and type(steps[0]) is Noise and steps[0].qubits == qubits:
            self._on_all_qubits[name, len(qubits)] = steps[0]
        return steps


def _key_of(error: Any) -> tuple[object, ...]:
    return id(errors.subject_of(error.operation)), error.label, error.qubits
