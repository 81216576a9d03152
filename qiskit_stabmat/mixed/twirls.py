"""Errors that are no mixtures of Paulis: moving them past gates, and the adapted twirl.

The plain twirl gives the Pauli ``P`` the probability ``chi[p, p]``, whatever the state. But if the
state has the stabilizer ``S``, then ``P`` and ``P @ S`` do the same to it, and their amplitudes
interfere. The *adapted* twirl gives each such class of Paulis its true probability::

    the sum over P and Q in the class, of chi[p, q] * <Q @ P>

Relaxation has the operator ``|0><1| = (X + 1j * Y) / 2``. Where Z is a stabilizer, X and Y cancel,
and a qubit in 0 stays there. Where -Z is one, they add up to twice what the plain twirl has.
"""

from functools import cache, lru_cache, reduce
from itertools import product

import numpy as np

from .channels import CHANCE_ROUND_OFF, PAULI_MATRICES, Channel, Chi, channel, from_chi, in_paulis


@cache
def _pauli_matrices(n: int) -> Chi:
    return np.array([reduce(np.kron, factors) for factors in product(PAULI_MATRICES, repeat=n)])


# On one qubit, ``P @ Q`` is entry ``[p, q]`` times the Pauli ``p ^ q``.
_PRODUCT_PHASES = np.array([[1, 1, 1, 1], [1, 1, -1j, 1j], [1, 1j, 1, -1j], [1, -1j, 1j, 1]])


@lru_cache(maxsize=256)
def _phases(pattern: int, n: int) -> Chi:
    """For each pattern ``p``, return the phase of ``Q @ P``, where ``q`` is ``p ^ pattern``."""
    letters = np.arange(4)
    digits = [(pattern >> (2 * qubit)) & 3 for qubit in reversed(range(n))]
    return np.asarray(reduce(np.kron, [_PRODUCT_PHASES[letters ^ d, letters] for d in digits]))


def conjugated(error: Channel, unitary: Chi, atol: float) -> Channel:
    """Return the channel ``U^-1 E U``, which acts before ``U`` as the error ``E`` does after it.

    ``E`` is on the lowest qubits of ``U``, whose entries are right to ``atol``.
    """
    n = len(unitary).bit_length() - 1
    if (chi := error.chi) is None:
        chi = np.zeros((1 << error.width,) * 2, complex)
        chi[error.patterns, error.patterns] = error.probabilities
    paulis = _pauli_matrices(n)[: len(chi)]
    images = in_paulis(unitary.conj().T @ paulis @ unitary, n).real
    images[np.abs(images) < atol] = 0
    chance_of_error = float(chi.diagonal()[1:].real.sum())
    return from_chi(images.T @ chi @ images, 4 * atol * chance_of_error)


@lru_cache(maxsize=1 << 13)
def adapted(error: Channel, expectations: bytes) -> Channel:
    """Return the adapted twirl of an error. The lowest pattern of each class stands for it.

    ``expectations`` has a signed byte for each pattern: 1 or -1 for a stabilizer, and else 0.
    """
    signs = np.frombuffer(expectations, np.int8).tolist()
    stabilizers = [(pattern, sign) for pattern, sign in enumerate(signs) if pattern and sign]
    if error.chi is None or not stabilizers:
        return error.twirled
    chi, n = error.chi, error.width // 2
    patterns = lowest = np.arange(len(chi))
    plain = shares = chi.diagonal().real
    for pattern, sign in stabilizers:
        partners = patterns ^ pattern
        shares = shares + sign * (chi[patterns, partners] * _phases(pattern, n)).real
        lowest = np.minimum(lowest, partners)
    chances = np.bincount(lowest, shares)
    chances[chances < 8 * CHANCE_ROUND_OFF * np.bincount(lowest, plain)] = 0  # They have cancelled.
    return channel(error.width, tuple(enumerate(np.minimum(chances, 1).tolist())), is_whole=True)
