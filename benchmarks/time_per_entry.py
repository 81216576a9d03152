"""Nanoseconds per entry as n grows, with Qiskit's phase and `workers=1`."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import qiskit_stabmat as sm

from . import instances
from .harness import Bench, Call, fill, number


def run(bench: Bench) -> None:
    """Show that the time per entry follows the floor, and not n."""
    curves: dict[str, dict[int, float]] = {}
    for n in range(1, 9 if bench.quick else 15):
        calls: dict[str, Call] = {
            "floor": fill(4**n),
            "qiskit-stabmat": lambda pair: sm.to_matrix(pair[0], workers=1),
        }
        if n <= 10:
            calls["Qiskit"] = lambda pair: pair[0].to_matrix()
            calls["Stim"] = lambda pair: pair[1].to_unitary_matrix(endian="little")
        make = partial(_both, n)
        times = bench.time(
            make, calls, lambda pair, result: instances.check_dense(pair[1], result), 3
        )
        for name, seconds in times.items():
            curves.setdefault(name, {})[n] = seconds

    sizes = [n for n in curves["floor"] if n >= 6]
    bench.table("Matrix", *(f"n = {n}" for n in sizes))
    for name, curve in curves.items():
        bench.row(name, *(number(curve[n] * 1e9 / 4**n) if n in curve else "" for n in sizes))
    if bench.plot:
        _plot(curves, bench.plot)


def _both(n: int, seed: int) -> tuple[object, object]:
    return instances.clifford(n, seed), instances.tableau(n, seed)


def _plot(curves: dict[str, dict[int, float]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.add_subplot()
    styles = {"floor": "k--", "qiskit-stabmat": "C3o-", "Qiskit": "C0s-", "Stim": "C2^-"}
    for name, curve in reversed(curves.items()):
        axes.semilogy(list(curve), list(curve.values()), styles[name], label=name, markersize=4)
    axes.set(xlabel="qubits", ylabel="seconds", title="A random Clifford to its matrix")
    axes.set_xticks(list(curves["floor"]))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)
