"""The circuit that Qiskit synthesizes for a ``Clifford``, which defines its matrix's phase."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from qiskit.circuit import QuantumCircuit, QuantumRegister
from qiskit.quantum_info import Clifford, random_clifford

from ....core.circuit import BASIC_GATES, Circuit

_STOCK_SYNTHESIS = Clifford.to_circuit
_DIRECT_QUBITS = 32  # Beyond this, no matrix or vector fits in memory.


def synthesize(clifford: Clifford) -> Circuit | QuantumCircuit:
    """Return the circuit whose matrix is ``clifford.to_matrix()``, if possible as ours."""
    n = clifford.num_qubits
    if not n:  # The synthesis of Qiskit 2.0 panics on this.
        return Circuit(0)
    is_stock = type(clifford) is Clifford and Clifford.to_circuit is _STOCK_SYNTHESIS
    routine = is_stock and n <= _DIRECT_QUBITS and _compiled_routine(n)
    return (routine and _basic(routine(clifford.tableau.astype(bool)))) or clifford.to_circuit()


@cache
def _numbered_qubits(n: int) -> list[Any]:
    return list(QuantumRegister(n))


def _basic(data: Any) -> Circuit | None:
    """Read the routine's result. A register's qubit knows its number, which saves a lookup."""
    n = data.num_qubits
    if data.global_phase or not BASIC_GATES.issuperset(data.count_ops()):
        return None
    data.replace_bits(qubits=_numbered_qubits(n))
    return Circuit(n, [(g.name, (on := g.qubits)[0]._index, on[-1]._index) for g in data[:]])


def _by_public_means(circuit: QuantumCircuit) -> Circuit:
    places = [[circuit.find_bit(qubit).index for qubit in gate.qubits] for gate in circuit.data]
    gates = [(gate.name, on[0], on[-1]) for gate, on in zip(circuit.data, places, strict=True)]
    return Circuit(circuit.num_qubits, gates, remainder=circuit.global_phase)


@cache
def _compiled_routine(n: int) -> Callable[[Any], Any] | None:
    """Return the private routine behind ``to_circuit``, if it gives the same gates at this size.

    Calling it saves building a ``QuantumCircuit``, which is much of a small conversion.
    """
    probes = [random_clifford(n, seed=seed) for seed in range(4)]
    try:
        module = import_module("qiskit._accelerate.synthesis.clifford")
        routine: Callable[[Any], Any] = (
            module.synth_clifford_bm if n <= 3 else module.synth_clifford_greedy
        )
        agrees = all(_basic(routine(p.tableau)) == _by_public_means(p.to_circuit()) for p in probes)
    except (ImportError, AttributeError, TypeError):
        return None
    return routine if agrees else None
