"""Naming the usual reasons why two stabilizer objects differ, in polynomial time."""

from collections.abc import Callable, Sequence

from ..dense.output import reversal
from ..formats.labels import spell
from ..gf2 import bits, pauli
from ..gf2.elimination import Echelon, eliminate


def other_size(theirs: int, ours: int) -> str:
    """Say that the numbers of qubits differ."""
    return f"it has {theirs} qubits and the source has {ours}"


def explain(
    ours: Sequence[int],
    theirs: Sequence[int],
    digits: int,
    matrix: bool,
    otherwise: str = "no simple cause found",
) -> str | None:
    """Compare two sets of generators; return None if they generate one group, else the causes.

    A matrix comes as a state of twice the qubits, so its transpose is a relabelling too.
    """
    reduced = eliminate(theirs, digits)
    own = eliminate(ours, digits)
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
            pivots = eliminate(variant, digits)
            if pivots == reduced:
                matches.append((reverse, plain))
            conjugate = _mapped(pauli.conjugate, pivots)
            # A real transpose is the inverse too; otherwise conjugating a real object is no news.
            if conjugate == reduced and (plain or conjugate != pivots):
                matches.append((reverse, conjugated))

    causes = [name or "reversed qubit order" for reverse, name in matches if not (reverse and name)]
    if _mapped(pauli.vector, own) == _mapped(pauli.vector, reduced):
        causes.append(_pauli_difference(own, reduced, digits, n))

    def is_swap_on(qubits: int) -> bool:
        swapped = [pauli.exchange_letters(row, qubits, digits) for row in ours]
        return eliminate(swapped, digits) == reduced

    # The column qubits of a matrix hold what is mapped, and the row qubits its image.
    if matrix and is_swap_on(bits.mask(n)):
        causes.append("swapped X and Z images")
    if not causes and is_swap_on(bits.mask(n) << (digits - n)):
        causes.append("swapped X and Z parts of each Pauli")
    if not causes and matrix and is_swap_on(bits.mask(digits)):
        causes.append("swapped X and Z images, and parts of each Pauli")
    causes = causes or [f"reversed qubit order and {name}" for _, name in matches]
    return ", or ".join(causes) or otherwise


def _mapped(change: Callable[[int], int], echelon: Echelon) -> Echelon:
    return Echelon(*({key: change(row) for key, row in rows.items()} for rows in echelon))


def _pauli_difference(ours: Echelon, theirs: Echelon, digits: int, n: int) -> str:
    """Name a Pauli on the top ``n`` qubits that turns the signs of ours into theirs."""
    # A pivot column is in one generator only: Z on an X pivot, or X on a Z pivot, flips just that.
    z = sum(1 << qubit for qubit, row in ours.x_pivots.items() if row != theirs.x_pivots[qubit])
    x = sum(1 << qubit for qubit, row in ours.z_pivots.items() if row != theirs.z_pivots[qubit])
    fix = pauli.encode(x, z, 0, digits)
    if n < digits:
        # Multiplying by generators moves its part on the column qubits over to the row qubits.
        generators, column_qubits = [*ours.x_pivots.values(), *ours.z_pivots.values()], bits.mask(n)
        (fix,) = eliminate([*generators, fix], digits, qubits=column_qubits).remainders.values()
    (row,) = pauli.relabel([fix], digits, range(digits - n, digits))
    label = spell(pauli.from_vectors([pauli.vector(row)], n), n)[0][1:]
    return (
        f"a Pauli (sign) difference: {label if n <= 32 else 'one Pauli'} applied after the source"
    )
