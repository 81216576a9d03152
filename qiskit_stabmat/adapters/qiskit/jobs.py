"""A job that runs in a thread of its own, and stops when it is told to."""

from __future__ import annotations

import atexit
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

from qiskit.primitives import PrimitiveJob
from qiskit.providers import JobStatus

from ...machine import progress

_PATIENCE = 2  # The seconds for which the end of the process waits for a job to stop.
_running: weakref.WeakSet[Work] = weakref.WeakSet()


class Work:
    """Calls a function in a thread that does not keep the process alive."""

    def __init__(self, function: Callable[[], Any]) -> None:
        self._stop, self._done = threading.Event(), threading.Event()
        self._value: Any = None
        self._error: BaseException | None = None
        _running.add(self)
        threading.Thread(target=self._run, args=[function], daemon=True).start()

    def _run(self, function: Callable[[], Any]) -> None:
        try:
            progress.stop_on(self._stop)
            self._value = function()
        except BaseException as error:
            self._error = error
        finally:
            self._done.set()

    def result(self, timeout: float | None = None) -> Any:
        """Wait for the value. Ctrl-C stops the work too."""
        try:
            if not self._done.wait(timeout):
                raise TimeoutError(f"The job has not finished within {timeout} seconds.")
        except KeyboardInterrupt:
            self._stop.set()
            raise
        if self._error is not None:
            raise self._error
        return self._value

    def status(self) -> JobStatus:
        """Tell how far it is."""
        if not self._done.is_set():
            return JobStatus.RUNNING
        if isinstance(self._error, CancelledError):
            return JobStatus.CANCELLED
        return JobStatus.DONE if self._error is None else JobStatus.ERROR

    def cancel(self) -> bool:
        """Stop it at its next checkpoint, and tell whether it has stopped there."""
        self._stop.set()
        self._done.wait(_PATIENCE)
        return bool(self.status() is JobStatus.CANCELLED)


@atexit.register
def _stop_all() -> None:
    for work in list(_running):
        work.cancel()


class Job(PrimitiveJob):  # type: ignore[misc]
    """The job of a primitive. It has started, and uses no private part of its base class."""

    def __init__(self, function: Callable[[], Any]) -> None:
        super().__init__(None)
        self._work = Work(function)

    def result(self) -> Any:
        """Wait for the result."""
        return self._work.result()

    def status(self) -> JobStatus:
        """Tell how far it is."""
        return self._work.status()

    def cancel(self) -> bool:
        """Stop it, and tell whether that came in time."""
        return self._work.cancel()

    def __reduce__(self) -> tuple[Any, ...]:
        """Store it as one of Qiskit's own that has finished."""
        job = PrimitiveJob(None)
        state = vars(job) | {"_job_id": self.job_id(), "_result": self.result()}
        return PrimitiveJob, (None,), state | {"_status": JobStatus.DONE}
