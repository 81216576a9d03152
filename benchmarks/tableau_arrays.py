"""Stacks in a `TableauArray`, for each item and on one thread."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import stim
from mmgroup.structures.qs_matrix import qs_rand_matrix

import qiskit_stabmat as sm

from . import instances
from .harness import Bench, Call, duration, fill

MMGROUP_TARGETS = {1: 10, 2: 10, 3: 10, 4: 5}
LOOPED = 500
"""The items in a peer's loop."""


def run(bench: Bench) -> None:
    """Time expansion beside mmgroup and the floor, and sampling beside Stim."""
    bench.table(
        "`to_matrices`", "Items", "Time", "Over mmgroup", "If it keeps no result", "Over the floor"
    )
    for n in range(1, 9):
        count = min(100_000, 2**24 // 4**n)
        theirs = [qs_rand_matrix(n, n, 2 * n + 1) for _ in range(min(count, LOOPED))]
        calls: dict[str, Call] = {
            "ours": partial(sm.to_matrices, workers=1),
            "mmgroup": partial(_mmgroup_stack, theirs, count),
            "dropping": partial(_mmgroup_loop, theirs),
            "floor": fill(count * 4**n),
        }
        times = bench.time(partial(_draw, n, count), calls, _check_matrices, 3)
        each = times["ours"] / count
        bench.row(
            f"n = {n}",
            f"{count:,}",
            duration(each),
            bench.at_least(times["mmgroup"] / times["ours"], MMGROUP_TARGETS.get(n, 1)),
            bench.at_least(times["dropping"] / len(theirs) / each, MMGROUP_TARGETS.get(n, 1)),
            bench.at_most(times["ours"] / times["floor"], 3 if n >= 7 else None),
        )

    count = 100_000
    bench.table(f"{count:,} Cliffords", "Time", "Speed-up over Stim")
    for n in range(1, 5):
        calls = {"ours": partial(_draw, n, count), "Stim": partial(_stim_draws, n)}
        times = bench.time(int, calls, _check_valid, 3)
        each = times["ours"] / count
        ratio = bench.at_least(times["Stim"] / LOOPED / each, 10)
        bench.row(f"`random_cliffords`, n = {n}", duration(each), ratio)

    indices = np.random.default_rng(0).integers(16, size=count)
    calls = {
        "ours": lambda seed: sm.to_rows(_draw(4, count, seed), indices, workers=1),
        "`to_unitary_matrix`": partial(_stim_rows_of_matrices, indices),
        "the inverse's `to_state_vector`, up to phase": partial(_stim_rows_as_states, indices),
    }
    times = bench.time(int, calls, partial(_check_rows, indices), 3)
    each = times.pop("ours") / count
    for name, seconds in times.items():
        ratio = bench.at_least(seconds / LOOPED / each, 100)
        bench.row(f"Draw at n = 4 and take a row; Stim by {name}", duration(each), ratio)


def _draw(n: int, count: int, seed: int) -> sm.TableauArray:
    return sm.random_cliffords(n, count, seed=seed)


def _mmgroup_stack(items: list[Any], count: int, _: object) -> None:
    """Do the same job: end up with as many matrices in memory."""
    matrices = [items[index % len(items)].matrix() for index in range(count)]
    assert len(matrices) == count


def _mmgroup_loop(items: list[Any], _: object) -> None:
    """Drop each matrix at once, so that the next one is written to memory that is in cache."""
    for item in items:
        item.matrix()


def _stim_draws(n: int, _: object) -> None:
    for _ in range(LOOPED):
        stim.Tableau.random(n)


def _stim_rows_of_matrices(indices: Any, _: object) -> None:
    for index in indices[:LOOPED]:
        stim.Tableau.random(4).to_unitary_matrix(endian="little")[index]


def _stim_rows_as_states(indices: Any, _: object) -> None:
    flips = [stim.PauliString([(i >> j) & 1 for j in range(4)]).to_tableau() for i in range(16)]
    for index in indices[:LOOPED]:
        flips[index].then(stim.Tableau.random(4).inverse()).to_state_vector().conj()


def _check_matrices(array: sm.TableauArray, matrices: Any) -> None:
    for index in range(0, len(array), len(array) // 7):
        instances.check_dense(array[index].to_stim(), matrices[index])


def _check_valid(_: int, array: sm.TableauArray) -> None:
    assert len(array[::997].to_stim()) == 101  # Stim refuses a tableau that is not valid.


def _check_rows(indices: Any, seed: int, rows: Any) -> None:
    array = _draw(4, len(indices), seed)
    for k in range(0, len(array), 9973):
        expected = array[k].to_stim().to_unitary_matrix(endian="little")[indices[k]]
        instances.assert_close(rows[k], expected)
