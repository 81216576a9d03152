"""Bad input, results that cannot fit, and use from threads and child processes."""

import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, StabilizerState, random_clifford

import qiskit_stabmat as sm
from qiskit_stabmat.runtime import memory, threads

from .oracles import random_tableau, run_python


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("out", "message"),
    [
        (np.full(16, 7, complex), "shape"),
        (np.full((4, 4), 7, np.complex64), "dtype"),
        (read_only(np.full((4, 4), 7, complex)), "read-only"),
        (np.full((4, 8), 7, complex)[:, ::2], "C-contiguous"),
        (np.full((4, 4), 7, complex).T, "C-contiguous"),
    ],
)
def test_a_wrong_out_is_refused_untouched(out, message):
    with pytest.raises(sm.StabmatError, match=message):
        sm.to_matrix(stim.Tableau(2), out=out)
    assert (out == 7).all()


@pytest.mark.parametrize(
    ("state", "options", "message"),
    [
        (["ZI", "IZ"], {"endian": "middle"}, "endian must be 'little' or 'big', got 'middle'"),
        (["ZI", "IZ"], {"phase": None}, "phase must be"),
        (["ZI", "IZ"], {"dtype": float}, "dtype must be"),
        (["ZI", "IZ"], {"dtype": "no such type"}, "dtype must be"),
        (["ZI", "IZ"], {"workers": 0}, "workers must be"),
        (["ZI", "IZ"], {"workers": 1.5}, "workers must be"),
        (["ZI", "ZI"], {}, "Too few generators"),
        (["ZI", "XI"], {}, "anticommute"),
        (["Z_", "_Z"], {}, "order='stim'"),
        ([stim.PauliString("ZI"), stim.PauliString("iIZ")], {}, "imaginary"),
        (sm.QuadraticForm([0, 0], [], [], [], 1e-320), {}, "out of the range"),
    ],
)
def test_bad_input_leaves_out_untouched(state, options, message):
    out = np.full(4, 7, complex)
    with pytest.raises(sm.StabmatError, match=message):
        sm.to_vector(state, out=out, **options)
    assert (out == 7).all()


@pytest.mark.parametrize("n", [1, 4])
def test_an_unvalidated_clifford_is_checked(n):
    table = random_clifford(n, seed=1).tableau
    table[0] = table[n]
    broken = Clifford(table, validate=False)
    for convert in (sm.to_matrix, sm.to_vector, sm.to_tableau):
        with pytest.raises(sm.NotCliffordError, match="not symplectic"):
            convert(broken)
    with pytest.raises(sm.NotCliffordError, match="not symplectic"):
        sm.to_vector(StabilizerState(broken, validate=False))


@pytest.mark.parametrize(
    ("convert", "source", "message"),
    [
        (sm.to_vector, np.eye(2), "CheckMatrix.from_binary"),
        (sm.to_matrix, [[1, 0], [0, 1]], "from_matrix"),
        (sm.to_vector, "XX", "in a list"),
        (sm.to_vector, None, "StabilizerState.*stim.Tableau.*Got NoneType"),
        (sm.to_vector, ["X", 3], "A Pauli is"),
        (sm.to_matrix, ["X"], "has no matrix"),
        (lambda state: sm.to_vector(state, out=[0, 0]), ["X"], "NumPy array"),
    ],
)
def test_unsupported_types_say_what_is_accepted(convert, source, message):
    with pytest.raises(TypeError, match=message):
        convert(source)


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


def test_a_failure_in_any_thread_is_raised():
    with pytest.raises(ZeroDivisionError):
        threads.for_each(lambda item: 1 / (item - 99), range(100), 3)


def test_work_is_finished_when_no_thread_can_start(monkeypatch):
    def refuse(self):
        raise RuntimeError

    monkeypatch.setattr(threads, "_helpers", threads._Helpers())
    monkeypatch.setattr(threads.Thread, "start", refuse)
    done = []
    threads.for_each(done.append, range(10), 3)
    assert sorted(done) == list(range(10))


def test_calls_from_several_threads():
    tableaux = [random_tableau(n, n) for n in (3, 11, 5, 11, 8, 10)]
    with ThreadPoolExecutor(4) as pool:
        for tableau, matrix in zip(tableaux, pool.map(sm.to_matrix, tableaux), strict=True):
            assert np.array_equal(matrix, sm.to_matrix(tableau, workers=1))


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")
def test_a_forked_child_after_the_parent_has_used_threads():
    result = run_python(
        "-c",
        "import os, qiskit_stabmat as sm\n"
        "from qiskit.quantum_info import random_clifford\n"
        "clifford = random_clifford(11, seed=1)\n"
        "before = sm.to_matrix(clifford, workers=2)\n"
        "if not os.fork():\n"
        "    os._exit(7 * bool((sm.to_matrix(clifford, workers=2) == before).all()))\n"
        "print(os.waitstatus_to_exitcode(os.wait()[1]))",
    )
    assert result.stdout == "7\n"
