"""Signal handlers that last for one block, and leave the process as they found it."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager


def _has_no_handler(number: int) -> bool:
    """Ask the system. ``signal.getsignal`` misses a handler set in C, as by ``faulthandler``."""
    prototype = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)
    address = prototype(("PyOS_getsig", ctypes.pythonapi))(number)
    return address is None and signal.getsignal(number) is signal.SIG_DFL


@contextmanager
def handling(numbers: Iterable[int], handler: Callable[[int, object], object]) -> Iterator[None]:
    """Within this block, handle those of some signals that nobody else handles or ignores."""
    is_main = threading.current_thread() is threading.main_thread()  # No other may set a handler.
    caught = [number for number in numbers if is_main and _has_no_handler(number)]
    try:
        for number in caught:
            signal.signal(number, handler)
        yield
    finally:
        for number in caught:
            signal.signal(number, signal.SIG_DFL)
