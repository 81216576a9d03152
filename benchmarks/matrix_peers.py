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
    ("Clifford", "A Qiskit `Clifford`", (3, 4, 5, 6, 7, 8, 10)),
    ("tableau", "A `stim.Tableau`", (4, 6, 8, 10)),
    ("circuit", "A circuit of 200 gates", (10,)),
]
_QUARTER_TURNS = {"s": 1, "z": 2, "sdg": 3}
_TARGETS = dict.fromkeys([3, 4, 5], 1.3) | dict.fromkeys([6, 7, 8], 1.1)


class Case(NamedTuple):
    """An input, and what each peer takes for it, built already."""

    source: Any
    for_aer: Any
    mmgroup_object: Any


def _case(kind: str, n: int, seed: int) -> Case:
    if kind == "circuit":
        source = circuit = instances.circuit(n, 200, seed)
    else:
        source = instances.clifford(n, seed)
        circuit = source.to_circuit()
    for_aer = circuit.copy()
    for_aer.save_unitary()
    if kind == "tableau":
        source = instances.as_stim(source)
    return Case(source, for_aer, _from_qiskit(circuit))


def _from_qiskit(circuit: Any) -> Any:
    """Make one call of mmgroup for each gate. A mask names the bit of a qubit in the row."""
    n = circuit.num_qubits
    product, masks = qs_unit_matrix(n), {q: 1 << (n + j) for j, q in enumerate(circuit.qubits)}
    for item in circuit.data:
        name, qubits = item.name, item.qubits
        a = masks[qubits[0]]
        if name == "cx":
            product = product.gate_ctrl_not(a, masks[qubits[1]])
        elif name == "h":
            product = product.gate_h(a)
        elif name in _QUARTER_TURNS:
            product = product.gate_phi(a, _QUARTER_TURNS[name])
        elif name == "swap":
            both = a | masks[qubits[1]]
            product = product.gate_ctrl_not(both, both)
        elif name == "x":
            product = product.gate_not(a)
        elif name == "y":
            product = product.gate_phi(a, 3).gate_not(a).gate_phi(a, 1)
        elif name == "sx":
            product = product.gate_h(a).gate_phi(a, 1).gate_h(a)
        else:
            product = product.gate_ctrl_phi(a, masks[qubits[1]])
    return product


def _from_stim(tableau: Any) -> Any:
    """Go through the text of Stim's circuit for it, which is quicker than its objects."""
    n = len(tableau)
    product = qs_unit_matrix(n)
    for line in str(tableau.to_circuit("elimination")).splitlines():
        name, *targets = line.split()
        masks = [1 << (n + int(target)) for target in targets]
        if name == "CX":
            for control, target in zip(masks[0::2], masks[1::2], strict=True):
                product = product.gate_ctrl_not(control, target)
        else:
            for mask in masks:
                product = product.gate_h(mask) if name == "H" else product.gate_phi(mask, 1)
    return product


def _mmgroup(kind: str, case: Case) -> Any:
    if kind == "tableau":
        return _from_stim(case.source).matrix()
    return _from_qiskit(case.source if kind == "circuit" else case.source.to_circuit()).matrix()


def _aer(simulator: Any, kind: str, case: Case) -> Any:
    circuit = case.for_aer  # A Stim tableau is left converted, which only helps Aer.
    if kind != "tableau":
        circuit = case.source.copy() if kind == "circuit" else case.source.to_circuit()
        circuit.save_unitary()
    return np.asarray(simulator.run(circuit).result().get_unitary())


def _check(case: Case, matrix: Any) -> None:
    """Compare up to the phase, which for a tableau each library chooses."""
    expected = case.mmgroup_object.matrix()
    first = np.flatnonzero(expected)[0]
    phase = matrix.flat[first] / expected.flat[first]
    instances.assert_close(matrix, phase / abs(phase) * expected, 1e-12)


def run(bench: Bench) -> None:
    """Time mmgroup and Aer's unitary simulator from the user's object, and mmgroup from its own."""
    columns = "mmgroup", "Speed-up", "Aer", "Speed-up", "mmgroup, converted already", "Speed-up"
    bench.table("Input", "Qubits", "Ours", *columns)
    simulators = [
        AerSimulator(method="unitary", fusion_enable=fusion, max_parallel_threads=1)
        for fusion in (True, False)
    ]
    for kind, name, sizes in _INPUTS:
        calls: dict[str, Call] = {
            "ours": lambda case: sm.to_matrix(case.source, workers=1),
            "mmgroup": partial(_mmgroup, kind),
            "converted": lambda case: case.mmgroup_object.matrix(),
        }
        aers: dict[str, Call] = {str(j): partial(_aer, s, kind) for j, s in enumerate(simulators)}
        for n in sizes:
            make = partial(_case, kind, n)
            ours, mmgroup, converted = bench.time(make, calls, _check, 9).values()
            aer = min(bench.time(make, aers, _check, 2).values())
            target = _TARGETS.get(n) if kind == "Clifford" else None
            cells = [duration(mmgroup), bench.at_least(mmgroup / ours, target)]
            for peer in (aer, converted):
                cells += [duration(peer), number(peer / ours)]
            bench.row(name, n, duration(ours), *cells)
