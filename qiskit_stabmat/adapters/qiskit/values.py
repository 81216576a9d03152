"""Qiskit's Paulis, tableaus and arrays as plain values. Qiskit is imported only to build one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import StabmatError
from ...extras import is_instance
from ...gf2.bits import Bits
from ...machine import memory

if TYPE_CHECKING:
    from qiskit.quantum_info import Clifford, StabilizerState

_MODULE = "qiskit.quantum_info"


def is_pauli(value: object) -> bool:
    """Tell whether it is a ``Pauli``."""
    return is_instance(value, _MODULE, "Pauli")


def pauli_parts(value: Any) -> tuple[Any, Any, complex]:
    """Return the flags of X and of Z, and the coefficient."""
    return value.x, value.z, (1, -1j, -1, 1j)[value.phase]


def sum_parts(value: Any) -> tuple[Bits, Bits, Any] | None:
    """Return the X parts, the Z parts and the weights of a sum of Paulis, if it is one."""
    if is_instance(value, _MODULE, "SparseObservable"):
        value = _without_projectors(value)
    if not is_instance(value, _MODULE, "SparsePauliOp"):
        return None
    if value.parameters:
        raise StabmatError(
            "The observable has a parameter.", cure="Bind it with assign_parameters."
        )
    phases = np.array([1, -1j, -1, 1j])[value.paulis.phase]
    return value.paulis.x, value.paulis.z, value.coeffs.astype(complex) * phases


def sparse_terms(value: Any) -> list[tuple[int, int, complex]] | None:
    """List the X part, Z part and weight of each term of a ``SparseObservable`` of Paulis alone."""
    if type(value).__name__ != "SparseObservable":
        return None
    terms = []
    for letters, qubits, weight in value.to_sparse_list():
        if letters.strip("XYZ"):
            return None
        x = z = 0
        for letter, qubit in zip(letters, qubits, strict=True):
            if letter != "Z":
                x |= 1 << qubit
            if letter != "X":
                z |= 1 << qubit
        terms.append((x, z, weight))
    return terms


def sum_of_labels(weights: Any) -> Any:
    """Read a mapping from labels to weights, as the entries of an ``ObservablesArray`` are."""
    from qiskit.quantum_info import SparseObservable

    try:
        return SparseObservable.from_list(list(weights.items()))
    except (ValueError, TypeError) as error:
        raise TypeError(f"A mapping must take labels to weights ({error}).") from None


def members_of(value: Any) -> Any:
    """Return the entries of a ``PauliList`` or an ``ObservablesArray``, and None for all else."""
    if is_instance(value, _MODULE, "PauliList"):
        return list(value)
    if not is_instance(value, "qiskit.primitives.containers.observables_array", "ObservablesArray"):
        return None
    # Before Qiskit 2.1 it holds mappings.
    return getattr(value, "sparse_observables_array", value.__array__)()


def _without_projectors(observable: Any) -> Any:
    from qiskit.quantum_info import SparsePauliOp

    # Each projector is a sum of two Paulis.
    projectors = [sum(map(label.count, "01+-rl")) for label, _, _ in observable.to_sparse_list()]
    count = sum(1 << number for number in projectors)
    cure = "That is for the observable's Paulis. For a product of many projectors, use fidelity."
    memory.require(count * (256 + 16 * observable.num_qubits), cure=cure)
    return SparsePauliOp.from_sparse_observable(observable)


def wrapper_of(value: object) -> str | None:
    """Name the class of Qiskit's in which an array is wrapped, if it is."""
    names = () if type(value) is np.ndarray else ("Statevector", "DensityMatrix", "Operator")
    return next((name for name in names if is_instance(value, _MODULE, name)), None)


def is_operator(value: object) -> bool:
    """Tell whether it is one of Qiskit's operators on states, such as a ``SparsePauliOp``."""
    return is_instance(
        value, _MODULE, "SparsePauliOp", "ScalarOp", "Pauli", "Clifford", "CNOTDihedral"
    )


def is_channel(value: object) -> bool:
    """Tell whether it is a ``Kraus``, a ``SuperOp`` or any other of Qiskit's channels."""
    return is_instance(value, f"{_MODULE}.operators.channel.quantum_channel", "QuantumChannel")


def choi_matrix_of(channel: Any) -> tuple[Any, tuple[int, int]]:
    """Return the Choi matrix of a channel, and the dimensions of its output and input."""
    from qiskit.quantum_info import Choi

    input_dimension, output_dimension = channel.dim
    if input_dimension == 1 and type(channel).__name__ in ("Choi", "SuperOp"):
        # Qiskit cannot convert these. A SuperOp is then one state, column after column.
        square = channel.data.reshape(output_dimension, output_dimension)
        return square if isinstance(channel, Choi) else square.T, (output_dimension, 1)
    return Choi(channel).data, (output_dimension, input_dimension)


def layout_of(value: object) -> tuple[list[int], list[int]] | None:
    """Return where the original qubits of a transpiled circuit start and end, if it is one."""
    layout: Any = getattr(value, "layout", None)
    if not hasattr(layout, "final_index_layout"):
        return None
    # The ancillas come last. Before Qiskit 2.2, filter_ancillas raises for a circuit from QPY.
    ends = layout.final_index_layout()
    return layout.initial_index_layout()[: len(ends)], ends


def qargs_of(value: object) -> Any:
    """Return the qubits that a call such as ``clifford([1, 0])`` has given an operator, or None."""
    qargs = getattr(value, "qargs", None)
    if qargs is not None and (is_operator(value) or wrapper_of(value) == "Operator"):
        return qargs
    return None


def unwrapped(value: Any) -> Any:
    """Return the array in a wrapper, and anything else as it is."""
    return value.data if wrapper_of(value) else value


def dims_of(value: Any) -> list[tuple[int, ...]]:
    """Return the dimensions of the subsystems: for an ``Operator`` its outputs, then its inputs."""
    is_operator = wrapper_of(value) == "Operator"
    return [value.output_dims(), value.input_dims()] if is_operator else [value.dims()]


def wrapped_like(value: Any, array: Any) -> Any:
    """Wrap an array with the class and the dims of another wrapper."""
    from qiskit import quantum_info

    dims = (dims or None for dims in reversed(dims_of(value)))
    return getattr(quantum_info, wrapper_of(value) or "")(array, *dims)


def qiskit_clifford(x: Bits, z: Bits, signs: Bits) -> Clifford:
    """Build a ``Clifford`` from a tableau known to be valid."""
    from qiskit.quantum_info import Clifford

    return Clifford(np.column_stack([x, z, signs]).astype(bool), validate=False, copy=False)


def qiskit_state(x: Bits, z: Bits, signs: Bits) -> StabilizerState:
    """Build the ``StabilizerState`` that a tableau prepares."""
    from qiskit.quantum_info import StabilizerState

    return StabilizerState(qiskit_clifford(x, z, signs), validate=False)
