import pytest

from qiskit_stabmat.api import dense


@pytest.fixture
def writes(monkeypatch):
    """A list that grows with each call of the fast path."""
    calls, write = [], dense.write
    monkeypatch.setattr(dense, "CACHED_QUBITS", -1)
    monkeypatch.setattr(dense, "write", lambda *args: (calls.append(1), write(*args)))
    return calls
