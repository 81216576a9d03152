"""The answer to a :class:`.Question`.

Most names of ``ignore`` only narrow the Choi state. A permutation and a frame are searched for, and
whatever is found is applied to the candidate, which is then compared as usual. That proves it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, permutations
from typing import NamedTuple, TypeVar

from ..adapters.gadgets import Gadget
from ..errors import StabmatError, TooLargeError, UndecidedError
from ..mixed.mixture import Mixture
from . import frames
from .causes import other_size
from .channels import DenseMap, dense_difference
from .choi_states import ATOL, Cause, difference
from .permutations import TIES, orders, rank
from .question import Ignored, Question

_ALL_ORDERS_UP_TO, _FEW_ORDERS = 5, 8  # Outputs, and the tries for more outputs than that.
_NO_FRAME = "no frame was found, but one that this search does not try may exist"

Side = TypeVar("Side", Gadget, DenseMap)


class Finding(NamedTuple):
    """How a question came out.

    Attributes:
        cause: Why the two differ, or None if they agree.
        compared: If two circuits agree, both as they were compared.
        permutation: The order of the candidate's outputs under which they agree.
        frame: The corrections under which they agree.
    """

    cause: Cause | None
    compared: tuple[Gadget, Gadget] | None = None
    permutation: list[int] | None = None
    frame: frames.Frame | None = None


def agree(question: Question) -> bool:
    """Tell whether the two sides are known to agree."""
    try:
        return answer(question).cause is None
    except StabmatError:  # It is undecided or too large, or asked in this way, it keeps no shot.
        return False


def answer(question: Question) -> Finding:
    """Compare the two sides.

    Raises:
        UndecidedError: They are known neither to agree nor to differ.
        TooLargeError: A sum over their errors does not fit.
    """
    source, candidate, ignored, atol, unpaired = question
    if "frame" in ignored and not source.outcomes:
        ignored |= {"outcomes"}
    source = _narrowed(source, ignored)
    if "final_state" in ignored:
        ignored -= {"permutation", "frame"}
    if isinstance(candidate, DenseMap):
        return _against_dense(source, _narrowed(candidate, ignored), ignored)
    candidate = _narrowed(candidate, ignored)
    if unpaired and "outcomes" not in ignored:
        return Finding(partial(str, unpaired))
    if cause := _misfit(source, candidate) or _flaw("candidate", candidate.dirty_ancilla):
        return Finding(partial(str, cause))
    if ignored & {"permutation", "frame"}:
        return _Search(source, candidate, ignored, atol).result()
    return Finding(_difference(source, candidate, ignored, atol), (source, candidate))


def _narrowed(side: Side, ignored: Ignored) -> Side:
    if "other_inputs" in ignored:
        side = side.on_zeros()
    if "final_state" in ignored:
        side = side.without_outputs()
    if "outcomes" in ignored and isinstance(side, Gadget):
        side = side.without_outcomes()
    return side


def _misfit(source: Gadget, candidate: Gadget | DenseMap) -> str | None:
    """Say why two sides cannot be lined up, or why the source is wrong in itself."""
    own, other = source.shape, candidate.shape
    if own != other:
        if (own.is_square and other.is_square) or not (own.inputs or other.inputs):
            return other_size(other.outputs, own.outputs)
        ends = "{0.inputs} inputs and {0.outputs} outputs".format
        return f"it has {ends(other)}, and the source has {ends(own)}"
    count = len(candidate.outcomes) if isinstance(candidate, Gadget) else 0
    if count != len(source.outcomes):
        counts = f"it has {count} and the source has {len(source.outcomes)}"
        return f"other outcomes: {counts}; name those to compare with outcomes= of as_process"
    return _flaw("source", source.broken_check or source.dirty_ancilla)


def _flaw(side: str, flaw: str | None) -> str | None:
    return flaw and f"in the {side}, {flaw}"


def _difference(source: Gadget, candidate: Gadget, ignored: Ignored, atol: float) -> Cause | None:
    """Compare the checks, the Choi states and the shares of kept shots."""
    if flaw := _flaw("candidate", candidate.broken_check):
        return partial(str, flaw)
    if (cause := difference(source, candidate, atol)) or "probability" in ignored:
        return cause
    own, other = source.log2_probability, candidate.log2_probability
    if abs(own - other) * math.log(2) <= atol + 2 * ATOL:  # Each is right to ATOL of itself.
        return None
    return partial(str, f"it keeps {_share(other)} of its shots, and the source {_share(own)}")


def _share(log2: float) -> str:
    return f"{2.0**log2:.12g}" if log2 > -1000 else f"2**{log2:.12g}"


def _against_dense(source: Gadget, candidate: DenseMap, ignored: Ignored) -> Finding:
    if cause := _misfit(source, candidate):
        return Finding(partial(str, cause))
    if not (cause := dense_difference(source, candidate, "probability" not in ignored)):
        order = list(range(source.shape.outputs)) if "permutation" in ignored else None
        return Finding(None, None, order, {} if "frame" in ignored else None)
    if ignored & {"permutation", "frame"}:
        raise UndecidedError(
            f"As it stands it differs ({cause}), and no permutation or frame is sought for a "
            "dense channel.",
            cure="Pass the candidate as a circuit.",
        )
    return Finding(partial(str, cause))


class _Search:
    """Tries orders of the candidate's outputs, and for each of those, frames.

    Attributes:
        doubt: Why a failure of all tries would prove nothing, if there is a reason.
    """

    def __init__(self, source: Gadget, candidate: Gadget, ignored: Ignored, atol: float) -> None:
        self._source, self._candidate, self._ignored, self._atol = source, candidate, ignored, atol
        self._measurements = frames.measurements_of(candidate) if "frame" in ignored else ()
        self.doubt: StabmatError | None = None

    def result(self) -> Finding:
        """Return the first try that is proved right, or else why the first one is wrong."""
        source, ignored, first_cause = self._source, self._ignored, None
        for number, order in enumerate(self._orders()):
            if number == 1 and (cause := self._without_outputs()):
                return Finding(cause)
            moved = self._candidate
            if number:
                moved = moved.with_ends(outputs=moved.ends.outputs.permuted(order))
            for frame in self._frames(moved):
                tried = frames.corrected(moved, frame, self._measurements)
                try:
                    cause = _difference(source, tried, ignored, self._atol)
                except UndecidedError as error:
                    self.doubt = error.changed()
                    continue
                if cause is None:
                    permutation = order if "permutation" in ignored else None
                    found = frame if "frame" in ignored else None
                    return Finding(None, (source, tried), permutation, found)
                self._check_coins(tried)
                first_cause = first_cause or (partial(_after, cause) if frame else cause)
        if self.doubt is None:
            return Finding(first_cause or self._as_it_stands)
        if cause := self._without_outputs():
            return Finding(cause)
        raise self.doubt

    def _as_it_stands(self) -> str:
        try:
            cause = _difference(self._source, self._candidate, self._ignored, self._atol)
        except (UndecidedError, TooLargeError):
            cause = None
        return f"no corrections make up for this: {cause()}" if cause else "no corrections suffice"

    def _without_outputs(self) -> Cause | None:
        """Compare what no order and no frame can change."""
        source, candidate = self._source, self._candidate
        if source.has_checks or candidate.has_checks:
            return None
        traced = source.without_outputs(), candidate.without_outputs()
        return _difference(*traced, self._ignored, self._atol)

    def _states(self, gadget: Gadget) -> Sequence[Mixture]:
        """Return the Choi state, or if feedback splits it, those of a few cases."""
        try:
            return [gadget.state.without_coin_flips()]
        except UndecidedError:
            cases = gadget.shots.cases[: frames.TRIED_CASES]
            return [case.average(gadget.choi.qubits).mixture for case in cases]

    def _frames(self, candidate: Gadget) -> Iterator[frames.Frame]:
        if "frame" not in self._ignored:
            yield {}
            return
        if self._source.splits or candidate.splits:
            self.doubt = self.doubt or UndecidedError(_NO_FRAME)
            yield {}
        for state in self._states(self._source):
            yield from frames.frames(state, candidate, self._measurements)

    def _check_coins(self, tried: Gadget) -> None:
        """Doubt a failure if a correction on a random, hidden outcome might wipe out a surplus."""
        if self.doubt or tried.broken_check or set(self._measurements) <= set(tried.outcomes):
            return
        if len(self._states(tried)[0].rows) > len(self._states(self._source)[0].rows):
            self.doubt = UndecidedError(_NO_FRAME)

    def _orders(self) -> Iterator[list[int]]:
        """Yield the order as it is, and then a few others that may do."""
        count = self._source.shape.outputs
        yield (identity := list(range(count)))
        if "permutation" not in self._ignored or count < 2:
            return
        others = (order for order in self._possible_orders() if order != identity)
        tries = math.factorial(count) if count <= _ALL_ORDERS_UP_TO else _FEW_ORDERS
        yield from islice(others, tries)
        if next(others, None):
            self.doubt = self.doubt or UndecidedError(TIES)

    def _possible_orders(self) -> Iterator[list[int]]:
        source, candidate = self._source, self._candidate
        outputs = range(source.shape.outputs)
        has_frame = "frame" in self._ignored
        if has_frame:  # Then all that counts is what holds up to a product of bits.
            fixed = source.shape.partners
            candidate = replace(candidate, outcomes=self._measurements).with_checks_as_outcomes()
        elif candidate.broken_check:
            return
        else:
            fixed = range(outputs.stop, outputs.stop + source.shape.inputs + len(source.outcomes))
        own, others = self._states(source)[0], self._states(candidate)
        for other in others:
            yield from orders(own, other, outputs, fixed, None if has_frame else self._atol)

        # The groups may differ if feedback splits them, or if a frame or noise wipes some out.
        own_rank, other_rank = (rank(state, [*outputs, *fixed]) for state in (own, others[0]))
        is_noisy = own.signs.is_noisy or others[0].signs.is_noisy
        may_be_wiped = own_rank < other_rank if has_frame else is_noisy and own_rank != other_rank
        if may_be_wiped or source.splits or candidate.splits:
            yield from map(list, permutations(outputs))


def _after(cause: Cause) -> str:
    return f"after the corrections that hold without noise, {cause()}"
