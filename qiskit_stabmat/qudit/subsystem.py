"""What a qudit stabilizer group says about some of its qudits, as in ``core/subsystem.py``."""

from collections.abc import Sequence

import numpy as np

from . import field, paulis
from .field import Residues
from .reduction import ReducedState


def local_generators(rows: Residues, prime: int, qudits: Sequence[int]) -> Residues:
    """Return generators, on ``qudits`` alone, of the stabilizers that are I on all others."""
    n = rows.shape[1] // 2
    others = sorted(set(range(n)) - set(qudits))
    reduced, pivots = field.eliminate(rows, paulis.columns_of(others, n), prime)
    return paulis.relabel(np.delete(reduced, list(pivots.values()), axis=0), qudits)


def reduce_density_matrix(rows: Residues, prime: int) -> ReducedState:
    """Reduce the normalized projector on the code space, as a state of ``2n`` qudits."""
    count, n = len(rows), rows.shape[1] // 2
    normalizer = paulis.from_vectors(field.dual_basis(paulis.swapped(rows, prime), prime)[1])
    from_the_left = paulis.tensor(rows, paulis.identities(count, n), prime)
    by_conjugation = paulis.tensor(normalizer, paulis.conjugate(normalizer, prime), prime)
    return ReducedState(np.vstack([from_the_left, by_conjugation]), prime, log_weight=count - n)
