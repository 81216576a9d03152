"""Stim's ``Tableau``, ``TableauSimulator`` and ``Circuit`` as inputs."""

from collections.abc import Hashable, Sequence
from typing import Any

import stim

from ...core.reduction import CANONICAL, Anchor
from ...keywords import Phase
from ..wrappers import CircuitInput, CliffordInput, StateInput, Tableaus
from . import circuits, tableaus
from .preparations import prepare
from .tableaus import stabilizers


class StimTableau(CliffordInput):
    """A ``stim.Tableau``."""

    phase_follows_order = True

    def measure(self) -> int:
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

    def multiply(self) -> None:
        """Multiply it out."""
        self._tableau = StimTableau(circuits.multiply(self.source, self.size))

    def prepare(self) -> tuple[Sequence[int], Anchor]:
        """Follow all of its runs."""
        return prepare(self.source), CANONICAL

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
