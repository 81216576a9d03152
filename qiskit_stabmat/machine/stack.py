"""Room on Python's stack, for a parser that takes a dozen frames for each level of nesting."""

import sys
from collections.abc import Callable
from threading import RLock
from typing import TypeVar

Result = TypeVar("Result")

EXTRA_FRAMES = 4000
_raising = RLock()


def with_room(call: Callable[[], Result]) -> Result:
    """Make a call. Only if it overflows the stack, raise the limit for a second try."""
    try:
        return call()
    except RecursionError:
        pass
    with _raising:
        limit = sys.getrecursionlimit()
        try:
            sys.setrecursionlimit(limit + EXTRA_FRAMES)
            return call()
        finally:
            sys.setrecursionlimit(limit)
