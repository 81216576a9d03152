"""Qudit vectors, as a multiple of the floor."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

import qiskit_stabmat as sm

from .harness import FLOOR_COLUMNS, MIB, Bench, peak_memory
from .instances import assert_close


def run(bench: Bench) -> None:
    """Time full and half support."""
    bench.table("Entries", "Support", *FLOOR_COLUMNS, "Memory beyond the output")
    for prime, n in ((3, 15), (5, 10), (7, 8)):
        size = prime**n
        for k in (n, n // 2):
            make = partial(_form, prime, n, k)
            cells = bench.against_floor(make, sm.to_vector, _check, size, (1.5, 1))
            extra = peak_memory(partial(sm.to_vector, make(0))) - 16 * size
            memory = bench.at_most(extra / MIB, 0.8 * size / MIB + 32, " MiB")
            bench.row(f"{prime}^{n}", f"{prime}^{k}", *cells, memory)


def _form(prime: int, n: int, k: int, seed: int) -> sm.qudit.QuadraticForm:
    draw = partial(np.random.default_rng(seed).integers, 0, prime)
    basis = np.triu(draw((k, n)), 1) + np.eye(k, n, dtype=int)
    basis = basis[:, np.random.default_rng(seed).permutation(n)]
    return sm.qudit.QuadraticForm(prime, draw(n), basis, draw(k), np.triu(draw((k, k))))


def _check(form: sm.qudit.QuadraticForm, vector: Any) -> None:
    """Count the support, and sample the paper's formula."""
    prime, (k, n) = form.dimension, form.basis.shape
    assert np.count_nonzero(vector) == prime**k
    y = np.random.default_rng(0).integers(prime, size=(500, k))
    doubled = form.quadratic + np.triu(form.quadratic, 1).T
    exponents = y @ form.linear + (y @ doubled * y).sum(axis=1) * (prime + 1) // 2
    entries = vector[(form.shift + y @ form.basis) % prime @ prime ** np.arange(n)]
    assert_close(entries * prime ** (k / 2), np.exp(2j * np.pi * (exponents % prime) / prime))
