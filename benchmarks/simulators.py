"""A Clifford applied on one thread, beside the fastest simulators, and what Qiskit's phase adds."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import cache, partial
from statistics import median
from typing import Any, NamedTuple

import cirq
import numpy as np
import qiskit
import qsimcirq
import qulacs
from qulacs.circuit import QuantumCircuitOptimizer
from threadpoolctl import threadpool_limits

import qiskit_stabmat as sm
from qiskit_stabmat.adapters.inputs import read

from . import instances
from .harness import Bench, Call, duration, number

QULACS_TARGETS = {6: None, 10: None, 12: 1.2, 14: 2, 16: 4, 20: 17}
_QULACS_NAMES = {"cx": "CNOT", "sdg": "Sdag", "sx": "sqrtX"}
_GREEDY = qiskit._accelerate.synthesis.clifford.synth_clifford_greedy


class Case(NamedTuple):
    """A Clifford, a vector, and a peer's runs of its circuit: one for each of some settings.

    ``from_clifford`` is the peer's whole way, from the user's Clifford and vector to a new vector.
    """

    clifford: Any
    vector: Any
    runs: list[Any]
    from_clifford: Callable[[], Any]


def _vector(n: int, dtype: Any) -> Any:
    vector = np.random.default_rng(n).normal(size=2 ** (n + 1)).view(complex)
    return (vector / np.linalg.norm(vector)).astype(dtype)


def _qulacs_circuit(clifford: Any) -> Any:
    circuit = clifford if isinstance(clifford, qiskit.QuantumCircuit) else clifford.to_circuit()
    result = qulacs.QuantumCircuit(circuit.num_qubits)
    number_of = {qubit: j for j, qubit in enumerate(circuit.qubits)}
    for gate in circuit.data:
        _qulacs_adder(gate.name)(result, *map(number_of.get, gate.qubits))
    return result


@cache
def _qulacs_adder(name: str) -> Any:
    return getattr(qulacs.QuantumCircuit, f"add_{_QULACS_NAMES.get(name, name.upper())}_gate")


def _by_qulacs(clifford: Any, vector: Any) -> Any:
    state = qulacs.QuantumState(clifford.num_qubits)
    state.load(vector)
    _qulacs_circuit(clifford).update_quantum_state(state)
    return state.get_vector()


def _with_qulacs(n: int, seed: int, length: int = 0) -> Case:
    """Build the circuit as it is, and with the gates on each qubit merged. Wider fusion is slower.

    Qulacs works in place on a state that is loaded already, which spares it a new result. With a
    ``length``, the Clifford is a circuit of so many gates.
    """
    clifford = instances.circuit(n, length, seed) if length else instances.clifford(n, seed)
    plain, vector = _qulacs_circuit(clifford), _vector(n, complex)
    merged, state = plain.copy(), qulacs.QuantumState(n)
    QuantumCircuitOptimizer().optimize(merged, 1)
    state.load(vector)
    merged.update_quantum_state(state)
    instances.assert_close(state.get_vector(), sm.apply_clifford(clifford, vector), 1e-12)
    runs = [partial(circuit.update_quantum_state, state) for circuit in (plain, merged)]
    return Case(clifford, vector, runs, partial(_by_qulacs, clifford, vector))


def _qsim_circuit(clifford: Any) -> Any:
    line = cirq.LineQubit.range(clifford.num_qubits)[::-1]
    gates = instances.gates_of(clifford)
    return qsimcirq.QSimCircuit(
        cirq.Circuit(getattr(cirq, name.upper())(*[line[q] for q in on]) for name, on in gates)
    )


def _by_qsim(clifford: Any, vector: Any) -> Any:
    options = qsimcirq.QSimOptions(max_fused_gate_size=3, cpu_threads=1)
    return qsimcirq.QSimSimulator(options).simulate(_qsim_circuit(clifford), initial_state=vector)


def _with_qsim(n: int, seed: int) -> Case:
    """Prepare simulators that fuse 2, 3 and 4 qubits. Each keeps the circuit, once translated."""
    clifford, vector = instances.clifford(n, seed), _vector(n, np.complex64)
    circuit, runs = _qsim_circuit(clifford), []
    for size in (2, 3, 4):
        options = qsimcirq.QSimOptions(max_fused_gate_size=size, cpu_threads=1)
        simulator = qsimcirq.QSimSimulator(options, circuit_memoization_size=1)
        runs.append(partial(simulator.simulate, circuit, initial_state=vector))
    result = runs[-1]().final_state_vector
    instances.assert_close(result, sm.apply_clifford(clifford, vector), 1e-6)
    return Case(clifford, vector, runs, partial(_by_qsim, clifford, vector))


def _ours(case: Case) -> Any:
    return sm.apply_clifford(case.clifford, case.vector, phase="canonical", workers=1)


def _with_its_phase(case: Case) -> None:
    """Make the default call, whose result the makers of the cases have checked."""
    sm.apply_clifford(case.clifford, case.vector, workers=1)


def _peer(setting: int, case: Case) -> None:
    case.runs[setting]()


def _peer_from_clifford(case: Case) -> None:
    case.from_clifford()


def _check(case: Case, result: Any) -> None:
    rows = sm.to_rows(case.clifford, [1, 2], phase="canonical")
    instances.assert_close(result[1:3], rows @ case.vector, 1e3 * np.finfo(result.dtype).eps)


def run(bench: Bench) -> None:
    """Compare with each peer's best setting. The targets are for the canonical phase."""
    built = "Its time, built already", "Ours, canonical", "Speed-up", "With Qiskit's phase"
    bench.table("Qubits", "Peer", *built, "Both from the Clifford")
    rows: list[Any] = [(n, "Qulacs", _with_qulacs, 2, goal) for n, goal in QULACS_TARGETS.items()]
    rows.append((20, "qsim, single precision", _with_qsim, 3, 9))
    rows.append((20, "Qulacs, only 4 gates", partial(_with_qulacs, length=4), 2, None))
    with threadpool_limits(1):
        for n, peer, make, settings, target in rows:
            first, *others = (partial(_peer, j) for j in range(settings))
            # Each of our calls follows one of the peer's, so neither warms the other's caches.
            order: list[Call] = [_ours, first, _with_its_phase, _peer_from_clifford, *others]
            calls = {str(j): call for j, call in enumerate(order)}
            times = bench.time(partial(make, n), calls, _check, 3 if n > 16 else 7)
            ours, theirs, phased, whole, *more = times.values()
            theirs = min(theirs, *more)
            ratios = bench.at_least(theirs / ours, target), number(theirs / phased)
            bench.row(n, peer, duration(theirs), duration(ours), *ratios, number(whole / phased))

    bench.table("Qubits", "Qiskit's synthesis, and reading it", "What the phase adds", "Ratio")
    for n in range(6, 15, 2):
        cliffords = [instances.clifford(n, seed) for seed in range(20)]
        loops: list[Call] = [_synthesis, partial(_reduce, "source"), partial(_reduce, "canonical")]
        turns = [[_per_item(call, cliffords) for call in loops] for _ in range(25)]
        bare, added = median(t[0] for t in turns), median(t[1] - t[2] for t in turns)
        bench.row(n, duration(bare), duration(added), bench.at_most(added / bare, 3))


def _synthesis(clifford: Any) -> Any:
    return [(gate.name, gate.qubits) for gate in _GREEDY(clifford.tableau)]


def _reduce(phase: Any, clifford: Any) -> Any:
    """Do the only step of a call that depends on its ``phase``."""
    return read(clifford).reduce(True, phase)


def _per_item(call: Call, items: list[Any]) -> float:
    start = time.perf_counter()
    for item in items:
        call(item)
    return (time.perf_counter() - start) / len(items)
