import numpy as np
import pytest
import stim

import qiskit_stabmat as sm
from qiskit_stabmat.circuits import ideal_state
from qiskit_stabmat.circuits.logic import Parity

NAMES = {"sdg": "S_DAG"}
GATES = ["h", "s", "sdg", "x", "y", "z", "cx", "cx", "cz", "swap", "measure", "reset", "correct"]


@pytest.mark.parametrize("seed", range(6))
def test_it_knows_the_stabilizers_that_the_backward_pass_finds(seed, monkeypatch):
    monkeypatch.setattr(ideal_state, "_SPARE_COLUMNS", -100)  # It is shortened at every step.
    rng, state, lines = np.random.default_rng(seed), ideal_state.IdealState(3), ["M 2"]
    labels = [f"{high}{low}" for high in "IXZY" for low in "IXZY"]
    for name in rng.choice(GATES, 120):
        a, b = rng.permutation(3)[:2].tolist()
        if name == "measure":
            state.store(0, state.measure(a, 1))
            lines.append(f"M !{a}")
        elif name == "reset":
            state.reset(a)
            lines.append(f"R {a}")
        elif name == "correct":
            state.apply_if(state.read(Parity((0,))), [("y", a)])
            lines.append(f"CY rec[-1] {a}")
        else:
            b = b if name in ("cx", "cz", "swap") else a
            state.apply([(name, a, b)])
            lines.append(f"{NAMES.get(name, name)} {a} {b if a != b else ''}")
        state.shorten()
        expected = sm.expectation_values(stim.Circuit("\n".join(lines)), labels, [2, 0])
        found = np.frombuffer(state.expectations([2, 0]) or bytes([1] + [0] * 15), np.int8)
        assert found.tolist() == expected.tolist()
