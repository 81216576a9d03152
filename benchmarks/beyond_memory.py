"""Outputs larger than memory."""

from __future__ import annotations

import os
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import dask.array
import numpy as np

import qiskit_stabmat as sm

from . import instances
from .harness import MIB, Bench, duration, fill, peak_memory


def run(bench: Bench) -> None:
    """Time files beside a plain write, and Dask beside the floor."""
    bench.table("Work", "Time", "Figure")
    with tempfile.TemporaryDirectory() as folder:
        _files(bench, Path(folder), 12 if bench.quick else 13)
    _dask(bench)


def _files(bench: Bench, folder: Path, n: int) -> None:
    """Each side writes, syncs and deletes a new file; the baseline's buffer stays in cache."""
    path, buffer = folder / "matrix.npy", np.ones(2**17, complex)

    def write(_: object) -> None:
        with path.open("wb") as file:
            file.write(bytes(128))  # The header.
            for _ in range(4**n // len(buffer)):
                file.write(buffer.data)
            file.flush()
            os.fsync(file.fileno())
        path.unlink()

    def save(clifford: Any) -> None:
        sm.save_matrix(clifford, path, progress=False)
        path.unlink()

    def make(seed: int) -> Any:
        clifford = instances.clifford(n, seed)
        sm.save_matrix(clifford, path, progress=False)
        instances.check_dense(clifford, np.load(path))
        path.unlink()
        return clifford

    times = bench.time(make, {"write": write, "ours": save}, instances.check_dense)
    ratio = bench.at_most(times["ours"] / times["write"], 1.3)
    bench.row(f"`save_matrix`, n = {n}, over writing as many bytes", duration(times["ours"]), ratio)
    memory = peak_memory(partial(save, instances.clifford(n, 0)))
    bench.row("its memory", "", bench.at_most(memory / MIB, 256, " MiB"))


def _dask(bench: Bench) -> None:
    def check(clifford: Any, corner: Any) -> None:
        column = sm.to_vector(sm.to_tableau(clifford))
        moved = sm.apply_pauli(instances.as_stim(clifford).x_output(7), column)
        instances.assert_close(
            abs(corner[:, [0, 128]].T), abs(np.array([column, moved])[:, :256]), 1e-12
        )

    calls = {"floor": fill(4**13), "ours": lambda c: sm.to_dask_matrix(c)[:256, :256].compute()}
    times = bench.time(partial(instances.clifford, 20), calls, check)
    ratio = bench.at_most(times["ours"] / times["floor"], 4)
    bench.row(
        "Dask, 256 x 256 of 20 qubits, over the floor of n = 13", duration(times["ours"]), ratio
    )

    n, start, norms = 26 if bench.quick else 31, time.perf_counter(), []
    state = sm.to_dask_vector(instances.tableau(n, 0))
    memory = peak_memory(lambda: norms.append(dask.array.linalg.norm(state).compute()))
    instances.assert_close(norms, [1], 1e-12)
    cell = bench.at_most(memory / MIB, 4096, " MiB")
    bench.row(f"Dask, the norm (1) of {n} qubits", duration(time.perf_counter() - start), cell)
