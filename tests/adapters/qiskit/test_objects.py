import pytest
from qiskit.quantum_info import Clifford, StabilizerState, random_clifford

import qiskit_stabmat as sm


@pytest.mark.parametrize("n", [1, 4])
def test_an_unvalidated_clifford_is_checked(n):
    table = random_clifford(n, seed=1).tableau
    table[0] = table[n]
    broken = Clifford(table, validate=False)
    for convert in (sm.to_matrix, sm.to_vector, sm.to_tableau):
        with pytest.raises(sm.NotCliffordError, match="not symplectic"):
            convert(broken)
    with pytest.raises(sm.NotCliffordError, match="not symplectic"):
        sm.to_vector(StabilizerState(broken, validate=False))
