"""All that a circuit does to any input, as one state: its Choi state.

::

    partner ---H--*-----------------------------------------  kept
                  |
    input --------X--[encode]--[         ]--[decode, check]-  kept, as the output
    others ----0---------------[ circuit ]------------------  traced out
                                    | outcome
    copy ------0--------------------X-----------------------  kept

So equality of processes, their fidelity, their matrix and their channel are questions about states.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..core.circuit import Circuit, Gate
from ..errors import Place
from .logic import Parity
from .program import Feedback, Gates, Measure, Program, Step

_CHECK_KEYS = 1 << 40  # Above those of any circuit, since they are written last.


class Ends(NamedTuple):
    """Where a process starts and ends in its circuit.

    Attributes:
        inputs: The qubits that take the input.
        outputs: As many qubits, which hold the output.
        num_qubits: The number of those, or with a code, of its logical qubits.
        encoder: With a code, gates that take that many qubits, and zeros after them, into it.
    """

    inputs: Sequence[int]
    outputs: Sequence[int]
    num_qubits: int
    encoder: Sequence[Gate] = ()


class Choi(NamedTuple):
    """A program that prepares a Choi state.

    Attributes:
        program: Its steps.
        checks: The conditions under which the output is in the code.
        qubits: The outputs, then the partners of the inputs, then the copies of the outcomes.
    """

    program: Program
    checks: list[Parity]
    qubits: list[int]


def choi_of(program: Program, ends: Ends, outcomes: Sequence[Parity]) -> Choi:
    """Put the Bell pairs ahead of a program, and the copies of some outcomes after it."""
    k = ends.num_qubits
    partners = range(program.n, program.n + k)
    copies = range(partners.stop, partners.stop + len(outcomes))
    encoder = Circuit(len(ends.inputs), list(ends.encoder))
    before, after = Circuit(copies.stop), Circuit(copies.stop)
    for qubit, partner in zip(ends.inputs, partners, strict=False):
        before.gates += [("h", partner, partner), ("cx", partner, qubit)]
    before.extend(encoder, ends.inputs)
    after.extend(encoder.inverse(), ends.outputs)

    steps: list[Step] = [Gates(before), *program.steps, Gates(after)]
    steps += [
        Feedback(parity, [("x", copy)]) for parity, copy in zip(outcomes, copies, strict=True)
    ]
    checked = list(enumerate(ends.outputs[k:], _CHECK_KEYS))
    steps += [Measure(qubit, key, 0, Place) for key, qubit in checked]
    checks = [Parity((key,)) for key, _ in checked]
    return Choi(Program(copies.stop, steps), checks, [*ends.outputs[:k], *partners, *copies])
