"""Both twirls under the models of IBM's fake backends, beside Aer's density matrix."""

from __future__ import annotations

import copy
from functools import cache, partial
from typing import Any

import numpy as np
import stim
from qiskit import QuantumCircuit, transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Clifford, DensityMatrix, SparsePauliOp, SuperOp
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, thermal_relaxation_error
from qiskit_ibm_runtime import fake_provider

import qiskit_stabmat as sm
from qiskit_stabmat.adapters.qiskit.noise import errors, passes
from qiskit_stabmat.keywords import Twirl
from qiskit_stabmat.mixed import channels, twirls

from . import instances
from .harness import MIB, Bench, Call, duration, number, peak_memory

_BACKENDS = ("FakeManilaV2", "FakeNairobiV2", "FakeGuadalupeV2", "FakeSherbrooke", "FakeTorino")
_TWIRLS: tuple[Twirl, ...] = ("adapted", True)
_SIMULATED_QUBITS = 10


@cache
def _device(name: str) -> tuple[Any, Any]:
    backend = getattr(fake_provider, name)()
    return backend, NoiseModel.from_backend(backend)


def _for_aer(model: Any, qubits: list[int]) -> Any:
    """Drop the errors on other qubits, which Aer would spend its time on."""
    small, kept = copy.copy(model), set(qubits)
    small._local_quantum_errors = {
        name: {on: error for on, error in errors.items() if kept.issuperset(on)}
        for name, errors in model._local_quantum_errors.items()
    }
    return AerSimulator(method="density_matrix", noise_model=small, max_parallel_threads=1)


def _active(circuit: Any) -> list[int]:
    gates = instances.gates_of(circuit)
    return sorted({q for name, qubits in gates if name not in ("delay", "barrier") for q in qubits})


