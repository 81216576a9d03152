"""From dense qubit entries back to a reduced state, and from that to a tableau."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dense.output import reversal
from ..dense.verification import SINGULAR, Entries, not_normalized, recognize
from ..formats import QuadraticForm, Tableau
from ..gf2 import bits, pauli
from ..gf2.elimination import eliminate
from .reduction import Anchor, ReducedState
from .scalars import shrink


def read_state(entries: Entries, points: list[int]) -> ReducedState:
    """Read the quadratic form off the entries that are one and two steps from the first."""
    n, shift = entries.size.bit_length() - 1, points[0]
    basis = np.array(points[1:], np.int64) ^ shift
    singles = entries.angles(shift ^ basis, shift, 4)
    pairs = entries.angles(shift ^ basis[:, None] ^ basis, shift, 4)
    quadratic = np.triu(pairs - singles[:, None] - singles, 1) + np.diag(singles)
    # An angle of `a` quarter turns is 1j**(a % 2) * (-1)**(a // 2).
    form = QuadraticForm._trusted(
        num_qubits=n,
        _shift=shift,
        _basis=tuple(basis.tolist()),
        _linear=bits.pack(singles[None] % 2)[0],
        _quadratic=tuple(bits.pack(quadratic // 2 % 2)),
    )
    return ReducedState(form._rows, n, Anchor(shrink(entries[shift], -len(basis)), shift))


def recognize_clifford(
    matrix: NDArray[Any], atol: float, *, big_endian: bool = False, explain: bool = False
) -> Tableau | str:
    """Return the tableau of a square matrix of side ``2**n``, or else what is wrong with it."""
    state = recognize(matrix, 2, read_state, atol, explain)
    if isinstance(state, str):
        return state
    n = state.digits // 2
    if big_endian:
        state = state.relabelled(reversal(2 * n, 2))
    # A generator that is just X_j or Z_j on the column qubits has its image on the row qubits.
    x_pivots, z_pivots, remainders = eliminate(state.rows, 2 * n, qubits=bits.mask(n))
    if remainders:
        return SINGULAR
    scale = shrink(state.scale, n)
    if problem := not_normalized(scale, atol):
        return problem
    images = [pivots[qubit] for pivots in (x_pivots, z_pivots) for qubit in range(n)]
    rows = pauli.relabel(images, 2 * n, range(n, 2 * n))
    return Tableau._trusted(num_qubits=n, _rows=tuple(rows), scale=scale)
