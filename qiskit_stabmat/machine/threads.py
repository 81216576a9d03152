"""Sharing slabs of work among threads.

The calling thread always works too, and waits only for helpers that have begun. So a call finishes
even if no helper is to be had, as when other calls keep them busy or the interpreter is exiting.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from threading import Lock, RLock, Thread

BYTES_PER_THREAD = 1 << 23
"""The least output that pays for waking a helper."""


def usable_cpus() -> int:
    """Count the CPUs that this process may run on."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class _Helpers:
    """Threads that start when first needed and then sleep between calls.

    A ``ThreadPoolExecutor`` takes longer to hand over a job and collect it than a second thread
    saves on a small result.
    """

    def __init__(self) -> None:
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._threads: list[Thread] = []
        self._resizing = Lock()

    def offer(self, jobs: Sequence[Callable[[], None]]) -> None:
        """Have each job run soon on a helper, or not at all if none can start."""
        with self._resizing:
            with suppress(RuntimeError):
                while len(self._threads) < len(jobs):
                    thread = Thread(target=self._serve, name="qiskit-stabmat", daemon=True)
                    thread.start()
                    self._threads.append(thread)
            for job in jobs if self._threads else ():
                self._jobs.put(job)

    def _serve(self) -> None:
        while job := self._jobs.get():
            job()
            del job  # It may hold the last reference to a large array.

    def pause(self) -> None:
        """End the threads, and start no others until :meth:`resume`."""
        self._resizing.acquire()
        for _ in self._threads:
            self._jobs.put(None)
        while self._threads:
            self._threads.pop().join()

    def resume(self) -> None:
        """Let threads start again."""
        self._resizing.release()


_helpers = _Helpers()
if hasattr(os, "register_at_fork"):
    # A child would inherit the list without its threads, and Python warns of forking beside any.
    os.register_at_fork(
        before=_helpers.pause, after_in_parent=_helpers.resume, after_in_child=_helpers.resume
    )


def worth(num_bytes: int, workers: int | None = None) -> int:
    """Return how many threads so much output pays for, up to ``workers`` or the usable CPUs."""
    count = num_bytes // BYTES_PER_THREAD
    return min(count, int(workers or usable_cpus())) if count > 1 else 1


def run(jobs: list[Callable[[], object] | None], stop: Callable[[], object] = lambda: None) -> None:
    """Run each job once, emptying the list: the first here, the others on helpers if they come.

    Once it has returned or raised, no job runs. After a failure or an interrupt it calls ``stop``,
    which should make the running jobs end soon.
    """
    claims = [RLock() for _ in jobs]
    failures: list[BaseException] = []

    def attempt(index: int) -> None:
        with claims[index]:
            job, jobs[index] = jobs[index], None
            try:
                if job and not failures:
                    job()
            except BaseException as failure:
                failures.append(failure)
                stop()

    # Taking a claim waits for the helper that holds it. An interrupt may come at any line, also
    # during that wait, so all claims are taken again until that has been done undisturbed.
    while True:
        try:
            if failures:
                stop()
            elif len(jobs) > 1:
                _helpers.offer([partial(attempt, index) for index in range(1, len(jobs))])
            for index in range(len(jobs)):
                attempt(index)
            break
        except BaseException as interrupt:
            failures.append(interrupt)
            if isinstance(interrupt, RecursionError):  # Another try would meet it again.
                break
    if failures:
        raise failures[0]


def for_each(task: Callable[[int], object], items: Sequence[int], count: int) -> None:
    """Call ``task`` on every item, on up to ``count`` threads."""
    size, count = len(items), min(count, len(items))
    # Each thread works through its own stretch, so that two rarely fault on the same page, and then
    # takes from the far end of the others.
    queues = [deque(items[size * j // count : size * (j + 1) // count]) for j in range(count)]

    def work(own: deque[int]) -> None:
        for queue in (own, *queues):
            while queue:
                try:
                    item = queue.popleft() if queue is own else queue.pop()
                except IndexError:  # Another thread was quicker.
                    break
                task(item)

    def drop_the_rest() -> None:
        for queue in queues:
            queue.clear()

    run([partial(work, queue) for queue in queues], drop_the_rest)
