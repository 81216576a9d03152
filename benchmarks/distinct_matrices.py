"""Distinct small matrices, each once, as a speed-up over each library's own conversion."""

from __future__ import annotations

import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np

import qiskit_stabmat as sm
from qiskit_stabmat.api import dense

from . import instances
from .harness import Bench, Call, duration


def _seconds(call: Call, item: Any, cold: bool = False) -> float:
    if cold:
        dense._cached.clear()
    start = time.perf_counter()
    call(item)
    return time.perf_counter() - start


def _compare(items: list[Any], peer: Call, cold: bool, interleaved: bool) -> tuple[float, float]:
    """Return our median time and the peer's.

    Interleaved, each of our calls follows one of the peer's, which leaves the processor's caches as
    other work would. Otherwise each side runs through ten items at a time by itself.
    """
    for item in items:
        assert np.abs(sm.to_matrix(item) - peer(item)).max() < 1e-6
    ours, theirs, turn = [], [], 1 if interleaved else 10
    for start in range(0, len(items), turn):
        theirs += [_seconds(peer, item) for item in items[start : start + turn]]
        ours += [_seconds(sm.to_matrix, item, cold) for item in items[start : start + turn]]
    return median(ours), median(theirs)


def run(bench: Bench) -> None:
    """Time distinct instances, each once. Up to two qubits, a cold call misses the cache."""
    peers: list[tuple[str, Callable[[int, int], Any], Call]] = [
        ("Qiskit", instances.clifford, lambda clifford: clifford.to_matrix()),
        ("Stim", instances.tableau, lambda tableau: tableau.to_unitary_matrix(endian="little")),
    ]
    columns = ("time", "in a loop", "interleaved")
    bench.table("n", *(f"{name}: {column}" for name, _, _ in peers for column in columns))
    for n in (1, 2, 3, 4, 8) if bench.quick else (1, 2, 3, 4, 5, 6, 8, 10):
        for cold in (True, False) if n <= dense.CACHED_QUBITS else (True,):
            cells = []
            for name, make, peer in peers:
                items = [make(n, seed) for seed in range(300 if n < 6 else 20 if n < 10 else 3)]
                ours, theirs = _compare(items, peer, cold, interleaved=False)
                target = 1 if name == "Stim" else 100 if n >= 8 else 5
                cells += [duration(ours), bench.at_least(theirs / ours, target)]
                ours, theirs = _compare(items, peer, cold, interleaved=True)
                cells.append(bench.at_least(theirs / ours, target))
            state = "" if n > dense.CACHED_QUBITS else ", cold" if cold else ", warm"
            bench.row(f"{n}{state}", *cells)
