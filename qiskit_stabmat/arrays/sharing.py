"""Whether writing one array may change another, also through two maps of one file."""

from __future__ import annotations

import mmap
import os
from typing import Any

import numpy as np
from numpy.lib.array_utils import byte_bounds
from numpy.typing import NDArray


def may_overlap(first: NDArray[Any], second: Any) -> bool:
    """Tell whether two arrays may hold the same entries, at the same addresses or not."""
    if not isinstance(second, np.ndarray):
        return False
    if np.may_share_memory(first, second):
        return True
    (first_map, first_root), (second_map, second_root) = _origin(first), _origin(second)
    if first_map is None or second_map is None or first_map is second_map:
        return False
    try:
        if not os.path.samefile(first_root.filename, second_root.filename):
            return False
    except (AttributeError, OSError, TypeError):  # A map of an unknown file may be of any.
        return True
    starts, stops = zip(_in_file(first, first_root), _in_file(second, second_root), strict=True)
    return max(starts) < min(stops)


def _origin(array: NDArray[Any]) -> tuple[mmap.mmap | None, Any]:
    """Return the memory map that an array views, if any, and the object made directly of that."""
    root: Any = array
    while (base := getattr(root, "obj" if type(root) is memoryview else "base", None)) is not None:
        if isinstance(base, mmap.mmap):
            return base, root
        root = base
    return None, root


def _in_file(array: NDArray[Any], root: np.memmap[Any, Any]) -> tuple[int, int]:
    """Return the first byte of the file that an array holds, and the one after its last."""
    shift = root.offset - byte_bounds(root)[0]
    start, stop = byte_bounds(array)
    return start + shift, stop + shift
