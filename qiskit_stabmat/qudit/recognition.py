"""From dense qudit entries back to a reduced state or a tableau, as in ``core/recognition.py``."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dense.output import reversal
from ..dense.verification import SINGULAR, Entries, not_normalized, recognize
from . import field, paulis
from .formats import QuadraticForm, Tableau
from .reduction import ReducedState, reduce_form


def read_state(prime: int, n: int, entries: Entries, points: list[int]) -> ReducedState:
    """Read the quadratic form off the entries that are one and two steps from the first."""
    spelled = field.digits_of(np.array(points), n, prime)
    shift, basis = spelled[0], (spelled[1:] - spelled[0]) % prime
    places = prime ** np.arange(n, dtype=np.int64)
    singles = entries.angles((shift + basis) % prime @ places, points[0], prime)
    pairs = entries.angles((shift + basis[:, None] + basis) % prime @ places, points[0], prime)
    # Second differences give J, the diagonal too; one step gives d + J / 2.
    quadratic = np.triu(pairs - singles[:, None] - singles) % prime
    linear = singles - np.diag(quadratic) * ((prime + 1) // 2)
    scale = entries[points[0]] * prime ** (len(basis) / 2)
    return reduce_form(QuadraticForm(prime, shift, basis, linear, quadratic, scale))


def recognize_clifford(
    matrix: NDArray[Any], prime: int, n: int, atol: float, *, big_endian: bool, explain: bool
) -> Tableau | str:
    """Return the tableau of a square matrix of side ``prime**n``, or else what is wrong with it."""
    state = recognize(matrix, prime, partial(read_state, prime, 2 * n), atol, explain)
    if isinstance(state, str):
        return state
    if big_endian:
        state = state.relabelled(reversal(2 * n, 2))
    # A generator that is just X_j or the inverse of Z_j on the column qudits has the image of X_j
    # or Z_j on the row qudits.
    columns = paulis.columns_of(range(n), 2 * n)
    rows, pivots = field.eliminate(state.rows, columns, prime)
    if len(pivots) < 2 * n:
        return SINGULAR
    scale = state.phase() * prime ** (-n / 2)
    if problem := not_normalized(scale, atol):
        return problem
    images = paulis.relabel(rows[[pivots[column] for column in columns]], range(n, 2 * n))
    images[n:] = -images[n:] % prime
    return Tableau(prime, *paulis.to_parts(images, prime), scale)
