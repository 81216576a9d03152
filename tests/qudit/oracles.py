"""Seeded qudit inputs, and Kronecker products of shift and clock matrices."""

import functools

import numpy as np
import pytest
from hypothesis import strategies as st

from qiskit_stabmat import qudit

from ..oracles import assert_close

primes = st.sampled_from([3, 5, 7, 11])


def pauli(prime, x, z, phase=0):
    zeta = np.exp(2j * np.pi / prime)
    factors = [
        np.roll(np.eye(prime), a, axis=0) @ np.diag(zeta ** (b * np.arange(prime) % prime))
        for a, b in zip(x[::-1], z[::-1], strict=True)
    ]
    return zeta**phase * functools.reduce(np.kron, factors)


def assert_stabilized(generators, vector):
    assert np.linalg.norm(vector) == pytest.approx(1)
    for row in zip(generators.x, generators.z, generators.phases, strict=True):
        assert_close(pauli(generators.dimension, *row) @ vector, vector)


def random_tableau(prime, n, seed):
    """A product of random symplectic transvections."""
    rng = np.random.default_rng(seed)
    rows = np.eye(2 * n, dtype=int)
    for _ in range(rng.integers(4 * n + 1)):
        v = rng.integers(prime, size=2 * n)
        rows = (rows + np.outer(rows[:, :n] @ v[n:] - rows[:, n:] @ v[:n], v)) % prime
    return qudit.Tableau(prime, rows[:, :n], rows[:, n:], rng.integers(prime, size=2 * n))


def random_code(prime, n, count, seed):
    """Some generators, and logical X and Z for the other qudits, from the rows of one tableau."""
    tableau = random_tableau(prime, n, seed)
    parts = (slice(n, n + count), slice(count, n), slice(n + count, None))
    return [qudit.CheckMatrix(prime, tableau.x[p], tableau.z[p], tableau.phases[p]) for p in parts]


def matrices(generators):
    rows = zip(generators.x, generators.z, generators.phases, strict=True)
    return [pauli(generators.dimension, *row) for row in rows]


def projector(generators):
    prime = generators.dimension
    result = np.eye(prime**generators.num_qudits)
    for matrix in matrices(generators):
        result = result @ sum(np.linalg.matrix_power(matrix, k) for k in range(prime)) / prime
    return result


sizes = st.sampled_from([(3, 1), (3, 2), (3, 3), (3, 4), (5, 2), (7, 2), (37, 1)])
