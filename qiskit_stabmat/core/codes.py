"""The logical operators and the codewords of a stabilizer code."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import StabmatError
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
    count = n - len(rows)
    for name, operators in (("logical_x", xs), ("logical_z", zs)):
        if operators is not None:
            _check_family(name, operators, rows, n)
    if zs is None:
        zs = _diagonal_logicals(rows, n) if xs is None else _partners(xs, rows, n)
    if xs is None:
        xs = _partners(zs, rows, n)
    _check_pairs(xs, zs, n)
    generators = [pauli.tensor(0, count, row, n) for row in rows]
    for j, (x, z) in enumerate(zip(xs, zs, strict=True)):
        generators.append(pauli.tensor(pauli.encode(1 << j, 0, 0, count), count, x, n))
        generators.append(pauli.tensor(pauli.encode(0, 1 << j, 0, count), count, z, n))
    return ReducedState(generators, n + count, log_weight=count)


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
    count = len(rows)
    if len(family) != n - count:
        raise StabmatError(
            f"The code has {n - count} logical qubits, so {name} must list that many operators; "
            f"got {len(family)}."
        )
    everything = [*rows, *family]
    for j, clashes in enumerate(linalg.commutators(everything, n)[count:]):
        if clashes:
            other = bits.ones(clashes)[0]
            whom = f"{name}[{other - count}]"
            if other < count:
                whom = f"the generator {spell([rows[other]], n)[0]}"
            raise StabmatError(
                f"{name}[{j}] anticommutes with {whom}. It must commute with every generator and "
                f"with the rest of {name}."
            )
    if dependent := eliminate(everything, n, reduce=False).remainders:
        raise StabmatError(
            f"{name}[{min(dependent) - count}] is a product of stabilizers and earlier entries of "
            f"{name}, so it addresses no logical qubit of its own. Choose an independent one."
        )


def _check_pairs(xs: Sequence[int], zs: Sequence[int], n: int) -> None:
    for i, clashes in enumerate(linalg.commutators([*zs, *xs], n)[len(zs) :]):
        if wrong := clashes ^ (1 << i):
            j = bits.ones(wrong)[0]
            raise StabmatError(
                f"logical_x[{i}] must {'anticommute' if i == j else 'commute'} with logical_z[{j}] "
                "and does not. List the two in matching order."
            )
