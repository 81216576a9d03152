"""Stim's ``Tableau``, ``TableauSimulator`` and ``Circuit`` as inputs."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import stim

from ..core.reduction import CANONICAL, Anchor
from ..gf2 import bits, pauli
from ..keywords import Phase
from . import stim_circuits, stim_text
from .wrappers import CircuitInput, CliffordInput, StateInput, Tableaus

_TEXT_QUBITS = 5 if stim_text.IS_KNOWN else -1


def _rows(x: bytes, z: bytes, signs: int, count: int, n: int) -> list[int]:
    """Read bit-packed rows. Stim's tableaux are valid by construction."""
    sign_bits = [(signs >> j) & 1 for j in range(count)]
    return pauli.hermitian(bits.split(x, count), bits.split(z, count), sign_bits, n)


def stabilizers(tableau: stim.Tableau) -> list[int]:
    """Read the images of Z."""
    if (n := len(tableau)) <= _TEXT_QUBITS:
        return stim_text.rows(stim_text.text_of(tableau), n, first=n)
    _, _, x, z, _, signs = map(np.ndarray.tobytes, tableau.to_numpy(bit_packed=True))
    return _rows(x, z, int.from_bytes(signs, "little"), n, n)


class StimTableau(CliffordInput):
    """A ``stim.Tableau``."""

    phase_follows_order = True

    def measure(self) -> int:
        """Return its length."""
        return len(self.source)

    def content(self) -> Hashable:
        """Return its text."""
        return str(stim_text.text_of(self.source))

    def images(self) -> Sequence[int]:
        """Read both halves."""
        if self.size <= _TEXT_QUBITS:
            return stim_text.rows(stim_text.text_of(self.source), self.size)
        n, arrays = self.size, self.source.to_numpy(bit_packed=True)
        x2x, x2z, z2x, z2z, x_signs, z_signs = map(np.ndarray.tobytes, arrays)
        signs = (int.from_bytes(z_signs, "little") << n) | int.from_bytes(x_signs, "little")
        return _rows(x2x + z2x, x2z + z2z, signs, 2 * n, n)

    def generators(self) -> Sequence[int]:
        """Read the images of Z."""
        return stabilizers(self.source)

    @staticmethod
    def read_many(sources: Sequence[Any], n: int, matrix: bool, phase: Phase) -> Tableaus | None:
        """Read the tableaus from their text."""
        return stim_text.many(sources, n)


class StimCircuit(CircuitInput):
    """A ``stim.Circuit``."""

    phase_follows_order = True

    def multiply(self) -> None:
        """Multiply it out."""
        try:
            self._tableau = StimTableau(stim_circuits.multiply(self.source, self.size))
        except RecursionError:
            raise stim_circuits.too_deep() from None

    def prepare(self) -> tuple[Sequence[int], Anchor]:
        """Follow all of its runs."""
        from .stim_preparations import prepare

        try:
            return prepare(self.source), CANONICAL
        except RecursionError:
            raise stim_circuits.too_deep() from None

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
