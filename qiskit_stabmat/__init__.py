"""Dense vectors and matrices from stabilizer states and Cliffords, at memory speed.

It implements Hyunho Cha and Jungwoo Lee, "Optimal dense materialization of the stabilizer formalism
without polynomial overhead". Importing it changes nothing in other libraries, and loads neither
Qiskit nor Stim. Examples assume ``import qiskit_stabmat as sm, numpy as np, stim``.
"""

from . import qudit, reference
from ._former_paths import keep_former_paths
from .adapters.postselected import Postselected
from .adapters.processes import Process
from .api.amplitudes import ExactValue, amplitude, amplitudes, overlap
from .api.apply import apply_clifford, to_linear_operator
from .api.apply_pauli import apply_pauli
from .api.channels import to_channel
from .api.codewords import logical_basis
from .api.compact import to_check_matrix, to_quadratic_form, to_tableau
from .api.converting import to_qiskit_circuit, to_stim_circuit
from .api.dask_arrays import to_dask_matrix, to_dask_vector
from .api.dense import to_matrix, to_operator, to_statevector, to_vector
from .api.expectations import expectation_value, expectation_values
from .api.fidelities import fidelity, infidelity
from .api.groups import all_cliffords, all_states, random_cliffords
from .api.noise_models import with_noise
from .api.outcomes import postselect, to_probabilities
from .api.predicates import is_clifford, is_stabilizer_state
from .api.processes import as_process
from .api.recognize import from_codewords, from_density_matrix, from_matrix, from_vector
from .api.rows import to_columns, to_rows
from .api.saving import save_matrix, save_vector
from .api.sparse import to_sparse
from .api.stacks import to_matrices, to_vectors
from .api.subsystems import entropy, to_density_matrix
from .dropin import is_patched, patch, patched, unpatch
from .errors import (
    InputWarning,
    NotCliffordError,
    NotStabilizerError,
    NotUnitaryError,
    RandomOutcomeError,
    StabmatError,
    TooLargeError,
    UndecidedError,
)
from .formats import CheckMatrix, QuadraticForm, Tableau
from .formats.tableau_array import TableauArray
from .readers.files import load, loads
from .validation import Report, assert_equivalent, cross_check

__version__ = "0.6.0"

keep_former_paths()

__all__ = [
    "CheckMatrix",
    "ExactValue",
    "InputWarning",
    "NotCliffordError",
    "NotStabilizerError",
    "NotUnitaryError",
    "Postselected",
    "Process",
    "QuadraticForm",
    "RandomOutcomeError",
    "Report",
    "StabmatError",
    "Tableau",
    "TableauArray",
    "TooLargeError",
    "UndecidedError",
    "all_cliffords",
    "all_states",
    "amplitude",
    "amplitudes",
    "apply_clifford",
    "apply_pauli",
    "as_process",
    "assert_equivalent",
    "cross_check",
    "entropy",
    "expectation_value",
    "expectation_values",
    "fidelity",
    "from_codewords",
    "from_density_matrix",
    "from_matrix",
    "from_vector",
    "infidelity",
    "is_clifford",
    "is_patched",
    "is_stabilizer_state",
    "load",
    "loads",
    "logical_basis",
    "overlap",
    "patch",
    "patched",
    "postselect",
    "qudit",
    "random_cliffords",
    "reference",
    "save_matrix",
    "save_vector",
    "to_channel",
    "to_check_matrix",
    "to_columns",
    "to_dask_matrix",
    "to_dask_vector",
    "to_density_matrix",
    "to_linear_operator",
    "to_matrices",
    "to_matrix",
    "to_operator",
    "to_probabilities",
    "to_qiskit_circuit",
    "to_quadratic_form",
    "to_rows",
    "to_sparse",
    "to_statevector",
    "to_stim_circuit",
    "to_tableau",
    "to_vector",
    "to_vectors",
    "unpatch",
    "with_noise",
]
