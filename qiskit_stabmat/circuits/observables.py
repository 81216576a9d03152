"""Observables, carried back from the end of a straight program.

Bit ``r`` of ``x[q]`` and of ``z[q]`` belongs to observable ``r``, and so does that of
``reads[key]``, which says that its sign depends on a stored bit. Each step costs a few XORs.

This is the Heisenberg picture. Going back through ``CX 0 1``, Z on qubit 1 becomes ``Z0 * Z1``. So
an X error on qubit 0 before that gate negates it, and ``z[0]`` has its bit from there on.

| Step | What it does to an observable, going backward |
|---|---|
| Gates | They conjugate it. |
| Rotation | It is S, Z, both or neither, by the values of the parameters that go with it. |
| Feedback | If the two anticommute, its sign comes to depend on the bits that are read. |
| Measurement | With X or Y there, it is a coin flip. If it reads the outcome, it gains Z. |
| Reset, and the start | With X or Y there, it is a coin flip. Z is 1. |
| Noise | It stays as it is, and is negated by some of the flips. |
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, repeat
from operator import or_

from ..core.circuit import Circuit
from ..errors import unreachable, warn
from ..mixed.damping import Hit
from . import program as steps
from .logic import Parity
from .program import Letters, PlainStep, Program


class Observables:
    """Hermitian Paulis times parities of stored bits.

    Attributes:
        x: For each qubit, the mask of those with X or Y there.
        z: Likewise, those with Z or Y.
        negated: The mask of those that have changed sign.
        coins: For each measurement and reset, the mask of those that anticommute with it. A product
            is random if it has an odd number of factors in any one of these.
        hits: The noise that can negate any of them, as in :class:`.Damping`.
        rotations: For each angle that is a parameter, the masks of those that meet S and Z there.
        by_sweep_bit: At the start, for each sweep bit, the mask of those whose sign depends on it.
    """

    def __init__(self, program: Program, with_noise: bool) -> None:
        self.x, self.z = [0] * program.n, [0] * program.n
        self._reads: dict[int, int] = {}
        self._with_noise = with_noise
        self._steps = steps.from_the_end(program.steps)
        self._held_back: list[tuple[PlainStep, int]] = []
        self.negated = 0
        self.coins: set[int] = set()
        self.hits: Counter[Hit] = Counter()
        self.by_sweep_bit: dict[int, int] = {}
        self.rotations: Sequence[tuple[int, int]] = ()

    def masks(self) -> Iterator[int]:
        """Yield all that the observables still consist of."""
        return chain(self.x, self.z, self._reads.values())

    def change_masks(self, change: Callable[[list[int]], list[int]]) -> None:
        """Replace the observables by products of them. ``change`` maps each mask to its new one."""
        distinct = list(set(self.masks()))
        new = dict(zip(distinct, change(distinct), strict=True))
        self.x, self.z = [new[mask] for mask in self.x], [new[mask] for mask in self.z]
        self._reads = {key: new[mask] for key, mask in self._reads.items() if new[mask]}

    def multiply_by(self, observables: int, parity: Parity, offset: int = 0) -> None:
        """Make the sign of some observables depend on a parity."""
        if observables:
            self.negated ^= observables * parity.constant
            for key in parity.keys:
                self._reads[key + offset] = self._reads.get(key + offset, 0) ^ observables

    def include(self, observables: int, letters: Letters) -> None:
        """Multiply some observables by a Pauli at this place, up to a phase."""
        for letter, qubit in letters:
            if letter != "z":
                self.x[qubit] ^= observables
            if letter != "x":
                self.z[qubit] ^= observables

    def carry(self, until: range = range(0)) -> None:
        """Go back to the start, but stop short of any step that writes a key in a range."""
        pending, self._held_back = chain(self._held_back, self._steps), []
        if not self.take(pending, until):
            return
        # At the start, each qubit is reset and each bit is 0.
        self.coins.update(self.x)
        self.by_sweep_bit = {
            key: mask for key, mask in self._reads.items() if key in steps.SWEEP_BITS
        }
        self.x, self.z, self._reads = [0] * len(self.x), [0] * len(self.z), {}

    def take(self, pending: Iterable[tuple[PlainStep, int]], until: range = range(0)) -> bool:
        """Go back through some steps, the latest first. Tell whether all of them were taken."""
        x, z, reads = self.x, self.z, self._reads
        for step, offset in pending:
            if until and any(key + offset in until for key in steps.keys_written(step)):
                self._held_back = [(step, offset)]
                return False
            if type(step) is steps.Gates:
                gates = step.source
                gates = gates if type(gates) is Circuit else step.basic
                self.negated ^= gates.conjugate(x, z, True)
            elif type(step) is steps.Noise:
                if self._with_noise:
                    self._note(step, offset)
            elif type(step) is steps.Measure:
                self.coins.add(x[step.qubit])
                if readers := reads.pop(step.key + offset, 0):
                    z[step.qubit] ^= readers
                    self.negated ^= readers * step.inverted
            elif type(step) is steps.Reset:
                self.coins.add(x[step.qubit])
                x[step.qubit] = z[step.qubit] = 0
            elif type(step) is steps.Rotation:
                self._rotate(step.qubit, *self.rotations[step.angle])
            else:
                self._classical(step, offset)
        return True

    def random(self) -> int:
        """Return the mask of the observables that, each taken alone, are coin flips."""
        return reduce(or_, self.coins, 0)

    def warn_of_sweep_bits(self, ignored: int = 0) -> None:
        """Say so if the sign of an observable outside a mask depends on a sweep bit."""
        if keys := [key for key, mask in self.by_sweep_bit.items() if mask & ~ignored]:
            warn(
                f"The result depends on sweep[{steps.SWEEP_BITS.index(min(keys))}], which is taken "
                "as 0, as in Stim's samplers. For another setting, write out the Paulis it applies."
            )

    def syndromes(self, qubits: Sequence[int], keys: Sequence[int], offset: int = 0) -> list[int]:
        """Return, for each wire of some qubits and bits, the observables that its flip negates."""
        x, z = self.x, self.z
        syndromes: list[int] = []
        for qubit in qubits:  # An X negates those with Z or Y there, and a Z those with X or Y.
            syndromes += z[qubit], x[qubit]
        for key in keys:
            syndromes.append(self._reads.get(key + offset, 0))
        return syndromes

    def _rotate(self, qubit: int, with_s: int, with_z: int) -> None:
        """Go back through S for the observables in one mask, and through Z for those in another."""
        x, z = self.x[qubit], self.z[qubit]
        only_x = x & ~z
        self.negated ^= (only_x & with_s) ^ (x & with_z)
        self.z[qubit] = z ^ (x & with_s)

    def _classical(self, step: steps.Feedback | steps.Assign | steps.Spoil, offset: int) -> None:
        match step:
            case steps.Feedback():
                self.multiply_by(self._clashing(step.letters), step.parity, offset)
            case steps.Assign():
                all_readers = [self._reads.pop(key + offset, 0) for key in step.keys]
                for readers, parity in zip(all_readers, step.parities, strict=True):
                    self.multiply_by(readers, parity, offset)
            case steps.Spoil():
                if any(self._reads.get(key + offset) for key in step.keys):
                    raise step.error.changed()
            case _:
                unreachable(step)

    def _clashing(self, letters: Letters) -> int:
        """Return the mask of the observables that anticommute with a Pauli."""
        clashing = 0
        for letter, qubit in letters:
            if letter != "z":
                clashing ^= self.z[qubit]
            if letter != "x":
                clashing ^= self.x[qubit]
        return clashing

    def _note(self, noise: steps.Noise, offset: int) -> None:
        channel, qubits, keys, _ = noise
        syndromes, hits = self.syndromes(qubits, keys, offset), self.hits
        if len(syndromes) > channel.width:
            # Zipping an iterator with itself cuts it into the wires of each use.
            uses = zip(*[iter(syndromes)] * channel.width, strict=True)
            hits.update(zip(repeat(channel), filter(any, uses)))
        elif any(syndromes):
            hit = channel, tuple(syndromes)
            hits[hit] = hits.get(hit, 0) + 1
