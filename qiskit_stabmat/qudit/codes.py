"""The logical operators and the codewords of a qudit code, as in ``core/codes.py``."""

import numpy as np

from ..formats import logical_operators
from . import field, paulis
from .field import Residues
from .reduction import ReducedState


def reduce_codewords(
    rows: Residues, prime: int, xs: Residues | None, zs: Residues | None
) -> ReducedState:
    """Reduce the array of codewords, as a state whose high qudits number the rows.

    Logical X or Z, together with its conjugate on the row number, leaves the array as it is.
    """
    count = rows.shape[1] // 2 - len(rows)
    for name, operators in (("logical_x", xs), ("logical_z", zs)):
        if operators is not None:
            _check_family(name, operators, rows, prime)
    if zs is None:
        zs = _diagonal_logicals(rows, prime) if xs is None else -_partners(xs, rows, prime) % prime
    if xs is None:
        xs = _partners(zs, rows, prime)
    logical_operators.check_pairs(paulis.commutators(zs, xs, prime).T, "obey Z X = zeta X Z")

    on_row_number = paulis.conjugate(paulis.preimages(count), prime)
    high = np.vstack([paulis.identities(len(rows), count), on_row_number])
    generators = paulis.tensor(high, np.vstack([rows, xs, zs]), prime)
    return ReducedState(generators, prime, log_weight=count)


def _diagonal_logicals(rows: Residues, prime: int) -> Residues:
    """Choose logical Z operators made of Z alone, as every code allows."""
    n = rows.shape[1] // 2
    z_parts = field.dual_basis(rows[:, :n], prime)[1]
    candidates = np.vstack([rows, paulis.from_vectors(np.hstack([0 * z_parts, z_parts]))])
    _, pivots = field.eliminate(candidates, range(2 * n), prime)
    return candidates[sorted(pivots.values())[len(rows) :]]


def _partners(family: Residues, rows: Residues, prime: int) -> Residues:
    """Return commuting Paulis that commute with the rows, each an X to one Z of the family."""
    duals, _ = field.dual_basis(paulis.swapped(np.vstack([family, rows]), prime), prime)
    partners = paulis.from_vectors(duals[: len(family)])
    # Adding a multiple of family member j to partner i adds it to their commutator alone.
    repairs = -np.triu(paulis.commutators(partners, partners, prime)) % prime
    return paulis.from_vectors((partners + field.matmul(repairs, family, prime))[:, :-1] % prime)


def _check_family(name: str, family: Residues, rows: Residues, prime: int) -> None:
    """Refuse operators that cannot be the logical X, or the logical Z, of the code."""
    logical_operators.check_count(name, len(family), rows.shape[1] // 2 - len(rows), "qudit")
    everything = np.vstack([rows, family])
    commutators = paulis.commutators(family, everything, prime)
    logical_operators.check_commuting(name, commutators, "does not commute", "in row {}".format)
    if culprits := field.dependent_rows(everything[:, :-1], prime):
        raise logical_operators.not_independent(name, culprits[-1] - len(rows), "qudit")
