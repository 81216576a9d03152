"""The density matrix simulators of Aer, Cirq and Qiskit.

Each takes the source, our operations for it, its number of qubits, and the number that the
operations use. It returns the little-endian matrix of the former. A circuit of the simulator's own
library runs as it is where that involves no sampling, so that our reading of it is checked too.
"""

from collections.abc import Container
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..extras import is_instance
from .dilation import DEPHASING, Operation


def _as_kraus(operators: list[NDArray[Any]]) -> Any:
    from qiskit.circuit import Instruction

    n = len(operators[0]).bit_length() - 1
    return Instruction("kraus", n, 0, [operator + 0j for operator in operators])


def _qiskit_circuit(
    source: Any, operations: list[Operation], total: int, gates: Container[str]
) -> Any:
    """Return the source if it has only these gates and plain noise, and else our operations."""
    from qiskit import QuantumCircuit

    def is_plain(item: Any) -> bool:
        if item.is_standard_gate():
            return item.name in gates
        is_aers_error = hasattr(item.operation, "_quantum_error")
        return is_aers_error or item.name in ("barrier", "measure", "reset", "kraus")

    if isinstance(source, QuantumCircuit) and all(map(is_plain, source.data)):
        circuit = QuantumCircuit(source.qubits)
        for item in source.data:
            # A simulator would sample a measurement.
            operation = _as_kraus(DEPHASING) if item.name == "measure" else item.operation
            circuit.append(operation, item.qubits)
        return circuit
    circuit = QuantumCircuit(total)
    for operators, qubits in operations:
        circuit.append(_as_kraus(operators), qubits)
    return circuit


def _lowest_qubits(matrix: NDArray[Any], n: int) -> NDArray[Any]:
    return np.asarray(np.einsum("axay->xy", matrix.reshape((len(matrix) >> n, 2**n) * 2)))


def _qiskit(source: Any, operations: list[Operation], n: int, total: int) -> NDArray[Any]:
    from qiskit.circuit.library import get_standard_gate_name_mapping
    from qiskit.quantum_info import DensityMatrix, SuperOp

    circuit = _qiskit_circuit(source, operations, total, get_standard_gate_name_mapping())
    state = DensityMatrix.from_int(0, (2,) * circuit.num_qubits)
    for item in circuit.data:
        operation = item.operation
        if item.name == "kraus":  # Qiskit would refuse one whose trace is a little off.
            operation = SuperOp(sum(np.kron(a.conj(), a) for a in operation.params))
        elif hasattr(operation, "_quantum_error"):
            operation = operation._quantum_error.to_quantumchannel()
        if item.qubits:
            state = state.evolve(operation, [circuit.find_bit(q).index for q in item.qubits])
    return _lowest_qubits(state.data, n)


def _aer(source: Any, operations: list[Operation], n: int, total: int) -> NDArray[Any]:
    from qiskit_aer import AerSimulator

    simulator = AerSimulator(method="density_matrix", fusion_enable=False, enable_truncation=False)
    circuit = _qiskit_circuit(source, operations, total, simulator.configuration().basis_gates)
    circuit.save_density_matrix(range(n))
    return np.asarray(simulator.run(circuit, shots=1).result().data()["density_matrix"])


def _cirq(source: Any, operations: list[Operation], n: int, total: int) -> NDArray[Any]:
    import cirq

    def is_readout(operation: Any) -> bool:
        return isinstance(operation.gate, cirq.MeasurementGate)

    def is_plain(operation: Any) -> bool:
        is_gate = operation.gate is not None and not cirq.control_keys(operation)
        is_channel = is_gate and not cirq.is_measurement(operation) and cirq.has_kraus(operation)
        return is_channel or is_readout(operation)

    if is_instance(source, "cirq", "AbstractCircuit") and all(
        map(is_plain, source.all_operations())
    ):
        order, circuit = sorted(source.all_qubits()), cirq.Circuit()
        for operation in source.all_operations():
            if is_readout(operation):
                circuit.append(cirq.phase_damp(1).on_each(operation.qubits))
            elif operation.qubits:  # A global phase changes nothing, but the simulator fails on it.
                circuit.append(operation)
    else:
        order = cirq.LineQubit.range(total)
        circuit = cirq.Circuit(
            cirq.KrausChannel([a + 0j for a in operators]).on(*(order[q] for q in reversed(qubits)))
            for operators, qubits in operations
        )
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    return _lowest_qubits(
        simulator.simulate(circuit, qubit_order=order[::-1]).final_density_matrix, n
    )


SIMULATORS = (("Aer", "qiskit_aer", _aer), ("Cirq", "cirq", _cirq), ("Qiskit", "qiskit", _qiskit))
"""The name of each, its module, and its function."""
