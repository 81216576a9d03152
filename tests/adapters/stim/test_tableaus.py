import pytest

import qiskit_stabmat as sm
from qiskit_stabmat.adapters.stim import tableaus

from ...oracles import as_qiskit, random_tableau


@pytest.mark.parametrize("n", [1, 5, 6])
def test_the_text_and_the_arrays_give_the_same_rows(n, monkeypatch):
    assert tableaus.IS_KNOWN
    tableau = random_tableau(n, n)
    for _ in range(2):
        assert sm.to_tableau(tableau).to_qiskit() == as_qiskit(tableau)
        assert sm.to_check_matrix(tableau).to_stim() == tableau.to_stabilizers()
        assert sm.TableauArray.from_cliffords([tableau]).to_stim() == [tableau]
        monkeypatch.setattr(tableaus, "IS_KNOWN", False)
        monkeypatch.setattr(tableaus, "_TEXT_QUBITS", -1)
