import numpy as np
import pytest
import stim

import qiskit_stabmat as sm

from ..oracles import ENDIANS, assert_close, random_tableau


@pytest.mark.parametrize("endian", ENDIANS)
@pytest.mark.parametrize("n", [0, 1, 4])
def test_stim_results_are_unchanged_and_fast(n, endian, writes):
    tableau, simulator = random_tableau(n, n), stim.TableauSimulator()
    simulator.do_tableau(tableau, range(n))

    def calls():
        return [
            tableau.to_unitary_matrix(endian=endian),
            tableau.to_state_vector(endian=endian),
            simulator.state_vector(endian=endian),
            simulator.state_vector(),
        ]

    before = calls()
    with sm.patched():
        calls()  # The first use of each has its probe.
        writes.clear()
        for new, old in zip(calls(), before, strict=True):
            assert new.dtype == np.complex64
            assert_close(new, old, 1e-7)
    assert len(writes) == 4
