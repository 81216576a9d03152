"""All shots of a circuit at once: one that is simulated, and how the others differ from it.

A simulator follows one shot. Any other shot differs from it by a Pauli, its *frame*: each
random outcome that falls the other way brings a Pauli, which the gates and the feedback then carry
along. Frames are linear in the outcomes, so one frame for each random outcome describes all shots.
They all end in one state just if each frame commutes with that shot's final stabilizers.

Noise brings frames too. Feedback that is not a Pauli, or not linear in the outcomes, splits the
shots into families.
"""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Protocol

from ..errors import NotCliffordError
from ..gf2 import bits, linalg, pauli
from .logic import ZERO, Bit, Parity
from .program import Gates, Letters, Measure, Noise, Reset, Step

Kickback = list[list[int]]
"""The qubits on which a Pauli has an X part, and those on which it has a Z part."""

Cause = Measure | Reset | Noise
"""The step that brought a frame."""


class OneShot(Protocol):
    """A stabilizer simulator, which follows one shot."""

    num_qubits: int

    def apply(self, gates: Gates) -> None:
        """Apply unitary gates."""

    def apply_pauli(self, letter: str, qubit: int) -> None:
        """Apply ``"x"``, ``"y"`` or ``"z"``."""

    def measure(self, qubit: int) -> tuple[int, Kickback | None]:
        """Measure Z. If the outcome is random, also return the Pauli that leads to the other."""

    def copy(self) -> OneShot:
        """Return an independent simulator in the same state."""

    def generators(self) -> list[int]:
        """Return the stabilizers of the state."""


