"""Cirq's Pauli strings, read without importing Cirq."""

from typing import Any

from ...extras import is_instance


def is_pauli(value: object) -> bool:
    """Tell whether it is a dense Pauli string."""
    return is_instance(value, "cirq", "BaseDensePauliString")


def pauli_parts(value: Any) -> tuple[Any, Any, complex]:
    """Return the flags of X and of Z, and the coefficient."""
    letters = value.pauli_mask  # I, X, Y and Z are 0 to 3.
    return (letters == 1) | (letters == 2), letters >= 2, value.coefficient
