"""The patched methods of a ``StabilizerState``, beside the unpatched ones."""

from __future__ import annotations

import time
from functools import partial
from statistics import median
from typing import Any

from qiskit.quantum_info import Operator, SparsePauliOp, StabilizerState, random_pauli_list

import qiskit_stabmat as sm
from qiskit_stabmat.dropin.replacement import originals

from . import instances
from .harness import Bench, Call, duration

_CALLS: dict[str, tuple[Call, int | None]] = {
    "measure()": (lambda case: _seeded(case).measure()[0], 200),
    "reset([0])": (lambda case: _seeded(case).reset([0]).clifford, None),
    "probabilities_dict_from_bitstring": (
        lambda case: case["state"].probabilities_dict_from_bitstring(case["outcome"]),
        1000,
    ),
    "expectation_value": (lambda case: case["state"].expectation_value(case["terms"]), 10),
    "equiv": (lambda case: case["state"].equiv(case["state"]), 10),
}


def _seeded(case: dict[str, Any]) -> Any:
    case["state"].seed(1)
    return case["state"]


def _case(n: int, seed: int) -> dict[str, Any]:
    """Return a state, one of its outcomes, and a sum of ``n`` Paulis of which half stabilize it."""
    state = StabilizerState(instances.clifford(n, seed))
    paulis = (
        random_pauli_list(n, n - n // 2, seed)
        + state.clifford.to_labels(mode="S")[: max(1, n // 2)]
    )
    return {"state": state, "outcome": state.measure()[0], "terms": SparsePauliOp(paulis)}


def _speed_up(bench: Bench, call: Call, n: int) -> tuple[float, float]:
    def original(case: dict[str, Any]) -> None:
        with originals():
            case["expected"] = call(case)

    def check(case: dict[str, Any], result: Any) -> None:
        assert result == case["expected"]

    calls = {"Qiskit": original, "ours": call}
    theirs, ours = bench.time(partial(_case, n), calls, check, 1 if n > 5 else 5).values()
    return ours, theirs / ours


def _in_a_new_block(bench: Bench) -> None:
    """Time the first call of a block, on a circuit with no stretch of Cliffords."""
    circuit = instances.circuit(4, 0, 0)
    for step in range(100):
        circuit.rx(0.1 + step, step % 4)

    def seconds() -> float:
        start = time.perf_counter()
        Operator(circuit)
        return time.perf_counter() - start

    pairs = []
    for _ in range(30):
        with sm.patched():
            patched = seconds()
        pairs.append((patched, seconds()))
    ratio = bench.at_most(median(a for a, _ in pairs) / median(b for _, b in pairs), 1.1)
    bench.table("Work", "Over unpatched")
    bench.row("A call that gains nothing, as the first of each new `patched` block", ratio)


def run(bench: Bench) -> None:
    """Time each method at 100 qubits, and find its least speed-up at 1 to 5."""
    bench.table("Patched method", "At 100 qubits", "Speed-up", "The least at 1 to 5 qubits")
    with sm.patched():
        for name, (call, target) in _CALLS.items():
            seconds, wide = _speed_up(bench, call, 100)
            least = min(_speed_up(bench, call, n)[1] for n in range(1, 6))
            cells = duration(seconds), bench.at_least(wide, target), bench.at_least(least, 1)
            bench.row(f"`{name}`", *cells)
    _in_a_new_block(bench)
