"""What a stabilizer group says about some of its qubits."""

from collections.abc import Sequence

from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import eliminate
from .reduction import ReducedState


def local_generators(rows: Sequence[int], n: int, qubits: Sequence[int]) -> list[int]:
    """Return generators, on ``qubits`` alone, of the stabilizers that are I on all others."""
    others = bits.mask(n) - sum(1 << qubit for qubit in qubits)
    local = eliminate(rows, n, qubits=others, reduce=False).remainders
    return pauli.relabel(list(local.values()), n, qubits)


def reduce_density_matrix(rows: Sequence[int], n: int) -> ReducedState:
    """Reduce the normalized projector on the code space of ``rows``, as a state of ``2n`` qubits.

    A stabilizer fixes it from the left, and any Pauli that commutes with them all fixes it by
    conjugation. The first nonzero entry is on the diagonal, so its phase is the canonical one.
    """
    _, normalizer = linalg.dual_basis([pauli.swapped(row, n) for row in rows], 2 * n)
    generators = [pauli.tensor(row, n, 0, n) for row in rows] + [
        pauli.tensor(row, n, pauli.conjugate(row), n) for row in pauli.from_vectors(normalizer, n)
    ]
    return ReducedState(generators, 2 * n, log_weight=len(rows) - n)
