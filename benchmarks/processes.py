"""Circuits compared as processes, beside MQT QCEC."""

from __future__ import annotations

import multiprocessing
import time
from functools import partial
from importlib import import_module
from statistics import median
from typing import Any

import numpy as np
import stim
from mqt import qcec
from qiskit import transpile
from qiskit.transpiler import CouplingMap
from qiskit_aer.noise import NoiseModel, depolarizing_error

import qiskit_stabmat as sm
from qiskit_stabmat.circuits import pending

from . import instances
from .harness import Bench, Call, duration
from .releases import release

_PATIENCE = 20  # The seconds after which QCEC is stopped.


def _for_device(circuit: Any) -> Any:
    options = {"basis_gates": ["cz", "rz", "sx", "x"], "optimization_level": 2}
    return transpile(
        circuit, coupling_map=CouplingMap.from_heavy_hex(5), seed_transpiler=1, **options
    )


def _pair(n: int, length: int, is_measured: bool, seed: int) -> tuple[Any, Any]:
    circuit = instances.circuit(n, length, seed)
    if is_measured:
        circuit.measure_all()
    return circuit, _for_device(circuit)


def _ours(pair: tuple[Any, Any]) -> bool:
    # Each call meets its gates for the first time, as a user's does.
    pending._split.cache_clear()
    pending._as_clifford.cache_clear()
    return sm.cross_check(pair[0], sm.as_process(pair[1])).ok


def _verifying(pair: tuple[Any, Any]) -> float:
    start = time.perf_counter()
    qcec.verify(*pair)
    return time.perf_counter() - start


def _seconds_of_qcec(pair: tuple[Any, Any]) -> float | None:
    """Time QCEC in a child that can be stopped, since its own ``timeout`` does not always act."""
    with multiprocessing.get_context("spawn").Pool(1) as child:
        child.apply(_verifying, [_pair(2, 10, False, 0)])
        try:
            return median(child.apply_async(_verifying, [pair]).get(_PATIENCE) for _ in range(3))
        except multiprocessing.TimeoutError:
            return None


def _beside_qcec(bench: Bench, is_measured: bool) -> None:
    """Print the circuit on which QCEC does best."""
    pairs = [_pair(40, 400, is_measured, seed) for seed in range(1 if bench.quick else 3)]
    answered = []
    for pair in pairs:
        if peer := _seconds_of_qcec(pair):
            ours = bench.time([pair].__getitem__, {"ours": _ours}, _is_true, 1)["ours"]
            answered.append((peer / ours, ours, peer))
    speed_up, ours, peer = min(answered)
    work = f"40 qubits, 400 gates{', measured' * is_measured}: least speed-up over QCEC"
    beside = f"{duration(peer)}; {len(answered)} of {len(pairs)} answered in {_PATIENCE} s"
    bench.row(work, duration(ours), beside, bench.at_least(speed_up, 2))


def _is_true(_: object, verdict: bool) -> None:
    assert verdict


def run(bench: Bench) -> None:
    """Time whole calls. The circuits are transpiled at level 2 for 57 qubits in heavy hexagons."""
    bench.table("Work", "Ours", "Beside", "Ratio")
    for is_measured in (False, True):
        _beside_qcec(bench, is_measured)

    def transpiling(pairs: Any) -> None:
        _for_device(pairs[0][0])

    calls: dict[str, Call] = {
        "peer": transpiling,
        "short": lambda pairs: _ours(pairs[0]),
        "long": lambda pairs: _ours(pairs[1]),
    }
    both = lambda seed: [_pair(57, length, False, seed) for length in (1000, 10_000)]  # noqa: E731
    peer, short, long = bench.time(both, calls, _is_true, 2).values()
    work = "57 qubits, 1,000 gates, over `transpile`"
    bench.row(work, duration(short), duration(peer), bench.at_most(short / peer, 1))
    bench.row("Ten times the gates, over that", duration(long), "", bench.at_most(long / short, 12))
    _layers(bench)
    _strictly(bench)
    _frame(bench)
    _many_outcomes(bench)


