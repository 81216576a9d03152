"""Postselection, on Stim's generated circuits with all four rates at 1e-3."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import stim

import qiskit_stabmat as sm

from . import instances
from .harness import MIB, Bench, Call, duration, fill, peak_memory
from .instances import assert_close, memory_experiment
from .noise import RATE, noisy_circuits
from .releases import release

SURFACE, COLOUR = "surface_code:rotated_memory_z", "color_code:memory_xyz"
# At distance 5, by the rounds. The plain sweep gives the same, in other orders.
_RATES = {2: 2.840233901528e-12, 3: 2.763401309029e-12, 5: 2.848318722018e-12}
_SHOTS = 1 << 14  # Stim is quickest for each shot in batches of about this many.


def _logical_error_rate(circuit: stim.Circuit) -> float:
    return float(sm.to_probabilities(sm.postselect(circuit, "detectors"), "L0")[1])


def _by_script(circuit: stim.Circuit) -> float:
    """Sum over Stim's error model, with an axis for each detector until its last error."""
    lines = str(circuit.detector_error_model(flatten_loops=True)).splitlines()
    errors = [line[6:].replace(")", "").split() for line in lines if line.startswith("error")]
    last = {name: j for j, (_, *names) in enumerate(errors) for name in names}
    table, axes = np.array([1.0, 0.0]), ["L0"]
    for j, (chance, *names) in enumerate(errors):
        for name in set(names).difference(axes):
            table, axes = np.stack([table, 0 * table]), [name, *axes]
        flipped = np.flip(table, tuple(map(axes.index, names)))
        table = (1 - float(chance)) * table + float(chance) * flipped
        for name in names:
            if name != "L0" and last[name] == j:
                table = table.take(0, axes.index(name))
                axes.remove(name)
    return float(table[1] / table.sum())


def _sampled(sampler: Any) -> tuple[Any, Any]:
    """Return which of a batch of shots have quiet detectors, and which a flipped observable."""
    detectors, observables = sampler.sample(_SHOTS, separate_observables=True, bit_packed=True)
    return ~detectors.any(axis=1), observables[:, 0] > 0


def _check_at_a_higher_rate(task: str, distance: int, rounds: int) -> None:
    circuit = memory_experiment(task, distance, rounds, 0.02)
    sampler, kept = circuit.compile_detector_sampler(seed=0), sm.postselect(circuit, "detectors")
    quiet, flipped = np.hstack([_sampled(sampler) for _ in range(200)])
    assert_close(kept.probability, quiet.mean(), 1e-3)
    assert_close(_logical_error_rate(circuit), flipped[quiet].mean(), 1e-3)


def run(bench: Bench) -> None:
    """Time whole calls, from the circuit to the number."""
    bench.table("Work", "Time", "Figure")
    _check_at_a_higher_rate(SURFACE, 3, 3)
    circuits = {rounds: memory_experiment(SURFACE, 3, rounds) for rounds in (3, 30, 300)}
    # Stim only has to draw the shots. Looking through them is not counted.
    sampler = circuits[3].compile_detector_sampler(seed=0)

    def draw(_: object) -> None:
        sampler.sample(_SHOTS, append_observables=True, bit_packed=True)

    def ours(rounds: int, _: object) -> None:
        _logical_error_rate(circuits[rounds])

    def script(rounds: int, _: object) -> tuple[int, float]:
        return rounds, _by_script(circuits[rounds])

    def check(_: object, result: tuple[int, float]) -> None:
        assert_close(result[1] / _logical_error_rate(circuits[result[0]]), 1, 1e-9)

    calls: dict[str, Call] = {"Stim": draw}
    calls |= {f"script {r}": partial(script, r) for r in (3, 30)}
    calls |= {str(r): partial(ours, r) for r in circuits}
    times = bench.time(lambda seed: seed, calls, check, 3)
    work = "Surface code, distance 3, 3 rounds: speed-up over NumPy on Stim's error model"
    bench.row(work, duration(times["3"]), bench.at_least(times["script 3"] / times["3"], 1))
    chance = sm.postselect(circuits[3], {"detectors": 0, "L0": 1}).probability
    by_sampling = times["Stim"] * 100 / (chance * _SHOTS)
    work = f"The same, over the {duration(by_sampling)} of Stim's sampler"
    bench.row(work, "", bench.at_least(by_sampling / times["3"], 3000))
    speed_up = bench.at_least(times["script 30"] / times["30"], None)
    bench.row("30 rounds: speed-up over that NumPy script", duration(times["30"]), speed_up)
    growth = bench.at_most(times["300"] / times["30"], 12)
    bench.row("300 rounds, over 30", duration(times["300"]), growth)

    if not bench.quick:
        _wide_codes(bench)
    _density(bench)
    _without_noise(bench)


