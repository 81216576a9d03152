import copy
import pickle

import pytest
import stim

import qiskit_stabmat as sm
from qiskit_stabmat.adapters.stim.text import exact_text


def test_the_text_has_all_digits():
    circuit = stim.Circuit("""
        QUBIT_COORDS(0.123456789, 2) 0
        REPEAT 2 {
            PAULI_CHANNEL_1[a(b)](0.3333333333333333, 0.3333333333333333, 1e-200) 0
            MPP(0.1000000001) !X0*Z1
        }
    """)
    assert stim.Circuit(str(circuit)) != circuit == stim.Circuit(exact_text(circuit))


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_copy_keeps_its_rates(duplicate):
    kept = sm.postselect(stim.Circuit("X_ERROR(0.99999999) 0\nM 0"), 0)
    for source in (kept, sm.as_process(kept)):
        assert duplicate(source).probability == source.probability != 0
    assert duplicate(kept).probability == pytest.approx(1 - 0.99999999, 1e-12, 0)
