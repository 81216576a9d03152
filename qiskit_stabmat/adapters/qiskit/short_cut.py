"""The loop that reads most instructions: gates that are each exactly a Clifford, and errors."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from qiskit.circuit import Barrier

from ...circuits.layers import Layers
from ...circuits.program import Step
from ...core.circuit import BASIC_GATES
from . import noise, standard_gates

if TYPE_CHECKING:
    from .noise_models import Model

Numbered = tuple[int, Any]
"""An instruction after its position."""


class ShortCut:
    """Reads what needs no judgement in one circuit, whose qubits have the numbers in ``qubit_of``.

    Args:
        qubit_of: The number of each qubit in the outermost circuit.
        model: The noise model, if there is one.
        error_after: Returns the steps of the model's error for a gate at a position.
    """

    def __init__(
        self,
        qubit_of: Mapping[Any, int],
        model: Model | None,
        error_after: Callable[[int, Any], Sequence[Step]],
    ) -> None:
        self._qubit_of, self._model, self._error_after = qubit_of, model, error_after
        self._known: dict[tuple[object, ...], Sequence[Step]] = {}

    def remember(self, instruction: Any, steps: Sequence[Step]) -> None:
        """Keep the steps of an error, for when it comes again on the same qubits."""
        self._known[_key_of(instruction)] = steps

    def take(self, instructions: Iterator[Numbered], steps: Layers) -> Numbered | None:
        """Add steps for as long as that is easy, and return the instruction at which it is not."""
        qubit_of, known, noisy = self._qubit_of, self._known, steps.noisy
        has_model = self._model is not None
        with_errors = self._model.names if self._model else set()
        has_labels = not with_errors <= standard_gates.NAMES
        for position, instruction in instructions:
            if not instruction.is_standard_gate():
                if (errors := known.get(_key_of(instruction))) is not None:
                    steps.extend(errors)
                elif type(instruction.operation) is not Barrier:
                    return position, instruction
                continue
            name, part = instruction.name, None
            if name not in BASIC_GATES and (part := standard_gates.if_exact(instruction)) is None:
                return position, instruction
            qubits = instruction.qubits
            first = last = qubit_of[qubits[0]]
            if len(qubits) > 1:
                last = qubit_of[qubits[1]]
            if noisy and (first in noisy or last in noisy):
                steps.close()
            if part is None:
                steps.gates.gates.append((name, first, last))
            else:
                steps.gates.extend(part, (first, last))
            # The model also has to see any gate on two qubits, to warn if it is not its own.
            if has_model and (first != last or has_labels or name in with_errors):
                if (errors := known.get(key := (instruction.label or name, first, last))) is None:
                    errors = known[key] = self._error_after(position, instruction)
                steps.extend(errors)
        return None


def _key_of(error: Any) -> tuple[object, ...]:
    return id(noise.subject_of(error.operation)), error.label, error.qubits
