"""Answers about the runs that meet some conditions, summed over the ways that feedback can go."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import Place, UndecidedError
from ..gf2 import bits, pauli
from ..gf2.elimination import eliminate
from ..machine import memory
from ..mixed.channels import Channel
from ..mixed.damping import FEWER_QUBITS, Damping, Reals
from ..mixed.mixture import Mixture
from ..mixed.signs import Signs, Window, impossible
from . import backward
from . import program as steps
from .logic import Parity
from .program import Program, blame

Split = steps.Compute | steps.Branch
"""A step at which the runs go different ways."""


class Case(NamedTuple):
    """A straight program, which stands for those of its runs that meet some conditions."""

    program: Program
    conditions: Sequence[Parity]


class Cases(NamedTuple):
    """Cases that have no run in common, and the steps that split them."""

    cases: Sequence[Case]
    splits: Sequence[Split] = ()

    def log2_probability(self) -> float:
        """Return the logarithm of the probability of all their runs."""
        logarithms = [_log2_probability(backward.record(p, (), given)) for p, given in self.cases]
        return min(0.0, float(np.logaddexp2.reduce(logarithms)))

    def probabilities(self, parities: Sequence[Parity]) -> Reals:
        """Return the joint distribution of some parities of the final bits."""
        (weight, first), *others = self._weighted(lambda p, c: backward.record(p, parities, c))
        total = first.diagonal()
        if others:
            total *= weight
        for weight, mixture in others:
            total += weight * mixture.diagonal()
        return total

    def readout(self, qubits: Sequence[int]) -> Reals:
        """Return the joint distribution of some qubits, measured at the end without noise."""
        keys = range(steps.READOUT_KEYS, steps.READOUT_KEYS + len(qubits))
        last = [steps.Measure(q, key, 0, Place) for q, key in zip(qubits, keys, strict=True)]
        cases = [Case(p._replace(steps=[*p.steps, *last]), given) for p, given in self.cases]
        return Cases(cases).probabilities([Parity((key,)) for key in keys])

    def mixture(self, qubits: Sequence[int]) -> Mixture:
        """Return the state of some qubits, if the cases differ by no more than noise does."""
        parts = self._weighted(lambda program, given: backward.average(program, qubits, given))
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
        cause = "makes the runs differ, and is not a Pauli on a parity of outcomes"
        raise blame(UndecidedError, (cause, cure_for(culprit)), culprit.origin)

    def _weighted(
        self, solve: Callable[[Program, Sequence[Parity]], backward.Given]
    ) -> list[tuple[float, Mixture]]:
        """Solve each case that can happen, and return it with its share of the runs."""
        results = [solve(*case) for case in self.cases]
        if len(results) == 1:  # It tells by itself, when asked, if it cannot happen.
            return [(1.0, results[0].mixture)]
        logarithms = list(map(_log2_probability, results))
        if (total := float(np.logaddexp2.reduce(logarithms))) == -math.inf:
            raise impossible()
        return [
            (2.0 ** (logarithm - total), result.mixture)
            for logarithm, result in zip(logarithms, results, strict=True)
            if logarithm > -math.inf
        ]


def holds_noise(split: Split) -> bool:
    """Tell whether only some runs meet some noise there."""
    return any(isinstance(step, steps.Noise) for step in steps.each_once([split]))


def cure_for(split: Split) -> str:
    """Say what to do about a step that splits the runs."""
    if holds_noise(split):
        return "It holds noise: move that out of the block, or postselect on the condition's bits"
    return "Let feedback apply only Paulis, each on a parity of outcomes, or postselect on its bits"


def _log2_probability(given: backward.Given) -> float:
    return given.mixture.signs.on([]).distribution().log2_probability - given.coins


def _blended(parts: list[tuple[float, Mixture]]) -> Mixture:
    """Mix states of one group. Their signs together are one channel, on the generators."""
    rows, n, _ = parts[0][1]
    count = len(rows)
    memory.require(256, 2, count, FEWER_QUBITS)
    total, patterns = np.zeros(1 << count), np.arange(1 << count)
    for weight, part in parts:
        negated = bits.from_flags(a != b for a, b in zip(rows, part.rows, strict=True))
        total[patterns ^ negated] += weight * part.signs.possible().table()
    if not count:
        return Mixture.even(rows, n)
    possible = np.flatnonzero(total)
    channel = Channel(count, tuple(possible.tolist()), tuple(total[possible].tolist()))
    damping = Damping(count, {(channel, tuple(1 << j for j in range(count))): 1})
    return Mixture(rows, n, Signs(count, [Window(damping)]))
