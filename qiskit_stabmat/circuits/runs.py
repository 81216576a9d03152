"""Deciding exactly whether every run of a circuit ends in the same state.

A simulator follows one *reference* run. Any other run differs from it by a Pauli, its *frame*: each
random outcome that falls the other way brings a Pauli, which the gates and the feedback then carry
along. Frames are linear in the outcomes, so one frame for each random outcome describes all runs.
They all end in one state just if each frame commutes with the reference's final stabilizers.

Feedback that is not a Pauli, or not linear in the outcomes, splits the runs into families.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol

from ..errors import RandomOutcomeError
from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import eliminate

DEPENDS = (
    "and the final state depends on a random outcome of it. Correct for the outcome with "
    "feedback, or simulate one run and convert that state"
)

Kickback = list[list[int]]
"""The qubits on which a Pauli has an X part, and those on which it has a Z part."""
Blame = Callable[[], RandomOutcomeError]
"""Builds the error that names the instruction at which an outcome arose."""


class Bit(NamedTuple):
    """A classical bit: its value in the reference run, and the mask of the frames that flip it."""

    value: int = 0
    flips: int = 0

    def __xor__(self, other: Bit) -> Bit:
        return Bit(self.value ^ other.value, self.flips ^ other.flips)


class Reference(Protocol):
    """A stabilizer simulator, which follows one run."""

    num_qubits: int

    def apply(self, gates: Any) -> None:
        """Apply unitary gates."""

    def apply_pauli(self, letter: str, qubit: int) -> None:
        """Apply ``"x"``, ``"y"`` or ``"z"``."""

    def measure(self, qubit: int) -> tuple[int, Kickback | None]:
        """Measure Z. If the outcome is random, also return the Pauli that leads to the other."""

    def copy(self) -> Reference:
        """Return an independent simulator in the same state."""

    def generators(self) -> list[int]:
        """Return the stabilizers of the state."""


class Runs:
    """A family of runs of a circuit, all at the same instruction.

    Attributes:
        record: The classical bits that may still be read, by any key.
        by_chance: Whether any outcome so far was random.
        splits: What was blamed, and which side was taken, each time that the family was split.
    """

    def __init__(self, reference: Reference) -> None:
        self._reference = reference
        self._n = n = reference.num_qubits
        # Bit r of `_x[q]` and of `_z[q]` belongs to frame r, which `_blames[r]` brought.
        self._x, self._z = [0] * n, [0] * n
        self._blames: list[Blame] = []
        self.record: dict[int, Bit] = {}
        self.by_chance = False
        self.splits: list[tuple[Blame, int]] = []

    def apply(self, gates: Any) -> None:
        """Apply gates that the reference takes, and whose ``basic`` is a :class:`.Circuit`."""
        self._reference.apply(gates)
        if self._blames:
            gates.basic.conjugate(self._x, self._z)

    def measure(self, qubit: int, blame: Blame) -> Bit:
        """Measure Z. The bit holds until the next measurement, unless it is put in the record."""
        outcome, kickback = self._reference.measure(qubit)
        if kickback is not None:
            self.by_chance = True
            self._drop_dependent_frames()
            # Earlier frames that would flip this outcome take the kickback too, which undoes that.
            # So each frame flips its own outcome alone, and is to blame for just what that does.
            frames = (1 << len(self._blames)) | self._x[qubit]
            self._blames.append(blame)
            for column, part in zip((self._x, self._z), kickback, strict=True):
                for touched in part:
                    column[touched] ^= frames
        return Bit(outcome, self._x[qubit])

    def reset(self, qubit: int, blame: Blame) -> int:
        """Reset a qubit to 0, and return what it held in the reference run."""
        outcome = self.measure(qubit, blame)
        self.apply_if(outcome, "x", qubit)
        self._z[qubit] = 0  # Z does nothing to it now.
        return outcome.value

    def apply_if(self, bit: Bit, letter: str, qubit: int) -> None:
        """Apply ``"x"``, ``"y"`` or ``"z"`` in the runs where a bit is 1."""
        if bit.value:
            self._reference.apply_pauli(letter, qubit)
        if letter != "z":
            self._x[qubit] ^= bit.flips
        if letter != "x":
            self._z[qubit] ^= bit.flips

    def split(self, bit: Bit) -> tuple[Runs, Runs]:
        """Split the family into two, in each of which a random bit has one value."""
        chosen = bits.ones(bit.flips)[-1]
        other = copy.copy(self)
        other._reference, other._blames = self._reference.copy(), self._blames.copy()
        other._x, other._z = self._x.copy(), self._z.copy()
        # The other reference run is the one that the chosen frame leads to.
        for qubit in range(self._n):
            other.apply_if(Bit(bits.bit(self._x[qubit], chosen)), "x", qubit)
            other.apply_if(Bit(bits.bit(self._z[qubit], chosen)), "z", qubit)
        other.record = {k: b ^ Bit(bits.bit(b.flips, chosen)) for k, b in self.record.items()}

        def join(masks: list[int]) -> list[int]:
            """Add the chosen frame to the others that flip the bit, so that none does."""
            return [mask ^ bit.flips if bits.bit(mask, chosen) else mask for mask in masks]

        for side, family in enumerate((self, other)):
            family.splits = [*family.splits, (self._blames[chosen], side)]
            family._change_masks(join)
        return self, other

    def generators(self) -> list[int]:
        """Return the stabilizers of the one state that the family is in, or blame an outcome."""
        rows = self._reference.generators()
        if any(self._x) or any(self._z):
            # A row's vector has Z below X, and its Z meets the X of a frame.
            vectors = list(map(pauli.vector, rows))
            clashes = linalg.product(vectors, self._x + self._z, len(self._blames))
            if firsts := [bits.ones(clash & -clash)[0] for clash in clashes if clash]:
                raise self._blames[min(firsts)]()
        return rows

    def _masks(self) -> list[int]:
        return [*self._x, *self._z, *(bit.flips for bit in self.record.values())]

    def _change_masks(self, change: Callable[[list[int]], list[int]]) -> None:
        n, masks = self._n, change(self._masks())
        self._x, self._z = masks[:n], masks[n : 2 * n]
        entries = zip(self.record.items(), masks[2 * n :], strict=True)
        self.record = {key: Bit(bit.value, flips) for (key, bit), flips in entries}

    def _drop_dependent_frames(self) -> None:
        """Keep the number of frames bounded. A sum of earlier ones tells nothing new."""
        count, most_independent = len(self._blames), 2 * self._n + len(self.record)
        if count < 2 * most_independent + 256:
            return
        sums = linalg.dependencies(bits.transpose(self._masks(), count), most_independent)
        dependent = {members.bit_length() - 1 for members in sums}
        kept = [frame for frame in range(count) if frame not in dependent]
        self._change_masks(lambda masks: bits.select(masks, count, kept))
        self._blames = [self._blames[frame] for frame in kept]


def common_generators(families: Iterable[Runs], n: int) -> list[int]:
    """Return the stabilizers of the state that all families end in, or blame an outcome."""
    first, *others = families
    rows = first.generators()
    for other in others:
        if eliminate(other.generators(), n) != eliminate(rows, n):
            paths = zip(first.splits, other.splits, strict=False)
            raise next(blame for (blame, side), (_, other_side) in paths if side != other_side)()
    return rows
