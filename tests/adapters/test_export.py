import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import StabilizerState, random_clifford

import qiskit_stabmat as sm

from ..oracles import as_stim, seeds


@given(st.sampled_from([1, 2, 3, 5, 31, 32, 33, 70]), seeds)
def test_adapters_out_and_back(n, seed):
    clifford = random_clifford(n, seed=seed)
    tableau, generators = sm.to_tableau(clifford), sm.to_check_matrix(clifford)
    assert tableau == sm.to_tableau(as_stim(clifford))
    assert tableau == sm.Tableau(clifford.x, clifford.z, clifford.phase)
    assert tableau.to_qiskit() == clifford
    assert tableau.to_stim() == as_stim(clifford)
    assert generators.to_stim() == as_stim(clifford).to_stabilizers()
    state = generators.to_qiskit()
    assert isinstance(state, StabilizerState)
    assert state.clifford.is_unitary()
    assert np.array_equal(state.clifford.stab, clifford.stab)
