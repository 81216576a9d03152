"""The Sampler and the writer, beside Aer's fastest method and beside Stim itself."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import stim
from qiskit import QuantumCircuit
from qiskit_aer.noise import NoiseModel, depolarizing_error
from qiskit_aer.primitives import SamplerV2 as AerSampler

import qiskit_stabmat as sm
from qiskit_stabmat.primitives import SamplerV2

from .harness import Bench, Call, duration

_AER_SHOTS = 250  # Of a wide circuit. Aer runs each shot anew, so its time is scaled up.
_NAMES = {"h": "H", "s": "S", "cx": "CX", "measure": "M"}


def _model(gates: list[str], n: int) -> Any:
    model = NoiseModel()
    model.add_all_qubit_quantum_error(depolarizing_error(0.01, n), gates)
    return model


def _layers(n: int, depth: int, seed: int) -> Any:
    """Return an echo: layers of H or S and of CX, then the same undone, and a measurement."""
    rng, half = np.random.default_rng(seed), QuantumCircuit(n)
    for layer in range(depth // 2):
        for qubit in range(n):
            (half.h if rng.integers(2) else half.s)(qubit)
        for qubit in range(layer % 2 * (n > 2), n - 1, 2):
            half.cx(qubit, qubit + 1)
    return half.compose(half.inverse()).measure_all(inplace=False)


def _long_range_cx(n: int) -> Any:
    """Return a CX from the first qubit to the last, by a chain of teleportations."""
    circuit = QuantumCircuit(n, n)
    circuit.h(0)
    for near in range(1, n - 2, 2):
        circuit.h(near)
        circuit.cx(near, near + 1)
    for near in range(0, n - 1, 2):
        circuit.cx(near, near + 1)
    circuit.cx(n - 2, n - 1)
    for qubit in range(1, n - 1):
        is_z = qubit % 2 and qubit < n - 2
        if not is_z:
            circuit.h(qubit)
        circuit.measure(qubit, qubit)
        with circuit.if_test((qubit, 1)):
            circuit.x(n - 1) if is_z else circuit.z(0)
    circuit.measure([0, n - 1], [0, n - 1])
    return circuit


def _ours(model: Any, shots: int, circuit: Any) -> Any:
    return SamplerV2(model).run([circuit], shots=shots).result()[0].join_data()


def _aer(method: str, model: Any, shots: int, circuit: Any) -> Any:
    options = {"method": method, "noise_model": model, "max_parallel_threads": 1}
    return (
        AerSampler(options={"backend_options": options})
        .run([circuit], shots=shots)
        .result()[0]
        .join_data()
    )


def _check(model: Any, circuit: Any, shots: Any) -> None:
    """Compare the first bit's mean with its exact value."""
    is_dynamic = "if_else" in circuit.count_ops()  # Its first bit is a coin, whatever the noise.
    chance = 0.5 if is_dynamic else sm.to_probabilities(sm.with_noise(circuit, model), 0)[1]
    mean = (shots.array[:, -1] & 1).mean()
    assert abs(mean - chance) < 3 / np.sqrt(shots.num_shots)


def _beside_aer(bench: Bench, work: str, make: Any, model: Any, shots: int, target: float) -> None:
    n = make(0).num_qubits
    methods = ["stabilizer", *["statevector", "density_matrix"] * (n <= 10)]
    few = shots if n <= 10 else _AER_SHOTS
    calls: dict[str, Call] = {method: partial(_aer, method, model, few) for method in methods}
    times = bench.time(
        make, {"ours": partial(_ours, model, shots), **calls}, partial(_check, model), 2
    )
    own = times.pop("ours")
    peer = min(times.values()) * shots / few
    bench.row(
        f"{work}: speed-up over Aer",
        duration(own),
        duration(peer),
        bench.at_least(peer / own, target),
    )


def _appending(circuit: Any) -> None:
    result = stim.Circuit()
    for item in circuit.data:
        if name := _NAMES.get(item.name, "S_DAG" if item.name == "sdg" else None):
            result.append(name, [circuit.find_bit(qubit).index for qubit in item.qubits])


def run(bench: Bench) -> None:
    """Time whole jobs on one thread, with a depolarizing error of 1% on each CX."""
    bench.table("Work", "Ours", "Beside", "Ratio")
    model, wide = _model(["cx"], 2), partial(_layers, 127, 20)
    _beside_aer(bench, "127 qubits, 3,800 gates, 10,000 shots", wide, model, 10_000, 1500)
    _beside_aer(
        bench, "2 qubits, 126 gates, 1,000 shots", partial(_layers, 2, 42), model, 1000, 1.5
    )
    _beside_aer(
        bench, "10 qubits, 290 gates, 1,000 shots", partial(_layers, 10, 20), model, 1000, 100
    )
    work = "A CX across 41 qubits with an error on each correction, 10,000 shots"
    _beside_aer(bench, work, lambda _: _long_range_cx(41), _model(["x", "z"], 1), 10_000, 50)

    def make(seed: int) -> tuple[Any, Any, Any]:
        return (
            wide(seed),
            _layers(127, 200, seed),
            sm.to_stim_circuit(sm.with_noise(wide(seed), model)),
        )

    def ours(which: int, shots: int, case: Any) -> None:
        _ours(model, shots, case[which])

    def packed(case: Any) -> None:
        case[2].compile_sampler().sample(1_000_000, bit_packed=True)

    def writing(case: Any) -> None:
        sm.to_stim_circuit(case[0])

    calls: dict[str, Call] = {
        "few": partial(ours, 0, 10_000),
        "deep": partial(ours, 1, 10_000),
        "more": partial(ours, 0, 100_000),
        "most": partial(ours, 0, 1_000_000),
        "Stim": packed,
        "writing": writing,
        "appending": lambda case: _appending(case[0]),
    }
    times = bench.time(make, calls, lambda *_: None, 2)
    for work, name, beside, cell in (
        ("127 qubits, 1,000,000 shots, over Stim's packed sampler", "most", "Stim", 1.5),
        ("Ten times the gates, over 10,000 shots of 3,800", "deep", "few", 12),
        ("Ten times the shots, over 100,000", "most", "more", 12),
    ):
        ratio = bench.at_most(times[name] / times[beside], cell)
        bench.row(work, duration(times[name]), duration(times[beside]), ratio)
    own, peer = times["writing"], times["appending"]
    work = "`to_stim_circuit` of 3,800 gates: speed-up over a loop of `stim.Circuit.append`"
    bench.row(work, duration(own), duration(peer), bench.at_least(peer / own, 4))
