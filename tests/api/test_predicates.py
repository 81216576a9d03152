import cirq
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit import library as gates
from qiskit.quantum_info import Clifford, StabilizerState, random_clifford

import qiskit_stabmat as sm


def circuit(n, *names):
    result = QuantumCircuit(n, 1)
    for name in names:
        getattr(result, name)(*[0] * (1 + (name == "measure")))
    return result


@pytest.mark.parametrize(
    ("source", "is_clifford", "is_state"),
    [
        (random_clifford(2, seed=1), True, True),
        (Clifford([[1, 0, 0], [1, 0, 0]], validate=False), False, False),
        (StabilizerState(random_clifford(2, seed=1)), False, True),
        (gates.HGate(), True, True),
        (gates.TGate(), False, True),
        (gates.C4XGate(), False, True),
        (cirq.X**0.25, False, False),
        (circuit(10, "h", "t"), False, False),
        (circuit(6, "h", "t", "t"), True, True),
        (circuit(2, "reset", "t"), False, True),
        (gates.Initialize([0.6, 0.8]), False, False),
        (circuit(200, "h", "reset"), False, True),
        (circuit(200, "h", "measure"), False, False),
        (stim.Circuit("H 0\nCX 0 1\nR 0"), False, False),
        (["XX"], False, False),
        (["X", "Z"], False, False),
        (sm.qudit.Tableau(3, [[1], [0]], [[0], [1]]), True, True),
    ],
)
def test_every_input_gets_its_answer(source, is_clifford, is_state):
    assert sm.is_clifford(source) is is_clifford
    assert sm.is_stabilizer_state(source) is is_state


@pytest.mark.parametrize("predicate", [sm.is_clifford, sm.is_stabilizer_state])
@pytest.mark.parametrize(
    "source", [gates.MCXGate(10).definition, Gate("h", 1, []), gates.RXGate(Parameter("a"))]
)
def test_what_cannot_be_decided_raises(predicate, source):
    with pytest.raises(sm.StabmatError, match="cannot be decided"):
        predicate(source)


def test_noise_is_no_clifford_and_its_state_is_not_guessed():
    noisy = stim.Circuit("Z_ERROR(0.1) 0")
    assert not sm.is_clifford(noisy)
    with pytest.raises(sm.StabmatError, match=r"cannot be decided.*noise"):
        sm.is_stabilizer_state(noisy)
