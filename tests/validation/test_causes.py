import numpy as np
import pytest
import stim
from hypothesis import given
from qiskit.quantum_info import Clifford, Pauli, StabilizerState, random_clifford

import qiskit_stabmat as sm

from ..oracles import (
    as_stim,
    kron,
    reverse_order,
    seeds,
)

CLIFFORD = random_clifford(4, seed=3)
MATRIX = CLIFFORD.to_matrix()


@pytest.mark.parametrize(
    ("candidate", "cause"),
    [
        (reverse_order(MATRIX), "reversed qubit order"),
        (MATRIX.conj(), "complex conjugate, or a Pauli"),
        (MATRIX.T, "transpose"),
        (MATRIX.conj().T, "inverse"),
        (kron("XIYZ") @ MATRIX, "a Pauli (sign) difference: XIYZ applied after"),
        (reverse_order(MATRIX.T), "reversed qubit order and transpose"),
        (np.eye(16), "no simple cause"),
        (np.eye(8), "it has 3 qubits"),
    ],
)
def test_causes_are_named_for_dense_and_compact_candidates(candidate, cause):
    for form in (candidate, as_stim(Clifford.from_matrix(candidate))):
        report = sm.cross_check(CLIFFORD, form)
        assert not report.ok
        assert report.rows[0].detail.startswith(cause)


@given(seeds)
def test_the_named_pauli_takes_one_state_to_the_other(seed):
    state = StabilizerState(random_clifford(4, seed=seed))
    other = state.evolve(Pauli("XYZI"))
    detail = sm.cross_check(state, other).rows[0].detail
    label = detail.split("difference: ")[1][:4] if detail else "IIII"
    assert state.evolve(Pauli(label)).equiv(other)


def test_codes_and_real_matrices():
    assert sm.cross_check(["XXXX", "ZZZZ"], ["YYYY", "XXXX"]).ok
    assert not sm.cross_check(["XXXX", "ZZZZ"], ["XXXX"]).ok
    real = stim.Circuit("H 0\nCX 0 1 1 2").to_tableau()
    assert sm.cross_check(real, real.inverse()).rows[0].detail == "transpose, or inverse"
