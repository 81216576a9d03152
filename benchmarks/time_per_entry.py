"""The time of one matrix, seen for the first time, with Qiskit's phase and `workers=1`."""

from __future__ import annotations

import ctypes
from functools import partial
from statistics import median
from timeit import timeit
from typing import Any

import qiskit_stabmat as sm
from qiskit_stabmat.api import dense

from . import instances
from .harness import Bench, Call, duration, fill, number

COLUMNS = ("Floor", "qiskit-stabmat", "Qiskit", "Stim")


def run(bench: Bench) -> None:
    """Show that the time per entry follows the floor, and not n."""
    lone = "Ours, a lone call", "Over Qiskit, in a loop", "Over Qiskit, a lone call"
    bench.table("Qubits", *COLUMNS, *lone)
    for n in range(1, 9 if bench.quick else 15):
        calls: dict[str, Call] = {
            "Floor": fill(4**n),
            "qiskit-stabmat": _first_call,
        }
        if n <= 10:
            calls["Qiskit"] = lambda pair: pair[0].to_matrix()
            calls["Stim"] = lambda pair: pair[1].to_unitary_matrix(endian="little")
        times = bench.time(partial(_both, n), calls, _check, 3)
        cells = [duration(times[name]) if name in times else "" for name in COLUMNS]
        if n <= 10:
            theirs, ours = _lone_calls(n, 1 if bench.quick else 7)
            in_a_loop = times["Qiskit"] / times["qiskit-stabmat"]
            bench.row(n, *cells, duration(ours), number(in_a_loop), number(theirs / ours))
        else:
            bench.row(n, *cells, "", "", "")


def _lone_calls(n: int, count: int) -> tuple[float, float]:
    """Time Qiskit's call and ours right after it, once for each Clifford.

    Qiskit's call empties the processor's caches, and then all free memory goes back to the system.
    So ours runs cold and on fresh pages, as one call amid other work does. In a loop it would find
    the caches warm, and would get the memory of its last result again.
    """
    theirs, ours = [], []
    for seed in range(count):
        pair = _both(n, 100 + seed)
        theirs.append(timeit(pair[0].to_matrix, number=1))
        ctypes.CDLL("libc.so.6").malloc_trim(0)
        ours.append(timeit(partial(_first_call, pair), number=1))
    return median(theirs), median(ours)


def _first_call(pair: tuple[Any, Any]) -> Any:
    dense._cached.clear()
    return sm.to_matrix(pair[0], workers=1)


def _both(n: int, seed: int) -> tuple[Any, Any]:
    return instances.clifford(n, seed), instances.tableau(n, seed)


def _check(pair: tuple[Any, Any], result: Any) -> None:
    instances.check_dense(pair[1], result)