def _wide_codes(bench: Bench) -> None:
    start = time.perf_counter()
    peak = peak_memory(partial(_logical_error_rate, memory_experiment(COLOUR, 5, 5)))
    memory = bench.at_most(peak / MIB, 1024, " MiB")
    bench.row("Colour code, distance 5, 5 rounds", duration(time.perf_counter() - start), memory)
    _distance_five(bench)
    for distance in (7, 11, 25):
        circuit, start = memory_experiment(SURFACE, distance, distance), time.perf_counter()
        try:
            raise AssertionError(_logical_error_rate(circuit))
        except sm.TooLargeError:
            cell = bench.at_most(time.perf_counter() - start, 2, " s")
        bench.row(f"The refusal of distance {distance}, {distance} rounds", "", cell)
    _many_values(bench)


def _on_cpus(count: int, call: Callable[[], float]) -> tuple[float, float]:
    """Return a call's value and its seconds, with the process held to so many CPUs."""
    cpus, start = os.sched_getaffinity(0), time.perf_counter()
    os.sched_setaffinity(0, sorted(cpus)[:count])
    try:
        return call(), time.perf_counter() - start
    finally:
        os.sched_setaffinity(0, cpus)


def _distance_five(bench: Bench) -> None:
    circuits = {rounds: memory_experiment(SURFACE, 5, rounds) for rounds in (2, 3, 5)}

    def on(count: int, source: Any, _: object) -> float:
        return _on_cpus(count, partial(_logical_error_rate, source))[0]

    def check(rounds: int, rate: float) -> None:
        assert_close(rate / _RATES[rounds], 1, 1e-10)

    calls: dict[str, Call] = {str(count): partial(on, count, circuits[5]) for count in (1, 2)}
    one, two = bench.time(lambda _: 5, calls, check, 1, 60, best_of=2).values()
    # After seconds of other work a fill is several times slower, which would flatter the ratio.
    (floor,) = bench.time(lambda _: 5, {"floor": fill(2**26)}, check, 1, 60, best_of=7).values()
    work = "Surface code, distance 5, 5 rounds, over filling 1 GiB"
    bench.row(work, duration(one), bench.at_most(one / floor, 150))
    bench.row("The same: speed-up on two cores", duration(two), bench.at_least(one / two, 1.3))
    peak = peak_memory(partial(_logical_error_rate, circuits[5]))
    bench.row("The same: memory", "", bench.at_most(peak / MIB, 2048, " MiB"))

    for rounds in (2, 3):
        calls = {
            "circuit": partial(on, 1, circuits[rounds]),
            "model": partial(on, 1, circuits[rounds].detector_error_model()),
        }
        own, by_model = bench.time(([rounds] * 3).__getitem__, calls, check, 3).values()
        work = f"Distance 5, {rounds} rounds: the circuit over its error model"
        bench.row(work, duration(own), bench.at_most(own / by_model, 1.5))
    earlier = release("0.5.0")
    kept = earlier.postselect(circuits[3], "detectors")
    _, then = _on_cpus(1, lambda: earlier.to_probabilities(kept, "L0")[1])
    bench.row(
        "Distance 5, 3 rounds: speed-up over 0.5.0", duration(own), bench.at_least(then / own, 100)
    )


