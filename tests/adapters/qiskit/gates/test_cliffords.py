import pytest
from qiskit.quantum_info import Clifford, random_clifford
from qiskit.synthesis import clifford as qiskit_synthesis
from qiskit.synthesis import synth_clifford_ag

import qiskit_stabmat as sm
from qiskit_stabmat.adapters.qiskit.gates import circuits, cliffords

from ....oracles import assert_close


@pytest.mark.parametrize("n", [1, 3, 4, 32, 33])
def test_the_direct_route_gives_the_gates_of_to_circuit(n):
    clifford = random_clifford(n, seed=99)
    assert cliffords._compiled_routine(n) is not None
    assert [gate[0] for gate in circuits.of_clifford(clifford).gates] == [
        instruction.name for instruction in clifford.to_circuit()
    ]


@pytest.mark.parametrize(
    ("owner", "name"), [(Clifford, "to_circuit"), (qiskit_synthesis, "synth_clifford_full")]
)
def test_a_qiskit_with_another_synthesis_is_followed(owner, name, monkeypatch):
    monkeypatch.setattr(owner, name, synth_clifford_ag)
    monkeypatch.setattr(cliffords, "_compiled_routine", cliffords._compiled_routine.__wrapped__)
    for seed in range(6):
        clifford = random_clifford(4, seed=seed)
        assert_close(sm.to_matrix(clifford), clifford.to_matrix())
