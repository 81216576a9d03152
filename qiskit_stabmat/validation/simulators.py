"""Aer's and Cirq's density matrix simulators.

Each takes the source, our operations for it, its number of qubits, and the number that the
operations use. It returns the little-endian matrix of the former. A circuit of the simulator's own
library runs as it is where that involves no sampling, so that our reading of it is checked too.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..extras import is_instance
from .dilation import DEPHASING, Operation

_AER_INSTRUCTIONS = ("barrier", "measure", "reset", "quantum_channel", "kraus")


def _aer(source: Any, operations: list[Operation], n: int, total: int) -> NDArray[Any]:
    from qiskit import QuantumCircuit
    from qiskit.circuit import Instruction
    from qiskit_aer import AerSimulator

    simulator = AerSimulator(method="density_matrix", fusion_enable=False, enable_truncation=False)
    known = {*simulator.configuration().basis_gates, *_AER_INSTRUCTIONS}
    is_own = isinstance(source, QuantumCircuit) and all(
        (item.is_standard_gate() or item.name in _AER_INSTRUCTIONS) and item.name in known
        for item in source.data
    )
    if is_own:
        circuit = source.copy_empty_like()
        for item in source.data:
            if item.name == "measure":  # Aer would sample it.
                item = item.replace(operation=Instruction("kraus", 1, 0, DEPHASING), clbits=())
            circuit.append(item)
    else:
        circuit = QuantumCircuit(total)
        for operators, qubits in operations:
            circuit.append(
                Instruction("kraus", len(qubits), 0, [a + 0j for a in operators]), qubits
            )
    circuit.save_density_matrix(range(n))
    return np.asarray(simulator.run(circuit, shots=1).result().data()["density_matrix"])


def _cirq(source: Any, operations: list[Operation], n: int, total: int) -> NDArray[Any]:
    import cirq

    if is_instance(source, "cirq", "AbstractCircuit") and not any(
        cirq.control_keys(operation)
        or getattr(operation.gate, "confusion_map", None)
        or not operation.gate
        for operation in source.all_operations()
    ):
        circuit, order, total = cirq.dephase_measurements(source), sorted(source.all_qubits()), n
    else:
        order = cirq.LineQubit.range(total)
        circuit = cirq.Circuit(
            cirq.KrausChannel([a + 0j for a in operators]).on(*(order[q] for q in reversed(qubits)))
            for operators, qubits in operations
        )
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    matrix = simulator.simulate(circuit, qubit_order=order[::-1]).final_density_matrix
    return np.asarray(np.einsum("axay->xy", matrix.reshape((2 ** (total - n), 2**n) * 2)))


SIMULATORS = (("Aer", "qiskit_aer", _aer), ("Cirq", "cirq", _cirq))
"""The name of each, its module, and its function."""
