"""Qudit Paulis as rows ``[x | z | c]``, which stand for ``zeta**(c + x @ z / 2) X(x) Z(z)``.

With the phase split like this, a product of commuting Paulis is the sum of their rows, and the
complex conjugate negates ``z`` and ``c``. This module is the qudit twin of ``gf2/pauli.py``.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from . import field
from .field import Residues


def from_parts(x: Residues, z: Residues, phases: Residues, prime: int) -> Residues:
    """Return the rows of ``zeta**phases * X(x) Z(z)``."""
    return np.column_stack([x, z, (phases - field.half_dots(x, z, prime)) % prime])


def to_parts(rows: Residues, prime: int) -> tuple[Residues, Residues, Residues]:
    """Return ``x``, ``z`` and ``phases``: the inverse of :func:`from_parts`."""
    x, z = np.hsplit(rows[:, :-1], 2)
    return x, z, (rows[:, -1] + field.half_dots(x, z, prime)) % prime


def from_vectors(vectors: Residues) -> Residues:
    """Return the rows ``[x | z | 0]``."""
    return np.column_stack([vectors, np.zeros(len(vectors), np.int64)])


def swapped(rows: Residues, prime: int) -> Residues:
    """Return ``[z | -x]``, whose dot product with another's ``[x | z]`` is their commutator."""
    x, z = np.hsplit(rows[:, :-1], 2)
    return np.hstack([z, -x % prime])


def commutators(left: Residues, right: Residues, prime: int) -> Residues:
    """Return the exponents in ``left[i] @ right[j] = zeta**exponent * right[j] @ left[i]``."""
    return field.matmul(swapped(left, prime), right[:, :-1].T, prime)


def conjugate(rows: Residues, prime: int) -> Residues:
    """Return the complex conjugates."""
    n = rows.shape[1] // 2
    return np.hstack([rows[:, :n], -rows[:, n:] % prime])


def tensor(high: Residues, low: Residues, prime: int) -> Residues:
    """Return the Kronecker product of each pair of rows, with ``low`` on the low qudits."""
    (high_x, high_z), (low_x, low_z) = (np.hsplit(rows[:, :-1], 2) for rows in (high, low))
    return np.column_stack([low_x, high_x, low_z, high_z, (high[:, -1] + low[:, -1]) % prime])


def identities(count: int, n: int) -> Residues:
    """Return the identity on ``n`` qudits, so many times."""
    return np.zeros((count, 2 * n + 1), np.int64)


def preimages(n: int) -> Residues:
    """Return each X and then each Z."""
    return np.eye(2 * n, 2 * n + 1, dtype=np.int64)


def columns_of(qudits: Sequence[int], n: int) -> list[int]:
    """List the columns of X on some qudits, and then those of Z."""
    return [*qudits, *(n + qudit for qudit in qudits)]


def relabel(rows: Residues, qudits: Sequence[int]) -> Residues:
    """Move qudit ``qudits[j]`` to place ``j``; the rows must be I on any qudit left out."""
    return rows[:, [*columns_of(qudits, rows.shape[1] // 2), -1]]


def spell(rows: Residues, prime: int, shown: int) -> list[str]:
    """Write rows as ``zeta^2 X0 Z0^2 X3``, with at most ``shown`` factors of each."""

    def power(base: str, exponent: int) -> str:
        return base if exponent == 1 else f"{base}^{exponent}"

    labels = []
    for x, z, phase in zip(*to_parts(rows, prime), strict=True):
        factors = [
            power(f"{letter}{qudit}", part[qudit])
            for qudit in np.flatnonzero(x | z)[: shown + 1]
            for letter, part in (("X", x), ("Z", z))
            if part[qudit]
        ]
        factors = [*factors[:shown], "..."] if len(factors) > shown else factors or ["I"]
        labels.append(" ".join([power("zeta", phase), *factors] if phase else factors))
    return labels
