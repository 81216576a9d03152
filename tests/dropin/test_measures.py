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
    schmidt_decomposition,
    state_fidelity,
)
from qiskit.quantum_info.states import measures

import qiskit_stabmat as sm
from qiskit_stabmat.dropin.measures import DENSE_QUBITS

from ..oracles import as_qiskit, assert_close, tableau_of_rank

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


@pytest.mark.parametrize("n", [DENSE_QUBITS, DENSE_QUBITS + 1, 90])
def test_a_wide_state_needs_nothing_dense_but_the_result(n):
    small, rest = tableau_of_rank(5, 3, 1), tableau_of_rank(n - 5, 4, 2)
    state = StabilizerState(as_qiskit(small + rest))
    other = StabilizerState(as_qiskit(tableau_of_rank(5, 5, 3) + rest))
    vector = Statevector(sm.to_vector(small))
    with sm.patched():
        assert (purity(state), entropy(state)) == (pytest.approx(1), 0)
        expected = state_fidelity(vector, sm.to_vector(tableau_of_rank(5, 5, 3)))
        assert state_fidelity(state, other) == pytest.approx(expected)
        reduced = partial_trace(state, [3, 0, *range(5, n)])
        assert_close(reduced.data, partial_trace(vector, [0, 3]).data)
        assert reduced.dims() == (2, 2, 2)
        if n < 20:
            dense = sm.to_vector(other)
            assert (
                state_fidelity(state, dense)
                == state_fidelity(dense, state)
                == pytest.approx(expected)
            )
            assert len(schmidt_decomposition(state, list(range(5, n)))) == 1
