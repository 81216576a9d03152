"""The paper's algorithms as it writes them: slow, short, and independent of the fast paths.

They are here to be read, and to serve as oracles and baselines. Arrays are little-endian and
complex128, and sizes are not guarded.
"""

from .elimination import one_pivot_quadratic_form
from .gray_walks import apply_pauli, clifford_matrix, qudit_state_vector, state_vector

__all__ = [
    "apply_pauli",
    "clifford_matrix",
    "one_pivot_quadratic_form",
    "qudit_state_vector",
    "state_vector",
]