class Shots:
    """A family of shots of a circuit, all at the same instruction.

    Attributes:
        record: The classical bits that may still be read, by any key.
        spoiled: The bits that cannot be read, each with the error for doing so.
        by_chance: Whether any outcome so far was random.
        splits: The cause of the frame, and the side taken, each time that the family was split.
        history: The plain steps that these shots have taken.
        choices: The conditions under which a shot takes them.
        conditions_met: How many of the walk's conditions the family has been cut down to.
    """

    def __init__(self, shot: OneShot) -> None:
        self._shot = shot
        self.num_qubits = n = shot.num_qubits
        # Bit r of `_x[q]` and of `_z[q]` belongs to frame r, which `_causes[r]` brought.
        self._x, self._z = [0] * n, [0] * n
        self._causes: list[Cause] = []
        self.record: dict[int, Bit] = {}
        self._random_keys: set[int] = set()  # It may also hold keys that no longer are.
        self.spoiled: dict[int, NotCliffordError] = {}
        self.by_chance = False
        self.splits: list[tuple[Cause, int]] = []
        self.history: list[Step] = []
        self.choices: list[Parity] = []
        self.conditions_met = 0

    def apply(self, gates: Gates) -> None:
        """Apply unitary gates."""
        self._shot.apply(gates)
        if self._causes:
            gates.basic.conjugate(self._x, self._z)

    def measure(self, qubit: int, cause: Cause) -> Bit:
        """Measure Z. The bit holds until the next measurement, unless it is put in the record."""
        outcome, kickback = self._shot.measure(qubit)
        if kickback is not None:
            # Earlier frames that would flip this outcome take the kickback too, which undoes that.
            # So each frame flips its own outcome alone, and is to blame for just what that does.
            frames = self.new_frame(cause).flips
            frames |= self._x[qubit]
            for column, part in zip((self._x, self._z), kickback, strict=True):
                for touched in part:
                    column[touched] ^= frames
        return Bit(outcome, self._x[qubit])

    def reset(self, qubit: int, cause: Cause) -> int:
        """Reset a qubit to 0, and return what it held in the simulated shot."""
        outcome = self.measure(qubit, cause)
        self.apply_if(outcome, [("x", qubit)])
        self._z[qubit] = 0  # Z does nothing to it now.
        return outcome.value

    def apply_if(self, bit: Bit, letters: Letters) -> None:
        """Apply a Pauli in the shots where a bit is 1."""
        for letter, qubit in letters:
            if bit.value:
                self._shot.apply_pauli(letter, qubit)
            if letter != "z":
                self._x[qubit] ^= bit.flips
            if letter != "x":
                self._z[qubit] ^= bit.flips

    def new_frame(self, cause: Cause) -> Bit:
        """Add a frame, and return a fresh random bit that is 1 in the shots that have it."""
        self.by_chance = True
        self._drop_dependent_frames()
        self._causes.append(cause)
        return Bit(0, 1 << (len(self._causes) - 1))

    def read(self, parity: Parity, offset: int = 0) -> Bit:
        """Return a parity of the record."""
        total = Bit(parity.constant)
        for key in parity.keys:
            if key + offset in self.spoiled:
                raise self.spoiled[key + offset].changed()
            total ^= self.record.get(key + offset, ZERO)
        return total

    def store(self, key: int, bit: Bit) -> None:
        """Write a bit of the record."""
        self.record[key] = bit
        if bit.flips:
            self._random_keys.add(key)

    def split(self, bit: Bit) -> list[Shots]:
        """Split the family into two, in each of which a random bit has one value."""
        other = copy.copy(self)
        other._shot = self._shot.copy()
        for name, value in vars(self).items():
            if isinstance(value, list | dict | set):
                setattr(other, name, value.copy())
        self.restrict(bit, bit.value)
        other.restrict(bit, 1 - bit.value)
        return [self, other]

    def restrict(self, bit: Bit, value: int) -> None:
        """Keep the shots in which a random bit has a value."""
        chosen, side = bit.flips.bit_length() - 1, value ^ bit.value
        self.splits.append((self._causes[chosen], side))
        if side:  # Go on with the shot that the chosen frame leads to.
            for qubit in range(self.num_qubits):
                self.apply_if(Bit(bits.bit(self._x[qubit], chosen)), [("x", qubit)])
                self.apply_if(Bit(bits.bit(self._z[qubit], chosen)), [("z", qubit)])
            for key in self._live_keys():
                self.record[key] ^= Bit(bits.bit(self.record[key].flips, chosen))
        # Add the chosen frame to the others that flip the bit, so that none does.
        self._change_masks(lambda masks: [m ^ (bit.flips * bits.bit(m, chosen)) for m in masks])

    def generators(self) -> list[int] | Cause:
        """Return the stabilizers of the state, or else why the shots differ."""
        rows, x, z = self._shot.generators(), self._x, self._z
        if any(x) or any(z):
            # A row's vector has Z below X, and its Z meets the X of a frame.
            clashes = linalg.product(list(map(pauli.vector, rows)), x + z, len(self._causes))
            if firsts := [bits.ones(clash & -clash)[0] for clash in clashes if clash]:
                return self._causes[min(firsts)]
        return rows

    def _live_keys(self) -> list[int]:
        """List the stored bits that still differ between the shots."""
        self._random_keys = {key for key in self._random_keys if self.record.get(key, ZERO).flips}
        return sorted(self._random_keys)

    def _masks(self) -> list[int]:
        return [*self._x, *self._z, *(self.record[key].flips for key in self._live_keys())]

    def _change_masks(self, change: Callable[[list[int]], list[int]]) -> None:
        n, masks = self.num_qubits, change(self._masks())
        self._x, self._z = masks[:n], masks[n : 2 * n]
        for key, flips in zip(self._live_keys(), masks[2 * n :], strict=True):
            self.record[key] = Bit(self.record[key].value, flips)

    def _drop_dependent_frames(self) -> None:
        """Drop each frame that is a product of earlier ones, which keeps the masks short."""
        count, most_independent = len(self._causes), 2 * self.num_qubits + len(self.record)
        if count < 2 * most_independent + 256:
            return
        sums = linalg.dependencies(bits.transpose(self._masks(), count), most_independent)
        dependent = {members.bit_length() - 1 for members in sums}
        kept = [frame for frame in range(count) if frame not in dependent]
        self._change_masks(lambda masks: bits.select(masks, count, kept))
        self._causes = [self._causes[frame] for frame in kept]
