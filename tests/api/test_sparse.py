import numpy as np
import pytest
import scipy.sparse
import stim

import qiskit_stabmat as sm

from ..oracles import (
    ENDIANS,
    as_qiskit,
    tableau_of_rank,
)


@pytest.mark.parametrize("endian", ENDIANS)
@pytest.mark.parametrize("k", range(6))
def test_sparse_equals_dense(k, endian):
    clifford = as_qiskit(tableau_of_rank(5, k, k))
    sparse = sm.to_sparse(clifford, endian=endian)
    assert isinstance(sparse, scipy.sparse.csr_array)
    assert sparse.has_canonical_format
    assert sparse.nnz == 2 ** (5 + k)
    assert np.array_equal(sparse.toarray(), sm.to_matrix(clifford, endian=endian))


def test_a_sparse_permutation_of_22_qubits():
    sparse = sm.to_sparse(stim.Circuit("CX " + " ".join(f"{q} {q + 1}" for q in range(21))))
    rows = np.arange(2**22)
    assert np.array_equal(sparse.indices, (rows ^ rows << 1) % 2**22)
    assert (sparse.data == 1).all()
    for source in (stim.Tableau(1000), tableau_of_rank(22, 22, 1)):
        with pytest.raises(sm.TooLargeError):
            sm.to_sparse(source)
