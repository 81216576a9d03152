import pytest
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import (
    StabilizerState,
    Statevector,
    entropy,
    partial_trace,
    purity,
    random_clifford,
    random_density_matrix,
    state_fidelity,
)
from qiskit.quantum_info.states import measures

import qiskit_stabmat as sm

CLIFFORD, MIXED = random_clifford(3, seed=3), random_density_matrix(8, seed=1)


def test_functions_imported_before_the_patch_take_stabilizer_states():
    state, vector = StabilizerState(CLIFFORD), Statevector(CLIFFORD.to_circuit())
    with sm.patched():
        assert state_fidelity(state, MIXED) == pytest.approx(state_fidelity(vector, MIXED))
        assert partial_trace(state, [0, 2]) == partial_trace(vector, [0, 2])
        assert (entropy(state), purity(state, validate=False)) == (0, pytest.approx(1))
    with pytest.raises(QiskitError, match="not a quantum state"):
        purity(state)


def test_a_private_name_that_is_gone_is_skipped(monkeypatch):
    monkeypatch.delattr(measures, "_format_state")
    with pytest.warns(RuntimeWarning, match="measures._format_state alone") as caught:
        sm.patch()
    assert len(caught) == 1
    assert partial_trace(StabilizerState(CLIFFORD), [0]).dim == 4
