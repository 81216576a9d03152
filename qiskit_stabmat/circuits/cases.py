"""Answers about the shots that meet some conditions, summed over the ways that feedback can go."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import reduce
from operator import add, ne
from typing import NamedTuple, TypeVar, cast

import numpy as np

from ..errors import Place, UndecidedError
from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import eliminate
from ..machine import memory
from ..machine.progress import tracked
from ..mixed.channels import Channel
from ..mixed.damping import FEWER_QUBITS, Damping, Reals
from ..mixed.mixture import Mixture, on_support
from ..mixed.signs import Signs, Window, impossible
from . import backward
from . import program as steps
from .expectations import carried, expectations
from .logic import Parity
from .program import Program, blame
from .readout import Readout

_BAR = "Summing over the feedback"
Answer = TypeVar("Answer", float, Reals)

Split = steps.Compute | steps.Branch
"""A step at which the shots go different ways."""


class Case(NamedTuple):
    """One way through the branches: a straight program, and the conditions for going that way.

    ``if (a) h q;`` has two: the program with H given ``a = 1``, and without it given ``a = 0``.
    """

    program: Program
    conditions: Sequence[Parity]
    readout: Readout = Readout()

    @property
    def choices(self) -> dict[int, int]:
        """The keys at which it keeps a copy of each parity that split it off, with their values."""
        singles = (condition for condition in self.conditions if len(condition.keys) == 1)
        return {key: value for (key,), value in singles if key < steps.SWEEP_BITS.start}

    def record(self, parities: Sequence[Parity]) -> backward.Given:
        """Return the true values of some parities."""
        return backward.record(
            self.program, list(map(self.readout.true, parities)), self.conditions
        )

    def average(self, qubits: Sequence[int]) -> backward.Given:
        """Return the state of some qubits."""
        memory.require_tableau(len(qubits))
        return backward.average(self.program, qubits, self.conditions)

    def log2_probability(self, given: backward.Given) -> float:
        """Return the logarithm of the probability of its shots, from any answer about them."""
        of_noise = given.mixture.signs.on([]).distribution().log2_probability
        return of_noise - given.coins + self.readout.log2_weight


class Cases(NamedTuple):
    """Cases that have no shot in common, and the steps that split them."""

    cases: Sequence[Case]
    splits: Sequence[Split] = ()

    @property
    def only_program(self) -> Program | None:
        """The program of all shots, if there is no condition and no split."""
        is_plain = len(self.cases) == 1 and not self.cases[0].conditions
        return self.cases[0].program if is_plain else None

    def log2_probability(self) -> float:
        """Return the logarithm of the probability of all their shots."""
        logarithms = [case.log2_probability(case.record(())) for case in tracked(self.cases, _BAR)]
        return min(0.0, float(np.logaddexp2.reduce(logarithms)))

    def probabilities(self, parities: Sequence[Parity]) -> Reals:
        """Return the joint distribution of some parities of the final bits."""
        total = None
        for weight, case, mixture in tracked(self._weighted(lambda c: c.record(parities)), _BAR):
            table = case.readout.misread(mixture.diagonal(), parities)
            if weight != 1:
                table *= weight
            total = table if total is None else np.add(total, table, out=total)
        assert total is not None
        return total

    def mean(self, qubits: Sequence[int], question: Callable[[Mixture], Answer]) -> Answer:
        """Return what is linear in the state of some qubits, however the cases differ."""
        parts = tracked(self._weighted(lambda case: case.average(qubits)), _BAR)
        return reduce(add, (weight * question(mixture) for weight, _, mixture in parts))

    def expectations(self, rows: Sequence[int], n: int) -> Reals:
        """Return the expectation of each Hermitian Pauli on all ``n`` qubits."""
        if (program := self.only_program) is not None:
            (values,) = expectations(program, rows)
            return cast("Reals", values)
        support, local = on_support(rows, n)
        return self.mean(support, lambda mixture: mixture.expectations(local))

    def fidelity(self, qubits: Sequence[int], target: Sequence[int], missing: bool) -> float:
        """Return the chance that some qubits have all the stabilizers, or if ``missing``, not."""
        if (program := self.only_program) is not None:
            # If the circuit has them all without noise, up to signs, no elimination is needed.
            observables = carried(program, target, qubits=qubits)
            if not observables.random():
                observables.warn_of_sweep_bits()
                signs = Signs(len(target), [Window(Damping(len(target), observables.hits))])
                negative = bits.from_flags(pauli.sign_array(target, len(qubits)).tolist())
                return signs.chance(observables.negated ^ negative, missing)
        return min(1.0, self.mean(qubits, lambda mixture: mixture.fidelity(target, missing)))

    def readout(self, qubits: Sequence[int]) -> Reals:
        """Return the joint distribution of some qubits, measured at the end without noise."""
        keys = range(steps.READOUT_KEYS, steps.READOUT_KEYS + len(qubits))
        last = [steps.Measure(q, key, 0, Place) for q, key in zip(qubits, keys, strict=True)]
        cases = [Case(p._replace(steps=[*p.steps, *last]), given, r) for p, given, r in self.cases]
        return Cases(cases).probabilities([Parity((key,)) for key in keys])

    def mixture(self, qubits: Sequence[int]) -> Mixture:
        """Return the state of some qubits, if all cases have the same stabilizers up to signs.

        Only noise under a branch may make those signs differ. Any other difference is an error.
        """
        parts = [(w, mixture) for w, _, mixture in self._weighted(lambda c: c.average(qubits))]
        first = parts[0][1]
        if len(parts) == 1:
            return first
        if all(map(holds_noise, self.splits)):
            vectors = list(map(pauli.vector, first.rows))
            if all(list(map(pauli.vector, part.rows)) == vectors for _, part in parts):
                return _blended(parts)
        if (rows := first.code()) is not None:
            others = (part.code() for _, part in parts[1:])
            reduced = eliminate(rows, first.n)
            if all(other is not None and eliminate(other, first.n) == reduced for other in others):
                return Mixture.even(rows, first.n)
        culprit = next((step for step in self.splits if not holds_noise(step)), self.splits[0])
        cause = "makes the shots differ, and is not a Pauli on a parity of outcomes"
        raise blame(UndecidedError, (cause, cure_for(culprit)), culprit.origin)

    def _weighted(
        self, solve: Callable[[Case], backward.Given]
    ) -> list[tuple[float, Case, Mixture]]:
        """Solve each case that can happen, and return it with its share of the shots."""
        if len(self.cases) == 1:  # It tells by itself, when asked, if it cannot happen.
            return [(1.0, self.cases[0], solve(self.cases[0]).mixture)]
        solved = []
        for case in tracked(self.cases, _BAR):
            given = solve(case)
            if (logarithm := case.log2_probability(given)) > -math.inf:
                solved.append((logarithm, case, given.mixture))
        if not solved:
            raise impossible()
        total = float(np.logaddexp2.reduce([logarithm for logarithm, _, _ in solved]))
        return [(2.0 ** (logarithm - total), case, mixture) for logarithm, case, mixture in solved]


def holds_noise(split: Split) -> bool:
    """Tell whether only some shots meet some noise there."""
    return any(isinstance(step, steps.Noise) for step in steps.each_once([split]))


def cure_for(split: Split) -> str:
    """Say what to do about a step that splits the shots."""
    if holds_noise(split):
        return "It holds noise: move that out of the block, or postselect on the condition's bits"
    return "Let feedback apply only Paulis, each on a parity of outcomes, or postselect on its bits"


def _blended(parts: list[tuple[float, Mixture]]) -> Mixture:
    """Mix states of one group. The patterns of their signs together are one channel."""
    rows, n, _ = parts[0][1]
    count = len(rows)
    offsets = [bits.from_flags(map(ne, rows, part.rows)) for _, part in parts]
    flips = {flip & bits.mask(count) for _, part in parts for flip in part.signs.syndromes()}
    # Each pattern is a sum of these moves, and its bits at their pivots say of which.
    moves = linalg.reduced([*offsets, *flips], count)
    if not moves:
        return Mixture.even(rows, n)
    memory.require(256, 2, len(moves), FEWER_QUBITS)
    total, patterns = np.zeros(1 << len(moves)), np.arange(1 << len(moves))
    for (weight, part), offset in zip(parts, bits.select(offsets, count, list(moves)), strict=True):
        table = part.signs.on([1 << pivot for pivot in moves]).possible().table()
        total[patterns ^ offset] += weight * table
    possible = np.flatnonzero(total)
    channel = Channel(len(moves), tuple(possible.tolist()), tuple(total[possible].tolist()))
    return Mixture(
        rows, n, Signs(count, [Window(Damping(count, {(channel, (*moves.values(),)): 1}))])
    )
