import errno
import os
import shutil
import signal
import stat
import sys

import numpy as np
import pytest
import stim
from qiskit.quantum_info import random_clifford

import qiskit_stabmat as sm
from qiskit_stabmat.core.expansion import Expansion

from ..oracles import (
    run_python,
)

CLIFFORD = random_clifford(6, seed=1)


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "full")])
def test_a_failure_midway_leaves_the_old_file(failure, tmp_path, monkeypatch):
    def fill(self, out, start):
        if start:
            raise failure

    target = tmp_path / "state.npy"
    target.write_bytes(b"old")
    monkeypatch.setattr(Expansion, "fill", fill)
    with pytest.raises(type(failure)):
        sm.save_vector(stim.Tableau(19), target)
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_bytes() == b"old"


def test_a_kill_leaves_nothing_that_loads(tmp_path):
    script = (
        "import os, stim, qiskit_stabmat as sm\n"
        "sm.core.expansion.Expansion.fill = lambda self, out, start: start and os._exit(9)\n"
        "sm.save_vector(stim.Tableau(19), 'state.npy')"
    )
    assert run_python("-c", script, cwd=tmp_path).returncode == 9
    (partial,) = tmp_path.iterdir()
    assert partial.suffix == ".partial"
    assert not partial.read_bytes().startswith(b"\x93NUMPY")


def test_bad_targets_are_refused_first(tmp_path, monkeypatch):
    with pytest.raises(FileNotFoundError):
        sm.save_vector(["X"], tmp_path / "missing" / "a.npy")
    with pytest.raises(sm.StabmatError, match="regular file"):
        sm.save_vector(["X"], tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: type("Usage", (), {"free": 1000}))
    with pytest.raises(sm.TooLargeError, match=r"65536 bytes.*1000 bytes free"):
        sm.save_matrix(CLIFFORD, tmp_path / "a.npy")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and modes")
def test_replacing_keeps_links_and_modes(tmp_path):
    target, link = tmp_path / "target.npy", tmp_path / "link.npy"
    target.touch(0o600)
    link.symlink_to(target)
    sm.save_vector(["Z"], link)
    assert np.load(target).tolist() == [1, 0]
    assert stat.S_IMODE(target.stat().st_mode) == 0o600


def test_the_whole_file_is_synced_before_it_takes_its_name(tmp_path, monkeypatch):
    target, seen = tmp_path / "a.npy", []
    monkeypatch.setattr(
        os, "fsync", lambda fd: seen.append((os.fstat(fd).st_size, target.exists()))
    )
    sm.save_vector(["Z"], target)
    assert seen[0] == (target.stat().st_size, False)


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid(), reason="only root gives files away")
def test_replacing_keeps_owner_and_group_and_leaves_other_links(tmp_path):
    target, link = tmp_path / "a.npy", tmp_path / "link.npy"
    target.write_bytes(b"old")
    link.hardlink_to(target)
    os.chown(target, 1234, 4321)
    sm.save_vector(["Z"], target)
    assert (target.stat().st_uid, target.stat().st_gid, link.read_bytes()) == (1234, 4321, b"old")


@pytest.mark.parametrize("progress", [None, True])
def test_saving_without_a_console(progress, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    sm.save_vector(["-Z"], tmp_path / "a.npy", progress=progress)
    assert np.load(tmp_path / "a.npy").tolist() == [0, 1]


def test_workers_bounds_the_threads(tmp_path):
    script = (
        "import threading, numpy as np, stim, qiskit_stabmat as sm\n"
        "state = stim.Tableau.random(21)\n"
        "for workers in (1, 2):\n"
        "    sm.save_vector(state, 'a.npy', workers=workers, progress=True)\n"
        "    same = np.array_equal(np.load('a.npy'), sm.to_vector(state, workers=1))\n"
        "    print(threading.active_count(), same)"
    )
    assert run_python("-c", script, cwd=tmp_path).stdout == "1 True\n2 True\n"


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="no such signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_polite_kill_ends_the_process_and_leaves_no_file(name, tmp_path):
    script = (
        "import signal, qiskit_stabmat as sm\n"
        f"signal.signal(signal.{name}, signal.SIG_DFL)\n"
        f"sm.core.expansion.Expansion.fill = lambda *_: signal.raise_signal(signal.{name})\n"
        "sm.save_vector(['X'], 'state.npy')"
    )
    assert run_python("-c", script, cwd=tmp_path).returncode == -getattr(signal, name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("handler", [signal.SIG_DFL, signal.SIG_IGN, print])
def test_saving_leaves_the_handlers_of_signals_as_they_were(handler, tmp_path):
    before = signal.signal(signal.SIGTERM, handler)
    sm.save_vector(["X"], tmp_path / "a.npy")
    assert signal.signal(signal.SIGTERM, before) == handler
