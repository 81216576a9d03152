"""Processes whose feedback is more than Paulis, cut into pieces that can be compared one by one.

Such feedback splits the shots into cases. If each bit that it reads is a parity of the compared
outcomes, a case is a setting of some of those. So the cases are orthogonal, and two processes are
equal just if they are equal in each *cell*: the shots of one case of each.
"""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import count
from typing import NamedTuple

from ..adapters.gadgets import Gadget
from ..circuits import program as steps
from ..circuits.cases import Case
from ..circuits.logic import Parity
from ..gf2 import bits
from ..gf2.spans import Basis
from ..machine.progress import tracked
from ..mixed.mixture import Mixture

# A sum of bits, and an equation "this sum is 0", are masks. The lowest bit stands for the constant.
_ONE = 1
_SHOWN = 6


class Cell(NamedTuple):
    """Some shots of both processes.

    Attributes:
        setting: Their outcomes, in words.
        weights: Their share of the kept shots of each process.
        states: The Choi state of each, unless one has no such shots.
    """

    setting: str
    weights: tuple[float, float]
    states: tuple[Mixture, Mixture] | None


def cells(source: Gadget, candidate: Gadget) -> list[Cell] | None:
    """Cut two processes into cells, unless some feedback reads a bit that is not compared."""
    sides = []
    for gadget in (source, candidate):
        settings = [_setting(gadget, case) for case in gadget.shots.cases]
        if any(setting is None for setting in settings):
            return None
        sides.append([(c, set(s or ())) for c, s in zip(gadget.shots.cases, settings, strict=True)])
    totals = source.shots.log2_probability(), candidate.shots.log2_probability()

    result = []
    for own_case, own in tracked(sides[0], "Comparing the cases"):
        opposites = {equation ^ _ONE for equation in own}
        for other_case, other in sides[1]:
            if not opposites.isdisjoint(other) or Basis(own | other).holds(_ONE):
                continue
            own_weight, a = _restricted(source, own_case, other - own, totals[0])
            other_weight, b = _restricted(candidate, other_case, own - other, totals[1])
            states = (a, b) if own_weight and other_weight else None
            result.append(Cell(_spelled(own | other), (own_weight, other_weight), states))
    return result


def _setting(gadget: Gadget, case: Case) -> list[int] | None:
    """Write the choices that lead to a case as equations in the outcomes, if they are such."""
    choices = [Parity((key,), value) for key, value in case.choices.items()]
    if not choices:
        return []
    values, unknowns = defaultdict[int, int](int), count(1)

    def value_of(parity: Parity) -> int:
        total = parity.constant
        for key in parity.keys:
            total ^= values[key]
        return total

    for step, _ in steps.unrolled(case.program.steps):
        if isinstance(step, steps.Assign):
            values.update(zip(step.keys, list(map(value_of, step.parities)), strict=True))
        else:
            values.update({key: 1 << next(unknowns) for key in steps.keys_written(step)})

    # Place 0 of this list is the constant, and place 1 + j is outcome j.
    known = [_ONE, *map(value_of, gadget.outcomes)]
    basis = Basis(known)
    places = [known.index(vector) for vector in basis.vectors]
    equations = []
    for choice in choices:
        if (members := basis.locate(value_of(choice))) is None:
            return None
        equations.append(sum(1 << places[j] for j in bits.ones(members)))
    return equations


def _restricted(
    gadget: Gadget, case: Case, equations: set[int], log2_total: float
) -> tuple[float, Mixture]:
    """Return the share and the state of the shots of a case that also meet some equations."""
    conditions = list(case.conditions)
    for equation in equations:
        keys, constant = set[int](), equation & _ONE
        for outcome in (gadget.outcomes[j] for j in bits.ones(equation >> 1)):
            keys ^= set(outcome.keys)
            constant ^= outcome.constant
        conditions.append(Parity(tuple(keys), constant))
    case = case._replace(conditions=conditions)
    given = case.average(gadget.choi.qubits)
    return math.pow(2, case.log2_probability(given) - log2_total), given.mixture


def _spelled(equations: set[int]) -> str:
    parts = []
    for equation in sorted(equations)[:_SHOWN]:
        outcomes = " xor ".join(f"outcome {j}" for j in bits.ones(equation >> 1))
        parts.append(f"{outcomes} = {equation & _ONE}")
    return " and ".join(parts + ["..."] * (len(equations) > _SHOWN))
