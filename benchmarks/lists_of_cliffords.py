"""Lists of Qiskit's and Stim's small Cliffords, beside each library's own loop."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

import qiskit_stabmat as sm

from . import instances
from .harness import Bench, Call, duration


def run(bench: Bench) -> None:
    """Time stacks beside loops."""
    count = 1000 if bench.quick else 10_000
    bench.table(
        f"{count:,} Cliffords", "From Qiskit", "Over its loop", "From Stim", "Over its loop"
    )
    for n in (2, 3, 4):
        cliffords = [instances.clifford(n, seed) for seed in range(count)]
        cells = []
        for items, convert, target in (
            (cliffords, lambda clifford: clifford.to_matrix(), 200),
            (
                list(map(instances.as_stim, cliffords)),
                lambda t: t.to_unitary_matrix(endian="little"),
                3,
            ),
        ):
            calls: dict[str, Call] = {
                "loop": partial(_loop, convert),
                "ours": partial(sm.to_matrices, phase="canonical"),
            }
            times = bench.time(partial(_shuffled, items), calls, _check_stack, 3)
            cells += [
                duration(times["ours"]),
                bench.at_least(times["loop"] / times["ours"], target),
            ]
        bench.row(f"n = {n}", *cells)


def _loop(convert: Call, items: list[Any]) -> list[Any]:
    return [convert(item) for item in items]


def _shuffled(items: list[Any], seed: int) -> list[Any]:
    return [items[j] for j in np.random.default_rng(seed).permutation(len(items))]


def _check_stack(items: list[Any], matrices: Any) -> None:
    assert len(matrices) == len(items)
    for index in range(0, len(items), 97):
        instances.check_dense(items[index], matrices[index])
