"""Cirq's Pauli strings, read without importing Cirq."""

from typing import Any

from ...errors import StabmatError
from ...extras import is_instance


def is_pauli(value: object) -> bool:
    """Tell whether it is a dense Pauli string."""
    return is_instance(value, "cirq", "BaseDensePauliString")


def pauli_parts(value: Any) -> tuple[Any, Any, complex]:
    """Return the flags of X and of Z, and the coefficient."""
    letters = value.pauli_mask  # I, X, Y and Z are 0 to 3.
    return (letters == 1) | (letters == 2), letters >= 2, value.coefficient


def made_dense(value: Any, circuit: Any) -> Any:
    """Spell a ``cirq.PauliString`` out on the qubits of a Cirq circuit. Leave all else as it is."""
    if not is_instance(value, "cirq", "PauliString") or not hasattr(circuit, "all_qubits"):
        return value
    if strangers := set(value.qubits) - circuit.all_qubits():
        raise StabmatError(f"The circuit has no qubit {min(strangers)}. Add cirq.I on it.")
    return value.dense(sorted(circuit.all_qubits()))
