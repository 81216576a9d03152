"""Stim's E and ELSE_CORRELATED_ERROR."""

import stim

from ...circuits.logic import Parity
from ...circuits.program import Assign, Feedback, Noise, Origin, Repeat, Step, steps_of
from ...core.gates import letters_of
from . import circuits, noise

# Which error of a correlated chain happens is stored from this key down, far from all outcomes.
_HIDDEN = -(1 << 48)


class NeedsUnrolling(Exception):
    """An instruction that cannot be read in a REPEAT block, or right after one.

    That is a sweep bit, or an ELSE_CORRELATED_ERROR whose chain may have begun beyond a brace.
    """


class Chain:
    """Correlated errors, of which at most one happens.

    Other instructions may stand between them. So one draw at the start sets a hidden bit, and each
    error is feedback from its own bit.

    Attributes:
        is_interrupted: Whether the latest correlated error may lie beyond a brace.
    """

    def __init__(self, n: int, is_in_block: bool) -> None:
        self.is_interrupted = is_in_block
        self._n = n
        self._probabilities: list[float] = []
        self._start: tuple[list[Step], Origin] | None = None

    def add(self, instruction: stim.CircuitInstruction, origin: Origin) -> list[Step]:
        """Take one more error, which may begin a new chain, and return its steps."""
        steps: list[Step] = []
        if instruction.name != "E" and self.is_interrupted:
            raise NeedsUnrolling
        if instruction.name == "E" or self._start is None:
            self.close()
            self._start, self._probabilities, self.is_interrupted = ([], origin), [], False
            steps.append(Repeat(self._start[0], 1))
        key = _HIDDEN - len(self._probabilities)
        self._probabilities += instruction.gate_args_copy()
        x, z, _ = circuits.product_of([t for t in instruction.targets_copy() if not t.is_combiner])
        return [*steps, Feedback(Parity((key,)), letters_of(x, z))]

    def close(self) -> None:
        """Fill in the draw, once all errors are known."""
        if self._start is not None:
            steps, origin = self._start
            keys = range(_HIDDEN, _HIDDEN - len(self._probabilities), -1)
            draw = Noise(noise.first_of(self._probabilities), (), keys, origin)
            steps += [Assign(keys, [Parity()] * len(keys)), *steps_of(draw, self._n)]
