"""Qiskit's own calls, patched against unpatched."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import (
    DensityMatrix,
    Operator,
    Pauli,
    StabilizerState,
    Statevector,
    random_statevector,
    state_fidelity,
)

import qiskit_stabmat as sm
from qiskit_stabmat.dropin import switch

from . import instances
from .harness import Bench, Call, duration, number

Make = Callable[[int], Any]


def _mixed(n: int, stretch: int, count: int, seed: int) -> QuantumCircuit:
    """Return ``count`` stretches of Clifford gates, each followed by a T."""
    circuit = QuantumCircuit(n)
    for j in range(count):
        circuit.compose(instances.circuit(n, stretch, 100 * seed + j), inplace=True)
        circuit.t(j % n)
    return circuit


def _rotations(n: int, seed: int) -> QuantumCircuit:
    circuit = QuantumCircuit(n)
    for j, angle in enumerate(np.random.default_rng(seed).random(100)):
        circuit.rz(angle, j % n)
        circuit.sx(j % n)
    return circuit


def _state(n: int, seed: int) -> StabilizerState:
    return StabilizerState(instances.clifford(n, seed))


def _numbers(result: Any) -> Any:
    if isinstance(result, dict):  # Samples differ, but their total does not.
        return sum(result.values())
    return np.asarray(result)


def _compare(bench: Bench, make: Make, call: Call, count: int) -> tuple[float, float]:
    """Return the median seconds unpatched and patched, in short turns on the same instances."""
    with sm.patched():  # Each `patch()` probes anew, so the turns set its attributes directly.
        unpatched = {
            key: value
            for key, value in (switch._saved or {}).items()
            if value is not switch._ABSENT
        }
        patched = {(owner, name): vars(owner)[name] for owner, name in unpatched}
        samples: tuple[list[float], list[float]] = [], []
        for seed in range(1 if bench.quick else count):
            instance, deadline = make(seed), time.perf_counter() + 0.1
            while time.perf_counter() < deadline:
                results = []
                for attributes, costs in zip((unpatched, patched), samples, strict=True):
                    for (owner, name), attribute in attributes.items():
                        setattr(owner, name, attribute)
                    result, seconds = _burst(call, instance)
                    results.append(_numbers(result))
                    costs.append(seconds)
                instances.assert_close(results[1], results[0], 1e-12)
    return median(samples[0]), median(samples[1])


def _burst(call: Call, instance: Any) -> tuple[Any, float]:
    """Return a result, and the median time of three calls, or of one that is slow."""
    costs: list[float] = []
    while len(costs) < 3 and sum(costs) < 0.5:
        start = time.perf_counter()
        result = call(instance)
        costs.append(time.perf_counter() - start)
    return result, median(costs)


def _gainless() -> Iterator[tuple[str, Make, Call]]:
    for n in (1, 2, 8):
        for kind in (Statevector, Operator) if n < 8 else (Statevector,):
            name = f"`{kind.__name__}(circuit)`, n = {n}"
            yield f"{name}, one T", partial(_mixed, n, 0, 1), kind
            yield f"{name}, 200 gates with arbitrary angles", partial(_rotations, n), kind
        yield f"n = {n}, a T after every 10 gates", partial(_mixed, n, 10, 10), Statevector
    vector, density = random_statevector(2, seed=1), DensityMatrix([1, 0])
    yield "`Statevector(array)`, n = 1", lambda _: vector.data, Statevector
    yield "`Statevector.evolve(pauli)`, n = 1", lambda _: Pauli("Y"), lambda p: vector.evolve(p)
    yield (
        "`DensityMatrix.evolve(circuit)`, n = 1",
        partial(_mixed, 1, 1, 1),
        lambda c: density.evolve(c),
    )
    yield "`state_fidelity`, n = 1", lambda _: vector, partial(state_fidelity, density)
    for n in (1, 1000):
        zeros = StabilizerState(QuantumCircuit(n))
        yield (
            f"`probabilities([0])`, n = {n}",
            partial(lambda s, _: s, zeros),
            lambda s: s.probabilities([0]),
        )
    yield "`sample_counts(1)`, n = 1", partial(_state, 1), lambda state: state.sample_counts(1)


def run(bench: Bench) -> None:
    """Time the calls that gain, those that cannot, and both sides of the cost model's choice."""
    cases: list[tuple[str, Make, Call, int]] = [
        (
            "`Operator(circuit)`, 10 qubits, 200 gates",
            partial(instances.circuit, 10, 200),
            Operator,
            100,
        ),
        (
            "`Statevector(circuit)`, 18 qubits, 1,000 gates",
            partial(instances.circuit, 18, 1000),
            Statevector,
            200,
        ),
        (
            "The same, 20 qubits, 2,000 gates and 10 T",
            partial(_mixed, 20, 200, 10),
            Statevector,
            30,
        ),
        ("`probabilities()`, 10 qubits", partial(_state, 10), lambda s: s.probabilities(), 300),
        (
            "`sample_counts(1000)`, 10 qubits",
            partial(_state, 10),
            lambda s: s.sample_counts(1000),
            300,
        ),
    ]
    bench.table("Call", "Unpatched", "Patched", "Speed-up")
    for name, make, call, target in cases:
        before, after = _compare(bench, make, call, 3)
        bench.row(name, duration(before), duration(after), bench.at_least(before / after, target))

    bench.table("Call that gains nothing", "Unpatched", "Patched, over 1.05 x that + 20 µs")
    for name, make, call in _gainless():
        before, after = _compare(bench, make, call, 5)
        bench.row(name, duration(before), bench.at_most(after / (1.05 * before + 20e-6), 1))

    lengths = (2, 4, 8, 16, 32, 64)
    bench.table(
        "`Statevector(circuit)` by the gates between two T: speed-up; share of that bound",
        *map(str, lengths),
    )
    for n in (2, 10, 14, 18):
        pairs = [
            _compare(bench, partial(_mixed, n, length, 4), Statevector, 3) for length in lengths
        ]
        cells = [
            f"{number(before / after)}; {bench.at_most(after / (1.05 * before + 20e-6), 1)}"
            for before, after in pairs
        ]
        bench.row(f"n = {n}", *cells)
