"""Long work: its progress bar on standard error, and the places at which a job can stop."""

import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, TypeVar

DELAY = 1
"""The seconds that work may take before a terminal gets a bar."""

Item = TypeVar("Item")


class _Job(threading.local):
    stop: threading.Event | None = None


_job = _Job()


def stop_on(event: threading.Event) -> None:
    """Make this thread's work end at its next checkpoint after an event is set."""
    _job.stop = event


def checkpoint() -> None:
    """Raise if this thread's job has been told to stop."""
    if _job.stop is not None and _job.stop.is_set():
        raise CancelledError("The job was stopped.")


@contextmanager
def bar(
    name: str, total: int, is_shown: bool | None, **options: Any
) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances a bar. If ``is_shown`` is None, only a terminal gets one."""
    stream = sys.stderr
    if stream is None or getattr(stream, "closed", False) or is_shown is False:
        yield lambda _: checkpoint()
        return
    from tqdm import tqdm

    # With an interval, tqdm starts a thread that outlives the bar.
    unmonitored = type("Bar", (tqdm,), {"monitor_interval": 0})
    disable = None if is_shown is None else False
    with unmonitored(desc=name, total=total, disable=disable, unit_scale=True, **options) as shown:

        def advance(count: int) -> None:
            checkpoint()
            shown.update(count)

        yield advance


def tracked(items: Collection[Item], name: str) -> Iterator[Item]:
    """Yield the items, with a bar on a terminal once that takes long. Quick work loads nothing."""
    deadline, rest = time.monotonic() + DELAY, iter(items)
    for done, item in enumerate(rest, 1):
        checkpoint()
        yield item
        if done < len(items) and time.monotonic() >= deadline:
            with bar(name, len(items), None, initial=done, unit="", leave=False) as advance:
                for later in rest:
                    yield later
                    advance(1)
