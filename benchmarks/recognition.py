"""Dense to compact."""

from __future__ import annotations

from functools import partial
from typing import Any

import stim
from qiskit.quantum_info import Clifford

import qiskit_stabmat as sm

from . import instances
from .harness import MIB, Bench, Call, duration, peak_memory


def run(bench: Bench) -> None:
    """Time recognition beside a copy of the input, and beside the libraries' own."""
    bench.table("Work", "Time", "Ratio", "Extra memory")
    cases: list[tuple[Any, Call, int]] = [
        (sm.from_matrix, sm.to_matrix, 12),
        (sm.from_vector, sm.to_vector, 24),
    ]
    for recognize, expand, n in cases:
        make = partial(_with_dense, expand, n)
        times = bench.time(make, {"copy": _copy, "ours": partial(_on_dense, recognize)}, _check)
        memory = peak_memory(partial(recognize, make(0)[1]))
        bench.row(
            f"`{recognize.__name__}`, n = {n}, over `array.copy()`",
            duration(times["ours"]),
            bench.at_most(times["ours"] / times["copy"], 2.5),
            bench.at_most(memory / MIB, 64, " MiB"),
        )

    codes: list[tuple[str, Any, Call, int, float]] = [
        ("n = 12", sm.from_density_matrix, lambda code: sm.to_density_matrix(code).data, 12, 2),
        ("16 words, n = 20", sm.from_codewords, sm.logical_basis, 20, 5),
    ]
    for size, recognize, expand, n, target in codes:
        make_code = partial(_code_with_dense, expand, n)
        calls: dict[str, Call] = {"copy": _copy, "ours": partial(_on_dense, recognize)}
        times = bench.time(make_code, calls, _same_code, 3)
        memory = peak_memory(partial(recognize, make_code(0)[1]))
        bench.row(
            f"`{recognize.__name__}`, {size}, over `array.copy()`",
            duration(times["ours"]),
            bench.at_most(times["ours"] / times["copy"], target),
            bench.at_most(memory / MIB, None, " MiB"),
        )

    converters: dict[str, Call] = {
        "ours": sm.from_matrix,
        "Qiskit": Clifford.from_matrix,
        "Stim": partial(stim.Tableau.from_unitary_matrix, endian="little"),
    }
    calls = {name: partial(_on_dense, convert) for name, convert in converters.items()}
    times = bench.time(partial(_with_dense, sm.to_matrix, 9), calls, _check, 3)
    for peer in ("Qiskit", "Stim"):
        ratio = bench.at_least(times[peer] / times["ours"], 100)
        bench.row(f"`from_matrix`, n = 9, speed-up over {peer}", duration(times["ours"]), ratio, "")


def _with_dense(expand: Call, n: int, seed: int) -> tuple[stim.Tableau, Any]:
    tableau = instances.tableau(n, seed)
    return tableau, expand(tableau)


def _code_with_dense(expand: Call, n: int, seed: int) -> tuple[sm.CheckMatrix, Any]:
    code = sm.to_check_matrix(instances.tableau(n, seed).to_stabilizers()[4:])
    return code, expand(code)


def _same_code(pair: tuple[sm.CheckMatrix, Any], result: sm.CheckMatrix) -> None:
    assert result.equiv(pair[0])


def _on_dense(call: Call, pair: tuple[stim.Tableau, Any]) -> Any:
    return call(pair[1])


def _copy(pair: tuple[stim.Tableau, Any]) -> None:
    pair[1].copy()


def _check(pair: tuple[stim.Tableau, Any], result: Any) -> None:
    if isinstance(result, sm.QuadraticForm):
        assert result.equiv(sm.to_check_matrix(pair[0]))
    else:
        assert sm.to_tableau(result).to_stim() == pair[0]
