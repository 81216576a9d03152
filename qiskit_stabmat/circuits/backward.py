"""The average over all runs of a program, found by carrying observables back from its end.

Bit ``r`` of ``x[q]`` and of ``z[q]`` belongs to observable ``r``, and so does that of
``reads[key]``, which says that its sign depends on a stored bit. Each step costs a few XORs.

| Step | What it does to an observable, going backward |
|---|---|
| Gates | They conjugate it. |
| Feedback | If the two anticommute, its sign comes to depend on the bits that are read. |
| Measurement | With X or Y there, it averages to zero. If it reads the outcome, it gains Z. |
| Reset, and the start | With X or Y there, it averages to zero. Z is 1. |
| Noise | It stays as it is, and is damped by the flips that negate it. |

All of that is linear. So a first pass, with each X and Z of the kept qubits, shows which of their
products never average to zero: the stabilizer group. A second pass, with the generators of that
group, finds their signs and the syndromes of the noise.
"""

from collections import defaultdict
from collections.abc import Sequence

from ..errors import unreachable
from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import eliminate
from ..gf2.spans import Basis
from ..mixed.damping import Damping, Hit
from ..mixed.mixture import Mixture
from ..mixed.signs import Signs, Window
from .logic import Parity
from .program import (
    Assign,
    Feedback,
    Gates,
    Letters,
    Measure,
    Noise,
    Program,
    Reset,
    Spoil,
    Step,
    from_the_end,
)


def average(program: Program, qubits: Sequence[int]) -> Mixture:
    """Return the state of some qubits after a straight program. Its generators are reduced."""
    k = len(qubits)
    letters = _Observables(program, qubits, [1 << j for j in range(2 * k)], with_noise=False)
    _, vectors = linalg.dual_basis(Basis(letters.zeroed).vectors, 2 * k)
    x_pivots, z_pivots, _ = eliminate(pauli.from_vectors(vectors, k), k)
    vectors = list(map(pauli.vector, [*z_pivots.values(), *x_pivots.values()]))
    generators = _Observables(program, qubits, bits.transpose(vectors, 2 * k), with_noise=True)
    rows = [
        pauli.negated_if(row, bits.bit(generators.negated, j))
        for j, row in enumerate(pauli.from_vectors(vectors, k))
    ]
    hits = {hit: times for hit, times in generators.hits.items() if any(hit[1])}
    return Mixture(rows, k, Signs(len(rows), [Window(Damping(len(rows), hits))]))


class _Observables:
    """Hermitian Paulis, carried back to the start of a program.

    Attributes:
        negated: The mask of those that have changed sign.
        zeroed: Masks. A product of the observables averages to zero if it meets one of them oddly.
        hits: The syndromes of each channel, as in :class:`.Damping`.
    """

    def __init__(
        self, program: Program, qubits: Sequence[int], columns: list[int], with_noise: bool
    ) -> None:
        """Start from the Z column of each of some qubits, and then the X column of each."""
        self._x, self._z = [0] * program.n, [0] * program.n
        for j, qubit in enumerate(qubits):
            self._z[qubit], self._x[qubit] = columns[j], columns[len(qubits) + j]
        self._reads: dict[int, int] = {}
        self._with_noise = with_noise
        self.negated = 0
        self.zeroed: set[int] = set()
        self.hits: dict[Hit, int] = defaultdict(int)
        self._carry(program.steps)
        self.zeroed.update(self._x)

    def _carry(self, steps: Sequence[Step]) -> None:
        x, z, reads = self._x, self._z, self._reads
        for step, offset in from_the_end(steps):
            match step:
                case Gates():
                    self.negated ^= step.basic.conjugate(x, z, backward=True)
                case Noise():
                    if self._with_noise:
                        self._note(step, offset)
                case Measure():
                    self.zeroed.add(x[step.qubit])
                    if readers := reads.pop(step.key + offset, 0):
                        z[step.qubit] ^= readers
                        self.negated ^= readers * step.inverted
                case Reset():
                    self.zeroed.add(x[step.qubit])
                    x[step.qubit] = z[step.qubit] = 0
                case Feedback():
                    self._depend(self._clashing(step.letters), step.parity, offset)
                case Assign():
                    all_readers = [reads.pop(key + offset, 0) for key in step.keys]
                    for readers, parity in zip(all_readers, step.parities, strict=True):
                        self._depend(readers, parity, offset)
                case Spoil():
                    if any(reads.get(key + offset) for key in step.keys):
                        raise step.error
                case _:
                    unreachable(step)

    def _clashing(self, letters: Letters) -> int:
        """Return the mask of the observables that anticommute with a Pauli."""
        clashing = 0
        for letter, qubit in letters:
            if letter != "z":
                clashing ^= self._z[qubit]
            if letter != "x":
                clashing ^= self._x[qubit]
        return clashing

    def _depend(self, observables: int, parity: Parity, offset: int) -> None:
        """Make the sign of some observables depend on a parity."""
        if observables:
            self.negated ^= observables * parity.constant
            for key in parity.keys:
                self._reads[key + offset] = self._reads.get(key + offset, 0) ^ observables

    def _note(self, noise: Noise, offset: int) -> None:
        # An X negates those with Z or Y there, and a Z those with X or Y.
        syndromes = [part[qubit] for qubit in noise.qubits for part in (self._z, self._x)]
        for key in noise.keys:
            syndromes.append(self._reads.get(key + offset, 0))
        channel = noise.channel
        for start in range(0, len(syndromes), channel.width):
            self.hits[channel, tuple(syndromes[start : start + channel.width])] += 1
