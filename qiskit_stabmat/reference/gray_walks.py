"""Algorithms 1 to 4, one entry at a time, in the paper's symbols.

In each walk ``f = m & -m``, the lowest set bit of the counter, is the bit that the Gray code flips.
Their fast twins are ``core/expansion.py`` (1), ``qudit/expansion.py`` (2), ``action/pauli.py`` (3)
and ``matrix_generators`` in ``core/reduction.py`` (4).
"""

import cmath
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import qudit
from ..formats import CheckMatrix, QuadraticForm, Tableau
from .elimination import one_pivot_quadratic_form

Dense = NDArray[np.complex128]


def _word(digits: Iterable[int], base: int = 2) -> int:
    return sum(int(digit) * base**j for j, digit in enumerate(digits))


def state_vector(form: QuadraticForm) -> Dense:
    """Algorithm 1: walk the support in Gray order, keeping the parity word ``p = B y``.

    Example:
        >>> sm.reference.state_vector(sm.QuadraticForm([0], [[1]], [1], [[0]])).round(3)
        array([0.707+0.j   , 0.   +0.707j])
    """
    k, J = len(form.basis), form.quadratic
    gamma = form.scale * 2 ** (-k / 2)
    B = np.triu(J, 1) + np.triu(J, 1).T
    A = {1 << t: int(form.linear[t] + 2 * J[t, t]) for t in range(k)}
    V = {1 << t: _word(form.basis[t]) for t in range(k)}
    C = {1 << t: _word(B[:, t]) for t in range(k)}

    psi = np.zeros(2**form.num_qubits, complex)
    y, x, p, q = 0, _word(form.shift), 0, 0
    psi[x] = gamma
    for m in range(1, 2**k):
        f = m & -m
        q = (q + (-A[f] if y & f else A[f]) + (2 if p & f else 0)) % 4
        y ^= f
        x ^= V[f]
        p ^= C[f]
        psi[x] = gamma * 1j**q
    return psi


def _reflected_transitions(ell: int, k: int) -> Iterator[tuple[int, int]]:
    """Yield the coordinate and the sign of each step of the ``ell``-ary reflected Gray list."""
    if k:
        forward = list(_reflected_transitions(ell, k - 1))
        backward = [(t, -delta) for t, delta in reversed(forward)]
        for a in range(ell):
            if a:
                yield k - 1, 1
            yield from backward if a % 2 else forward


def qudit_state_vector(form: qudit.QuadraticForm) -> Dense:
    """Algorithm 2: the same walk for a qudit state. Its packed words are arrays of digits here.

    Example:
        >>> plus = sm.qudit.QuadraticForm(3, [0], [[1]], [0], [[0]])
        >>> sm.reference.qudit_state_vector(plus).real.round(3)
        array([0.577, 0.577, 0.577])
    """
    ell, k, J = form.dimension, len(form.basis), form.quadratic
    gamma = form.scale * ell ** (-k / 2)
    R = [pow(2, -1, ell) * int(J[t, t]) % ell for t in range(k)]
    A = [int(form.linear[t]) + R[t] for t in range(k)]
    V, C = form.basis, np.triu(J, 1) + np.triu(J, 1).T

    psi = np.zeros(ell**form.num_qudits, complex)
    y, x, p, q = [0] * k, form.shift, np.zeros(k, np.int64), 0
    psi[_word(x, ell)] = gamma
    for t, delta in _reflected_transitions(ell, k):
        u, w = y[t], int(p[t])
        q = (q + delta * A[t] + R[t] * (2 * delta * u + delta**2 - delta) + delta * w) % ell
        y[t] += delta
        x = (x + delta * V[t]) % ell
        p = (p + delta * C[t]) % ell
        psi[_word(x, ell)] = gamma * cmath.exp(2j * cmath.pi * q / ell)
    return psi


def apply_pauli(omega: complex, w: int, u: int, vector: ArrayLike) -> Dense:
    """Algorithm 3: apply ``omega * X(w) Z(u)``, keeping the parity ``s`` of ``u & x``.

    Example:
        >>> sm.reference.apply_pauli(1, 0b1, 0b1, [1, 2]).real
        array([-2.,  1.])
    """
    psi = np.asarray(vector, complex)
    n = len(psi).bit_length() - 1
    L = {1 << t: (u >> t) & 1 for t in range(n)}

    phi = np.zeros(2**n, complex)
    x, z, s = 0, w, 0
    phi[z] = omega * psi[x]
    for m in range(1, 2**n):
        f = m & -m
        x ^= f
        z ^= f
        s ^= L[f]
        phi[z] = -omega * psi[x] if s else omega * psi[x]
    return phi


def clifford_matrix(tableau: Tableau) -> Dense:
    """Algorithm 4: each column is the image of one X applied to the column before it in Gray order.

    The paper leaves the global phase open; here it is the one that ``tableau.scale`` says.

    Example:
        >>> sm.reference.clifford_matrix(sm.Tableau([[1], [0]], [[0], [1]], [0, 1])).real + 0
        array([[0., 1.],
               [1., 0.]])
    """
    n, xs, zs, signs = tableau.num_qubits, tableau.x, tableau.z, tableau.signs
    omegas = [(-1) ** int(signs[t]) * 1j ** int((xs[t] & zs[t]).sum()) for t in range(n)]
    P = {1 << t: (omegas[t], _word(xs[t]), _word(zs[t])) for t in range(n)}

    M = np.zeros((2**n, 2**n), complex)
    x, c = 0, state_vector(one_pivot_quadratic_form(CheckMatrix(xs[n:], zs[n:], signs[n:])))
    M[:, x] = c
    for m in range(1, 2**n):
        f = m & -m
        x ^= f
        c = apply_pauli(*P[f], c)
        M[:, x] = c

    first = M[0, np.flatnonzero(M[0])[0]]
    M *= tableau.scale * abs(first) / first
    return M
