"""Cirq's Pauli strings and their sums. Cirq is imported only once one has turned up."""

from typing import Any

import numpy as np

from ...errors import StabmatError
from ...extras import is_instance


def is_pauli(value: object) -> bool:
    """Tell whether it is a dense Pauli string."""
    return is_instance(value, "cirq", "BaseDensePauliString")


def pauli_parts(value: Any) -> tuple[Any, Any, complex]:
    """Return the flags of X and of Z, and the coefficient."""
    letters = value.pauli_mask  # I, X, Y and Z are 0 to 3.
    return (letters == 1) | (letters == 2), letters >= 2, value.coefficient


def is_sum(value: object) -> bool:
    """Tell whether it is a ``cirq.PauliSum``, or a ``cirq.PauliString``, which names its qubits."""
    return is_instance(value, "cirq", "PauliSum", "PauliString")


def _qubits_of(state: Any, n: int) -> list[Any]:
    """List a state's own qubits from qubit 0 up. One that has no names for them is on a line."""
    import cirq

    if isinstance(state, cirq.AbstractCircuit):
        return sorted(state.all_qubits())
    if isinstance(state, cirq.Moment):
        return sorted(state.qubits)
    if isinstance(state, cirq.Operation):
        return list(state.qubits)
    if isinstance(state, cirq.CliffordState):
        return sorted(state.qubit_map, key=state.qubit_map.__getitem__)
    return list(cirq.LineQubit.range(n))


def sum_parts(value: Any, state: Any, n: int) -> tuple[Any, Any, list[complex]]:
    """Return the X parts, the Z parts and the weights, on a state's qubits or else on its own."""
    import cirq

    qubits = sorted(value.qubits) if state is None else _qubits_of(state, n)
    if strangers := set(value.qubits) - set(qubits):
        cure = "Add cirq.I on it" if hasattr(state, "all_qubits") else "Place it with qubits="
        raise StabmatError(f"The state has no qubit {min(strangers)}. {cure}.")
    if cirq.is_parameterized(value):
        raise StabmatError(
            "The observable has a symbol.", cure="Bind it with cirq.resolve_parameters."
        )
    terms = [pauli_parts(term.dense(qubits)) for term in cirq.PauliSum.wrap(value)]
    x, z = (np.array([term[part] for term in terms], bool) for part in (0, 1))
    shape = len(terms), len(qubits)
    return x.reshape(shape), z.reshape(shape), [weight for _, _, weight in terms]
