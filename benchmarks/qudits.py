"""Qudits: vectors as a multiple of the floor, recognition, and codewords."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

import qiskit_stabmat as sm

from .harness import FLOOR_COLUMNS, MIB, Bench, Call, duration, fill, peak_memory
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

    bench.table("Work", "Time", "Ratio")
    calls: dict[str, Call] = {
        "ours": lambda case: sm.from_matrix(case[1], dimension=3),
        "allclose": _compare,
    }
    times = bench.time(_with_matrix, calls, _check_tableau)
    ratio = bench.at_most(times["ours"] / times["allclose"], 5)
    bench.row("`from_matrix`, 6 qutrits, over `np.allclose`", duration(times["ours"]), ratio)

    times = bench.time(_code, {"ours": sm.logical_basis, "floor": fill(3**13)}, _check_words)
    ratio = bench.at_most(times["ours"] / times["floor"], 3)
    bench.row(
        "`logical_basis`, 12 qutrits with one logical, over the floor",
        duration(times["ours"]),
        ratio,
    )


def _tableau(n: int, seed: int) -> sm.qudit.Tableau:
    """Return a product of random transvections of qutrits."""
    rng, rows = np.random.default_rng(seed), np.eye(2 * n, dtype=int)
    for vector in rng.integers(3, size=(8 * n, 2 * n)):
        rows = (rows + np.outer(rows[:, :n] @ vector[n:] - rows[:, n:] @ vector[:n], vector)) % 3
    return sm.qudit.Tableau(3, rows[:, :n], rows[:, n:], rng.integers(3, size=2 * n))


def _with_matrix(seed: int) -> tuple[sm.qudit.Tableau, Any]:
    return _tableau(6, seed), sm.to_matrix(_tableau(6, seed))


def _compare(case: tuple[Any, Any]) -> None:
    assert np.allclose(case[1], case[1])


def _check_tableau(case: tuple[Any, Any], result: Any) -> None:
    assert result.equiv(case[0])


def _code(seed: int) -> sm.qudit.CheckMatrix:
    tableau = _tableau(12, seed)
    return sm.qudit.CheckMatrix(3, tableau.x[:11], tableau.z[:11], tableau.phases[:11])


def _check_words(code: sm.qudit.CheckMatrix, words: Any) -> None:
    """Check that the words are orthonormal, and that a generator fixes sampled entries."""
    assert_close(words @ words.conj().T, np.eye(3))
    places = 3 ** np.arange(12)
    digits = np.random.default_rng(0).integers(3, size=(500, 12))
    factors = np.exp(2j * np.pi / 3 * (code.phases[5] + digits @ code.z[5]))
    assert_close(words[:, (digits + code.x[5]) % 3 @ places], factors * words[:, digits @ places])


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
