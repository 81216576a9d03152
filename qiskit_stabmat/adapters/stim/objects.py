"""Stim's objects as inputs."""

from collections.abc import Hashable, Sequence
from typing import Any

import stim

from ...circuits.expectations import carried
from ...circuits.logic import Parity
from ...circuits.program import Program
from ...core.circuit import Circuit
from ...keywords import Phase
from ..circuit_inputs import CircuitInput
from ..outcomes import Names
from ..wrappers import CliffordInput, StateInput, Tableaus
from . import circuits, tableaus
from .error_models import ErrorModel
from .outcomes import StimNames
from .programs import program_of
from .spelling import gate_lines
from .tableaus import stabilizers
from .tags import warn_of_tags
from .text import exact_text

_SMALL_QUBITS, _SMALL_LINES = 32, 1000


class StimTableau(CliffordInput):
    """A ``stim.Tableau``."""

    phase_follows_order = True

    def count_qubits(self) -> int:
        """Return its length."""
        return len(self.source)

    def content(self) -> Hashable:
        """Return its text."""
        return str(tableaus.text_of(self.source))

    def images(self) -> Sequence[int]:
        """Read both halves."""
        return tableaus.images(self.source)

    def generators(self) -> Sequence[int]:
        """Read the images of Z."""
        return stabilizers(self.source)

    @staticmethod
    def read_many(sources: Sequence[Any], n: int, matrix: bool, phase: Phase) -> Tableaus | None:
        """Read the tableaus from their text."""
        return tableaus.many(sources, n)


class StimCircuit(CircuitInput):
    """A ``stim.Circuit``."""

    phase_follows_order = True

    def __init__(self, source: stim.Circuit) -> None:
        super().__init__(source)
        is_small = self.size <= _SMALL_QUBITS and len(source) <= _SMALL_LINES
        if not is_small or source.num_measurements or "[" in (text := str(source)):
            warn_of_tags(source)
        elif "(" not in text and "{" not in text:
            # It has no tags, bits, noise or blocks, so Stim can be left alone with it.
            try:
                self._tableau = StimTableau(tableaus.of_plain_gates(source))
            except ValueError:  # It has a reset, say.
                return
            self._objection = None

    def multiply(self) -> None:
        """Multiply it out."""
        self._tableau = StimTableau(circuits.multiply(self.source, self.size))

    def adopt(self, gates: Circuit) -> None:
        """Have Stim multiply them out."""
        circuit = stim.Circuit("\n".join(gate_lines(gates.gates)))
        self._tableau = StimTableau(circuits.multiply(circuit, self.size))

    def read_program(self) -> Program:
        """Read its instructions."""
        return program_of(self.source)

    def name_outcomes(self) -> Names:
        """List its measurements, detectors and observables."""
        return StimNames(self.source, self._program)

    def program_for(self, parities: Sequence[Parity]) -> Program:
        """Add the flips of the observables that have Pauli targets, if one of them is read."""
        measurements = self.source.num_measurements
        if any(key >= measurements for parity in parities for key in parity.keys):
            assert isinstance(self.names, StimNames)
            return self.names.with_flips[0]
        return self._program

    def stored(self) -> tuple[str, Any]:
        """Return its text."""
        return "stim", exact_text(self.source)

    def is_small_unitary(self) -> bool:
        """Only the backward pass can tell whether a part of the state depends on a sweep bit."""
        return not self.source.num_sweep_bits and super().is_small_unitary()

    def _checked_for_sweep_bits(self, rows: Sequence[int]) -> Sequence[int]:
        if self.source.num_sweep_bits:
            carried(self._program, rows).warn_of_sweep_bits()
        return rows

    def images(self) -> Sequence[int]:
        """Read its tableau."""
        self.require_matrix()
        return self._checked_for_sweep_bits(self._tableau.images())

    def generators(self) -> Sequence[int]:
        """Return the stabilizers of its final state."""
        rows = self._tableau.generators() if self.has_matrix() else self._prepared[0]
        return self._checked_for_sweep_bits(rows)


class StimSimulator(StateInput):
    """The current state of a ``stim.TableauSimulator``."""

    def generators(self) -> Sequence[int]:
        """Invert the tableau that the simulator holds."""
        return stabilizers(self.source.current_inverse_tableau().inverse())


ADAPTERS: dict[type, type[StateInput]] = {
    stim.Tableau: StimTableau,
    stim.Circuit: StimCircuit,
    stim.DetectorErrorModel: ErrorModel,
    stim.TableauSimulator: StimSimulator,
}
