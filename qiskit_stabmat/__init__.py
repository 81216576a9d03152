"""Dense vectors and matrices from stabilizer states and Cliffords, at memory speed.

It implements Hyunho Cha and Jungwoo Lee, "Optimal dense materialization of the stabilizer formalism
without polynomial overhead". Importing it changes nothing in other libraries, and loads neither
Qiskit nor Stim. Examples assume ``import qiskit_stabmat as sm, numpy as np, stim``.
"""

from . import qudit, reference
from .api.compact import to_check_matrix, to_quadratic_form, to_tableau
from .api.dense import apply_pauli, to_matrix, to_operator, to_statevector, to_vector
from .api.large import save_matrix, save_vector, to_dask_matrix, to_dask_vector, to_sparse
from .api.queries import ExactValue, amplitude, entropy, logical_basis, overlap, to_density_matrix
from .api.recognize import from_matrix, from_vector, is_clifford, is_stabilizer_state
from .api.stacks import to_matrices, to_vectors
from .dropin import is_patched, patch, patched, unpatch
from .errors import NotCliffordError, NotStabilizerError, StabmatError, TooLargeError
from .formats import CheckMatrix, QuadraticForm, Tableau
from .validation import Report, cross_check

__version__ = "0.1.0"

__all__ = [
    "CheckMatrix",
    "ExactValue",
    "NotCliffordError",
    "NotStabilizerError",
    "QuadraticForm",
    "Report",
    "StabmatError",
    "Tableau",
    "TooLargeError",
    "amplitude",
    "apply_pauli",
    "cross_check",
    "entropy",
    "from_matrix",
    "from_vector",
    "is_clifford",
    "is_patched",
    "is_stabilizer_state",
    "logical_basis",
    "overlap",
    "patch",
    "patched",
    "qudit",
    "reference",
    "save_matrix",
    "save_vector",
    "to_check_matrix",
    "to_dask_matrix",
    "to_dask_vector",
    "to_density_matrix",
    "to_matrices",
    "to_matrix",
    "to_operator",
    "to_quadratic_form",
    "to_sparse",
    "to_statevector",
    "to_tableau",
    "to_vector",
    "to_vectors",
    "unpatch",
]
