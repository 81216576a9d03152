"""Time the working tree beside a git revision, in one process. Over 1.05 x is shown in bold."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import stim

import qiskit_stabmat

from . import instances
from .harness import Bench, duration
from .noise import noisy_circuits
from .releases import release

TARGET, NOISE, TRIES = 1.05, 1.15, 3

Case = tuple[str, Callable[[int], Any], Callable[[Any, Any], Any]]


def cases() -> Iterator[Case]:
    """Yield a name, a maker of instances, and a call that takes the package and an instance."""
    for kind, make in (("Qiskit", instances.clifford), ("Stim", instances.tableau)):
        for n in (1, 2, 3, 4, 6, 8, 10, 12):
            yield f"matrix, {kind}, n = {n}", partial(make, n), lambda sm, c: sm.to_matrix(c)
        for n in (1, 2, 3, 4, 12, 20, 24):
            yield f"vector, {kind}, n = {n}", partial(make, n), lambda sm, c: sm.to_vector(c)
        for n in (2, 4, 6):
            yield (
                f"1,000 matrices, {kind}, n = {n}",
                partial(_many, make, n),
                lambda sm, items: sm.to_matrices(items, phase="canonical"),
            )
    yield "GHZ vector and one read", lambda _: instances.ghz(26), partial(_read_once, "to_vector")
    for count in (0, 6, 8):
        sparse = partial(instances.with_hadamards, 12, count)
        yield (
            f"matrix with {count} Hadamards and one read",
            sparse,
            partial(_read_once, "to_matrix"),
        )
    for n in (8, 10):
        sparse = partial(instances.with_hadamards, n, n - 5)
        yield f"matrix with 1 entry in 32, n = {n}", sparse, lambda sm, c: sm.to_matrix(c)
    for n, length in ((2, 10), (12, 2000)):
        circuits = partial(instances.circuit, n, length)
        yield f"Qiskit circuit, {length} gates", circuits, lambda sm, c: sm.to_vector(c)
    for n in (2, 16):
        yield f"Stim circuit, n = {n}", partial(_stim_circuit, n), lambda sm, c: sm.to_vector(c)
    for n in (10, 300):
        resets = partial(_with_resets, n)
        yield f"Stim circuit with resets, n = {n}", resets, lambda sm, c: sm.to_check_matrix(c).x
        yield f"Its density matrix, n = {n}", resets, lambda sm, c: sm.to_density_matrix(c, [0, 1])
    yield "Qiskit circuit with feedback", _with_feedback, lambda sm, c: sm.to_vector(c)
    for kind in ("Stim", "Qiskit"):
        for n, length in ((3, 20), (6, 100), (12, 500)):
            yield (
                f"noisy density matrix, {kind}, n = {n}",
                partial(noisy_circuits, n, length),
                partial(_noisy_density, kind),
            )
    surface = partial(instances.memory_experiment, "surface_code:rotated_memory_z", 7, 20)
    yield "4 qubits of a surface code", lambda _: surface(), _four_qubits
    small = partial(instances.memory_experiment, "surface_code:rotated_memory_z", 3, 3)
    yield "logical error rate, distance 3", lambda _: small(), _logical_error_rate
    yield (
        "The same from an error model",
        lambda _: small().detector_error_model(),
        _logical_error_rate,
    )
    for n in (2, 4, 8, 12, 16, 20):
        yield f"apply_clifford, n = {n}", partial(instances.clifford, n), _applied
    for n, count in ((5, 2), (10, 256), (14, 16)):
        name = f"apply_clifford, {count} vectors, n = {n}"
        yield name, partial(instances.clifford, n), partial(_applied, stack=(count,))
    yield (
        "density matrix, n = 4",
        partial(instances.clifford, 4),
        lambda sm, c: sm.to_density_matrix(c),
    )
    yield "labels, n = 8", _labels, lambda sm, labels: sm.to_vector(labels)
    for n in (3, 10):
        yield f"from_matrix, n = {n}", partial(_matrix, n), lambda sm, m: sm.from_matrix(m).x
    large = partial(instances.tableau, 1000)
    yield "quadratic form, n = 1,000", large, lambda sm, t: sm.to_quadratic_form(t).linear
    yield "entropy, n = 1,000", large, lambda sm, t: sm.entropy(t, range(500))
    yield "overlap, n = 1,000", large, lambda sm, t: sm.overlap(t, t)
    yield "density matrix, n = 1,000", large, lambda sm, t: sm.to_density_matrix(t, range(10))
    yield "qutrit vector, n = 12", lambda seed: seed, _qutrit_vector


def _read_once(name: str, sm: Any, source: Any) -> Any:
    return getattr(sm, name)(source, workers=1).sum().round(9)


def _many(make: Callable[[int, int], Any], n: int, seed: int) -> list[Any]:
    return [make(n, 1000 * seed + j) for j in range(1000)]


def _stim_circuit(n: int, seed: int) -> stim.Circuit:
    return instances.tableau(n, seed).to_circuit()


def _with_resets(n: int, seed: int) -> stim.Circuit:
    mended = stim.Circuit(f"H {n}\nCZ {n} 0\nMR {n}\nCZ rec[-1] 0")
    gates = "\n".join(
        f"{item.name.replace('sx', 'sqrt_x')} {' '.join(str(q._index) for q in item.qubits)}"
        for item in instances.circuit(n, 300, seed).data
    )
    return sum([stim.Circuit(gates) + mended] * 5, stim.Circuit("R 0"))


def _with_feedback(seed: int) -> Any:
    circuit = instances.circuit(8, 100, seed)
    circuit.measure_all()
    for qubit, clbit in zip(circuit.qubits, circuit.clbits, strict=True):
        with circuit.if_test((clbit, 1)):
            circuit.x(qubit)
    return circuit.compose(instances.circuit(8, 100, seed + 1))


def _applied(sm: Any, clifford: Any, stack: tuple[int, ...] = ()) -> Any:
    return sm.apply_clifford(clifford, np.ones((*stack, 2**clifford.num_qubits), complex))


def _noisy_density(kind: str, sm: Any, circuits: dict[str, Any]) -> Any:
    return sm.to_density_matrix(circuits[kind], workers=1)


def _four_qubits(sm: Any, circuit: stim.Circuit) -> Any:
    return sm.to_density_matrix(circuit, [1, 3, 5, 16])


def _logical_error_rate(sm: Any, source: Any) -> Any:
    return sm.to_probabilities(sm.postselect(source, "detectors"), "L0")


def _labels(seed: int) -> Any:
    return instances.clifford(8, seed).to_labels(mode="S")


def _matrix(n: int, seed: int) -> Any:
    return qiskit_stabmat.to_matrix(instances.tableau(n, seed))


def _qutrit_vector(sm: Any, seed: int) -> Any:
    edges = np.triu(np.random.default_rng(seed).integers(3, size=(12, 12)))
    return sm.to_vector(sm.qudit.QuadraticForm(3, [0] * 12, np.eye(12, dtype=int), [1] * 12, edges))


def _check(earlier: Callable[[Any], Any], instance: Any, result: Any) -> None:
    assert np.abs(np.asarray(result, complex) - np.asarray(earlier(instance))).max() < 1e-12


def regressions(bench: Bench, revision: str, only: str = "") -> list[str]:
    """Print each case beside a revision, and name those that are slower beyond noise.

    A case over its target is timed again. It is a regression if its best try is over :data:`NOISE`.
    """
    slower = []
    earlier = release(revision)
    bench.table("Case", revision, "Now, over that")
    for name, make, call in cases():
        if only not in name:
            continue
        calls = {"then": partial(call, earlier), "now": partial(call, qiskit_stabmat)}
        ratio = float("inf")
        for _ in range(TRIES):
            times = bench.time(make, calls, partial(_check, calls["then"]))
            if (ratio := min(ratio, times["now"] / times["then"])) <= TARGET:
                break
        bench.row(name, duration(times["then"]), bench.at_most(ratio, TARGET))
        slower += [name] * (ratio > NOISE)
    print(f"\nSlower than {revision} beyond noise: {'; '.join(slower) or 'nothing'}.")
    return slower


def main() -> int:
    """Return 1 if a case is slower beyond noise. A different result raises."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.regression", description=__doc__)
    parser.add_argument("revision")
    parser.add_argument("--only", default="", help="run the cases whose name has this text")
    args = parser.parse_args()
    return int(bool(regressions(Bench(quick=False), args.revision, args.only)))


if __name__ == "__main__":
    sys.exit(main())
