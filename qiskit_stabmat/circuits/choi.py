"""All that a circuit does to any input, as one state: its Choi state.

::

    partner ---H--*-----------------------------------------  kept
                  |
    input --------X--[encode]--[         ]--[decode, check]-  kept, as the output
    others ----0---------------[ circuit ]------------------  traced out
                                    | outcome
    copy ------0--------------------X-----------------------  kept

So equality of processes, their fidelity, their matrix and their channel are questions about states.
To ask for less, leave out the partners, the outputs or the copies.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..core.circuit import Circuit, Gate
from ..errors import Place
from .logic import Parity
from .program import Feedback, Gates, Measure, Program, Step

_CHECK_KEYS = 1 << 40  # Above those of any circuit, since they are written last.


class End(NamedTuple):
    """Where a process starts in its circuit, or where it stops.

    Attributes:
        qubits: The qubits of the circuit that hold the data.
        size: The number of those, or with a code, of its logical qubits.
        encoder: With a code, gates that take that many qubits, and zeros after them, into it. Their
            qubit ``j`` is ``qubits[j]``.
    """

    qubits: Sequence[int] = ()
    size: int = 0
    encoder: Sequence[Gate] = ()

    def encoding(self, n: int) -> Circuit:
        """Return the encoder on the ``n`` qubits of the circuit."""
        qubits = self.qubits
        return Circuit(n, [(name, qubits[a], qubits[b]) for name, a, b in self.encoder])

    def permuted(self, order: Sequence[int]) -> End:
        """Return the end whose logical qubit ``j`` is ``order[j]`` of this one."""
        old_places = [*order, *range(self.size, len(self.qubits))]
        new_place = {old: new for new, old in enumerate(old_places)}
        encoder = [(name, new_place[a], new_place[b]) for name, a, b in self.encoder]
        return End([self.qubits[old] for old in old_places], self.size, encoder)


class Ends(NamedTuple):
    """Both ends of a process, and the qubits that its layout added, which should end as zeros."""

    inputs: End
    outputs: End
    ancillas: Sequence[int] = ()


class Choi(NamedTuple):
    """A program that prepares a Choi state.

    Attributes:
        program: Its steps.
        qubits: The outputs, then the partners of the inputs, then the copies of the outcomes.
        checks: The bits that are 0 if the output is in its code, one for each generator.
        ancillas: The bits that are 0 if each ancilla ends as 0.
    """

    program: Program
    qubits: list[int]
    checks: list[Parity]
    ancillas: list[Parity]


def choi_of(program: Program, ends: Ends, outcomes: Sequence[Parity]) -> Choi:
    """Put the Bell pairs ahead of a program, and the copies of some outcomes after it."""
    inputs, outputs, ancillas = ends
    partners = range(program.n, program.n + inputs.size)
    copies = range(partners.stop, partners.stop + len(outcomes))
    n = copies.stop
    before = Circuit(n)
    for qubit, partner in zip(inputs.qubits, partners, strict=False):
        before.gates += [("h", partner, partner), ("cx", partner, qubit)]
    before.gates += inputs.encoding(n).gates

    steps: list[Step] = [Gates(before), *program.steps, Gates(outputs.encoding(n).inverse())]
    for parity, copy in zip(outcomes, copies, strict=True):
        steps.append(Feedback(parity, [("x", copy)]))
    logical, syndrome = outputs.qubits[: outputs.size], outputs.qubits[outputs.size :]
    measured = list(enumerate([*syndrome, *ancillas], _CHECK_KEYS))
    steps += [Measure(qubit, key, 0, Place) for key, qubit in measured]
    zeros = [Parity((key,)) for key, _ in measured]
    return Choi(
        Program(n, steps, is_adapted=program.is_adapted),
        [*logical, *partners, *copies],
        checks=zeros[: len(syndrome)],
        ancillas=zeros[len(syndrome) :],
    )
