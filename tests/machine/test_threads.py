import multiprocessing
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import qiskit_stabmat as sm
from qiskit_stabmat.machine import threads

from ..oracles import random_tableau, run_python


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


@pytest.mark.parametrize("interrupts", [1, 3])
def test_nothing_runs_once_an_interrupt_outside_a_job_has_been_raised(interrupts, monkeypatch):
    offer, started, done, stops = threads._helpers.offer, threading.Event(), [], []

    def interrupted_offer(jobs):
        offer(jobs)
        started.wait(5)
        raise KeyboardInterrupt

    def stop():
        stops.append(None)
        if len(stops) < interrupts:
            raise KeyboardInterrupt

    def slow(item=0):
        started.set()
        time.sleep(0.05)
        done.append(item)

    monkeypatch.setattr(threads._helpers, "offer", interrupted_offer)
    with pytest.raises(KeyboardInterrupt):
        threads.run([slow, slow], stop)
    assert len(done) == 1
    started.clear()
    with pytest.raises(KeyboardInterrupt):
        threads.for_each(slow, range(1000), 2)
    count = len(done)
    time.sleep(0.1)
    assert 1 < count == len(done) < 100
