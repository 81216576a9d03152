"""The entropy and the density matrix of some qubits, at a cost polynomial in the rest."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ..adapters.inputs import read_qubits
from ..core.subsystem import local_generators, reduce_density_matrix
from ..dense.output import allocate, write
from ..keywords import check_qubits
from ..machine import memory

if TYPE_CHECKING:
    from qiskit.quantum_info import DensityMatrix


def entropy(state: object, qubits: Iterable[int]) -> float:
    """Return the von Neumann entropy of some qubits in bits, a whole number, in polynomial time.

    With fewer generators than qubits, the state is the even mixture over the code space.

    Example:
        >>> sm.entropy(["XXX", "ZZI", "IZZ"], [0, 2])
        1.0
    """
    source = read_qubits(state)
    kept = check_qubits(qubits, source.size)
    return float(len(kept) - len(local_generators(source.generators(), source.size, kept)))


def to_density_matrix(state: object, qubits: Iterable[int] | None = None) -> DensityMatrix:
    """Return the density matrix of some qubits, in O(4**len(qubits)) plus polynomial time.

    It is exactly Hermitian and has trace 1. With fewer generators than qubits, the state is the
    normalized projector on the code space.

    Args:
        state: Any qubit state that :func:`to_vector` takes, or the generators of a code.
        qubits: The qubits to keep, all by default. ``qubits[0]`` is the result's lowest bit.

    Example:
        >>> sm.to_density_matrix(["XX", "ZZ"], [0]).data.real
        array([[0.5, 0. ],
               [0. , 0.5]])
    """
    import qiskit.quantum_info as qi

    source = read_qubits(state)
    kept = range(source.size) if qubits is None else check_qubits(qubits, source.size)
    memory.require(16, 2, 2 * len(kept), "Keep fewer qubits, with qubits=.")
    rows = local_generators(source.generators(), source.size, kept)
    out = allocate((1 << len(kept),) * 2, np.dtype(complex))
    write(reduce_density_matrix(rows, len(kept)), out, workers=None)
    return qi.DensityMatrix(out)
