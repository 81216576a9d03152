"""Stim's ``Tableau``, ``TableauSimulator`` and ``Circuit`` as inputs."""

from collections.abc import Hashable, Sequence
from typing import Any

import stim

from ...circuits.program import Program
from ...core.circuit import Circuit
from ...keywords import Phase
from ..circuit_inputs import CircuitInput
from ..outcomes import Names
from ..wrappers import CliffordInput, StateInput, Tableaus
from . import circuits, tableaus
from .one_run import as_stim
from .outcomes import StimNames
from .programs import program_of
from .tableaus import stabilizers
from .tags import warn_of_tags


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
        warn_of_tags(source)

    def multiply(self) -> None:
        """Multiply it out."""
        self._tableau = StimTableau(circuits.multiply(self.source, self.size))

    def adopt(self, gates: Circuit) -> None:
        """Have Stim multiply them out."""
        self._tableau = StimTableau(circuits.multiply(as_stim(gates), self.size))

    def read_program(self) -> Program:
        """Read its instructions."""
        return program_of(self.source)

    def name_outcomes(self) -> Names:
        """List its measurements, detectors and observables."""
        return StimNames(self.source)

    def images(self) -> Sequence[int]:
        """Read its tableau."""
        self.require_matrix()
        return self._tableau.images()

    def generators(self) -> Sequence[int]:
        """Return the stabilizers of its final state."""
        return self._tableau.generators() if self.has_matrix() else self._prepared[0]


class StimSimulator(StateInput):
    """The current state of a ``stim.TableauSimulator``."""

    def generators(self) -> Sequence[int]:
        """Invert the tableau that the simulator holds."""
        return stabilizers(self.source.current_inverse_tableau().inverse())


ADAPTERS: dict[type, type[StateInput]] = {
    stim.Tableau: StimTableau,
    stim.Circuit: StimCircuit,
    stim.TableauSimulator: StimSimulator,
}
