"""Results that are mostly zeros, and fixed costs. All are on one thread."""

from __future__ import annotations

import subprocess
import sys
from functools import partial
from statistics import median
from typing import Any

import cirq
import numpy as np
import stim

import qiskit_stabmat as sm

from . import instances
from .harness import MIB, Bench, Call, duration, fill, in_child, number
from .instances import assert_close

_PATCHING = """
import time, qiskit, qiskit.quantum_info, qiskit_stabmat
start = time.perf_counter()
qiskit_stabmat.patch()
print(time.perf_counter() - start)
"""


def _ghz_amplitude(n: int) -> complex:
    return complex(sm.to_vector(instances.ghz(n), workers=1)[-1])


def run(bench: Bench) -> None:
    """Time whole calls."""
    bench.table("Work", "Ours", "Beside", "Ratio")
    for part in (_sparse, _from_stim, _from_cirq):
        part(bench)
    seconds = [float(subprocess.check_output([sys.executable, "-c", _PATCHING])) for _ in range(5)]
    bench.row(
        "`patch()`, once Qiskit is imported",
        bench.at_most(1000 * median(seconds), 100, " ms"),
        "",
        "",
    )


def _sparse(bench: Bench) -> None:
    def check(_: object, vector: Any) -> None:
        assert_close([vector[0], vector[-1], np.count_nonzero(vector)], [0.5**0.5, 0.5**0.5, 2])

    calls: dict[str, Call] = {"floor": fill(2**26), "ours": partial(sm.to_vector, workers=1)}
    floor, ours = bench.time(lambda _: instances.ghz(26), calls, check, 3, 60).values()
    work = "A GHZ vector of 26 qubits, over the floor"
    bench.row(work, duration(ours), duration(floor), bench.at_most(100 * ours / floor, 2, "%"))
    _, _, resident = in_child(partial(_ghz_amplitude, 18), partial(_ghz_amplitude, 26))
    bench.row("Its resident memory", bench.at_most(resident / MIB, 32, " MiB"), "1,024 MiB", "")

    def touched(_: object) -> None:
        np.zeros(4**12, complex)[::256] = 1

    calls = {"floor": fill(4**12), "pages": touched, "ours": partial(sm.to_matrix, workers=1)}
    for name, hadamards in (("1 entry in 64", 6), ("1 entry in 4,096", 0)):
        make = partial(instances.with_hadamards, 12, hadamards)
        floor, pages, ours = bench.time(make, calls, instances.check_dense, patience=60).values()
        work = f"A matrix of 12 qubits, {name}, over the floor"
        ratio = f"{bench.at_most(ours / floor, 0.85)}; {number(ours / pages)} x touching each page"
        bench.row(work, duration(ours), duration(floor), ratio)


def _stim_circuit(n: int, seed: int) -> stim.Circuit:
    gates = instances.gates_of(instances.circuit(n, 10 * n, seed))
    lines = (f"{name.replace('sx', 'sqrt_x')} {' '.join(map(str, on))}" for name, on in gates)
    return stim.Circuit("\n".join([*lines, f"I {n - 1}"]))


def _simulated(circuit: stim.Circuit) -> None:
    simulator = stim.TableauSimulator()
    simulator.do_circuit(circuit)
    simulator.state_vector()


def _by_tableau(convert: Call, circuit: stim.Circuit) -> None:
    convert(stim.Tableau.from_circuit(circuit))


def _from_stim(bench: Bench) -> None:
    def check(circuit: stim.Circuit, result: Any) -> None:
        tableau = circuit.to_tableau()
        assert_close(result, (sm.to_vector if result.ndim == 1 else sm.to_matrix)(tableau))

    for function in (sm.to_vector, sm.to_matrix):
        convert: Call = partial(function, workers=1)
        calls: dict[str, Call] = {"ours": convert, "tableau": partial(_by_tableau, convert)}
        if function is sm.to_vector:
            calls["Stim"] = _simulated
        for n in (4, 6, 8, 10):
            ours, other, *peer = bench.time(partial(_stim_circuit, n), calls, check).values()
            ratio = bench.at_most(ours / other, 1.3)
            ratio += "".join(f"; {number(ours / own)} x Stim's simulator" for own in peer)
            work = f"`{function.__name__}` of a Stim circuit of {n} qubits, over its tableau"
            bench.row(work, duration(ours), duration(other), ratio)


def _from_cirq(bench: Bench) -> None:
    gates: dict[str, Any] = {"h": cirq.H, "s": cirq.S, "x": cirq.X, "sx": cirq.X**0.5}
    gates |= {"cx": cirq.CX, "cz": cirq.CZ}

    def make(seed: int) -> tuple[Any, Any]:
        circuit, line = instances.circuit(10, 200, seed), cirq.LineQubit.range(10)
        operations = (
            gates[name](*(line[q] for q in on)) for name, on in instances.gates_of(circuit)
        )
        return circuit, cirq.Circuit(operations)

    def check(pair: Any, vector: Any) -> None:
        assert_close(vector, sm.to_vector(pair[0]), 1e-12)

    calls: dict[str, Call] = {
        "Qiskit": lambda pair: sm.to_vector(pair[0]),
        "Cirq": lambda pair: sm.to_vector(pair[1]),
    }
    other, ours = bench.time(make, calls, check).values()
    work = "200 gates from Cirq, over the same from Qiskit"
    bench.row(work, duration(ours), duration(other), bench.at_most(ours / other, 4))