def _many_values(bench: Bench) -> None:
    def values(distance: int, _: object) -> Any:
        kept = sm.postselect(memory_experiment("repetition_code:memory", distance, 2), "detectors")
        return sm.expectation_values(kept, [f"Z{2 * j}" for j in range(distance)])

    calls: dict[str, Call] = {str(distance): partial(values, distance) for distance in (20, 200)}
    few, many = bench.time(
        lambda seed: seed, calls, lambda _, z: assert_close(z, z**0, 0.01), 1
    ).values()
    work = "Z on each qubit of a postselected repetition code of distance 200, over 20"
    bench.row(work, duration(many), bench.at_most(many / few, 30))


def _checked_circuit(seed: int) -> stim.Circuit:
    """Return 500 noisy gates, with a noisy measurement of 8 stabilizers after the first 400."""
    gates = noisy_circuits(12, 500, seed)["Stim"]
    cut = len(gates) * 4 // 5
    tableau = gates[:cut].without_noise().to_tableau()
    checks = stim.Circuit()
    for qubit in range(8):
        checks.append("MPP", stim.target_combined_paulis(tableau.z_output(qubit)), RATE)
    return gates[:cut] + checks + gates[cut:]


def _density(bench: Bench) -> None:
    def density(circuit: stim.Circuit) -> Any:
        return sm.to_density_matrix(sm.postselect(circuit, "measurements"), workers=1).data

    def check(circuit: stim.Circuit, rho: Any) -> None:
        gates = circuit.without_noise().to_tableau(ignore_measurement=True)
        stabilizer, measured, indices = gates.z_output(11), circuit.copy(), np.arange(len(rho))
        measured.append("MPP", stim.target_combined_paulis(stabilizer))
        shots = measured.compile_sampler(seed=0).sample(40_000)
        sampled = 1 - 2 * shots[~shots[:, :8].any(axis=1), 8].mean()
        rows, factors = instances.pauli_action(stabilizer, indices)
        assert_close([rho[indices, rows] @ factors, np.trace(rho)], [sampled, 1], 0.02)

    calls = {"floor": fill(4**12), "ours": density}
    floor, ours = bench.time(_checked_circuit, calls, check, 3, patience=60, best_of=7).values()
    work = "Density matrix of 12 qubits and 500 gates, given 8 checks, over the floor"
    bench.row(work, duration(ours), bench.at_most(ours / floor, 3))


def _measured_circuit(seed: int) -> tuple[stim.Circuit, list[bool], Any]:
    """Return 10,000 gates on 1,000 qubits with 1,000 measurements, and one run's record and end."""
    circuit = stim.Circuit()
    for half in range(2):
        for name, qubits in instances.gates_of(instances.circuit(1000, 5000, 2 * seed + half)):
            circuit.append(name.replace("sx", "sqrt_x"), qubits)
        circuit.append("M", range(500, 1000))
    simulator = stim.TableauSimulator(seed=seed)
    simulator.do(circuit)
    return (
        circuit,
        simulator.current_measurement_record(),
        sm.to_density_matrix(simulator, range(8)),
    )


def _without_noise(bench: Bench) -> None:
    def given(case: Any) -> Any:
        return sm.to_density_matrix(sm.postselect(case[0], {"measurements": case[1]}), range(8))

    def plain(case: Any) -> None:
        sm.to_density_matrix(case[0], range(8))

    def check(case: Any, rho: Any) -> None:
        assert_close(rho.data, case[2].data, 1e-12)

    ours, none = bench.time(_measured_circuit, {"given": given, "plain": plain}, check, 3).values()
    work = "1,000 qubits without noise, given 1,000 outcomes, over the same with none"
    bench.row(work, duration(ours), bench.at_most(ours / none, 3))
