"""Basic gates for a tableau or a matrix, by way of Qiskit's synthesis."""

from __future__ import annotations

import cmath
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.quantum_info import Clifford

from ..core.circuit import Circuit
from ..core.circuit_phase import anchor_of, scale_of
from ..core.recognition import recognize_clifford
from ..core.reduction import Anchor, ReducedState, reduce_matrix
from ..dense.output import write
from ..formats import Tableau
from ..formats.check_matrix import preparation

GATE_ATOL = 5e-7
"""What ``Clifford(circuit)`` forgives in a matrix: six decimals, as in 1.5707963 for pi/2."""


class _Nameless(Clifford):  # type: ignore[misc]
    """Synthesis names its circuit ``str(clifford)``, which takes longer than the synthesis."""

    def __str__(self) -> str:
        return "clifford"


def synthesize(clifford: Clifford) -> Circuit:
    """Return the circuit whose matrix is ``clifford.to_matrix()``."""
    from .qiskit_circuits import translate

    if not clifford.num_qubits:  # The synthesis of Qiskit 2.0 panics on this.
        return Circuit(0)
    if type(clifford) is Clifford:
        twin = object.__new__(_Nameless)
        twin.__dict__.update(clifford.__dict__)
        clifford = twin
    return translate(clifford.to_circuit())


def _any_phase(images: list[int], n: int) -> Circuit:
    tableau = Tableau._trusted(num_qubits=n, _rows=tuple(images), scale=1 + 0j)
    return synthesize(tableau.to_qiskit())


def from_images(images: list[int], n: int, scale: complex) -> Circuit:
    """Synthesize gates for a tableau, with ``scale`` as the phase of its first nonzero entry."""
    result = _any_phase(images, n)
    result.turn(cmath.phase(scale / scale_of(result, images)))
    return result


def from_state(state: ReducedState) -> Circuit:
    """Synthesize gates that take all zeros to a state, with its phase."""
    n = state.digits
    result = _any_phase(preparation(state.rows, n), n)
    reached = ReducedState(state.rows, n, anchor_of(result, matrix=False))
    result.turn(cmath.phase(state.scale / reached.scale))
    return result


def from_matrix(matrix: NDArray[Any]) -> Circuit | None:
    """Return the Clifford within :data:`GATE_ATOL` of a matrix, if there is one."""
    data = np.asarray(matrix, complex)
    return _from_bytes(data.tobytes(), len(data)) if len(data) <= 8 else _recognize(data)


@lru_cache(maxsize=1024)
def _from_bytes(data: bytes, side: int) -> Circuit | None:
    """Recognize each common gate once. Callers share the circuit, and so never change it."""
    return _recognize(np.frombuffer(data, complex).reshape(side, side))


def _recognize(matrix: NDArray[np.complex128]) -> Circuit | None:
    tableau = recognize_clifford(matrix, GATE_ATOL)
    if isinstance(tableau, str):
        return None
    n, images, phase = tableau.num_qubits, list(tableau._rows), tableau.scale / abs(tableau.scale)
    result = from_images(images, n, phase)

    gaps = np.empty(matrix.shape, complex)
    write(reduce_matrix(images, n, Anchor(phase)), gaps)
    gaps -= matrix
    distances = np.abs(gaps)
    # The operator norm is at most the geometric mean of the largest column sum and row sum.
    result.add_error(float(np.sqrt(distances.sum(axis=0).max() * distances.sum(axis=1).max())))
    return result


def shortened(circuit: Circuit) -> Circuit:
    """Synthesize a circuit anew if it has grown far longer than that would be."""
    n = circuit.num_qubits
    if len(circuit.gates) <= 4 * n * n + 64:
        return circuit
    images = circuit.images()
    result = from_images(images, n, scale_of(circuit, images))
    result.error += circuit.error
    return result


def power(base: Circuit, exponent: int) -> Circuit:
    """Raise a circuit to any whole power, by squaring and multiplying."""
    n = base.num_qubits
    result, base = Circuit(n), base.inverse() if exponent < 0 else base
    for bit in f"{abs(exponent):b}":
        result.extend(result, range(n))
        if bit == "1":
            result.extend(base, range(n))
        result = shortened(result)
    return result
