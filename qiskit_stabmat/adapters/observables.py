"""An observable as a sum of Paulis, placed on some qubits of a state."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..core.scalars import QUARTER_TURNS
from ..errors import StabmatError
from ..gf2 import pauli
from ..gf2.bits import Bits
from ..keywords import check_qubits
from ..machine import memory
from ..mixed.channels import in_paulis
from .cirq import values as cirq_values
from .inputs import is_dense
from .paulis import is_pauli, read_pauli
from .qiskit import values as qiskit_values
from .wrappers import StateInput

Terms = tuple[Bits, Bits, Any]
"""The X part and the Z part of each Hermitian Pauli, as arrays of bits, and its weight."""


def read_observable(
    observable: Any, state: StateInput, qubits: Iterable[int] | None
) -> tuple[dict[int, complex], Sequence[int]]:
    """Return the weight of each distinct Hermitian Pauli row, and where their qubits are."""
    if qubits is None:
        qubits = qiskit_values.qargs_of(observable)
    places = range(state.size) if qubits is None else check_qubits(qubits, state.size)
    n = len(places)
    if is_pauli(observable):
        single = read_pauli(observable)
        size = n if single.fits(n) else single.size
        x_part, z_part, exponent = pauli.decode(single.on(size), size)
        rows = pauli.hermitian([x_part], [z_part], [0], size)
        y_count = (x_part & z_part).bit_count()  # Each Y takes up one factor of 1j.
        weights = [QUARTER_TURNS[(exponent - y_count) % 4]]
    else:
        x, z, weights = _terms(observable, state, is_placed=qubits is not None)
        size, rows = x.shape[1], pauli.from_arrays(x, z, np.zeros(len(x), np.uint8))
    if size != n:
        raise StabmatError(
            f"The observable has {size} qubits, and {n} of the state are kept.",
            cure="List one qubit of the state for each of the observable's in qubits=.",
        )
    terms: dict[int, complex] = defaultdict(complex)
    for row, weight in zip(rows, weights, strict=True):
        terms[row] += complex(weight)
    return terms, places


def _terms(observable: Any, state: StateInput, is_placed: bool) -> Terms:
    if cirq_values.is_sum(observable):
        # With `qubits=`, those say where the observable's own qubits are.
        return cirq_values.sum_parts(observable, None if is_placed else state.source, state.size)
    if (terms := qiskit_values.sum_parts(observable)) is not None:
        return terms
    if is_dense(observable):
        return _terms_of_matrix(np.asarray(qiskit_values.unwrapped(observable)))
    raise TypeError(
        f"Got {type(observable).__name__}. An observable is a label such as '-XIZ', a Pauli or a "
        "sum of Paulis of Qiskit, Stim or Cirq, or a square matrix."
    )


def _terms_of_matrix(matrix: Any) -> Terms:
    n = max(1, len(matrix) if matrix.ndim else 1).bit_length() - 1
    if matrix.shape != (2**n, 2**n) or matrix.dtype.kind not in "biufc":
        raise StabmatError(
            f"The observable has shape {matrix.shape} and dtype {matrix.dtype}.",
            cure="Pass a square matrix of numbers, whose side is a power of two.",
        )
    memory.require(1024, 4, n, "That is for the observable's Paulis. Pass a SparsePauliOp.")
    (weights,) = in_paulis([matrix], n)
    patterns = np.flatnonzero(weights)
    wires = ((patterns[:, None] >> np.arange(2 * n)) & 1).astype(np.uint8)
    return wires[:, 0::2], wires[:, 1::2], weights[patterns]
