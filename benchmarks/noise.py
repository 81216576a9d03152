"""Exact density matrices of noisy circuits, with a depolarizing channel after each gate."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import stim
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error

import qiskit_stabmat as sm

from . import instances
from .harness import MIB, Bench, Call, duration, fill, peak_memory
from .instances import assert_close
from .releases import release

RATE = 0.001


def noisy_circuits(n: int, length: int, seed: int) -> dict[str, Any]:
    """Return one circuit for both libraries. Aer's rate counts the identity among the errors."""
    errors = {k: depolarizing_error(RATE * 4**k / (4**k - 1), k) for k in (1, 2)}
    noisy, lines = QuantumCircuit(n), []
    for item in instances.circuit(n, length, seed).data:
        qubits = [noisy.find_bit(qubit).index for qubit in item.qubits]
        noisy.append(item.operation, qubits)
        noisy.append(errors[len(qubits)], qubits)
        name, targets = item.name.replace("sx", "sqrt_x"), " ".join(map(str, qubits))
        lines += [f"{name} {targets}", f"DEPOLARIZE{len(qubits)}({RATE}) {targets}"]
    return {"Qiskit": noisy, "Stim": stim.Circuit("\n".join(lines))}


def _ours(library: str, case: dict[str, Any]) -> Any:
    return sm.to_density_matrix(case[library], workers=1).data


def _check_by_sampling(case: dict[str, Any], rho: Any) -> None:
    """Compare the expectation of one stabilizer with what Stim samples."""
    circuit, indices = case["Stim"], np.arange(len(rho))
    stabilizer = circuit.without_noise().to_tableau().z_output(0)
    measured = circuit.copy()
    measured.append("MPP", stim.target_combined_paulis(stabilizer))
    rows, factors = instances.pauli_action(stabilizer, indices)
    sampled = 1 - 2 * measured.compile_sampler(seed=0).sample(40_000).mean()
    assert_close([rho[indices, rows] @ factors, np.trace(rho)], [sampled, 1], 0.02)


def run(bench: Bench) -> None:
    """Time the whole call on one thread, from each library's circuit."""
    libraries = ("Stim", "Qiskit")
    ours: dict[str, Call] = {library: partial(_ours, library) for library in libraries}
    bench.table("Work", "Beside", *(f"From {library}" for library in libraries))

    def row(work: str, peer: float, cells: list[str]) -> None:
        bench.row(work, duration(peer), *cells)

    calls = {"floor": fill(4**12), **ours}
    times = bench.time(partial(noisy_circuits, 12, 500), calls, _check_by_sampling, patience=60)
    floor = times["floor"]
    ratios = [bench.at_most(times[name] / floor, 1.8) for name in libraries]
    row("12 qubits, 500 gates, over the floor", floor, ratios)

    for n, length, target in [(6, 100, 5)] + [(10, 500, 400)] * (not bench.quick):
        calls = {"fused": partial(_aer, True), "plain": partial(_aer, False), **ours}
        times = bench.time(
            partial(_with_aers_circuit, n, length), calls, _check_by_aer, 5 if n < 10 else 1
        )
        peer = min(times["fused"], times["plain"])
        ratios = [bench.at_least(peer / times[name], target) for name in libraries]
        row(f"{n} qubits, {length} gates, speed-up over Aer", peer, ratios)

    case = noisy_circuits(13, 500, 0)
    extras = [(peak_memory(partial(call, case)) - 16 * 4**13) / MIB for call in ours.values()]
    cells = [bench.at_most(extra, 64, " MiB") for extra in extras]
    bench.row("13 qubits, memory beyond the result", "", *cells)
    _surface_code(bench)
    _beside_an_earlier_release(bench)


def _with_aers_circuit(n: int, length: int, seed: int) -> dict[str, Any]:
    case = noisy_circuits(n, length, seed)
    case["saving"] = case["Qiskit"].copy()
    case["saving"].save_density_matrix()
    return case


def _aer(fusion: bool, case: dict[str, Any]) -> None:
    simulator = AerSimulator(method="density_matrix", fusion_enable=fusion)
    result = simulator.run(case["saving"], shots=1).result()
    case["Aer"] = np.asarray(result.data()["density_matrix"])  # The run without fusion is last.


def _check_by_aer(case: dict[str, Any], rho: Any) -> None:
    assert_close(rho, case["Aer"], 1e-12)


def _surface_code(bench: Bench) -> None:
    short, long = (
        instances.memory_experiment("surface_code:rotated_memory_z", 11, r) for r in (11, 110)
    )
    readout = next(item for item in reversed(list(short)) if item.name == "M")
    # Two rows of four data qubits, among which some stabilizers lie whole.
    kept = [readout.targets_copy()[j].value for j in (0, 1, 2, 3, 11, 12, 13, 14)]

    def density(circuit: stim.Circuit, _: object) -> Any:
        return circuit, sm.to_density_matrix(circuit, kept, workers=1).data

    def check(_: object, result: Any) -> None:
        circuit, rho = result
        shots = (circuit + stim.Circuit(f"M {' '.join(map(str, kept))}")).compile_sampler(seed=0)
        outcomes = shots.sample(10_000)[:, -8:] @ (1 << np.arange(8))
        assert_close(np.bincount(outcomes, minlength=256) / 10_000, rho.diagonal(), 0.01)

    def error_model(_: object) -> None:
        short.detector_error_model()

    calls: dict[str, Call] = {
        "model": error_model,
        "short": partial(density, short),
        "long": partial(density, long),
    }
    times = bench.time(lambda seed: seed, calls, check, 2)
    bench.table("8 qubits of a surface code, distance 11", "Time", "Ratio")
    ratio = bench.at_most(times["short"] / times["model"], 5)
    bench.row("11 rounds, over `detector_error_model()`", duration(times["short"]), ratio)
    ratio = bench.at_most(times["long"] / times["short"], 12)
    bench.row("110 rounds, over that", duration(times["long"]), ratio)


def _beside_an_earlier_release(bench: Bench) -> None:
    """Time what 0.5.0 had made slower."""
    earlier, model = release("0.4.0"), NoiseModel()
    model.add_all_qubit_quantum_error(depolarizing_error(RATE, 2), ["cx", "cz"])
    model.add_all_qubit_quantum_error(depolarizing_error(RATE, 1), ["h", "s"])

    def adding(package: Any, circuit: Any) -> None:
        package.with_noise(circuit, model)

    def checking(package: Any, case: dict[str, Any]) -> None:
        assert package.cross_check(case["Qiskit"], case["Stim"]).ok

    bench.table("Work", "0.4.0", "Now, over that")
    for work, make, call in (
        ("`with_noise`, 10 qubits, 500 gates", partial(instances.circuit, 10, 500), adding),
        (
            "`cross_check` of two noisy circuits, 6 qubits",
            partial(noisy_circuits, 6, 100),
            checking,
        ),
    ):
        calls: dict[str, Call] = {"then": partial(call, earlier), "now": partial(call, sm)}
        then, now = bench.time(make, calls, lambda *_: None).values()
        bench.row(work, duration(then), bench.at_most(now / then, 1))
