"""Check matrix to quadratic form by plain Gaussian elimination, on packed words."""

import numpy as np

from ..formats import CheckMatrix, QuadraticForm
from ..formats.check_matrix import require_one_state
from ..gf2 import bits
from ..gf2.bits import Bits, Words


def _dots(rows: Words, other: Words) -> Bits:
    counts: Bits = np.bitwise_count(np.bitwise_xor.reduce(rows & other, axis=-1)) & 1
    return counts


def one_pivot_quadratic_form(check_matrix: CheckMatrix) -> QuadraticForm:
    """Algorithm 6 with a block of one column, in O(n**3) bit operations.

    The amplitude at the shift that it finds is positive, so the phase need not be canonical.

    Example:
        >>> form = sm.reference.one_pivot_quadratic_form(sm.CheckMatrix.from_labels(["Y"]))
        >>> form.basis.tolist(), form.linear.tolist(), form.quadratic.tolist()
        ([[1]], [1], [[0]])
    """
    x, z, n = check_matrix.x, check_matrix.z, check_matrix.num_qubits
    require_one_state(len(x), n)
    w, u = bits.to_words(bits.pack(x), n), bits.to_words(bits.pack(z), n)
    y_count = (x & z).sum(axis=1)
    chi = check_matrix.signs ^ (y_count * (y_count + 1) // 2 % 2).astype(np.uint8)
    odd = (y_count % 2).astype(np.uint8)

    def eliminate(part: Words, top: int) -> list[int]:
        """Bring one half of the rows from ``top`` on to echelon form; list its pivot columns."""
        pivots = []
        for column in range(n):
            word, place = divmod(column, 64)
            hits = top + np.flatnonzero((part[top:, word] >> place) & 1)
            if len(hits):
                pivot, rest = hits[0], hits[1:]
                z_passes_x = _dots(u[rest], w[pivot])
                i_meets_i = odd[rest] & odd[pivot]
                chi[rest] ^= chi[pivot] ^ z_passes_x ^ i_meets_i
                for array in (w, u, odd):
                    array[rest] ^= array[pivot]
                for array in (w, u, odd, chi):
                    array[[top, pivot]] = array[[pivot, top]]
                pivots.append(column)
                top += 1
        return pivots

    k = len(eliminate(w, 0))
    h = np.zeros(w.shape[1], np.uint64)
    for row, column in reversed(list(enumerate(eliminate(u, k), k))):
        word, place = divmod(column, 64)
        h[word] |= np.uint64(chi[row] ^ _dots(u[row], h)) << place

    quadratic = np.zeros((k, k), np.uint8)
    for i in range(k):
        quadratic[i, i + 1 :] = _dots(w[i + 1 : k], u[i])
        quadratic[i, i] = chi[i] ^ odd[i] ^ _dots(u[i], h)
    # The basis is in echelon form, so the constructor's check of it would only add to the baseline.
    return QuadraticForm._trusted(
        num_qubits=n,
        scale=1 + 0j,
        _shift=int.from_bytes(h.tobytes(), "little"),
        _basis=tuple(bits.from_bytes(w[:k].view(np.uint8))),
        _linear=bits.pack(odd[None, :k])[0],
        _quadratic=tuple(bits.pack(quadratic)),
    )
