"""The time of one matrix, seen for the first time, with Qiskit's phase and `workers=1`."""

from __future__ import annotations

from functools import partial
from typing import Any

import qiskit_stabmat as sm
from qiskit_stabmat.api import dense

from . import instances
from .harness import Bench, Call, duration, fill, number

COLUMNS = ("Floor", "qiskit-stabmat", "Qiskit", "Stim")


def run(bench: Bench) -> None:
    """Show that the time per entry follows the floor, and not n."""
    bench.table("Qubits", *COLUMNS, "Ours for each entry")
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
        bench.row(n, *cells, f"{number(times['qiskit-stabmat'] * 1e9 / 4**n)} ns")


def _first_call(pair: tuple[Any, Any]) -> Any:
    dense._cached.clear()
    return sm.to_matrix(pair[0], workers=1)


def _both(n: int, seed: int) -> tuple[object, object]:
    return instances.clifford(n, seed), instances.tableau(n, seed)


def _check(pair: tuple[Any, Any], result: Any) -> None:
    instances.check_dense(pair[1], result)
