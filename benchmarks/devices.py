"""Transpiled circuits, noise models and channels."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from itertools import product
from typing import Any

import numpy as np
from qiskit import transpile
from qiskit.quantum_info import PTM, Clifford, SuperOp, pauli_basis
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error

import qiskit_stabmat as sm
from qiskit_stabmat.circuits import pending
from qiskit_stabmat.dropin.replacement import originals

from . import instances
from .harness import Bench, Call, duration, fill, number
from .instances import assert_close
from .noise import RATE, noisy_circuits


def run(bench: Bench) -> None:
    """Time whole calls on one thread."""
    bench.table("Work", "Ours", "Beside", "Ratio")
    for part in (_transpiled, _noise_model, _channels, _patched):
        part(bench)


def _transpiled(bench: Bench) -> None:
    for_device = partial(
        transpile,
        coupling_map=CouplingMap.from_heavy_hex(5),
        basis_gates=["cz", "rz", "sx", "x"],
        optimization_level=2,
        seed_transpiler=1,
    )

    def make(seed: int) -> dict[int, Any]:
        circuits = {length: instances.circuit(40, length, seed) for length in (400, 4000)}
        return {length: (circuit, for_device(circuit)) for length, circuit in circuits.items()}

    def ours(length: int, case: dict[int, Any]) -> Any:
        # Each call meets its gates for the first time, as a user's does.
        pending._split.cache_clear()
        pending._as_clifford.cache_clear()
        return case[length], sm.to_check_matrix(case[length][1])

    def transpiling(case: dict[int, Any]) -> None:
        for_device(case[400][0])

    def check(_: object, result: Any) -> None:
        (circuit, transpiled), state = result
        part = sm.to_check_matrix(state, qubits=transpiled.layout.final_index_layout())
        assert part.equiv(sm.to_check_matrix(Clifford(circuit)))

    calls: dict[str, Call] = {
        "peer": transpiling,
        "short": partial(ours, 400),
        "long": partial(ours, 4000),
    }
    peer, short, long = bench.time(make, calls, check, 3).values()
    work = "`to_check_matrix` of 40 qubits and 400 gates at level 2, over `transpile`"
    bench.row(work, duration(short), duration(peer), bench.at_most(short / peer, 10))
    bench.row("Ten times the gates, over that", duration(long), "", bench.at_most(long / short, 12))


def _aer(method: str, options: dict[str, Any], case: dict[str, Any]) -> None:
    simulator = AerSimulator(method=method, **options)
    case["peer"] = np.asarray(simulator.run(case["saving"], shots=1).result().data()[method])


def _beside_aer(
    bench: Bench,
    work: str,
    target: int,
    make: Callable[[int], Any],
    calls: dict[str, Call],
    method: str,
    **options: Any,
) -> None:
    """Time ``calls``, of which ours is the last, beside Aer on one thread and on all cores."""
    aers: dict[str, Call] = {}
    for threads, fusion in product((0, 1), (True, False)):
        settings = options | {"max_parallel_threads": threads, "fusion_enable": fusion}
        aers[f"{threads} {fusion}"] = partial(_aer, method, settings)
    times = bench.time(make, aers | calls, _same_as_the_peer, 1, patience=0.3)
    *peers, own = times.values()
    on_all, on_one = min(peers), min(peers[2:])
    bench.row(work, duration(own), duration(on_one), bench.at_least(on_one / own, target))
    bench.row("The same, with Aer on all cores", "", duration(on_all), number(on_all / own))


def _noise_model(bench: Bench) -> None:
    model = NoiseModel()
    model.add_all_qubit_quantum_error(depolarizing_error(RATE, 1), ["h", "s", "sx", "x", "y", "z"])
    model.add_all_qubit_quantum_error(depolarizing_error(RATE, 2), ["cx", "cz", "swap"])

    def make(seed: int) -> dict[str, Any]:
        case = {"circuit": instances.circuit(10, 500, seed)}
        case["saving"] = case["circuit"].copy()
        case["saving"].save_density_matrix()
        return case

    def ours(case: dict[str, Any]) -> Any:
        return sm.to_density_matrix(sm.with_noise(case["circuit"], model), workers=1).data

    work = "`with_noise` and the density matrix, 10 qubits and 500 gates: speed-up over Aer"
    _beside_aer(bench, work, 300, make, {"ours": ours}, "density_matrix", noise_model=model)


def _same_as_the_peer(case: dict[str, Any], result: Any) -> None:
    assert_close(result, case["peer"], 1e-12)


def _channels(bench: Bench) -> None:
    def make(n: int, seed: int) -> dict[str, Any]:
        case = noisy_circuits(n, 100, seed)
        case["saving"] = case["Qiskit"].copy()
        case["saving"].save_superop()
        return case

    def by_qiskit(case: dict[str, Any]) -> None:
        SuperOp(case["Qiskit"])

    def ours(form: Any, case: dict[str, Any]) -> Any:
        return sm.to_channel(case["Qiskit"], form=form, workers=1)

    calls: dict[str, Call] = {"Qiskit": by_qiskit, "ours": lambda case: ours("superop", case).data}
    work = "`to_channel`, 5 qubits and 100 noisy gates: speed-up over the faster of Aer and Qiskit"
    _beside_aer(bench, work, 200, partial(make, 5), calls, "superop")

    def check(case: dict[str, Any], channel: Any) -> None:
        """Compare what it makes of all zeros, which each form keeps in its own way."""
        rho = sm.to_density_matrix(case["Stim"])
        if isinstance(channel, PTM):
            of_zeros = reduce(np.kron, [np.array([1, 0, 0, 1])] * 6)
            paulis = pauli_basis(6)[:256]
            assert_close((channel.data @ of_zeros)[:256], list(map(rho.expectation_value, paulis)))
        elif isinstance(channel, SuperOp):
            assert_close(channel.data[:, 0], rho.data.T.reshape(-1))
        else:
            assert_close(channel.data[:64, :64], rho.data)

    forms = ("superop", "choi", "ptm")
    calls = {"floor": fill(16**6), **{f: partial(ours, f) for f in forms}}
    times = bench.time(partial(make, 6), calls, check, 3, patience=60, best_of=7)
    floor = times["floor"]
    for form in forms:
        ratio = bench.at_most(times[form] / floor, 3)
        bench.row(
            f"`{form}` of 6 qubits, over the floor", duration(times[form]), duration(floor), ratio
        )


def _patched(bench: Bench) -> None:
    def unpatched(kind: type, case: dict[str, Any]) -> None:
        with originals():
            case["peer"] = kind(case["source"]).data

    makers: list[tuple[str, Any, Callable[[int], Any]]] = [
        ("`SuperOp(circuit)`, 100 gates", SuperOp, partial(instances.circuit, 5, 100)),
        ("`PTM(clifford)`", PTM, partial(instances.clifford, 5)),
    ]
    with sm.patched():
        for name, kind, make in makers:
            calls: dict[str, Call] = {
                "peer": partial(unpatched, kind),
                "ours": partial(_patched_call, kind),
            }
            peer, own = bench.time(partial(_case_of, make), calls, _same_as_the_peer, 2).values()
            work = f"Patched {name}, 5 qubits: speed-up over unpatched"
            bench.row(work, duration(own), duration(peer), bench.at_least(peer / own, 30))


def _case_of(make: Callable[[int], Any], seed: int) -> dict[str, Any]:
    return {"source": make(seed)}


def _patched_call(kind: type, case: dict[str, Any]) -> Any:
    return kind(case["source"]).data
