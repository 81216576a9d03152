from functools import cache

import pytest

from qiskit_stabmat.api import dense
from qiskit_stabmat.dropin.replacement import Replacement


@pytest.fixture
def writes(monkeypatch):
    """A list that grows with each call of the fast path."""
    calls, write = [], dense._expanded
    monkeypatch.setattr(dense, "CACHED_QUBITS", -1)
    monkeypatch.setattr(dense, "_expanded", lambda *args: calls.append(1) or write(*args))
    return calls


_built_once = cache(Replacement.build)


@pytest.fixture(autouse=True)
def _probe_once(request, monkeypatch):
    """The probes of a patch take 50 ms, which only the tests of a changed library repeat."""
    if request.path.name not in ("test_switch.py", "test_measures.py"):
        monkeypatch.setattr(Replacement, "build", _built_once)
