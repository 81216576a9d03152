"""A Clifford as a SciPy sparse matrix."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from ..adapters.inputs import read_qubits
from ..adapters.kinds import CliffordLike
from ..core import sparse
from ..keywords import Endian, Phase, check_options
from ..lazy import sp
from ..machine import memory


def to_sparse(
    clifford: CliffordLike,
    *,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    workers: int | None = None,
) -> sp.csr_array:
    """Return :func:`to_matrix`'s result as a CSR array, at a cost proportional to its nonzeros.

    Example:
        >>> sm.to_sparse(stim.Circuit("CX 0 15")).nnz
        65536
    """
    import scipy.sparse

    resolved, source = check_options(phase, endian, dtype, workers), read_qubits(clifford, True)
    memory.require(resolved.itemsize, 2, source.size, "That is for just one nonzero in each row.")
    parts = sparse.csr_parts(source.reduce(True, phase, endian), resolved, workers)
    return scipy.sparse.csr_array(parts, shape=(1 << source.size,) * 2)
