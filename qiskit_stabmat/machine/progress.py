"""A progress bar on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def bar(
    name: str, total: int, is_shown: bool | None, **options: Any
) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances a bar. If ``is_shown`` is None, only a terminal gets one."""
    stream = sys.stderr
    if stream is None or getattr(stream, "closed", False) or is_shown is False:
        yield lambda _: None
        return
    from tqdm import tqdm

    # With an interval, tqdm starts a thread that outlives the bar.
    unmonitored = type("Bar", (tqdm,), {"monitor_interval": 0})
    disable = None if is_shown is None else False
    with unmonitored(desc=name, total=total, disable=disable, unit_scale=True, **options) as shown:
        yield shown.update
