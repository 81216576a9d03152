"""Sharing slabs of work among threads.

Threads live for one call. So concurrent calls share nothing, and a forked child inherits no pool.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Sequence
from threading import Thread

BYTES_PER_THREAD = 1 << 24
"""The least output that pays for starting a thread."""


def usable_cpus() -> int:
    """Count the CPUs that this process may run on."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def for_each(
    task: Callable[[int], object], items: Sequence[int], num_bytes: int, workers: int | None = None
) -> None:
    """Call ``task`` on every item, on up to ``workers`` threads if ``num_bytes`` pays for them."""
    count = min(len(items), num_bytes // BYTES_PER_THREAD)
    if count > 1:
        count = min(count, workers or usable_cpus())
    if count <= 1:
        for item in items:
            task(item)
        return

    # Each thread works through its own stretch, so that two rarely fault on the same page, and then
    # takes from the far end of the others.
    size = len(items)
    queues = [deque(items[size * j // count : size * (j + 1) // count]) for j in range(count)]
    failures: list[BaseException] = []

    def work(own: int) -> None:
        try:
            for take in (queues[own].popleft, *(queue.pop for queue in queues)):
                while not failures:
                    try:
                        item = take()
                    except IndexError:
                        break
                    task(item)
        except BaseException as failure:
            failures.append(failure)

    helpers = []
    try:
        for own in range(1, count):
            helper = Thread(target=work, args=(own,), name="qiskit-stabmat")
            helper.start()
            helpers.append(helper)
    except RuntimeError:
        pass  # No more threads can start, as at interpreter exit: those running take the rest.
    work(0)
    for helper in helpers:
        helper.join()
    if failures:
        raise failures[0]