def _strictly(bench: Bench) -> None:
    def comparing(package: Any, pair: tuple[Any, Any]) -> bool:
        caches = import_module(f"{package.__name__}.circuits.pending")
        caches._split.cache_clear()
        caches._as_clifford.cache_clear()
        if package is sm:
            return sm.assert_equivalent(*pair).ok
        return bool(package.cross_check(pair[0], package.as_process(pair[1])).ok)

    calls: dict[str, Call] = {
        "now": partial(comparing, sm),
        "then": partial(comparing, release("0.5.0")),
    }
    for is_measured in (False, True):
        now, then = bench.time(partial(_pair, 40, 400, is_measured), calls, _is_true, 3).values()
        work = (
            f"Strictly, 40 qubits, 400 gates{', measured' * is_measured}, over 0.5.0's loose check"
        )
        bench.row(work, duration(now), duration(then), bench.at_most(now / then, 1.25))


def _frame(bench: Bench) -> None:
    k = 200

    def make(seed: int) -> tuple[stim.Circuit, stim.Circuit]:
        rng = np.random.default_rng(seed)
        gate = stim.Circuit()
        for _ in range(10):
            gate.append("H", np.flatnonzero(rng.integers(2, size=k)).tolist())
            gate.append("CX", rng.permutation(k).tolist())
        data, near, far = (range(j * k, (j + 1) * k) for j in range(3))
        gadget = gate.copy()
        gadget.append("R", [*near, *far])
        gadget.append("H", near)
        for controls, targets in ((near, far), (data, near)):
            gadget.append("CX", [q for pair in zip(controls, targets, strict=True) for q in pair])
        gadget.append("H", data)
        gadget.append("M", [*data, *near])
        return gate, gadget

    def ours(pair: tuple[stim.Circuit, stim.Circuit]) -> bool:
        gadget = sm.as_process(pair[1], range(k), range(2 * k, 3 * k))
        return len(sm.assert_equivalent(pair[0], gadget, ignore="frame").frame or ()) == 2 * k

    calls: dict[str, Call] = {"ours": ours, "Stim": lambda pair: bool(pair[1].flow_generators())}
    own, peer = bench.time(make, calls, _is_true, 3).values()
    work = "The frame of 600 qubits that teleport 200, over Stim's `flow_generators`"
    bench.row(work, duration(own), duration(peer), bench.at_most(own / peer, 3))


def _many_outcomes(bench: Bench) -> None:
    """Print the kind of record that grows worst."""

    def ours(count: int, step: str) -> bool:
        first, second = (stim.Circuit(f"{step}\n" * count) for _ in range(2))
        return sm.assert_equivalent(first, second).ok

    calls: dict[str, Call] = {str(count): partial(ours, count) for count in (1000, 10_000)}
    steps = ("M 0", "H 0\nM 0", "X_ERROR(0.01) 0\nM(0.01) 0")
    times = [(*bench.time([step].__getitem__, calls, _is_true, 1).values(),) for step in steps]
    few, many = max(times, key=lambda pair: pair[1] / pair[0])
    work = "One qubit with 10,000 outcomes, over 1,000"
    bench.row(work, duration(many), duration(few), bench.at_most(many / few, 30))


def _layers(bench: Bench) -> None:
    model, rate = NoiseModel(), 1e-6
    model.add_all_qubit_quantum_error(depolarizing_error(rate, 2), "cz")

    def make(n: int) -> Any:
        layer = instances.circuit(n, 0, 0)
        layer.sx(range(n))
        layer.cz(range(0, n, 2), range(1, n, 2))
        return layer

    def ours(n: int, layers: dict[int, Any]) -> tuple[int, float]:
        return n, sm.infidelity(sm.as_process(sm.with_noise(layers[n], model)), layers[n])

    def check(_: object, result: tuple[int, float]) -> None:
        instances.assert_close(result[1], 1 - (1 - rate * 15 / 16) ** (result[0] // 2), 1e-12)

    calls: dict[str, Call] = {str(n): partial(ours, n) for n in (100, 1000)}
    narrow, wide = bench.time(lambda _: {n: make(n) for n in (100, 1000)}, calls, check, 3).values()
    work = "The infidelity of a noisy layer of 1,000 qubits, over 100"
    bench.row(work, duration(wide), duration(narrow), bench.at_most(wide / narrow, 30))
