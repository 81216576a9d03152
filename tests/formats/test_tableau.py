import numpy as np
import pytest
import scipy.sparse
from qiskit.quantum_info import random_clifford

import qiskit_stabmat as sm

CLIFFORD = random_clifford(3, seed=8)


@pytest.mark.parametrize("layout", ["xz", "zx"])
@pytest.mark.parametrize("rows", ["xz", "zx"])
def test_from_binary_in_each_order(layout, rows):
    table = np.roll(CLIFFORD.tableau, 3 * (rows == "zx"), axis=0)
    matrix, signs = np.roll(table[:, :-1], 3 * (layout == "zx"), axis=1), table[:, -1]
    for arguments in ((scipy.sparse.csr_array(matrix), signs), (np.column_stack([matrix, signs]),)):
        assert sm.Tableau.from_binary(*arguments, layout=layout, rows=rows).to_qiskit() == CLIFFORD
    misread = repr(sm.cross_check(CLIFFORD, sm.Tableau.from_binary(matrix, signs)))
    assert ("swapped X and Z images" in misread) == (rows == "zx")
    assert ("parts of each Pauli" in misread) == (layout == "zx")


def test_from_binary_refuses_other_shapes():
    with pytest.raises(sm.StabmatError, match="2n x 2n"):
        sm.Tableau.from_binary(np.eye(3))
    with pytest.raises(sm.StabmatError, match="Leave signs as None"):
        sm.Tableau.from_binary(CLIFFORD.tableau, CLIFFORD.phase)