def _relative_errors(level: int, seed: int) -> list[float]:
    """Return that of the infidelity with each twirl, for one scheduled circuit."""
    backend, model = _device(_BACKENDS[seed % len(_BACKENDS)])
    n, method = min(4 + seed // 10, backend.num_qubits), ("alap", "asap")[seed % 2]
    for attempt in range(seed, seed + 10_000, 1000):  # Routing may take in too many qubits.
        ideal = instances.circuit(n, 5 * n, attempt)
        options = {"optimization_level": level, "scheduling_method": method}
        circuit = transpile(ideal, backend, seed_transpiler=1, **options)
        ends = circuit.layout.final_index_layout()
        if len(active := sorted({*_active(circuit), *ends})) <= _SIMULATED_QUBITS:
            break
    saving = circuit.copy_empty_like()
    for item in circuit.data:  # Aer would simulate a qubit that only waits.
        if circuit.find_bit(item.qubits[0]).index in active:
            saving.append(item)
    saving.save_density_matrix(ends)
    rho = np.asarray(_for_aer(model, active).run(saving, shots=1).result().data()["density_matrix"])
    vector = sm.to_vector(ideal)
    expected = 1 - np.vdot(vector, rho @ vector).real
    found = (sm.infidelity(sm.with_noise(circuit, model, twirl=t), ideal, ends) for t in _TWIRLS)
    return [abs(value / expected - 1) for value in found]


def _with_feedback(seed: int) -> list[float]:
    """Return the same for a dynamic circuit. Aer would sample it, so each record is summed here."""
    backend = GenericBackendV2(4, control_flow=True, seed=seed)
    model, circuit = NoiseModel.from_backend(backend, readout_error=False), QuantumCircuit(4, 1)
    for step in range(3):
        circuit.compose(instances.circuit(3, 8, 10 * seed + step), range(3), inplace=True)
        circuit.h(3)
        circuit.cz(3, step)
        circuit.measure(3, 0)
        with circuit.if_test((0, 1)):
            circuit.x(3)
            circuit.z(step)
        circuit.delay(9000, range(4))
    circuit = transpile(circuit, backend, initial_layout=range(4), optimization_level=1)

    def evolved(block: Any, places: list[int], states: list[Any]) -> list[Any]:
        for item in block.data:
            on = [places[block.find_bit(qubit).index] for qubit in item.qubits]
            if item.name == "measure":
                states = [(states[0] + states[1]).evolve(np.diag(d), on) for d in ([1, 0], [0, 1])]
            elif item.name == "if_else":
                states = [states[0], *evolved(item.operation.blocks[0], on, states[1:])]
            elif item.name != "delay":
                states = [state.evolve(SuperOp(item.operation), on) for state in states]
        return states

    start = DensityMatrix.from_int(0, 16)
    true = evolved(sm.with_noise(circuit, model, twirl="adapted"), [0, 1, 2, 3], [start, 0 * start])
    vector, target = sm.to_vector(circuit), sm.to_check_matrix(circuit)
    expected = 1 - np.vdot(vector, (true[0] + true[1]).data @ vector).real
    found = (sm.infidelity(sm.with_noise(circuit, model, twirl=t), target) for t in _TWIRLS)
    return [abs(value / expected - 1) for value in found]


def run(bench: Bench) -> None:
    """Measure the error of both twirls, and time whole calls."""
    columns = [f"{name}: {what}" for name in ("Adapted", "Plain") for what in ("median", "worst")]
    bench.table("The relative error of the infidelity", *columns)
    for level in (1, 2):
        seeds = range(0, 50, 6 if bench.quick else 1)
        adapted, plain = 100 * np.array([_relative_errors(level, seed) for seed in seeds]).T
        cells = [bench.at_most(np.median(adapted), 0.5, "%"), bench.at_most(adapted.max(), 2, "%")]
        work = f"{len(seeds)} scheduled circuits of 4 to 8 qubits, level {level}"
        bench.row(work, *cells, f"{number(np.median(plain))}%", f"{number(plain.max())}%")
    seeds = range(0, 20, 6 if bench.quick else 1)
    adapted, plain = 100 * np.array([_with_feedback(seed) for seed in seeds]).T
    cells = [bench.at_most(np.median(adapted), 0.5, "%"), bench.at_most(adapted.max(), 2, "%")]
    work = f"{len(seeds)} circuits of 4 qubits with 3 active resets or teleported gates"
    bench.row(work, *cells, f"{number(np.median(plain))}%", f"{number(plain.max())}%")
    bench.table("Work", "Ours", "Beside", "Ratio")
    _whole_device(bench)
    _benchmarking(bench)
    _depth(bench)


def _depth(bench: Bench) -> None:
    model, error = NoiseModel(), thermal_relaxation_error(100, 80, 0.1)
    model.add_all_qubit_quantum_error(error.tensor(error), "cx")
    model.add_all_qubit_quantum_error(error, ["h", "measure", "reset"])

    def noisy(rounds: int, twirl: Twirl) -> Any:
        code = stim.Circuit.generated("surface_code:rotated_memory_z", distance=5, rounds=rounds)
        return sm.with_noise(sm.to_qiskit_circuit(code), model, twirl=twirl)

    def value(circuit: Any, _: object = None) -> None:
        sm.expectation_value(circuit, "Z1")

    calls: dict[str, Call] = {str(r): partial(value, noisy(r, "adapted")) for r in (60, 600)}
    short, long = bench.time(lambda seed: seed, calls, lambda *_: None, 2, patience=10).values()
    work = "The adapted twirl on 49 qubits: 600 rounds, over 60"
    bench.row(work, duration(long), duration(short), bench.at_most(long / short, 15))
    adapted, plain = (peak_memory(partial(value, noisy(600, twirl))) / MIB for twirl in _TWIRLS)
    cells = f"{number(adapted)} MiB", f"{number(plain)} MiB", bench.at_most(adapted / plain, 2)
    bench.row("Its memory, over the plain twirl's", *cells)


def _forget() -> None:
    """Empty all that an earlier call with the same model leaves."""
    errors._known_errors.clear()
    caches = errors._of_operators, errors._operators_of, passes._relaxation
    for function in (*caches, channels.channel, twirls.adapted):
        function.cache_clear()


def _whole_device(bench: Bench) -> None:
    backend, model = _device("FakeTorino")
    ghz, reached = QuantumCircuit(backend.num_qubits), [0]
    ghz.h(0)
    for qubit in reached:
        for other in set(backend.coupling_map.neighbors(qubit)).difference(reached):
            ghz.cx(qubit, other)
            reached.append(other)
    options = {"scheduling_method": "alap", "initial_layout": sorted(reached)}
    circuit = transpile(ghz, backend, seed_transpiler=1, **options)
    observable = SparsePauliOp("I" * (len(reached) - 2) + "ZZ").apply_layout(circuit.layout)

    def ours(twirl: Twirl, is_first: bool, _: object) -> Any:
        if is_first:
            _forget()
        return sm.expectation_value(sm.with_noise(circuit, model, twirl=twirl), observable)

    def building(_: object) -> None:
        NoiseModel.from_backend(backend)

    def check(_: object, value: float) -> None:
        assert 0.5 < value < 1

    calls: dict[str, Call] = {"peer": building}
    for twirl in _TWIRLS:
        calls |= {f"{twirl} {first}": partial(ours, twirl, first) for first in (True, False)}
    # A first call empties the caches for the others, so each has several turns of its own.
    times = {
        name: bench.time(lambda seed: seed, {name: call}, check, 2)[name]
        for name, call in calls.items()
    }
    for twirl in _TWIRLS:
        for first, target in ((True, 0.2), (False, 0.05)):
            work = f"`with_noise(twirl={twirl!r})` and one value on 133 qubits, over `from_backend`"
            own, peer = times[f"{twirl} {first}"], times["peer"]
            cells = duration(own), duration(peer), bench.at_most(own / peer, target)
            bench.row(work if first else "The same again, with the same model", *cells)


def _benchmarking(bench: Bench) -> None:
    backend, model = _device("FakeManilaV2")
    simulator = AerSimulator(method="density_matrix", noise_model=model, max_parallel_threads=1)

    def make(seed: int) -> tuple[list[Any], list[Any]]:
        circuits = []
        for length in range(1, 100, 5):
            circuit = QuantumCircuit(2)
            for j in range(length):
                circuit.compose(instances.clifford(2, 1000 * seed + j).to_circuit(), inplace=True)
                circuit.barrier()
            circuits.append(circuit.compose(Clifford(circuit).adjoint().to_circuit()))
        saving = transpile(circuits, backend, initial_layout=[0, 1], optimization_level=1)
        plain = [circuit.copy() for circuit in saving]
        for circuit in saving:
            circuit.save_probabilities([0, 1])
        return plain, saving

    def ours(case: Any) -> Any:
        _forget()
        noisy = (sm.with_noise(circuit, model, twirl="adapted") for circuit in case[0])
        return [sm.to_probabilities(circuit, qubits=[0, 1]) for circuit in noisy]

    def aer(case: Any) -> Any:
        result = simulator.run(case[1], shots=1).result()
        return [result.data(j)["probabilities"] for j in range(len(case[1]))]

    def check(case: Any, tables: Any) -> None:
        instances.assert_close(tables, aer(case), 0.02)

    own, peer = bench.time(make, {"ours": ours, "Aer": aer}, check, 2).values()
    work = "20 two-qubit benchmarking circuits on `FakeManilaV2`: speed-up over Aer"
    bench.row(work, duration(own), duration(peer), bench.at_least(peer / own, 1.5))
