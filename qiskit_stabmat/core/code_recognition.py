"""From a dense density matrix, or from dense codewords, back to the generators of a code."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dense.output import allocate, write
from ..dense.verification import Entries, recognize
from ..gf2 import bits, linalg, pauli
from ..gf2.spans import combination
from ..keywords import Dense
from ..machine import memory
from .codes import reduce_codewords
from .recognition import read_state
from .reduction import ReducedState
from .subsystem import local_generators, reduce_density_matrix

_ROUNDING = 1e-14
# However loose atol is, words count as independent if their condition number is below 1 / this.
_INDEPENDENT = 1e-4


def recognize_density_matrix(matrix: NDArray[Any], atol: float, explain: bool) -> list[int] | str:
    """Return the generators of an even mixture over a code, or else what is wrong with it."""
    n = len(matrix).bit_length() - 1

    def generators(state: ReducedState) -> list[int]:
        return local_generators(state.rows, 2 * n, range(n, 2 * n))  # Those of the row alone.

    def read(entries: Entries, points: list[int]) -> ReducedState:
        return reduce_density_matrix(generators(read_state(entries, points)), n)

    state = recognize(matrix, 2, read, atol, explain)
    return state if isinstance(state, str) else generators(state)


def recognize_codewords(words: NDArray[Any], atol: float) -> list[int] | str:
    """Return the generators of the code that ``2**k`` rows span, or else what is wrong."""
    count, n = (side.bit_length() - 1 for side in words.shape)
    # A logical basis is one stabilizer state, on the code's qubits and those of the row number.
    # Then no linear algebra is needed.
    state = recognize(words, 2, read_state, atol, explain=False)
    if not isinstance(state, str):
        rows = local_generators(state.rows, n + count, range(n))
        if len(rows) == n - count:
            return rows

    memory.require(5 * 16 * words.size, cure="Pass them as logical_basis gives them.")
    scaled = np.array(words, complex)
    peaks = np.abs(scaled).max(axis=1)
    if (unusable := np.flatnonzero(~np.isfinite(peaks) | (peaks == 0))).size:
        return f"word {unusable[0]} is zero, or has an entry that is not finite"
    scaled /= peaks[:, None]
    basis, triangle = np.linalg.qr(scaled.T)
    spread = np.linalg.svd(triangle, compute_uv=False)
    if spread[-1] <= (min(atol, _INDEPENDENT) + _ROUNDING) * spread[0]:
        return "they are not linearly independent"
    rows = _read_projector(basis, n)
    is_hermitian = all(pauli.is_hermitian(row, n) for row in rows)
    if len(rows) != n - count or not is_hermitian or any(linalg.commutators(rows, n)):
        return f"no {n - count} independent Paulis leave all of them as they are"
    return _farthest_entry(scaled, rows, n, atol) or rows


def _read_projector(basis: Dense, n: int) -> list[int]:
    """Read generators off a few entries of the projector ``P`` on orthonormal columns.

    Its diagonal is nonzero where all the generators made of Z alone are satisfied. One column
    shows the X parts of the others, and ``P[i ^ x, i]`` is the phase that such a one gives ``i``.
    """
    first, *neighbours = Entries((np.abs(basis) ** 2).sum(axis=1)).support(2)
    duals, z_parts = linalg.dual_basis([point ^ first for point in neighbours], n)
    rows = [pauli.encode(0, z, 2 * bits.parity(z & first), n) for z in z_parts]

    def quarter_turns(x: int, index: int) -> int:
        return round(float(np.angle(np.vdot(basis[index], basis[index ^ x]))) / (np.pi / 2)) % 4

    origin, *reached = Entries(basis @ basis[first].conj()).support(2)
    for x in (point ^ origin for point in reached):
        at_first = quarter_turns(x, first)
        z = combination(duals, bits.from_flags(quarter_turns(x, i) != at_first for i in neighbours))
        rows.append(pauli.encode(x, z, at_first + 2 * bits.parity(z & first), n))
    return rows


def _farthest_entry(words: Dense, rows: list[int], n: int, atol: float) -> str | None:
    """Compare words, whose largest entries have magnitude 1, with their projections on a code."""
    exact = allocate(words.shape, words.dtype)
    write(reduce_codewords(rows, n, None, None), exact)
    gaps = np.abs((words @ exact.conj().T) @ exact - words)
    word, index = divmod(int(gaps.argmax()), words.shape[1])
    if gaps[word, index] <= atol + _ROUNDING * n:
        return None
    return (
        f"entry {index} of word {word} is off the nearest code by {gaps[word, index]:.3g} times "
        f"the word's largest magnitude, and atol is {atol:g}"
    )
