"""Many small states at once: the elimination and the walk, with an array in place of each int."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.reduction import matrix_generators
from ..core.scalars import QUARTER_TURNS, shrink
from ..dense.output import check_magnitude
from ..gf2 import bits, pauli
from ..keywords import Dense
from ..machine import threads

MAX_DIGITS = 14
"""The most index bits for which this beats a loop of single calls. Words then fit in 16 bits."""

FIRST = -1
"""An anchor at the first nonzero entry of the little-endian result."""
FIRST_AS_ORDERED = -2
"""An anchor at the first nonzero entry of the result as it is returned."""

# Entries expanded at once, which bounds the working memory to a few MiB.
CHUNK = 1 << 18

Rows = NDArray[np.int32]


class Batch(NamedTuple):
    """States or Cliffords of one size: for each, its Pauli rows and its anchor's two parts."""

    rows: Rows
    scales: NDArray[np.complex128]
    anchors: NDArray[np.int32]


def hermitian(x: Rows, z: Rows, signs: Rows, n: int) -> Rows:
    """Do what :func:`.pauli.hermitian` does, on arrays."""
    phases: Rows = np.array(pauli.PHASE_BITS, np.int32).take(np.bitwise_count(x & z) & 3)
    return (((x << n) | z) << 2) | (phases ^ signs)


def all_symplectic(images: Rows, n: int) -> bool:
    """Tell whether each item's rows are a valid tableau."""
    rows = np.ascontiguousarray(images.T)
    swapped = np.array([pauli.swapped(row, n) for row in rows])
    expected = np.roll(np.eye(2 * n, dtype=np.uint8), n, axis=1)[:, :, None]
    return bool(((np.bitwise_count((rows[:, None] >> 2) & swapped) & 1) == expected).all())


def expand(
    batch: Batch,
    n: int,
    matrices: bool,
    order: Sequence[int] | None,
    out: Dense,
    workers: int | None,
) -> None:
    """Write each item into a row of ``out``, with the index bits in ``order`` if one is given."""
    digits = 2 * n if matrices else n
    for scale in set(batch.scales[batch.scales != 1].tolist()):
        for halvings in (0, n):
            check_magnitude(abs(shrink(scale, halvings)), out.dtype)
    # The orders in use are reversals, so this permutation is its own inverse.
    places = None if order is None else np.array(bits.select(range(1 << digits), digits, order))
    step = max(1, CHUNK >> max(digits, 6))

    def write_chunk(start: int) -> None:
        part = slice(start, start + step)
        rows, scales, anchors = batch.rows[part], batch.scales[part], batch.anchors[part]
        generators = np.array(matrix_generators(list(rows.T), n) if matrices else rows.T, np.int32)
        codes, ranks = _walk(_reduce(generators.reshape(digits, len(rows)), digits), digits)
        items = np.arange(len(rows))
        phases = np.where(anchors >= 0, codes[np.maximum(anchors, 0), items], 0)
        if places is not None:
            codes = codes[places]
            if (late := anchors == FIRST_AS_ORDERED).any():
                phases = np.where(late, codes[(codes < 4).argmax(axis=0), items], phases)
        table = _values(scales, phases, ranks - (n if matrices else 0), n).astype(out.dtype)
        picks = np.add(codes.T, 5 * items[:, None], order="C")
        table.take(picks, None, out[part], "clip")

    threads.for_each(write_chunk, range(0, len(out), step), threads.worth(out.nbytes, workers))


def _reduce(generators: Rows, n: int) -> Rows:
    """Return each item's :attr:`.ReducedState.rows`; items run along the last axis."""
    rows = np.concatenate([generators, np.zeros_like(generators)])
    columns = [(q, q + n + 2) for q in reversed(range(n))] + [(q, q + 2) for q in range(n)]
    for qubit, position in columns:
        hit = -((rows >> position) & 1)
        # Any unused row with the bit will do. It cancels itself, so it is not chosen again.
        pivot = (rows[:n] & hit[:n]).max(axis=0)
        rows ^= hit & (pivot ^ (np.bitwise_count(rows & pauli.sign_mask(pivot, n)) & 1))
        rows[n + qubit] |= pivot
    return rows[n:]


def _walk(rows: Rows, n: int) -> tuple[NDArray[np.uint16], NDArray[np.intp]]:
    """Return each entry's phase bits, or 4 for zero, and each item's support dimension.

    The words and the steps are those of :mod:`.expansion`.
    """
    place = (4 << np.arange(n, dtype=np.int32))[:, None]
    x_parts, odd = (rows >> n) & ~3, (rows >> 1) & 1
    free = x_parts != 0
    imaginary = (odd * place).sum(axis=0)
    steps = ((free * (rows & ((4 << n) - 1))) ^ (odd * imaginary) ^ x_parts ^ place).astype(
        np.uint16
    )
    words = np.empty((1 << n, rows.shape[1]), np.uint16)
    words[0] = (~free * (rows & 1) * place).sum(axis=0)
    for j in range(n):
        done = words[: 1 << j]
        np.bitwise_xor(done ^ steps[j], (done >> (j + 2)) & free[j], out=words[1 << j : 2 << j])
    words &= ~(free * place).sum(axis=0).astype(np.uint16)
    return np.minimum(words, 4, out=words), free.sum(axis=0)


def _values(
    scales: NDArray[np.complex128], phases: NDArray[np.uint16], halvings: NDArray[np.intp], n: int
) -> Dense:
    """Tabulate each item's five entries, such that the phase bits ``phases`` get its scale."""
    first = np.array([shrink(1, h) for h in range(n + 1)]).take(halvings)
    for item in np.flatnonzero(scales != 1).tolist():
        first[item] = shrink(complex(scales[item]), int(halvings[item]))
    turns = np.array([*(QUARTER_TURNS[e] for e in pauli.PHASE_BITS), 0])
    values: Dense = (first * turns.conj().take(phases))[:, None] * turns + 0j
    return values
