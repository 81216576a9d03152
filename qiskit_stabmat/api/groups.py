"""Random Cliffords, all Cliffords and all states, as a :class:`.TableauArray`."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..errors import StabmatError
from ..formats.tableau_array import TableauArray
from ..gf2 import words
from ..keywords import check_count
from ..machine import memory
from ..stacks import group


def random_cliffords(
    n: int, count: int, *, seed: int | np.random.Generator | None = None
) -> TableauArray:
    """Draw Cliffords on ``n`` qubits, each exactly uniformly and independently of the others.

    Args:
        n: The number of qubits.
        count: The number of Cliffords.
        seed: An int, which gives the same result for the same ``n`` and ``count``, or a NumPy
            ``Generator``, which is advanced.

    Example:
        >>> sm.to_matrices(sm.random_cliffords(2, 1000, seed=1)).shape
        (1000, 4, 4)
    """
    n, count = check_count("n", n), check_count("count", count)
    if not (seed is None or isinstance(seed, np.random.Generator)):
        seed = check_count("seed", seed)
    _require_room(n, count, "Draw fewer at a time.")
    return group.sample(n, count, np.random.default_rng(seed))


def all_cliffords(n: int, *, start: int = 0, stop: int | None = None) -> TableauArray:
    """Return each Clifford on ``n`` qubits once, up to phase: 24, 11,520, 92,897,280 and so on.

    The order is fixed, and ``start`` and ``stop`` select a part of it without building the rest.
    The identity comes first. Bit ``r`` of an item's number is the sign of its row ``r``, for the
    lowest ``2n`` bits. The rest counts through the choices that extend a tableau by one qubit,
    those of qubit 0 fastest, so ``all_cliffords(n)[::4**n]`` is the symplectic group.

    Example:
        >>> len(sm.all_cliffords(2)), len(sm.all_cliffords(5, start=10**18, stop=10**18 + 3))
        (11520, 3)
    """
    return group.cliffords(*_range(n, start, stop, group.count_cliffords))


def all_states(n: int, *, start: int = 0, stop: int | None = None) -> TableauArray:
    """Return one Clifford for each stabilizer state, which it prepares: 6, 60, 1,080 and so on.

    The order is fixed as for :func:`all_cliffords`, with the signs of the ``n`` stabilizers as the
    lowest bits. So the basis states come first, in order.

    Example:
        >>> sm.to_vectors(sm.all_states(1, stop=2), phase="canonical").real
        array([[1., 0.],
               [0., 1.]])
    """
    return group.states(*_range(n, start, stop, group.count_states))


def _range(
    n: int, start: int, stop: int | None, size: Callable[[int], int]
) -> tuple[int, int, int]:
    n, start = check_count("n", n), check_count("start", start)
    cure = "Take a part at a time, with start= and stop=."
    _require_room(n, 1, "That is for a single one. Use fewer qubits.")
    if stop is None and start.bit_length() < n * n // 2 - 64:  # Far too many, and slow to count.
        memory.require(1, 2, n * n // 2, cure)
    total = size(n)
    stop = total if stop is None else check_count("stop", stop)
    if not start <= stop <= total:
        shown = f"{total:,}" if n <= 10 else "their number"
        raise StabmatError(f"start must be at most stop, and stop at most {shown}.")
    _require_room(n, stop - start, cure)
    return n, start, stop


def _require_room(n: int, count: int, cure: str) -> None:
    kind, length = words.layout(n)
    item_bytes = 2 * n * (2 * length * kind.itemsize + 1)
    # Growing an item takes a few more copies of it, and an identity matrix of bytes.
    memory.require((count + 4) * max(1, item_bytes) + n * n, cure=cure)
