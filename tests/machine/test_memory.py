import sys

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford

import qiskit_stabmat as sm
from qiskit_stabmat.machine import memory, threads

from ..oracles import run_capped


@pytest.mark.parametrize(("n", "size"), [(20, "17592186044416 bytes"), (1000, r"2\*\*2000 bytes")])
def test_too_large_comes_before_reading_or_synthesis(n, size):
    never_valid = Clifford(np.zeros((2 * n, 2 * n + 1), bool), validate=False)
    circuit = QuantumCircuit(n)
    circuit.t(0)
    for source in (never_valid, circuit, stim.Circuit(f"M {n - 1}")):
        with pytest.raises(
            sm.TooLargeError, match=f"{size}.*save_matrix.*dask.*to_sparse"
        ) as caught:
            sm.to_operator(source)
        assert isinstance(caught.value, MemoryError)


def test_a_huge_circuit_is_refused_before_its_tableau():
    with pytest.raises(sm.TooLargeError, match="tableau alone"):
        sm.to_quadratic_form(stim.Circuit("H 10000000"))


def test_the_guard_follows_the_available_memory(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 2**26)
    assert sm.to_vector(stim.Tableau(22)).nbytes == 2**26
    with pytest.raises(sm.TooLargeError, match=r"274877906944 bytes \(256 GiB\)"):
        sm.to_matrix(stim.Tableau(17))
    with pytest.raises(sm.TooLargeError):
        sm.to_vector(stim.Tableau(23))
    assert sm.to_vector(stim.Tableau(23), out=np.empty(2**23, complex))[0] == 1


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("root", ["/", "/pod"])
def test_a_containers_limit_counts(version, root, tmp_path):
    mount = tmp_path / "cgroup"
    pod = mount / "pod" if root == "/" else mount
    limit, usage, prefix = memory._CGROUP_FILES["cgroup2" if version == 2 else "cgroup"]
    kind = "cgroup2 cgroup2 rw" if version == 2 else "cgroup cgroup rw,memory"
    for path, text in {
        tmp_path / "meminfo": "MemTotal: 99999 kB\nMemAvailable: 9000 kB\n",
        tmp_path / "self/cgroup": "0::/pod/job\n" if version == 2 else "4:memory:/pod/job\n",
        tmp_path / "self/mountinfo": f"36 32 0:33 {root} {mount} rw - {kind}\n",
        pod / "job" / limit: "max\n",
        pod / limit: "5000\n",
        pod / usage: "3000\n",
        pod / "memory.stat": f"{prefix}inactive_file 700\nanon 5\n",
    }.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert list(memory._linux_limits(tmp_path)) == [9000 * 1024, 2700]


def test_other_systems_ask_psutil(monkeypatch):
    import psutil

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        patch.setattr(psutil, "virtual_memory", lambda: type("Memory", (), {"available": 12345}))
        patch.delattr("os.sched_getaffinity", raising=False)
        assert memory.available() == 12345
        assert threads.usable_cpus() >= 1


def test_a_version_1_limit_on_a_hidden_parent_counts(tmp_path):
    for name, text in {
        "self/cgroup": "4:memory:/pod/job\n",
        "self/mountinfo": f"36 32 0:33 /pod/job {tmp_path} rw - cgroup cgroup rw,memory\n",
        "memory.limit_in_bytes": "9223372036854771712\n",
        "memory.usage_in_bytes": "3000\n",
        "memory.stat": "hierarchical_memory_limit 5000\ntotal_active_file 100\n",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(memory._linux_limits(tmp_path)) == [2100]


@pytest.mark.skipif(sys.platform != "linux", reason="needs resource limits")
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_the_limits_of_the_process_count(limit):
    code = "import stim, qiskit_stabmat as sm\nsm.to_vector(stim.Tableau(27))"
    assert "TooLargeError: The result needs" in run_capped(code, limit=limit, size=2**31).stderr
