import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import (
    Clifford,
    DensityMatrix,
    Operator,
    StabilizerState,
    Statevector,
    random_clifford,
)

import qiskit_stabmat as sm

from ..oracles import assert_close, canonical, random_tableau


def within_circuit(clifford):
    circuit = QuantumCircuit(clifford.num_qubits + 1)
    circuit.append(clifford, range(1, clifford.num_qubits + 1))
    return Operator(circuit)


@pytest.mark.parametrize("n", [1, 3, 5])
@pytest.mark.parametrize(
    "call",
    [
        lambda c: c.to_operator(),
        lambda c: c.to_matrix(),
        lambda c: np.array(c, dtype=np.complex64),
        Operator,
        lambda c: StabilizerState(c).to_operator(),
        within_circuit,
    ],
)
def test_qiskit_results_are_unchanged_and_fast(call, n, writes):
    clifford = random_clifford(n, seed=n)
    before = call(clifford)
    with sm.patched():
        writes.clear()
        after = call(clifford)
    assert writes
    assert type(after) is type(before)
    assert np.asarray(after).dtype == np.asarray(before).dtype
    assert_close(after, before, 1e-7)
    assert not isinstance(before, Operator) or after.input_dims() == before.input_dims()


def test_new_conversions():
    clifford, tableau = random_clifford(3, seed=4), random_tableau(3, 4)
    state, vector = StabilizerState(clifford), canonical(clifford.to_matrix()[:, 0])
    assert_close(DensityMatrix(state).data, clifford.to_matrix())  # What the docs warn of.
    unitary = tableau.to_unitary_matrix(endian="little")
    with sm.patched():
        for result in (state.to_statevector(), clifford.to_statevector(), Statevector(data=state)):
            assert_close(result.data, vector)
        assert_close(tableau.to_statevector().data, vector)
        assert Statevector(state, dims=(4, 2)).dims() == (4, 2)
        assert_close(DensityMatrix(state).data, np.outer(vector, vector.conj()))
        assert_close(Operator(tableau).data, unitary, 1e-6)


def outcome(call):
    try:
        return call()
    except Exception as error:
        return type(error)


H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


def rx(angle):
    return np.cos(angle / 2) * np.eye(2) - 1j * np.sin(angle / 2) * np.eye(2)[::-1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: stim.Tableau(1).to_unitary_matrix(),
        lambda: stim.Tableau(1).to_unitary_matrix("little"),
        lambda: stim.Tableau(1).to_unitary_matrix(endian="middle"),
        lambda: stim.TableauSimulator().state_vector(endian=3),
        lambda: Clifford(np.zeros((2, 3), bool), validate=False).to_operator(),
        lambda: Statevector("text"),
        lambda: Statevector(),
        lambda: Statevector(stim.Tableau(1)),
        lambda: DensityMatrix(stim.Tableau(1)),
        lambda: Clifford.from_operator(H),
        lambda: Clifford.from_operator(Operator(np.diag([1, 1j**0.5]))),
        lambda: Clifford.from_matrix(matrix=H.tolist()),
        *(
            lambda m=m: Clifford.from_matrix(m)
            for m in (
                2 * H,
                H * (1 + 4e-7),
                rx(0.6),
                rx(1e-4),
                np.eye(3),
                np.eye(1),
                np.ones(2),
                None,
            )
        ),
    ],
)
def test_outcomes_at_the_edges_are_the_originals(call):
    before = outcome(call)
    with sm.patched():
        assert outcome(call) == before


def test_from_matrix_takes_the_fast_path(monkeypatch):
    clifford = random_clifford(4, seed=0)
    operator = np.exp(0.3j) * clifford.to_operator()
    with sm.patched():
        Clifford.from_operator(operator)  # The first call checks the patch against the original.
        monkeypatch.setattr(Clifford, "_unitary_matrix_to_tableau", None)
        assert Clifford.from_matrix(operator.data) == Clifford.from_operator(operator) == clifford


def test_an_invalid_state_raises_qiskits_error():
    broken = StabilizerState(Clifford(np.zeros((2, 3), bool), validate=False), validate=False)
    with sm.patched(), pytest.raises(QiskitError, match="symplectic"):
        DensityMatrix(broken)


def test_a_result_too_large_is_still_a_memory_error():
    with sm.patched():
        for call in (Operator, lambda clifford: DensityMatrix(StabilizerState(clifford))):
            with pytest.raises(MemoryError, match="bytes"):
                call(random_clifford(24, seed=1))


def test_a_subclass_keeps_its_own_synthesis():
    class Turned(Clifford):
        def to_circuit(self):
            circuit = super().to_circuit()
            circuit.global_phase = 1
            return circuit

    clifford = Turned(random_clifford(2, seed=1))
    before = clifford.to_matrix()
    with sm.patched():
        assert_close(clifford.to_matrix(), before)
