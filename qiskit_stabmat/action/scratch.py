"""Working arrays that each thread keeps, since fresh memory costs more than a pass over it."""

import threading
from typing import Any

import numpy as np

from ..dense.output import allocate
from ..keywords import Dense

_own = threading.local()


def arrays(count: int, size: int, dtype: np.dtype[Any]) -> list[Dense]:
    """Return flat arrays that the calling thread may use until it asks again."""
    needed = count * size * dtype.itemsize
    memory = getattr(_own, "memory", None)
    if memory is None or len(memory) < needed:
        memory = _own.memory = allocate((needed,), np.dtype(np.uint8))
    return [np.ndarray(size, dtype, memory, j * size * dtype.itemsize) for j in range(count)]
