"""The entropy and the density matrix of some qubits, at a cost polynomial in the rest."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..adapters.inputs import AnyInput, read
from ..adapters.wrappers import StateInput
from ..core import subsystem
from ..dense.output import prepare_out, write
from ..keywords import check_qubits
from ..qudit import subsystem as qudit_subsystem

if TYPE_CHECKING:
    from qiskit.quantum_info import DensityMatrix


def entropy(state: object, qubits: Iterable[int]) -> float:
    """Return the von Neumann entropy of some qubits in bits, in polynomial time.

    It is a whole number, times ``log2(dimension)`` for qudits. With fewer generators than qubits,
    the state is the even mixture over the code space.

    Example:
        >>> sm.entropy(["XXX", "ZZI", "IZZ"], [0, 2])
        1.0
    """
    source = read(state)
    kept = check_qubits(qubits, source.size)
    return (len(kept) - len(_local_generators(source, kept))) * math.log2(source.radix)


def _local_generators(source: AnyInput, kept: Sequence[int]) -> Any:
    if isinstance(source, StateInput):
        return subsystem.local_generators(source.generators(), source.size, kept)
    return qudit_subsystem.local_generators(source.generators(), source.radix, kept)


def to_density_matrix(state: object, qubits: Iterable[int] | None = None) -> DensityMatrix:
    """Return the density matrix of some qubits, in O(4**len(qubits)) plus polynomial time.

    It is exactly Hermitian and has trace 1. With fewer generators than qubits, the state is the
    normalized projector on the code space.

    Args:
        state: Any state that :func:`to_vector` takes, or the generators of a code.
        qubits: The qubits or qudits to keep, all by default. ``qubits[0]`` is the result's
            lowest digit.

    Example:
        >>> sm.to_density_matrix(["XX", "ZZ"], [0]).data.real
        array([[0.5, 0. ],
               [0. , 0.5]])
    """
    import qiskit.quantum_info as qi

    source = read(state)
    radix = source.radix
    kept = range(source.size) if qubits is None else check_qubits(qubits, source.size)
    out = prepare_out(
        None,
        (),
        radix,
        len(kept),
        2,
        np.dtype(complex),
        "Keep fewer qubits, with qubits= of to_density_matrix.",
    )
    rows = _local_generators(source, kept)
    if radix == 2:
        write(subsystem.reduce_density_matrix(rows, len(kept)), out, workers=None)
    else:
        write(qudit_subsystem.reduce_density_matrix(rows, radix), out, workers=None)
    return qi.DensityMatrix(out, (radix,) * len(kept) if radix > 2 and kept else None)
