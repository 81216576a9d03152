"""Many expectation values through the Estimator, and many amplitudes."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from functools import cache, partial
from importlib import import_module, util
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np
import stim
from qiskit.circuit import ParameterVector, QuantumCircuit
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.quantum_info import SparseObservable
from qiskit_aer.noise import NoiseModel, depolarizing_error

import qiskit_stabmat as sm
from qiskit_stabmat.primitives import EstimatorV2

from . import instances
from .harness import Bench, Call, duration
from .instances import assert_close

RATE = 1e-3
_CHANCE = RATE * 15 / 16  # Stim and ppvm count only the Paulis other than I.
_NAMES = {"sdg": "s_dag", "cx": "cnot"}
Term = tuple[str, Sequence[int]]


class Case(NamedTuple):
    """A PUB for us. The peers get its gates as a list, and its terms."""

    pub: Any
    gates: list[tuple[str, list[int]]]
    terms: list[Term]


@cache
def _ppvm() -> Any:
    """Load ppvm's core alone. The rest has pins that clash with those of qiskit-ibm-runtime."""
    if (spec := util.find_spec("ppvm")) is None:
        return None
    sys.modules["ppvm"] = util.module_from_spec(spec)
    return import_module("ppvm.paulisum").PauliSum


def _case(circuit: QuantumCircuit, sums: list[list[Term]], points: Any = None) -> Case:
    n, gates = circuit.num_qubits, instances.gates_of(circuit)
    observables = [SparseObservable.from_sparse_list([(*t, 1) for t in own], n) for own in sums]
    pub = EstimatorPub.coerce((circuit, observables, points), 0)
    return Case(pub, gates, [term for own in sums for term in own])


def _mirror(count: int, seed: int) -> Case:
    """Five layers and their inverse, with Z and then ZZ as the observables."""
    rng, n, half = np.random.default_rng(seed), 127, QuantumCircuit(127)
    for _ in range(5):
        for qubit in 2 * list(range(n)):
            getattr(half, rng.choice(["h", "s"]))(qubit)
        for first in (0, 1):
            half.cx(range(first, n - 1, 2), range(first + 1, n, 2))
    places = [*((q,) for q in range(n)), *islice(combinations(range(n), 2), count)][:count]
    return _case(half.compose(half.inverse()), [[("Z" * len(q), q)] for q in places])


def _ansatz(count: int, seed: int) -> Case:
    """Rotations and CX on 100 qubits, with a Hamiltonian of 298 terms."""
    n, angles, circuit = 100, iter(ParameterVector("a", 800)), QuantumCircuit(100)
    for layer in range(4):
        for qubit in range(n):
            circuit.ry(next(angles), qubit)
            circuit.rz(next(angles), qubit)
        circuit.cx(range(layer % 2, n, 2), [(q + 1) % n for q in range(layer % 2, n, 2)])
    terms: list[Term] = [(2 * letter, (q, q + 1)) for letter in "XZ" for q in range(n - 1)]
    points = np.pi / 2 * np.random.default_rng(seed).integers(4, size=(count, 800))
    return _case(circuit, [terms + [("Z", (q,)) for q in range(n)]], points)


def _ours(model: Any, case: Case) -> Any:
    return EstimatorV2(model).run([case.pub]).result()[0].data.evs


def _by_ppvm(case: Case) -> Any:
    """Return the sum of all terms at each point."""
    labels = ["".join(f"{p}{q}" for p, q in zip(*term, strict=True)) for term in case.terms]
    sums = []
    for point in np.atleast_2d(case.pub.parameter_values.as_array()).tolist():
        total = _ppvm().new(case.pub.circuit.num_qubits, labels)
        for name, qubits in reversed(case.gates):
            if name == "cx":
                total.depolarize2(*qubits, p=_CHANCE)
            if name in ("ry", "rz"):
                getattr(total, name)(*qubits, theta=point.pop())
            else:
                getattr(total, _NAMES.get(name, name))(*qubits)
        sums.append(total.overlap_with_zero())
    return np.array(sums)


