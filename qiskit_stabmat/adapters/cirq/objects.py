"""Cirq's tableaus and stabilizer states as inputs."""

import cmath
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from ...core.circuit_phase import CHForm
from ...core.reduction import Anchor
from ...core.scalars import split_angle, unit
from ...formats import Tableau
from ...gf2 import bits
from ..wrappers import CliffordInput, StateInput
from .circuits import CirqCircuit


class CirqTableau(CliffordInput):
    """A ``cirq.CliffordTableau``, or a ``cirq.CliffordGate``."""

    def count_qubits(self) -> int:
        """Ask the tableau."""
        self._native = getattr(self.source, "clifford_tableau", self.source)
        return int(self._native.n)

    def images(self) -> Sequence[int]:
        """Validate the arrays, which are laid out like ours."""
        return Tableau(self._native.xs, self._native.zs, self._native.rs)._rows


class CirqState(StateInput):
    """A ``cirq.StabilizerStateChForm``, or a ``cirq.CliffordState``, with its phase."""

    def __init__(self, source: Any) -> None:
        self._native = getattr(source, "ch_form", source)
        super().__init__(source)
        magnitude = abs(self._native.omega)
        self.norm = 1.0 if abs(magnitude - 1) < 1e-9 else magnitude

    def count_qubits(self) -> int:
        """Ask the CH-form."""
        return int(self._native.n)

    def _form(self) -> CHForm:
        """Copy the arrays, which mean what those of our own CH-form do."""
        native, form = self._native, CHForm(self.size)
        form.f, form.g, form.m = (bits.pack(a != 0) for a in (native.F, native.G, native.M))
        form.v, form.s = bits.pack(np.array([native.v, native.s], bool))
        form.exponents = native.gamma.tolist()
        return form

    def generators(self) -> Sequence[int]:
        """Read the stabilizers off the CH-form."""
        return self._form().generators()

    def has_phase(self) -> bool:
        """Say yes."""
        return True

    def source_anchor(self, matrix: bool) -> Anchor:
        """Find one exact amplitude."""
        index, eighths = self._form().amplitude()
        more_eighths, remainder = split_angle(cmath.phase(self._native.omega))
        return Anchor(self.norm * unit(eighths + more_eighths, remainder), index)


ADAPTERS: dict[type, type[StateInput]] = {
    **dict.fromkeys([cirq.CliffordTableau, cirq.CliffordGate], CirqTableau),
    **dict.fromkeys([cirq.StabilizerStateChForm, cirq.CliffordState], CirqState),
    **dict.fromkeys([cirq.AbstractCircuit, cirq.Moment, cirq.Operation, cirq.Gate], CirqCircuit),
}
