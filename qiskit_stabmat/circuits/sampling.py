"""Shots of a program whose feedback Stim cannot say.

One simulator follows a reference shot, and every other shot differs from it by a Pauli, its
*frame*. Bit ``r`` of each mask belongs to shot ``r``. A branch that holds only Paulis, noise and
logic changes the frames of the shots that take it. Any other branch parts the shots into two
groups, each with a reference of its own. So there are never more groups than shots.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import UndecidedError
from ..gf2 import bits
from ..gf2.bits import Bits
from ..machine.progress import checkpoint
from . import program as steps
from .adaptation import Adapter
from .logic import Parity
from .program import Program, Step, blame
from .shots import OneShot

BATCH = 1 << 14
"""The most shots that are sampled at once."""
_NOISE_BYTES = 1 << 22  # The most flips that are drawn at once.


class _ToDo(NamedTuple):
    """What is left of a program: some steps from a position on, and then the rest."""

    steps: Sequence[Step]
    position: int
    rest: _ToDo | None


def sampled(
    program: Program,
    keys: Sequence[int | None],
    shots: int,
    shot: OneShot,
    rng: np.random.Generator,
) -> Bits:
    """Return a packed row for each shot, whose bit ``j`` is that of ``keys[j]``, or 0 for None."""
    result = np.empty((shots, bits.byte_count(len(keys))), np.uint8)
    pending: list[tuple[_Group, _ToDo | None]] = [
        (_Group(program, shots, shot, rng), _ToDo(program.steps, 0, None))
    ]
    while pending:
        checkpoint()
        group, to_do = pending.pop()
        if to_do is None:
            masks = [0 if key is None else group.read(Parity((key,))) for key in keys]
            columns = bits.to_bytes(masks, bits.byte_count(len(group.shots)))
            result[group.shots] = bits.transpose_bytes(columns)[: len(group.shots)]
        else:
            pending += group.advance(to_do)
    return result


def _keeps_the_reference(branch: steps.Branch) -> bool:
    """Tell whether the two ways of a branch can share one reference."""
    if branch.difference is not None:
        return True
    for inner in steps.each_once([branch]):
        if type(inner) in (steps.Measure, steps.Reset):
            return False
        gates = inner.basic.gates if type(inner) is steps.Gates else ()
        if any(name not in ("x", "y", "z") for name, _, _ in gates):
            return False
    return True


class _Group:
    """Shots that have taken the same gates.

    Attributes:
        shots: The number of each in the batch.
    """

    def __init__(
        self, program: Program, count: int, shot: OneShot, rng: np.random.Generator
    ) -> None:
        self.shots, self._shot, self._rng = np.arange(count), shot, rng
        self._all = bits.mask(count)
        # A random Z does nothing to a qubit in 0 or 1, and makes later coin flips random.
        self._x, self._z = [0] * program.n, [self._coins() for _ in range(program.n)]
        self._bits: dict[int, int] = {}
        self._spoiled: dict[int, steps.Spoil] = {}
        self._adapter = Adapter(program, leaves_rest=False) if program.is_adapted else None

    def advance(self, to_do: _ToDo) -> list[tuple[_Group, _ToDo | None]]:
        """Take steps up to a loop, a branch that parts the shots, or the end of a block."""
        sequence, start, rest = to_do
        for position in range(start, len(sequence)):
            step = sequence[position]
            after = _ToDo(sequence, position + 1, rest)
            if type(step) is steps.Repeat:
                later = [step._replace(rounds=step.rounds - 1)] if step.rounds > 1 else []
                return [(self, _ToDo([*step.steps, *later] if step.rounds else [], 0, after))]
            if type(step) is steps.Branch and not _keeps_the_reference(step):
                return self._parted(step, after)
            self._take(self._adapter.adapted([step]) if self._adapter else [step], self._all)
        return [(self, rest)]

    def read(self, parity: Parity) -> int:
        """Return the mask of the shots in which a parity is 1."""
        total = self._all * parity.constant
        for key in parity.keys:
            if key in self._spoiled:
                raise self._spoiled[key].error.changed()
            total ^= self._bits.get(key, 0)
        return total

    def _parted(self, branch: steps.Branch, after: _ToDo) -> list[tuple[_Group, _ToDo | None]]:
        truth, parts = self.read(branch.parity), list[tuple[_Group, _ToDo | None]]()
        for value, block, chosen in (
            (0, branch.otherwise, self._all ^ truth),
            (1, branch.then, truth),
        ):
            if chosen:
                part = self if chosen == self._all else self._only(bits.ones(chosen))
                part._adapter = self._adapter and self._adapter.given(branch.parity, value)
                parts.append((part, _ToDo(block, 0, after)))
        return parts

    def _only(self, places: list[int]) -> _Group:
        n, part = len(self._x), copy.copy(self)
        masks = bits.select([*self._x, *self._z, *self._bits.values()], len(self.shots), places)
        part.shots, part._all = self.shots[places], bits.mask(len(places))
        part._shot = self._shot.copy()
        part._x, part._z = masks[:n], masks[n : 2 * n]
        part._bits = dict(zip(self._bits, masks[2 * n :], strict=True))
        part._spoiled = dict(self._spoiled)
        return part

    def _take(self, sequence: Sequence[Step], chosen: int) -> None:
        """Take steps in the chosen shots. Those are all, unless the steps keep the reference."""
        for step, _ in steps.unrolled(sequence) if chosen else ():
            match step:
                case steps.Gates() if chosen == self._all:
                    self._shot.apply(step)
                    step.basic.conjugate(self._x, self._z)
                case steps.Gates():
                    self._apply([(name, qubit) for name, qubit, _ in step.basic.gates], chosen)
                case steps.Measure():
                    outcomes = self._measure(step.qubit) ^ (self._all * step.inverted)
                    self._store(step.key, outcomes, chosen)
                case steps.Reset():
                    self._x[step.qubit] ^= self._measure(step.qubit)
                case steps.Noise():
                    self._disturb(step, chosen)
                case steps.Feedback():
                    self._apply(step.letters, self.read(step.parity) & chosen)
                case steps.Assign():
                    masks = list(map(self.read, step.parities))
                    for key, mask in zip(step.keys, masks, strict=True):
                        self._store(key, mask, chosen)
                case steps.Compute():
                    self._compute(step, chosen)
                case steps.Branch() if step.difference is not None:
                    self._apply(step.difference, self.read(step.parity) & chosen)
                    self._take(step.otherwise, chosen)
                case steps.Branch():
                    truth = self.read(step.parity)
                    self._take(step.then, chosen & truth)
                    self._take(step.otherwise, chosen & ~truth)
                case steps.Spoil():
                    self._misread(step, chosen)
                case steps.Refusal():
                    raise step.error.changed()

    def _coins(self) -> int:
        drawn = self._rng.bytes(bits.byte_count(len(self.shots)))
        return int.from_bytes(drawn, "little") & self._all

    def _measure(self, qubit: int) -> int:
        outcome, _ = self._shot.measure(qubit)
        self._z[qubit] = self._coins()
        return self._x[qubit] ^ (self._all * outcome)

    def _store(self, key: int, mask: int, chosen: int) -> None:
        self._bits[key] = (self._bits.get(key, 0) & ~chosen) | (mask & chosen)
        if chosen == self._all:
            self._spoiled.pop(key, None)

    def _apply(self, letters: steps.Letters, chosen: int) -> None:
        for letter, qubit in letters:
            if letter != "z":
                self._x[qubit] ^= chosen
            if letter != "x":
                self._z[qubit] ^= chosen

    def _disturb(self, noise: steps.Noise, chosen: int) -> None:
        """Draw in which uses and shots an error happens, and then which error each has."""
        channel, count, uses = noise.channel, len(self.shots), list(steps.groups_of(noise))
        first = int(channel.patterns[0] == 0)
        chances = np.array(channel.probabilities[first:])
        total, step = min(1.0, chances.sum()), max(1, _NOISE_BYTES // (channel.width * count))
        for start in range(0, len(uses), step):
            some = uses[start : start + step]
            if not (errors := self._rng.binomial(len(some) * count, total)):
                continue
            places = self._rng.choice(len(some) * count, errors, replace=False, shuffle=False)
            use, shot = np.divmod(places, count)
            draws = self._rng.random(errors) * total
            which = np.searchsorted(np.cumsum(chances)[:-1], draws, "right")
            flips = np.zeros((len(some), channel.width, count), np.uint8)
            flips[use, :, shot] = bits.unpack(channel.patterns[first:], channel.width)[which]
            masks = iter(bits.pack(flips.reshape(-1, count)))
            for qubits, keys in some:
                for qubit in qubits:
                    self._x[qubit] ^= next(masks) & chosen
                    self._z[qubit] ^= next(masks) & chosen
                for key in keys:
                    self._bits[key] = self._bits.get(key, 0) ^ (next(masks) & chosen)

    def _misread(self, step: steps.Spoil, chosen: int) -> None:
        if step.confusion is None:
            self._spoiled |= dict.fromkeys(step.keys, step)
            return
        (key,), rates = step.keys, np.array([step.confusion[0][1], step.confusion[1][0]])
        true = self.read(Parity((key,)))
        values = bits.unpack([true], len(self.shots))
        (flips,) = bits.pack(self._rng.random(values.shape) < rates[values])
        self._store(key, true ^ flips, chosen)

    def _compute(self, step: steps.Compute, chosen: int) -> None:
        """Evaluate the logic once for each setting of its bits that some chosen shot has."""
        reads, count = list(step.logic.reads), len(self.shots)
        settings = bits.transpose([self.read(Parity((key,))) for key in reads], count)
        words, known = [0] * count, dict[int, int]()
        for shot in bits.ones(chosen):
            if (setting := settings[shot]) not in known:
                try:
                    word = step.logic.parities(
                        {k: bits.bit(setting, j) for j, k in enumerate(reads)}
                    )
                except ZeroDivisionError:
                    raise blame(
                        UndecidedError, ("divides by zero", "Correct it"), step.origin
                    ) from None
                known[setting] = bits.from_flags(bit.constant for bit in word or ())
            words[shot] = known[setting]
        for key, mask in zip(step.keys, bits.transpose(words, len(step.keys)), strict=True):
            self._store(key, mask, chosen)
