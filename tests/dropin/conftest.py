import pytest

from qiskit_stabmat.api import dense


@pytest.fixture
def writes(monkeypatch):
    """A list that grows with each call of the fast path."""
    calls, write = [], dense._expanded
    monkeypatch.setattr(dense, "CACHED_QUBITS", -1)
    monkeypatch.setattr(dense, "_expanded", lambda *args: calls.append(1) or write(*args))
    return calls
