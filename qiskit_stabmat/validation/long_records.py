"""Processes with many outcomes, compared in time that is linear in their number.

A Choi state has a qubit for each outcome, so its elimination is cubic. But outcomes can join the
backward pass in batches, as conditions do. That gives short *products* of outcomes and Paulis that
are certain without noise, and generate the group. Two states are equal if they have as many, and
each product of one is certain in the other, with the same sign and the same flips.
"""

from __future__ import annotations

from ..adapters.gadgets import Gadget
from ..circuits.backward import Passes, Product
from ..circuits.program import is_straight
from ..circuits.readout import misread_keys
from ..gf2 import bits
from ..mixed.flips import flips_of
from ..mixed.signs import Signs

MANY = 128
"""With more outcomes than this, and than the qubits, this is the quicker way."""


def apply_to(*gadgets: Gadget) -> bool:
    """Tell whether processes have outcomes, keep all shots, and never split them."""
    return all(
        gadget.outcomes
        and not gadget.selects
        and is_straight(gadget.program.steps)
        and not gadget.program.is_adapted
        and not misread_keys(gadget.program)
        for gadget in gadgets
    )


def suspects(source: Gadget, candidate: Gadget, atol: float) -> list[int] | None:
    """Return None if they are equal, and else a few outcomes in which they seem to differ."""
    first, second = _passes(source), _passes(candidate)
    (_, generators, detectors), (_, *others) = first.products(), second.products()
    if sum(map(len, others)) > len(generators) + len(detectors):
        first, second, (generators, detectors) = second, first, others

    number_in_second = {outcome: number for number, outcome in enumerate(second.order)}

    def moved(product: Product) -> Product:
        numbers = [number_in_second[outcome] for outcome in _outcomes(first, product)]
        start = min(numbers, default=0)
        return Product(product.asked, start, sum(1 << (number - start) for number in numbers))

    moved_detectors = list(map(moved, detectors))
    by_start = sorted(range(len(detectors)), key=lambda j: moved_detectors[j].first)
    own = first.weigh(generators, detectors)
    other = second.weigh(list(map(moved, generators)), [moved_detectors[j] for j in by_start])
    if other.random:
        return _outcomes(second, other.random[0])

    own_flips = flips_of(own.signs, own.negated)
    other_flips = flips_of(_renumbered(other.signs, by_start), other.negated)
    if own_flips.distance(other_flips) <= atol:
        return None
    syndrome = own_flips.certain ^ other_flips.certain
    differences = own_flips.differences(other_flips)
    if not any(syndrome) and differences:
        syndrome = max(differences, key=lambda flip: abs(differences[flip]))
    flipped = [detectors[j] for j in sorted(syndrome.conditions)]
    flipped += [generators[j] for j in bits.ones(syndrome.generators)]
    return _outcomes(first, flipped[0]) if flipped else []


def _passes(gadget: Gadget) -> Passes:
    choi = gadget.choi_without_copies
    return Passes(choi.program, choi.qubits, (), gadget.outcomes)


def _outcomes(passes: Passes, product: Product) -> list[int]:
    return sorted(passes.order[product.first + j] for j in bits.ones(product.conditions))


def _renumbered(signs: Signs, numbers: list[int]) -> Signs:
    windows = [w._replace(conditions=[numbers[j] for j in w.conditions]) for w in signs.windows]
    return Signs(signs.generators, windows, frozenset(numbers[j] for j in signs.violated))
