"""The logical operators and the codewords of a stabilizer code."""

from collections.abc import Sequence
from operator import xor

from ..formats import logical_operators
from ..formats.labels import spell
from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import eliminate
from .reduction import ReducedState


def reduce_codewords(
    rows: Sequence[int], n: int, xs: Sequence[int] | None, zs: Sequence[int] | None
) -> ReducedState:
    """Reduce the array of codewords, as a state whose high qubits number the rows.

    Logical X or Z, together with the same Pauli on the row number, leaves the array as it is.
    """
    count, (xs, zs) = n - len(rows), _logicals(rows, n, xs, zs)
    generators = [pauli.tensor(0, count, row, n) for row in rows]
    for j, (x, z) in enumerate(zip(xs, zs, strict=True)):
        generators.append(pauli.tensor(pauli.encode(1 << j, 0, 0, count), count, x, n))
        generators.append(pauli.tensor(pauli.encode(0, 1 << j, 0, count), count, z, n))
    return ReducedState(generators, n + count, log_weight=count)


def encoding(
    rows: Sequence[int], n: int, xs: Sequence[int] | None, zs: Sequence[int] | None
) -> list[int]:
    """Return a tableau that takes the lowest qubits to the logical ones, if the others are 0."""
    xs, zs = _logicals(rows, n, xs, zs)
    # These commute with each logical Z. A factor of one mends a clash with its logical X.
    destabilizers = list(map(pauli.vector, linalg.partners([*rows, *zs], n)[: len(rows)]))
    clashes = linalg.dots(destabilizers, [pauli.swapped(x, n) for x in xs], 2 * n)
    mends = linalg.product(clashes, list(map(pauli.vector, zs)), 2 * n)
    return [*xs, *pauli.from_vectors(list(map(xor, destabilizers, mends)), n), *zs, *rows]


def _logicals(
    rows: Sequence[int], n: int, xs: Sequence[int] | None, zs: Sequence[int] | None
) -> tuple[Sequence[int], Sequence[int]]:
    """Check the logical X and Z operators that are given, and choose the others."""
    count = n - len(rows)
    for name, operators in (("logical_x", xs), ("logical_z", zs)):
        if operators is not None:
            _check_family(name, operators, rows, n)
    if zs is None:
        zs = _diagonal_logicals(rows, n) if xs is None else _partners(xs, rows, n)
    if xs is None:
        xs = _partners(zs, rows, n)
    clashes = linalg.commutators([*zs, *xs], n)[count:]
    logical_operators.check_pairs(bits.unpack(clashes, 2 * count)[:, :count], "anticommute")
    return xs, zs


def _diagonal_logicals(rows: Sequence[int], n: int) -> list[int]:
    """Choose logical Z operators made of Z alone, as every code allows."""
    x_parts = [pauli.x_part(row, n) for row in eliminate(rows, n).x_pivots.values()]
    candidates = [*rows, *pauli.from_vectors(linalg.dual_basis(x_parts, n)[1], n)]
    dependent = eliminate(candidates, n, reduce=False).remainders
    return [row for j, row in enumerate(candidates) if j >= len(rows) and j not in dependent]


def _partners(family: Sequence[int], rows: Sequence[int], n: int) -> list[int]:
    return linalg.partners([*family, *rows], n)[: len(family)]


def _check_family(name: str, family: Sequence[int], rows: Sequence[int], n: int) -> None:
    """Refuse operators that cannot be the logical X, or the logical Z, of the code."""
    count, everything = len(rows), [*rows, *family]
    logical_operators.check_count(name, len(family), n - count, "qubit")
    clashes = bits.unpack(linalg.commutators(everything, n)[count:], len(everything))
    logical_operators.check_commuting(
        name, clashes, "anticommutes", lambda j: spell([rows[j]], n)[0]
    )
    if dependent := eliminate(everything, n, reduce=False).remainders:
        raise logical_operators.not_independent(name, min(dependent) - count, "qubit")
