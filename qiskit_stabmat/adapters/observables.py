"""A Pauli or a sum of Paulis, placed on some qubits of a state."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..core.scalars import QUARTER_TURNS
from ..errors import StabmatError
from ..gf2 import pauli
from ..keywords import check_qubits
from .cirq import values as cirq_values
from .paulis import read_pauli
from .qiskit import values as qiskit_values
from .wrappers import StateInput


def read_observable(
    observable: Any, state: StateInput, qubits: Iterable[int] | None
) -> tuple[dict[int, complex], Sequence[int]]:
    """Return the weight of each distinct Hermitian Pauli row, and where their qubits are."""
    qubits = qiskit_values.qargs_of(observable) if qubits is None else qubits
    places = range(state.size) if qubits is None else check_qubits(qubits, state.size)
    if qubits is None:
        observable = cirq_values.made_dense(observable, state.source)
    n = len(places)
    if (parts := qiskit_values.sum_parts(observable)) is not None:
        x, z, weights = parts
        size, rows = x.shape[1], pauli.from_arrays(x, z, np.zeros(len(x), np.uint8))
    else:
        single = read_pauli(observable)
        size = n if single.fits(n) else single.size
        x_part, z_part, exponent = pauli.decode(single.on(size), size)
        rows = pauli.hermitian([x_part], [z_part], [0], size)
        weights = [QUARTER_TURNS[(exponent - (x_part & z_part).bit_count()) % 4]]
    if size != n:
        raise StabmatError(
            f"The observable has {size} qubits, and {n} of the state are kept. List one qubit of "
            "the state for each of the observable's in qubits=."
        )
    terms: dict[int, complex] = defaultdict(complex)
    for row, weight in zip(rows, weights, strict=True):
        terms[row] += complex(weight)
    return terms, places
