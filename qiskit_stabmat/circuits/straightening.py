"""From any program to the straight ones that the backward pass takes."""

from collections.abc import Callable, Sequence

from ..machine import memory
from . import forward
from .adaptation import adapted, with_stand_ins
from .cases import Case, Cases
from .logic import Parity
from .program import Program, is_straight
from .pruning import pruned
from .readout import misread_keys, with_true_bits
from .shots import OneShot


def straightened(
    program: Program,
    start: Callable[[int], OneShot],
    conditions: Sequence[Parity] = (),
    read: Sequence[Parity] = (),
) -> Cases:
    """Return the shots that meet some conditions. Of the other bits, only ``read`` are kept."""
    program.require_readable()
    asked = (*conditions, *read)
    program = with_stand_ins(program, (k for p in asked if len(p.keys) > 1 for k in p.keys))
    needed = {key for parity in asked for key in parity.keys}
    misread = needed & misread_keys(program) if needed else needed
    early = [condition for condition in conditions if misread.isdisjoint(condition.keys)]
    late = [condition for condition in conditions if not misread.isdisjoint(condition.keys)]

    cases, splits = _split(program, start, early, [*late, *read])
    if program.is_adapted:
        cases = [case._replace(program=adapted(case.program, case.choices)) for case in cases]
    if misread:
        cases = [Case(*with_true_bits(p, [*given, *late], misread)) for p, given, _ in cases]
    return Cases(cases, splits)


def _split(
    program: Program,
    start: Callable[[int], OneShot],
    conditions: Sequence[Parity],
    read: Sequence[Parity],
) -> Cases:
    if not is_straight(program.steps):
        program = pruned(program, [*conditions, *read])
        if not is_straight(program.steps):
            memory.require_tableau(program.n)
            return forward.cases_of(program, start(program.n), conditions)
    return Cases([Case(program, conditions)])
