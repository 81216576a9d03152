"""Each library's own dense conversion of an input."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..extras import is_instance
from ..formats import Tableau
from ..keywords import Endian


class Peer(NamedTuple):
    """A library to compare with.

    Attributes:
        name: What the report calls it; in lower case, its module.
        limits: The most qubits at which its vector, and its matrix, take about a second.
        adopt: Takes the source and our tableau of it. Returns the source if it is the library's
            own, and else the library's compact object.
        dense: Takes that object, whether the matrix is wanted, and the qubit order.
    """

    name: str
    limits: tuple[int, int]
    adopt: Callable[[Any, Tableau], Any]
    dense: Callable[[Any, bool, Endian], NDArray[Any]]


def reversed_qubits(array: NDArray[Any]) -> NDArray[Any]:
    """Return a vector or a matrix in the other qubit order."""
    n = len(array).bit_length() - 1
    axes = [n * axis + j for axis in range(array.ndim) for j in reversed(range(n))]
    return array.reshape((2,) * len(axes)).transpose(axes).reshape(array.shape)


def _qiskit_adopt(source: Any, tableau: Tableau) -> Any:
    if is_instance(source, "qiskit.quantum_info", "StabilizerState"):
        return source.clifford
    own = is_instance(source, "qiskit.circuit", "QuantumCircuit", "Operation")
    return source if own else tableau.to_qiskit()


def _qiskit_dense(native: Any, matrix: bool, endian: Endian) -> NDArray[Any]:
    import qiskit.quantum_info as qi
    from qiskit import QuantumCircuit

    if isinstance(native, qi.Clifford) and not native.num_qubits:
        native = QuantumCircuit(0)  # The synthesis of Qiskit 2.0 panics on no qubits.
    elif not matrix:
        native = native.to_circuit()
    array: NDArray[Any] = (qi.Operator if matrix else qi.Statevector)(native).data
    return array if endian == "little" else reversed_qubits(array)


def _stim_adopt(source: Any, tableau: Tableau) -> Any:
    return (
        source if is_instance(source, "stim", "Tableau", "TableauSimulator") else tableau.to_stim()
    )


def _stim_dense(native: Any, matrix: bool, endian: Endian) -> NDArray[Any]:
    if matrix:
        return np.asarray(native.to_unitary_matrix(endian=endian))
    simulator = is_instance(native, "stim", "TableauSimulator")
    return np.asarray((native.state_vector if simulator else native.to_state_vector)(endian=endian))


def _cirq_adopt(source: Any, tableau: Tableau) -> Any:
    import cirq

    own = cirq.Gate | cirq.Operation | cirq.AbstractCircuit | cirq.StabilizerStateChForm
    if isinstance(source, own | cirq.CliffordState):
        return source
    if not isinstance(source, cirq.CliffordTableau):
        x, z, signs = (bits.astype(bool) for bits in (tableau.x, tableau.z, tableau.signs))
        source = cirq.CliffordTableau(tableau.num_qubits, rs=signs, xs=x, zs=z)
    return source


def _cirq_dense(native: Any, matrix: bool, endian: Endian) -> NDArray[Any]:
    import cirq

    if isinstance(native, cirq.CliffordTableau):
        native = cirq.CliffordGate.from_clifford_tableau(native)
    if matrix:
        array = cirq.unitary(native)
    elif hasattr(native, "state_vector"):
        array = native.state_vector()
    else:
        qubits = cirq.LineQubit.range(native.num_qubits())
        circuit = cirq.Circuit(cirq.decompose_once_with_qubits(native, qubits))
        array = circuit.final_state_vector(qubit_order=qubits, dtype=np.complex128)
    return np.asarray(array) if endian == "big" else reversed_qubits(array)


PEERS = (
    Peer("Qiskit", (16, 9), _qiskit_adopt, _qiskit_dense),
    Peer("Stim", (16, 8), _stim_adopt, _stim_dense),
    Peer("Cirq", (16, 8), _cirq_adopt, _cirq_dense),
)
