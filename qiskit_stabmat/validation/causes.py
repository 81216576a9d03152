"""Naming the usual reasons why two stabilizer objects differ, in polynomial time."""

from __future__ import annotations

from collections.abc import Sequence

from ..formats.labels import spell
from ..gf2 import pauli
from ..gf2.elimination import eliminate
from ..runtime.output import reversal


def explain(ours: Sequence[int], theirs: Sequence[int], digits: int, matrix: bool) -> str | None:
    """Compare two sets of generators; return None if they generate one group, else the causes.

    A matrix comes as a state of twice the qubits, so its transpose is a relabelling too.
    """
    reduced = eliminate(theirs, digits)[0]
    own = eliminate(ours, digits)[0]
    if own == reduced:
        return None

    n = digits // 2 if matrix else digits
    exchange = [*range(n, digits), *range(n)]
    matches = []
    for reverse in (False, True):
        rows = (
            pauli.relabel(ours, digits, reversal(digits, 2 if matrix else 1)) if reverse else ours
        )
        variants = [(rows, "", "complex conjugate")]
        if matrix:
            variants.append((pauli.relabel(rows, digits, exchange), "transpose", "inverse"))
        for variant, plain, conjugated in variants:
            # Conjugation changes signs only, so it commutes with the reduction.
            pivots = eliminate(variant, digits)[0]
            if pivots == reduced:
                matches.append((reverse, plain))
            conjugate = {lead: pauli.conjugate(row) for lead, row in pivots.items()}
            # A real transpose is the inverse too; otherwise conjugating a real object is no news.
            if conjugate == reduced and (plain or conjugate != pivots):
                matches.append((reverse, conjugated))

    causes = [name or "reversed qubit order" for reverse, name in matches if not (reverse and name)]
    if {lead: row >> 1 for lead, row in own.items()} == {k: row >> 1 for k, row in reduced.items()}:
        flipped = {lead: (row ^ reduced[lead]) & 1 for lead, row in own.items()}
        causes.append(_pauli_difference(own, flipped, digits, n))
    causes = causes or [f"reversed qubit order and {name}" for _, name in matches]
    return ", or ".join(causes) or "no simple cause found"


def _pauli_difference(pivots: dict[int, int], flipped: dict[int, int], digits: int, n: int) -> str:
    """Name a Pauli on the top ``n`` qubits that flips the signs of just these generators."""
    # A pivot column is in one generator only: Z on an X pivot, or X on a Z pivot, flips just that.
    fix = 0
    for lead, flip in flipped.items():
        fix ^= flip << (lead - digits if lead >= digits + 2 else lead + digits)
    if n < digits:
        # Multiplying by generators moves its part on the column qubits over to the row qubits.
        movers, _ = eliminate(list(pivots.values()), digits, qubits=(1 << n) - 1)
        for lead, row in movers.items():
            fix ^= row * (fix >> lead & 1)
    (row,) = pauli.relabel([fix], digits, range(digits - n, digits))
    label = spell(pauli.from_vectors([row >> 2], n), n)[0][1:]
    return (
        f"a Pauli (sign) difference: {label if n <= 32 else 'one Pauli'} applied after the source"
    )
