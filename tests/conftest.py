import gc
import os
from importlib import import_module

import pytest
from hypothesis import settings

# Many tests start a process, and each would otherwise compile Qiskit and this package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The test processes fill all cores, so other libraries' threads only get in their way. BLAS keeps
# its threads, since some tests are about them, but the idle ones must sleep and not spin.
os.environ.update(OMP_NUM_THREADS="1", RAYON_NUM_THREADS="1", OPENBLAS_THREAD_TIMEOUT="4")
os.environ.update(OPENBLAS_NUM_THREADS=str(os.cpu_count() or 1))


def pytest_collection():
    """Import the libraries here and in fixtures, since the directing process needs none."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        gc.disable()
        # In a fresh environment an import compiles. Neighbours share that by going opposite ways.
        libraries = ["qiskit_stabmat", "qiskit_aer", "sympy", "matplotlib.pyplot", "pandas"]
        for name in libraries[:: -1 if int(worker[-1]) % 2 else 1]:
            import_module(name)


def pytest_collection_finish():
    gc.freeze()  # Or each collection of garbage would go through all the libraries again.
    gc.set_threshold(20_000)
    gc.enable()


settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=60)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


@pytest.fixture
def rng():
    import numpy as np

    return np.random.default_rng(20240229)


@pytest.fixture(autouse=True)
def _nothing_left_behind():
    import qiskit_stabmat as sm
    from qiskit_stabmat.api import dense

    yield
    sm.unpatch()
    dense._cached.clear()


@pytest.fixture
def eager_threads(monkeypatch):
    """Start threads for any amount of work, and on any machine."""
    monkeypatch.setattr("qiskit_stabmat.machine.threads.BYTES_PER_THREAD", 1)
    monkeypatch.setattr("qiskit_stabmat.machine.threads.usable_cpus", lambda: 3)


@pytest.fixture
def stabmat(tmp_path, monkeypatch, capfd):
    from qiskit_stabmat.cli import main

    monkeypatch.chdir(tmp_path)

    def run(command, **files):
        for name, text in files.items():
            data = text if isinstance(text, bytes) else text.encode()
            (tmp_path / name.replace("_", ".")).write_bytes(data)
        return main(command.split()), *capfd.readouterr()

    return run
