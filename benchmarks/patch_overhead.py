"""Patched calls beside the direct ones that they stand for, and circuits beside simulators."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from qiskit.quantum_info import Clifford, Operator, StabilizerState, Statevector
from qiskit_aer import AerSimulator

import qiskit_stabmat as sm

from . import instances
from .harness import Bench, Call, duration


def run(bench: Bench) -> None:
    """Time patched calls beside direct ones, and circuits beside two simulators."""
    single = partial(sm.to_matrix, dtype=np.complex64)
    cases: list[tuple[str, Any, Call, Call]] = [
        ("clifford.to_matrix()", instances.clifford, lambda c: c.to_matrix(), sm.to_matrix),
        ("Operator(clifford)", instances.clifford, Operator, sm.to_operator),
        ("Statevector(state)", _state, Statevector, sm.to_statevector),
        (
            "tableau.to_unitary_matrix()",
            instances.tableau,
            lambda t: t.to_unitary_matrix(endian="little"),
            single,
        ),
    ]
    bench.table("Patched call", "n", "Direct", "Patched time over 1.1 x direct + 20 µs")
    with sm.patched():
        for name, make, patched, direct in cases:
            for n in (2, 10):
                times = bench.time(
                    partial(make, n), {"patched": patched, "direct": direct}, partial(_same, direct)
                )
                ratio = times["patched"] / (1.1 * times["direct"] + 20e-6)
                bench.row(f"`{name}`", n, duration(times["direct"]), bench.at_most(ratio, 1))

    # With gate fusion Aer 0.18.4 is slower on these circuits, and its result differs from Qiskit's.
    simulator = AerSimulator(method="statevector", fusion_enable=False)

    def aer(circuit: Any) -> Any:
        saving = circuit.copy()
        saving.save_statevector()
        return simulator.run(saving).result().get_statevector()

    calls: dict[str, Call] = {"ours": sm.to_statevector, "Aer": aer}
    if not bench.quick:
        calls["Qiskit"] = Statevector
    times = bench.time(partial(instances.circuit, 20, 2000), calls, partial(_same, sm.to_vector), 3)
    bench.table("A 20-qubit circuit of 2,000 gates", "Figure")
    bench.row("time to a `Statevector`", duration(times["ours"]))
    for name, target in (("Qiskit", 300), ("Aer", 30)):
        if name in times:
            bench.row(f"speed-up over {name}", bench.at_least(times[name] / times["ours"], target))
    times = bench.time(
        lambda seed: [instances.circuit(20, length, seed) for length in (2000, 20000)],
        {
            "short": lambda pair: (pair[0], sm.to_vector(pair[0])),
            "long": lambda pair: (pair[1], sm.to_vector(pair[1])),
        },
        lambda _, result: instances.check_dense(Clifford(result[0]), result[1]),
        3,
    )
    bench.row(
        "ten times the gates, over that time", bench.at_most(times["long"] / times["short"], 12)
    )


def _state(n: int, seed: int) -> StabilizerState:
    return StabilizerState(instances.clifford(n, seed))


def _same(direct: Call, source: Any, result: Any) -> None:
    instances.assert_close(result, direct(source), 1e-9)
