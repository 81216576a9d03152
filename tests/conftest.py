import gc
import os

import numpy as np
import pytest
from hypothesis import settings

import qiskit_stabmat as sm
from qiskit_stabmat.api import dense
from qiskit_stabmat.cli import main
from qiskit_stabmat.machine import threads

# Many tests start a process, and each would otherwise compile Qiskit and this package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The test processes fill all cores, so other libraries' threads only get in their way. BLAS keeps
# its threads, since some tests are about them, but the idle ones must sleep and not spin.
os.environ.update(OMP_NUM_THREADS="1", RAYON_NUM_THREADS="1")
os.environ.update(OPENBLAS_NUM_THREADS=str(threads.usable_cpus()), OPENBLAS_THREAD_TIMEOUT="4")


def pytest_collection_finish():
    gc.freeze()  # Or each collection of garbage would go through all the libraries again.


settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(20240229)


@pytest.fixture(autouse=True)
def _nothing_left_behind():
    yield
    sm.unpatch()
    dense._cached.clear()


@pytest.fixture
def eager_threads(monkeypatch):
    """Start threads for any amount of work, and on any machine."""
    monkeypatch.setattr(threads, "BYTES_PER_THREAD", 1)
    monkeypatch.setattr(threads, "usable_cpus", lambda: 3)


@pytest.fixture
def stabmat(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def run(command, **files):
        for name, text in files.items():
            data = text if isinstance(text, bytes) else text.encode()
            (tmp_path / name.replace("_", ".")).write_bytes(data)
        return main(command.split()), *capfd.readouterr()

    return run
