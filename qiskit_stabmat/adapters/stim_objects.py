"""Stim's ``Tableau``, ``TableauSimulator`` and ``Circuit`` as inputs."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import stim

from ..core.reduction import CANONICAL, Anchor
from ..gf2 import bits, pauli
from ..keywords import Phase
from . import stim_circuits
from .wrappers import CircuitInput, CliffordInput, StateInput, Tableaus, valid_or_none


def _rows(x: bytes, z: bytes, signs: int, count: int, n: int) -> list[int]:
    """Read bit-packed rows. Stim's tableaux are valid by construction."""
    sign_bits = [(signs >> j) & 1 for j in range(count)]
    return pauli.hermitian(bits.split(x, count), bits.split(z, count), sign_bits, n)


def stabilizers(tableau: stim.Tableau) -> list[int]:
    """Read the images of Z."""
    _, _, x, z, _, signs = map(np.ndarray.tobytes, tableau.to_numpy(bit_packed=True))
    return _rows(x, z, int.from_bytes(signs, "little"), len(tableau), len(tableau))


class StimTableau(CliffordInput):
    """A ``stim.Tableau``."""

    phase_follows_order = True

    def measure(self) -> int:
        """Return its length."""
        return len(self.source)

    def content(self) -> Hashable:
        """Return its text."""
        return str(stim.Tableau.__str__(self.source))

    def images(self) -> Sequence[int]:
        """Read both halves."""
        n, arrays = self.size, self.source.to_numpy(bit_packed=True)
        x2x, x2z, z2x, z2z, x_signs, z_signs = map(np.ndarray.tobytes, arrays)
        signs = (int.from_bytes(z_signs, "little") << n) | int.from_bytes(x_signs, "little")
        return _rows(x2x + z2x, x2z + z2z, signs, 2 * n, n)

    def generators(self) -> Sequence[int]:
        """Read the images of Z."""
        return stabilizers(self.source)

    @staticmethod
    def read_many(sources: Sequence[Any], n: int, matrix: bool, phase: Phase) -> Tableaus | None:
        """Read the tableaux from their text, which Stim writes faster than it builds six arrays.

        After a heading come a line of signs and a line per qubit; in each, every input qubit has
        a space and then its X and its Z column.
        """
        texts, width = list(map(str, sources)), 3 * n + 2
        if set(map(len, texts)) != {(n + 2) * width}:
            return None
        text = np.frombuffer("".join(texts).encode(), np.uint8).reshape(len(texts), -1)
        # The heading has one character more than the other lines, and the last has no newline.
        lines = text[:, width:].reshape(len(texts), n + 1, width)
        cells = lines[:, :, [3 * j + column for column in (3, 4) for j in range(n)]]
        letters, powers = cells[:, 1:], 1 << np.arange(n, dtype=np.int32)
        x, z = (powers @ ((letters == ord(a)) | (letters == ord("Y"))) for a in "XZ")
        signs = cells[:, 0] == ord("-")
        # Should the layout ever change, this notices, and the slower route is taken.
        first = pauli.hermitian(x[0].tolist(), z[0].tolist(), signs[0].tolist(), n)
        return valid_or_none(x, z, signs) if first == StimTableau(sources[0]).images() else None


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
