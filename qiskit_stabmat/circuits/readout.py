"""Bits that are misread at unequal rates for 0 and 1. No Pauli channel does that.

It is exact all the same where nothing but the question reads the bit, and reads it alone. The true
value is copied before it is misread, and the question is put to the copy:

- For a table of outcomes, the bit's 2 x 2 matrix is applied to the table.
- For a condition that it is read as ``r``, the true values ``r`` and ``1 - r`` have the weights
  ``P(r | r)`` and ``P(r | 1 - r)``. That is an ordinary flip with those odds, times a constant.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import Place
from ..mixed.channels import channel
from ..mixed.damping import Reals
from . import program as steps
from .logic import Parity
from .program import TRUE_KEYS, Program, Step

_NEVER = Parity((), 1)


class Readout(NamedTuple):
    """What is left to do about such bits, once a question about the true values is answered.

    Attributes:
        confusions: For the key of each, ``[true][read]`` has the chances.
        required: The values that conditions give some of them.
        log2_weight: The logarithm of the constant for those conditions.
    """

    confusions: Mapping[int, Sequence[Sequence[float]]] = {}
    required: Mapping[int, int] = {}
    log2_weight: float = 0.0

    def true(self, parity: Parity) -> Parity:
        """Return what to ask for in place of a parity."""
        if len(parity.keys) != 1 or (key := parity.keys[0]) not in self.confusions:
            return parity
        if key in self.required:
            return Parity((), parity.constant ^ self.required[key])
        return Parity((TRUE_KEYS + key,), parity.constant)

    def misread(self, table: Reals, parities: Sequence[Parity]) -> Reals:
        """Turn the joint distribution of the true parities into that of the ones that are read."""
        for key in self.confusions.keys() - self.required.keys():
            # The last axis is the first outcome. A bit may be asked for more than once.
            axes = [-1 - j for j, parity in enumerate(parities) if parity.keys == (key,)]
            if not axes:
                continue
            chances = np.array(self.confusions[key])
            if parities[-1 - axes[0]].constant:
                chances = chances[::-1, ::-1]
            shape = (2, *[1] * (-1 - axes[0]))
            kept, flipped = chances.diagonal(), chances[::-1].diagonal()
            old = table.reshape((2,) * len(parities))
            new = old * kept.reshape(shape) + np.flip(old, tuple(axes)) * flipped.reshape(shape)
            table = new.reshape(-1)
        return table


def misread_keys(program: Program) -> set[int]:
    """Return the keys of the bits that any step misreads at unequal rates."""
    each = steps.each_once(program.steps)
    return {step.keys[0] for step in each if type(step) is steps.Spoil and step.confusion}


def with_true_bits(
    program: Program, conditions: Sequence[Parity], keys: set[int]
) -> tuple[Program, list[Parity], Readout]:
    """Restate conditions on a straight program for the true values of the bits with some keys."""
    unseen, confusions, backward = set(keys), {}, list[Step]()
    for step, _ in steps.from_the_end(program.steps):
        backward.append(step)
        if type(step) is steps.Spoil and step.confusion and (key := step.keys[0]) in unseen:
            confusions[key] = step.confusion
            backward.append(steps.Assign([TRUE_KEYS + key], [Parity((key,))]))
        unseen.difference_update(steps.keys_written(step))

    result, restated, required, log2_weight = backward[::-1], [], dict[int, int](), 0.0
    for condition in conditions:
        if len(condition.keys) != 1 or (key := condition.keys[0]) not in confusions:
            restated.append(condition)
            continue
        value = condition.constant
        right, wrong = confusions[key][value][value], confusions[key][1 - value][value]
        if required.get(key, value) != value or not (total := right + wrong):
            restated.append(_NEVER)
        elif key not in required:
            required[key] = value
            flip = channel(1, ((0, right / total), (1, wrong / total)), is_whole=True)
            result += steps.steps_of(steps.Noise(flip, (), [TRUE_KEYS + key], Place), program.n)
            restated.append(Parity((TRUE_KEYS + key,), value))
            log2_weight += math.log2(total)
    return Program(program.n, result), restated, Readout(confusions, required, log2_weight)
