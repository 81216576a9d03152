"""Cirq's ``CliffordTableau`` and ``CliffordGate`` as inputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..formats import Tableau
from .wrappers import CliffordInput


class CirqTableau(CliffordInput):
    """A ``cirq.CliffordTableau``."""

    def native(self) -> Any:
        """Return Cirq's tableau."""
        return self.source

    def measure(self) -> int:
        """Ask the tableau."""
        return int(self.native().n)

    def images(self) -> Sequence[int]:
        """Validate the arrays, which are laid out like ours."""
        tableau = self.native()
        return Tableau(tableau.xs, tableau.zs, tableau.rs)._rows


class CirqGate(CirqTableau):
    """A ``cirq.CliffordGate``."""

    def native(self) -> Any:
        """Return the gate's tableau."""
        return self.source.clifford_tableau
