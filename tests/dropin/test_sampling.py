import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import StabilizerState
from qiskit.result import Counts
from qiskit_aer import AerSimulator

import qiskit_stabmat as sm
from qiskit_stabmat.dropin import sampling
from qiskit_stabmat.dropin.replacement import originals

from ..oracles import as_qiskit, seeds, tableau_of_rank


def state_of_rank(n, k, seed):
    return StabilizerState(as_qiskit(tableau_of_rank(n, k, seed)), validate=False)


@given(st.integers(1, 5), st.data(), st.sampled_from([None, 0, 1]), seeds)
def test_probabilities_have_qiskits_values_types_and_order(n, data, decimals, seed):
    sm.patch()
    state = state_of_rank(n, data.draw(st.integers(0, n)), seed)
    qargs = data.draw(st.none() | st.lists(st.integers(-1, n - 1), max_size=n))

    def results():
        dense = state.probabilities(qargs, decimals) if qargs != [] else None
        return repr((state.probabilities_dict(qargs, decimals=decimals), dense))

    with originals():
        expected = results()
    assert results() == expected


def test_samples_are_uniform_on_the_support_and_seeded(monkeypatch):
    state, qargs = state_of_rank(6, 4, 1), [5, 0, 3, 1, 2]
    expected, theirs = state.probabilities_dict(qargs), state.sample_counts(3, qargs)
    sm.patch()
    monkeypatch.setattr(sampling, "_CHUNK_BITS", 35)
    assert list(state.probabilities_dict(qargs)) == list(expected)
    state.seed(7)
    memory, counts = state.sample_memory(9, qargs), state.sample_counts(4000, qargs)
    assert (type(memory), type(memory[0]), type(counts)) == (list, str, Counts)
    assert list(map(type, next(iter(counts.items())))) == list(
        map(type, next(iter(theirs.items())))
    )
    assert list(counts) == sorted(expected)
    assert scipy.stats.chisquare(list(counts.values())).pvalue > 0.001
    state.seed(7)
    assert state.sample_memory(9, qargs) == memory != [memory[0]] * 9


def test_a_thousand_qubits():
    sm.patch()
    tableau = tableau_of_rank(1000, 3, 1)
    state = StabilizerState(as_qiskit(tableau), validate=False)
    probabilities = state.probabilities_dict()
    assert set(state.sample_counts(300)) == set(probabilities)
    key = next(iter(probabilities))
    assert abs(sm.amplitude(tableau, key)) ** 2 == pytest.approx(probabilities[key])
    for call in (state.probabilities, state_of_rank(100, 100, 1).probabilities_dict):
        with pytest.raises(sm.TooLargeError, match="fewer qargs"):
            call()
    with pytest.raises(IndexError):
        state.sample_memory(1, [1000])


class Logged(StabilizerState):
    def measure(self, qargs=None):
        outcome, state = super().measure(qargs)
        return outcome.replace("1", "!"), state


def saved_by_aer(circuit):
    circuit.save_stabilizer()
    return AerSimulator(method="stabilizer").run(circuit).result().data()["stabilizer"]


@pytest.mark.parametrize("qargs", [np.array([0, 2]), [0, -1], (-3, 2), {0: 0, 2: 0}])
@pytest.mark.parametrize("make", [StabilizerState, saved_by_aer, Logged])
def test_shots_are_independent_on_every_path(make, qargs):
    circuit = QuantumCircuit(3)
    circuit.h(0)
    circuit.x(2)
    state = make(circuit)
    sm.patch()
    state.seed(3)
    memory = state.sample_memory(40, qargs)
    assert set(memory) == ({"!0", "!!"} if make is Logged else {"10", "11"})
    state.seed(3)
    assert state.sample_memory(40, qargs) == memory != state.sample_memory(40, qargs)
