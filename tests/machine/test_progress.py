import io
import sys

import pytest
import stim
from qiskit import QuantumCircuit
from qiskit_aer.noise import depolarizing_error

import qiskit_stabmat as sm
from qiskit_stabmat.machine import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def noisy_feedback():
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.append(depolarizing_error(0.1, 1), [1])
    sm.to_probabilities(circuit)


def many_rounds():
    assert sm.postselect(stim.Circuit("MR(0.1) 0") * 300, "measurements").probability < 1


def many_terms():
    kept = sm.postselect(stim.Circuit("X_ERROR(0.1) 0 1 2 3 4 5 6 7 8 9\nM 0"), 0)
    sm.expectation_values(kept, [f"Z{q}" for q in range(10)])


@pytest.mark.parametrize(
    ("work", "name"),
    [(noisy_feedback, "the feedback"), (many_rounds, "the errors"), (many_terms, "observables")],
)
@pytest.mark.parametrize("stream", [Terminal, io.StringIO])
def test_long_work_shows_a_bar_on_a_terminal_only(work, name, stream, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream())
    work()
    assert not sys.stderr.getvalue()
    monkeypatch.setattr(progress, "DELAY", 0)
    work()
    assert (name in sys.stderr.getvalue()) == (stream is Terminal)
