"""Which generators the noise negates, in the shots that meet some conditions.

There are two ways to that distribution. A transform of the noise's factors is quick, but subtracts
nearly equal numbers, so it serves only where the answer turns out not to be small. The sweep of a
trellis is exact however rare an event is, and takes any number of conditions.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from operator import or_
from typing import Literal, NamedTuple

import numpy as np

from .. import limits
from ..errors import StabmatError, TooLargeError
from ..gf2 import bits, linalg
from ..gf2.spans import Basis, span
from ..machine import memory
from ..machine.progress import DELAY, bar, tracked
from . import damping as dampings
from . import sweep as sweeps
from .blocks import FEWER
from .damping import Damping, Reals, transform
from .events import Event, Events
from .means import BATCH, mean_signs
from .sweep import Part
from .trellis import Trellis, plan

RELIABLE = 1e-3
"""From this fraction of the mean factor up, a transform gives a probability to about 1e-12."""
SPARE_WORK = 1 << 28
"""The work, under a second, that is spent on small probabilities where they are not the point."""
# For each hit, the plan of a trellis takes as long as a transform of this many entries.
_ENTRIES_FOR_A_HIT = 1 << 12
# More events never make a trellis narrower. So, to refuse early, a sample is planned now and then.
# It grows with the code, since a thin slice of a wide one is narrow.
_LEAST_SAMPLE, _SAMPLE_FOR_A_CONDITION, _BETWEEN_SAMPLES = 1024, 7, 32 * 1024
# If each of its events takes so many additions, planning is cheap, and a larger sample is next.
_DEAR_EVENT, _SAMPLE_GROWTH = 1 << 17, 4
_SAMPLE_MARGIN = 32  # The search may find a worse order for a sample than for the whole.

Accuracy = Literal["relative", "absolute", "relative if cheap"]


class Window(NamedTuple):
    """The noise of a part of a circuit.

    Attributes:
        damping: Its lowest bits are the generators. Each higher one is a condition.
        conditions: The number of each of those conditions.
    """

    damping: Damping
    conditions: Sequence[int] = ()


class Distribution(NamedTuple):
    """The probability of the conditions, and the signs given those.

    Attributes:
        log2_probability: Its logarithm, which cannot underflow.
        parts: Independent parts. Their elements together are a basis of the group.
    """

    log2_probability: float
    parts: list[Part]

    def table(self, steps: Sequence[int] | None = None, origin: int = 0) -> Reals:
        """Return the probability of each pattern of the generators' signs.

        With ``steps``, entry ``i`` is that of the pattern ``origin ^ combination(steps, i)``.
        """
        # The random elements come first. A wrong sign of any other is then past the table's end.
        joint, elements, certain, expected = np.ones(1), list[int](), list[int](), 0
        for part in self.parts:
            if len(part.elements) == 1 and not part.table.all():
                expected |= bool(part.table[1]) << len(certain)
                certain += part.elements
            else:
                elements += part.elements
                memory.require(32, 2, len(elements), dampings.FEWER_QUBITS)
                with np.errstate(under="ignore"):
                    joint = np.multiply.outer(part.table, joint).reshape(-1)
        count = len(elements) + len(certain)
        steps = [1 << j for j in range(count)] if steps is None else steps
        memory.require(8, 2, len(steps), dampings.FEWER_QUBITS)
        first, *moves = linalg.dots([origin, *steps], elements + certain, count)
        first ^= expected << len(elements)

        joint, result = np.append(joint, 0), np.empty(1 << len(steps))
        within_block = span(moves[: sweeps.BLOCK_BITS], first)
        starts = span(moves[sweeps.BLOCK_BITS :]).tolist()
        for start, block in zip(starts, result.reshape(len(starts), -1), strict=True):
            joint.take(within_block ^ start, None, block, "clip")
        return result


IMPOSSIBLE = Distribution(-math.inf, [])


def impossible() -> StabmatError:
    """Describe the state of an event that never happens."""
    return StabmatError(
        "No shot has these outcomes: their probability is 0, so they have no state.",
        cure="Postselect on others; to_probabilities shows which occur. For a process on a code, "
        "the checks count too: correct the circuit so that it ends in the code.",
    )


class Signs(NamedTuple):
    """The noise on some generators, and on some conditions.

    Attributes:
        generators: The number of generators.
        windows: The noise, from the end of the circuit to its start.
        violated: The conditions that fail unless noise flips them. The others hold unless it does.
    """

    generators: int
    windows: Sequence[Window] = ()
    violated: frozenset[int] = frozenset()

    @property
    def is_noisy(self) -> bool:
        """Whether there is anything to weigh."""
        return bool(self.violated) or any(window.damping.hits for window in self.windows)

    @property
    def unconditional(self) -> Damping | None:
        """All of the noise, if there is no condition."""
        if self.violated or len(self.windows) > 1:
            return None
        damping, conditions = self._only_window()
        return None if conditions else damping

    def _only_window(self) -> Window:
        return self.windows[0] if self.windows else Window(Damping(self.generators, {}))

    def syndromes(self) -> set[int]:
        """Return the syndrome of each wire. Its lowest bits are the generators."""
        return {flip for w in self.windows for _, wires in w.damping.hits for flip in wires}

    def on(self, elements: Sequence[int]) -> Signs:
        """Return the noise on the subgroup that some elements generate, and on the conditions."""
        windows = []
        for damping, conditions in self.windows:
            kept = [1 << place for place in range(self.generators, damping.generators)]
            windows.append(Window(damping.on([*elements, *kept]), conditions))
        return Signs(len(elements), windows, self.violated)

    def all_factors(self) -> Reals:
        """Return the mean sign of each element."""
        if (damping := self.unconditional) is not None:
            return damping.all_factors()
        return transform(self.possible("absolute").table())

    def factors(self, elements: Sequence[int]) -> Reals:
        """Return the mean sign of some elements."""
        if (damping := self.unconditional) is not None:
            return damping.on(elements).generator_factors()
        basis = Basis(elements)
        if (1 << len(basis.vectors)) <= 16 * len(elements):  # One table costs less than many.
            factors = self.on(basis.vectors).all_factors()
            return factors.take(list(map(basis.coordinates, elements)))
        given = self.on([]).possible().log2_probability
        touched = reduce(or_, self.syndromes(), 0)
        factors = np.ones(len(elements))
        noisy = [j for j, element in enumerate(elements) if element & touched]
        for start in tracked(range(0, len(noisy), BATCH), "Weighing the observables"):
            batch = noisy[start : start + BATCH]
            factors[batch] = self.on([elements[j] for j in batch])._generator_factors(given)
        return factors

    def _generator_factors(self, log2_probability: float) -> Reals:
        """Return the mean sign of each generator: from one narrow sweep, or else one by one."""
        count = self.generators
        events, flipped = self._events(None)
        if (means := mean_signs(events, count, flipped, log2_probability, SPARE_WORK)) is not None:
            return means
        alone = tracked(range(count), "Weighing the observables")
        return np.array([self.on([1 << j]).all_factors()[1] for j in alone])

    def chance(self, negated: int, missing: bool = False) -> float:
        """Return the probability that just the generators in a mask are negated.

        With ``missing``, return that of any other pattern, right to 1e-10 however small it is.
        """
        if missing:
            return self._chance_of_others(negated)
        # Each generator becomes a condition, numbered before the others.
        count = self.generators
        violated = frozenset([*bits.ones(negated), *(count + row for row in self.violated)])
        windows = [
            Window(damping, [*range(count), *(count + row for row in conditions)])
            for damping, conditions in self.windows
        ]
        both = Signs(0, windows, violated)
        if self.unconditional is not None:
            return math.pow(2, min(0, both.distribution("relative if cheap").log2_probability))
        given = self.on([]).possible().log2_probability
        return math.pow(2, min(0, both.distribution().log2_probability - given))

    def _chance_of_others(self, negated: int) -> float:
        if not self.is_noisy:
            return float(bool(negated))
        try:
            result = self._swept(SPARE_WORK, tested=negated)
        except TooLargeError:
            if (difference := 1 - self.chance(negated)) >= RELIABLE:
                return difference
            result = self._swept(limits.SWEEP_WORK, tested=negated)
        if result.log2_probability == -math.inf:
            raise impossible()
        # The parts are independent: 1 - (1 - p) * (1 - q) * ..., with no subtraction from 1.
        failures = [float(part.table[1]) for part in result.parts]
        if max(failures, default=0) >= 1:
            return 1.0
        return -math.expm1(math.fsum(math.log1p(-failure) for failure in failures)) + 0.0

    def possible(self, accuracy: Accuracy = "relative") -> Distribution:
        """Return :meth:`distribution`, and refuse conditions that no shot meets."""
        result = self.distribution(accuracy)
        if result.log2_probability == -math.inf:
            raise impossible()
        return result

    def distribution(self, accuracy: Accuracy = "relative") -> Distribution:
        """Return the distribution. This alone chooses between the transform and the sweep.

        | ``accuracy`` | The probability of the conditions | Each entry of a table |
        |---|---|---|
        | ``"relative"`` | To 1e-10 of itself | To 1e-10 of itself |
        | ``"absolute"`` | To 1e-10 of itself | To about 1e-16 |
        | ``"relative if cheap"`` | Relative, unless the sweep takes over a second | Likewise |
        """
        if not self.is_noisy:
            return Distribution(0.0, [_certain(1 << j, 0) for j in range(self.generators)])
        hits = sum(len(window.damping.hits) for window in self.windows)
        most_entries = _ENTRIES_FOR_A_HIT * max(1, hits)
        if self.unconditional is not None and accuracy == "absolute":
            most_entries = max(most_entries, 1 << 24)
        # With many conditions it is not worth finding out how many of them are independent.
        has_many = any(len(w.conditions) > most_entries.bit_length() for w in self.windows)
        if not has_many and (rough := self._transformed(most_entries)):
            result, reliable = rough
            is_entrywise = accuracy != "absolute" and result.parts
            smallest = result.parts[0].table.min() if is_entrywise else 1
            if 2.0**result.log2_probability * smallest >= reliable:
                return result
        if accuracy == "relative if cheap":
            with suppress(TooLargeError):
                return self._swept(SPARE_WORK)
            if rough := self._transformed(memory.available() // dampings.TABLE_BYTES):
                return rough[0]
        return self._swept(limits.SWEEP_WORK)

    def _transformed(self, most_entries: int) -> tuple[Distribution, float] | None:
        """Return the distribution by ``P(s) = mean over g of factor(g) * (-1)**(s @ g)``.

        Its terms cancel, so also return the least probability that is still right to 1e-12 of
        itself. Return None if the table would be too large.
        """
        if len(self.windows) > 1:
            return None
        count, (damping, conditions) = self.generators, self._only_window()
        if not self.violated.issubset(conditions):
            return IMPOSSIBLE, 0.0
        wanted = bits.from_flags(row in self.violated for row in conditions) << count
        example, differences = damping.support()
        moves = differences.echelon()
        if (1 << len(moves)) > most_entries or not memory.fits(dampings.TABLE_BYTES << len(moves)):
            return None

        # The bits at the pivots tell all syndromes apart. Those of the conditions are the highest.
        pivots = [1 << (move.bit_length() - 1) for move in moves]
        free = sum(pivot < (1 << count) for pivot in pivots)
        for move, pivot in zip(reversed(moves[free:]), reversed(pivots[free:]), strict=True):
            if (example ^ wanted) & pivot:
                example ^= move
        if (example ^ wanted) >> count:
            return IMPOSSIBLE, 0.0

        factors = damping.on(pivots).all_factors()
        reliable = RELIABLE * float(np.abs(factors).mean())
        for pivot in reversed(pivots[free:]):  # Transform the highest bit, and keep one half.
            without, with_it = factors.reshape(2, -1)
            factors = without - with_it if wanted & pivot else without + with_it
        table = np.maximum(transform(factors), 0) / (1 << len(pivots))
        if not (total := float(table.sum())):
            return IMPOSSIBLE, reliable
        _, unmoved = linalg.dual_basis(moves[:free], count)
        certain = [_certain(element, bits.parity(element & example)) for element in unmoved]
        parts = [Part(pivots[:free], table / total), *certain]
        return Distribution(math.log2(total), parts), reliable

    def _events(self, most_work: int | None, is_test: bool = False) -> tuple[list[Event], set[int]]:
        """List the events, and the rows that have the value 1. Refuse early what takes too long."""
        count, events = self.generators, Events()
        size, next_check = _LEAST_SAMPLE, 0
        for damping, conditions in tracked(self.windows, "Listing the errors"):
            size = max(size, _SAMPLE_FOR_A_CONDITION * len(conditions))
            for so_far in events.add(damping, [*range(count), *(count + c for c in conditions)]):
                if most_work and so_far > max(size, next_check):
                    sample = plan(events.in_time_order(size), count, set(), is_test, most_work)
                    work = sum(trellis.work for trellis in sample)
                    if work > _SAMPLE_MARGIN * most_work:
                        _require_room(sample, most_work, False)
                    if work > _DEAR_EVENT * size:
                        size *= _SAMPLE_GROWTH
                    else:
                        next_check = so_far + _BETWEEN_SAMPLES
        flipped = events.flipped ^ {count + condition for condition in self.violated}
        return events.in_time_order(), flipped

    def _swept(self, most_work: int, tested: int | None = None) -> Distribution:
        """Sweep a trellis. With ``tested``, each part only tells if its signs differ from those."""
        is_test = tested is not None
        events, flipped = self._events(most_work, is_test)
        flipped ^= set(bits.ones(tested or 0))
        trellises = plan(events, self.generators, flipped, is_test, most_work)
        certain = [row for trellis in trellises for row in trellis.certain]
        if any(row.value and not row.element for row in certain):
            return IMPOSSIBLE
        work = _require_room(trellises, most_work, True)

        is_shown = None if work > SPARE_WORK else False
        with bar(
            "Summing over the errors", work, is_shown, unit="", delay=DELAY, leave=False
        ) as advance:
            results = [sweeps.sweep(trellis, advance) for trellis in trellises if trellis.events]
        parts = [part for _, part in results if part.elements]
        parts += [_certain(row.element, row.value) for row in certain if row.element]
        return Distribution(math.fsum(logarithm for logarithm, _ in results), parts)


def _certain(element: int, is_negated: int) -> Part:
    return Part([element], np.array([1.0 - is_negated, is_negated]))


def _require_room(trellises: list[Trellis], most_work: int, is_whole: bool) -> int:
    """Refuse a sweep that is too wide or too long, and else return its work."""
    width = max(trellis.width for trellis in trellises)
    work = sum(trellis.work for trellis in trellises)
    if not memory.fits(sweeps.TABLE_BYTES << width):
        needs = f"tables of 2**{width} entries, which do not fit in memory"
    elif work > most_work:
        needs = f"{work:.1e} additions, and the limit is {most_work:.1e}"
    else:
        return work
    raise TooLargeError(
        "The exact sum over the errors has width "
        f"{width}{('' if is_whole else ' or more')}: so many conditions, outcomes and kept "
        f"qubits overlap at one place. That takes {needs}.",
        cure=FEWER,
    )
