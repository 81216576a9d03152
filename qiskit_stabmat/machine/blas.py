"""Keeping BLAS to the calling thread, so that ``workers`` counts all threads that work."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
# The limit holds for the whole process, so the first block to open sets it and the last lifts it.
_open_blocks = 0
_thread_counts: list[int] = []


@cache
def _libraries() -> list[Any]:
    import threadpoolctl

    controller = threadpoolctl.ThreadpoolController().select(user_api="blas")
    return list(controller.lib_controllers)


def _restore() -> None:
    for library, count in zip(_libraries(), _thread_counts, strict=True):
        library.set_num_threads(count)


@contextmanager
def single_threaded() -> Iterator[None]:
    """Within this block, matrix products start no threads of their own."""
    global _open_blocks
    with _lock:
        if not _open_blocks:
            _thread_counts[:] = [library.get_num_threads() for library in _libraries()]
            for library in _libraries():
                library.set_num_threads(1)
        _open_blocks += 1
    try:
        yield
    finally:
        with _lock:
            _open_blocks -= 1
            if not _open_blocks:
                _restore()


def _forget_other_threads() -> None:
    """In a forked child, the blocks that other threads had open never end."""
    global _lock, _open_blocks
    if _open_blocks:
        _restore()
    _lock, _open_blocks = threading.Lock(), 0


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
