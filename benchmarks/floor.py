"""Dense output, as a multiple of the floor."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import stim

import qiskit_stabmat as sm

from . import instances
from .harness import FLOOR_COLUMNS, MIB, Bench, Call, fill, peak_memory


def run(bench: Bench) -> None:
    """Time each shape of input with one thread and with the default."""
    bench.table("Work", *FLOOR_COLUMNS)
    sizes = [(2, 12), (1, 24)] if bench.quick else [(2, 12), (2, 13), (1, 24), (1, 26)]
    for axes, n in sizes:
        for kind, make in (("Qiskit", instances.clifford), ("Stim", instances.tableau)):
            _row(bench, f"random, {kind}", axes, n, partial(make, n))
    for axes, n in sizes[:: 1 if bench.quick else 2]:
        for kind in ("identity", "all H", "CX only", "GHZ", "graph", "half rank"):
            _row(bench, kind, axes, n, partial(instances.structured, kind, n))
        _row(bench, "big-endian", axes, n, partial(instances.clifford, n), endian="big")
        _row(bench, "complex64", axes, n, partial(instances.clifford, n), dtype=np.complex64)
    for axes, n in ((2, 10), (1, 20)):
        for kind, make in (("Qiskit", instances.clifford), ("Stim", instances.tableau)):
            name, no_targets = f"canonical, {kind}", (None, None)
            _row(bench, name, axes, n, partial(make, n), no_targets, phase="canonical")

    bench.table("Work", "Figure")
    _default_threads(bench)
    for convert, make, n, size in (
        (sm.to_operator, instances.clifford, 12, 2**24),
        (sm.to_statevector, instances.tableau, 26, 2**26),
    ):
        times = bench.time(
            partial(make, n), {"floor": fill(size), "ours": convert}, instances.check_dense
        )
        name = f"`{convert.__name__}`, n = {n}"
        bench.row(f"{name}, over the floor", bench.at_most(times["ours"] / times["floor"], 1))
        extra = peak_memory(partial(convert, make(n, 0))) - 16 * size
        bench.row(
            f"{name}, memory beyond the output",
            bench.at_most(extra / MIB, 0.8 * size / MIB + 32, " MiB"),
        )
    _apply_pauli(bench)


def _row(
    bench: Bench,
    kind: str,
    axes: int,
    n: int,
    make: Callable[[int], Any],
    targets: tuple[float | None, float | None] = (1.25, 0.8),
    **options: Any,
) -> None:
    convert = partial(sm.to_matrix if axes == 2 else sm.to_vector, **options)
    check = partial(instances.check_dense, big_endian="endian" in options)
    dtype = options.get("dtype", complex)
    cells = bench.against_floor(make, convert, check, 2 ** (n * axes), targets, dtype)
    bench.row(f"{'matrix' if axes == 2 else 'vector'} n = {n}, {kind}", *cells)


def _default_threads(bench: Bench) -> None:
    """The default must be no slower, up to the 3% by which two turns of one call differ."""
    for convert, n in ((sm.to_matrix, 10), (sm.to_vector, 20)):
        calls: dict[str, Call] = {"one": partial(convert, workers=1), "default": convert}
        one, default = bench.time(
            partial(instances.tableau, n), calls, instances.check_dense
        ).values()
        work = f"`{convert.__name__}` of 16 MiB, default over `workers=1`"
        bench.row(work, bench.at_most(default / one, None))


def _apply_pauli(bench: Bench) -> None:
    rng = np.random.default_rng(0)
    vector, sample = rng.random(2**25).view(complex), rng.integers(2**24, size=500)

    def check(pauli: stim.PauliString, result: Any) -> None:
        targets, factors = instances.pauli_action(pauli, sample)
        instances.assert_close(result[targets], factors * vector[sample], 0)

    def copy(_: object) -> None:
        vector.copy()

    calls = {"copy": copy, "ours": lambda pauli: sm.apply_pauli(pauli, vector)}
    times = bench.time(lambda seed: 1j * instances.tableau(24, seed).x_output(0), calls, check)
    bench.row(
        "`apply_pauli`, n = 24, over `vector.copy()`",
        bench.at_most(times["ours"] / times["copy"], 1.5),
    )
