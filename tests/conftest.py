import numpy as np
import pytest
from hypothesis import settings

import qiskit_stabmat as sm
from qiskit_stabmat.runtime import threads

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(20240229)


@pytest.fixture(autouse=True)
def _no_patch_left_behind():
    yield
    sm.unpatch()


@pytest.fixture
def eager_threads(monkeypatch):
    """Start threads for any amount of work, and on any machine."""
    monkeypatch.setattr(threads, "BYTES_PER_THREAD", 1)
    monkeypatch.setattr(threads, "usable_cpus", lambda: 3)