def _by_stim(case: Case) -> Any:
    """Multiply ``1 - 2 * p`` over the errors that flip each observable."""
    lines = []
    for name, qubits in case.gates:
        targets = " ".join(map(str, qubits))
        lines.append(f"{_NAMES.get(name, name)} {targets}")
        lines += [f"DEPOLARIZE2({_CHANCE}) {targets}"] * (name == "cx")
    for j, (letters, places) in enumerate(case.terms):
        targets = " ".join(f"{p}{q}" for p, q in zip(letters, places, strict=True))
        lines.append(f"OBSERVABLE_INCLUDE({j}) {targets}")
    logarithms = np.zeros(len(case.terms))
    for line in str(stim.Circuit("\n".join(lines)).detector_error_model()).splitlines():
        if line.startswith("error("):
            chance, _, flipped = line[6:].partition(") L")
            logarithms[list(map(int, flipped.split(" L")))] += math.log1p(-2 * float(chance))
    return np.exp(logarithms)


def _check(model: Any, case: Case, result: Any) -> None:
    expected = _ours(model, case)
    assert_close(result, expected if result.size == expected.size else [expected.sum()], 1e-9)


def run(bench: Bench) -> None:
    """Time whole jobs, from the circuit and the model, with the PUB coerced already."""
    model = NoiseModel()
    model.add_all_qubit_quantum_error(depolarizing_error(RATE, 2), "cx")
    ours, check = partial(_ours, model), partial(_check, model)
    ppvm: dict[str, Call] = {"ppvm": _by_ppvm} if _ppvm() else {}
    bench.table(
        "Work", "Ours", "ppvm, for the sum", "Stim's error model", "Speed-up over the faster"
    )
    rows: list[tuple[str, Any, dict[str, Call], float]] = [
        (f"127 qubits, 3,800 gates: {count:,}", partial(_mirror, count), {"Stim": _by_stim}, target)
        for count, target in ((1, 0.7), (127, 1.5), (2000, 6))
    ]
    rows.append(("100 qubits, 1,000 gates: 298 at 50 points", partial(_ansatz, 50), {}, 4))
    for work, make, peers, target in rows:
        times = bench.time(make, {"ours": ours, **ppvm, **peers}, check, 3)
        own, cells = (
            times.pop("ours"),
            [duration(times[p]) if p in times else "" for p in ("ppvm", "Stim")],
        )
        speed_up = bench.at_least(min(times.values()) / own, target) if times else "No peer"
        bench.row(work, duration(own), *cells, speed_up)

    bench.table("Work", "Time", "Ratio")
    for what, maker, count in (("points", _ansatz, 50), ("observables", _mirror, 800)):
        _growth(bench, ours, what, maker, count)
    _amplitudes(bench)


def _growth(bench: Bench, ours: Call, what: str, make: Any, count: int) -> None:
    def timed(which: int, pair: list[Case]) -> None:
        ours(pair[which])

    calls: dict[str, Call] = {"few": partial(timed, 0), "many": partial(timed, 1)}
    pairs = lambda seed: [make(count, seed), make(10 * count, seed)]  # noqa: E731
    few, many = bench.time(pairs, calls, assert_close, 2).values()
    bench.row(f"{10 * count:,} {what}, over {count}", duration(many), bench.at_most(many / few, 12))


def _amplitudes(bench: Bench) -> None:
    def make(seed: int) -> tuple[Any, Any]:
        circuit = instances.circuit(100, 2000, seed)
        measured = instances.as_stim(sm.to_tableau(circuit).to_qiskit()).to_circuit()
        measured.append("M", range(100))
        return circuit, measured.compile_sampler(seed=seed).sample(1000)

    def one(case: Any) -> None:
        sm.amplitude(case[0], 0)

    def check(case: Any, values: Any) -> None:
        last = "".join(str(int(bit)) for bit in case[1][-1][::-1])
        assert values[-1] == sm.amplitude(case[0], last) != 0

    calls: dict[str, Call] = {"one": one, "many": lambda case: sm.amplitudes(*case)}
    single, many = bench.time(make, calls, check, 3).values()
    work = "1,000 amplitudes of 100 qubits and 2,000 gates, over one"
    bench.row(work, duration(many), bench.at_most(many / single, 2))
