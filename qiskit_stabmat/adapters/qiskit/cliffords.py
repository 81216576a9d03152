"""The circuit that Qiskit synthesizes for a ``Clifford``, which defines its matrix's phase."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.quantum_info import Clifford, random_clifford

from ...core.circuit import BASIC_GATES, Circuit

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


def _basic(data: Any) -> Circuit | None:
    index = {qubit: j for j, qubit in enumerate(data.qubits)}
    result = Circuit(len(index))
    for instruction in data:
        qubits = instruction.qubits
        first = index[qubits[0]]
        last = index[qubits[1]] if len(qubits) > 1 else first
        result.gates.append((instruction.name, first, last))
    is_basic = BASIC_GATES.issuperset([gate[0] for gate in result.gates])
    return result if is_basic and not data.global_phase else None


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
        agrees = all(_basic(routine(p.tableau)) == _basic(p.to_circuit()) for p in probes)
    except (ImportError, AttributeError, TypeError):
        return None
    return routine if agrees else None
