"""One matrix on one thread, beside the fastest other ways to it."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from mmgroup.structures.qs_matrix import qs_unit_matrix
from qiskit_aer import AerSimulator

import qiskit_stabmat as sm

from . import instances
from .harness import Bench, Call, duration, number

_INPUTS = [
    ("Clifford", "A Qiskit `Clifford`", (4, 6, 8, 10)),
    ("tableau", "A `stim.Tableau`", (4, 6, 8, 10)),
    ("circuit", "A circuit of 200 gates", (10,)),
]
# Each gate as mmgroup's calls: the method, and what follows the masks of the qubits.
_H, _S, _Z, _X = ("gate_h",), ("gate_phi", 1), ("gate_phi", 2), ("gate_not",)
_MMGROUP_CALLS: dict[str, list[tuple[Any, ...]]] = {
    "h": [_H],
    "s": [_S],
    "sdg": [("gate_phi", 3)],
    "x": [_X],
    "y": [("gate_phi", 3), _X, _S],
    "z": [_Z],
    "sx": [_H, _S, _H],
    "cx": [("gate_ctrl_not",)],
    "cz": [("gate_ctrl_phi",)],
}


class Case(NamedTuple):
    """An input, and what each peer takes for it, built already."""

    source: Any
    for_aer: Any
    mmgroup_calls: list[tuple[str, tuple[int, ...]]]
    mmgroup_object: Any


def _case(kind: str, n: int, seed: int) -> Case:
    if kind == "circuit":
        source = circuit = instances.circuit(n, 200, seed)
    else:
        source = instances.clifford(n, seed)
        circuit = source.to_circuit()
    calls = []
    for name, qubits in instances.gates_of(circuit.decompose(["swap"])):
        row_bits = [1 << (n + qubit) for qubit in qubits]
        calls += [(method, (*row_bits, *rest)) for method, *rest in _MMGROUP_CALLS[name]]
    for_aer, product = circuit.copy(), _multiplied(n, calls)
    for_aer.save_unitary()
    if kind == "tableau":
        source = instances.as_stim(source)
    # A circuit is the one input that mmgroup has no object for.
    return Case(source, for_aer, calls if kind == "circuit" else [], product)


def _multiplied(n: int, calls: list[tuple[str, tuple[int, ...]]]) -> Any:
    product = qs_unit_matrix(n)
    for method, arguments in calls:
        product = getattr(product, method)(*arguments)
    return product


def _mmgroup(case: Case) -> Any:
    if case.mmgroup_calls:
        return _multiplied(case.source.num_qubits, case.mmgroup_calls).matrix()
    return case.mmgroup_object.matrix()


def _aer(fusion: bool, case: Case) -> Any:
    simulator = AerSimulator(method="unitary", fusion_enable=fusion, max_parallel_threads=1)
    return np.asarray(simulator.run(case.for_aer).result().get_unitary())


def _check(case: Case, matrix: Any) -> None:
    """Compare up to the phase, which for a tableau each library chooses."""
    expected = case.mmgroup_object.matrix()
    first = np.flatnonzero(expected)[0]
    phase = matrix.flat[first] / expected.flat[first]
    instances.assert_close(matrix, phase / abs(phase) * expected, 1e-12)


def run(bench: Bench) -> None:
    """Time Aer's unitary simulator and mmgroup, whose inputs are converted beforehand."""
    bench.table("Input", "Qubits", "Ours", "Aer", "Speed-up", "mmgroup", "Speed-up")
    calls: dict[str, Call] = {
        "ours": lambda case: sm.to_matrix(case.source, workers=1),
        "fused": partial(_aer, True),
        "mmgroup": _mmgroup,
        "plain": partial(_aer, False),
    }
    for kind, name, sizes in _INPUTS:
        for n in sizes:
            times = bench.time(partial(_case, kind, n), calls, _check)
            ours, fused, mmgroup, plain = times.values()
            peers = min(fused, plain), mmgroup
            cells = [cell for peer in peers for cell in (duration(peer), number(peer / ours))]
            bench.row(name, n, duration(ours), *cells)
