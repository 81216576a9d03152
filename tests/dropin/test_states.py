import logging

import numpy as np
import pytest
from hypothesis import given
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import (
    Clifford,
    Pauli,
    SparsePauliOp,
    StabilizerState,
    random_pauli_list,
)

import qiskit_stabmat as sm
from qiskit_stabmat.dropin import states

from ..oracles import as_qiskit, seeds, tableau_of_rank


def state_of(n, k, seed):
    state = StabilizerState(as_qiskit(tableau_of_rank(n, k, seed)))
    state.seed(seed)
    return state


def calls(n, k, seed):
    rng, state = np.random.default_rng(seed), state_of(n, k, seed)
    some, distinct = rng.integers(n, size=3).tolist(), rng.permutation(n)[: 1 + n // 2].tolist()
    outcome, after = state.measure(some)
    everything, last = after.measure()
    results = [outcome, after.clifford, everything, last.clifford, state.measure()[0]]
    results += [state.reset(qargs).clifford for qargs in (some, None, [])]
    for text, qargs in ((everything, None), ("1" * n, None), ("010", some), (outcome, some)):
        results.append(
            state.probabilities_dict_from_bitstring(text, qargs, decimals=seed % 5 or None)
        )
    paulis = random_pauli_list(n, 3, seed) + state.clifford.to_labels(mode="B")
    results += [state.expectation_value(pauli * 1j**j) for j, pauli in enumerate(paulis)]
    results.append(state.expectation_value(SparsePauliOp(paulis, rng.random(len(paulis)))))
    results += [last.expectation_value(Pauli(p * len(distinct)), distinct) for p in "ZY"]
    twins = state.evolve(Pauli(state.clifford.to_labels()[-1])), state.evolve(paulis[3])
    return [*results, *map(state.equiv, [state, after, *twins, state_of(n + 1, 0, 0)])]


@given(seeds)
def test_each_call_gives_what_qiskit_gives_for_one_seed(seed):
    n = 1 + seed % 7
    expected = calls(n, seed // 7 % (n + 1), seed)
    with sm.patched():
        assert calls(n, seed // 7 % (n + 1), seed) == expected


def test_the_fast_paths_run_on_a_wide_state(caplog):
    with sm.patched(), caplog.at_level(logging.DEBUG, "qiskit_stabmat"):
        state = state_of(100, 60, 1)
        outcome, after = state.measure()
        assert state.probabilities_dict_from_bitstring(outcome) == {outcome: 2.0**-60}
        assert after.expectation_value(Pauli("Z"), [99]) == 1 - 2 * int(outcome[0])
        assert after.reset(range(100)).equiv(state.reset())
    for change in states.CHANGES:
        assert f"StabilizerState.{change.name} took the fast path" in caplog.text


def test_unusual_arguments_and_invalid_tableaus_are_qiskits_to_judge():
    state, broken = (
        state_of(2, 1, 1),
        Clifford(np.eye(4, 5, dtype=bool)[[2, 1, 0, 0]], validate=False),
    )
    broken.tableau[3, 2] = True
    expected = state_of(2, 1, 1).measure([-1])[0], state.probabilities_dict_from_bitstring("011")
    with sm.patched():
        assert (state.measure([-1])[0], state.probabilities_dict_from_bitstring("011")) == expected
        with pytest.raises(IndexError):
            state.expectation_value(Pauli("Z"))
        with pytest.raises(QiskitError, match="not a Pauli"):
            state.expectation_value("ZZ")
        with pytest.raises(QiskitError, match="Invalid rowsum"):
            StabilizerState(broken, validate=False).measure([0])
