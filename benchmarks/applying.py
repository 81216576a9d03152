"""A Clifford applied to dense data, and single rows."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

import qiskit_stabmat as sm

from . import instances
from .harness import MIB, Bench, Call, duration, fill, peak_memory
from .instances import assert_close


def _noise(*shape: int) -> Any:
    array = np.random.default_rng(0).random((*shape[:-1], 2 * shape[-1])).view(complex)
    array /= np.linalg.norm(array)
    return array


def _check_applied(data: Any, clifford: Any, result: Any) -> None:
    """Check two entries, by rows that the other kernel writes."""
    indices = [1, len(data) - 2]
    assert_close(np.asarray(result)[indices], sm.to_rows(clifford, indices) @ data, 1e-12)


def run(bench: Bench) -> None:
    """Time the whole call, with the factorization and Qiskit's phase."""
    bench.table("Work", "Time", "Ratio")
    for n in (20,) if bench.quick else (20, 24):
        _against_simulators(bench, n)

    data = _noise(2**24)
    calls: dict[str, Call] = {"copy": partial(_copy, data), "ours": partial(_apply, data)}
    times = bench.time(
        partial(instances.structured, "no H", 24), calls, partial(_check_applied, data), 3
    )
    ratio = bench.at_most(times["ours"] / times["copy"], 5)
    bench.row("n = 24, no Hadamards, over `data.copy()`", duration(times["ours"]), ratio)

    calls["ours"] = lambda clifford: sm.apply_clifford(clifford, data, qubits=[20, 3, 11])
    times = bench.time(partial(instances.clifford, 3), calls, partial(_check_part, data), 3)
    ratio = bench.at_most(times["ours"] / times["copy"], None)
    bench.row("3 of 24 qubits, over `data.copy()`", duration(times["ours"]), ratio)

    _against_matrices(bench)
    _widest(bench, 24 if bench.quick else 26)


def _copy(data: Any, _: object) -> None:
    data.copy()


def _apply(data: Any, clifford: Any) -> Any:
    return sm.apply_clifford(clifford, data)


def _check_part(data: Any, clifford: Any, result: Any) -> None:
    indices = 5 + (np.arange(8)[:, None] // [1, 2, 4] % 2) @ 2 ** np.array([20, 3, 11])
    assert_close(result[indices], clifford.to_matrix() @ data[indices], 1e-12)


def _against_simulators(bench: Bench, n: int) -> None:
    """Aer's time is its run alone, from all zeros, which spares it loading a vector."""
    data = _noise(2**n)

    def make(seed: int) -> Any:
        clifford = instances.clifford(n, seed)
        saving = clifford.to_circuit()
        saving.save_statevector()
        return clifford, saving

    def aer(fusion: bool, case: Any) -> None:
        result = AerSimulator(method="statevector", fusion_enable=fusion).run(case[1]).result()
        assert result.success

    calls: dict[str, Call] = {
        "ours": lambda case: sm.apply_clifford(case[0], data),
        "fused": partial(aer, True),
        "plain": partial(aer, False),
    }
    if n == 20:
        calls["Qiskit"] = lambda case: Statevector(data).evolve(case[0].to_circuit())
    times = bench.time(make, calls, lambda case, result: _check_applied(data, case[0], result), 3)
    ours = times["ours"]
    ratio = bench.at_least(min(times["fused"], times["plain"]) / ours, 15)
    bench.row(f"n = {n}, speed-up over Aer", duration(ours), ratio)
    if "Qiskit" in times:
        ratio = bench.at_least(times["Qiskit"] / ours, 100)
        bench.row(f"n = {n}, speed-up over `Statevector.evolve`", duration(ours), ratio)


def _against_matrices(bench: Bench) -> None:
    columns = _noise(2**12, 64)

    def make(seed: int) -> Any:
        clifford = instances.clifford(12, seed)
        return clifford, sm.to_matrix(clifford)

    calls: dict[str, Call] = {
        "ours": lambda case: sm.apply_clifford(case[0], columns, axis=0),
        "product": lambda case: case[1] @ columns,
    }
    times = bench.time(make, calls, lambda case, result: assert_close(result, case[1] @ columns), 3)
    ratio = bench.at_least(times["product"] / times["ours"], 10)
    bench.row("64 vectors at n = 12, speed-up over `U @ data`", duration(times["ours"]), ratio)

    for n in range(2, 11):
        data = _noise(2**n)
        calls = {"ours": partial(_apply, data), "matrix": partial(_by_matrix, data)}
        times = bench.time(partial(instances.clifford, n), calls, partial(_check_applied, data), 9)
        ratio = bench.at_most(times["ours"] / times["matrix"], 1.2 if n < 8 else 1)
        bench.row(f"n = {n}, over `to_matrix(clifford) @ data`", duration(times["ours"]), ratio)


def _by_matrix(data: Any, clifford: Any) -> Any:
    return sm.to_matrix(clifford) @ data


def _widest(bench: Bench, n: int) -> None:
    def check(clifford: Any, row: Any) -> None:
        assert_close(sm.apply_clifford(clifford, row.conj(), out=row)[5], 1, 1e-10)

    calls: dict[str, Call] = {
        "floor": fill(2**n),
        "ours": partial(sm.to_rows, indices=5, workers=1),
    }
    times = bench.time(partial(instances.clifford, n), calls, check, 3, patience=60)
    ratio = bench.at_most(times["ours"] / times["floor"], 1.25)
    bench.row(f"One row at n = {n} on one thread, over the floor", duration(times["ours"]), ratio)

    data = np.ones(2**n, complex)
    for name, out in (("beyond the result", None), ("in place, beyond one copy", data)):
        call = partial(sm.apply_clifford, instances.clifford(n, 0), data, out=out)
        extra = peak_memory(call) - data.nbytes
        bench.row(f"n = {n}, memory {name}", "", bench.at_most(extra / MIB, 64, " MiB"))
