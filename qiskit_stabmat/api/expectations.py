"""Expectation values of Paulis and of their sums."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from ..adapters.inputs import read_qubits
from ..adapters.kinds import ObservableLike, ObservablesLike, StateLike
from ..adapters.observables import as_array, is_collection, read_sums


def expectation_values(
    state: StateLike, observables: ObservablesLike, qubits: Iterable[int] | None = None
) -> NDArray[Any]:
    r"""Return ``Tr(rho @ observable)`` exactly for each observable, from one pass over a circuit.

    The time is polynomial at any size, with any Pauli noise. Only postselection, and feedback that
    is no Pauli, can make it exponential; see :doc:`/outcomes`.

    Args:
        state: Any qubit state that :func:`to_density_matrix` takes.
        observables: A ``PauliList``, an ``ObservablesArray``, or a list, perhaps nested, of what
            :func:`expectation_value` takes.
        qubits: Where the observables' qubits are in the state, like Qiskit's ``qargs``.

    Returns:
        An array with the shape of ``observables``. It is real if all of them are Hermitian.

    Example:
        >>> bell = stim.Circuit("H 0 \n CX 0 1 \n Z_ERROR(0.25) 1")
        >>> sm.expectation_values(bell, ["XX", "YY", "ZZ", "ZI"])
        array([ 0.5, -0.5,  1. ,  0. ])
    """
    source = read_qubits(state)
    sums = read_sums(*as_array(observables), source.source, source.size, qubits)
    return sums.values(source.expectations(sums.rows)).reshape(sums.shape)


def expectation_value(
    state: StateLike, observable: ObservableLike, qubits: Iterable[int] | None = None
) -> float | complex:
    r"""Return :func:`expectation_values` for one observable: a float if it is Hermitian.

    Args:
        state: Any qubit state that :func:`to_density_matrix` takes.
        observable: A label; a Pauli of Qiskit, Stim or Cirq; a ``SparsePauliOp``, a
            ``SparseObservable`` or a ``cirq.PauliSum``; or an ``Operator`` or a little-endian array
            on a few qubits.
        qubits: Where the observable's qubits are in the state, like Qiskit's ``qargs``.

    Example:
        >>> bell = stim.Circuit("H 0 \n CX 0 1 \n Z_ERROR(0.25) 1")
        >>> sm.expectation_value(bell, "YY"), sm.expectation_value(bell, "Z", [1])
        (-0.5, 0.0)
    """
    if is_collection(observable):
        raise TypeError(
            f"Got a {type(observable).__name__} of observables. Use expectation_values for one "
            "value each, or add them up in a SparsePauliOp."
        )
    value: float | complex = expectation_values(state, observable, qubits).item()
    return value
