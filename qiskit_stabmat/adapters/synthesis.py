"""Basic gates for a tableau or a matrix, by way of Qiskit's synthesis."""

from __future__ import annotations

import cmath
from collections.abc import Callable
from functools import cache, lru_cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.quantum_info import Clifford, random_clifford

from ..core.circuit import BASIC_GATES, Circuit
from ..core.circuit_phase import anchor_of, scale_of
from ..core.recognition import recognize_clifford
from ..core.reduction import Anchor, ReducedState, reduce_matrix
from ..dense.output import write
from ..formats import Tableau
from ..formats.check_matrix import preparation

GATE_ATOL = 5e-7
"""What ``Clifford(circuit)`` forgives in a matrix: six decimals, as in 1.5707963 for pi/2."""

_STOCK_SYNTHESIS = Clifford.to_circuit
_DIRECT_QUBITS = 12


class _Nameless(Clifford):  # type: ignore[misc]
    """Synthesis names its circuit ``str(clifford)``, which takes longer than the synthesis."""

    def __str__(self) -> str:
        return "clifford"


def synthesize(clifford: Clifford) -> Circuit:
    """Return the circuit whose matrix is ``clifford.to_matrix()``."""
    n = clifford.num_qubits
    if not n:  # The synthesis of Qiskit 2.0 panics on this.
        return Circuit(0)
    is_stock = type(clifford) is Clifford and Clifford.to_circuit is _STOCK_SYNTHESIS
    if is_stock and n <= _DIRECT_QUBITS and (routine := _compiled_routine(n)):
        return _directly(routine, clifford)
    return _publicly(clifford)


def _publicly(clifford: Clifford) -> Circuit:
    from .qiskit_circuits import translate

    if type(clifford) is Clifford:
        twin = object.__new__(_Nameless)
        twin.__dict__.update(clifford.__dict__)
        clifford = twin
    return translate(clifford.to_circuit())


def _directly(routine: Callable[[Any], Any], clifford: Clifford) -> Circuit:
    data = routine(clifford.tableau.astype(bool))
    index = {qubit: j for j, qubit in enumerate(data.qubits)}
    result = Circuit(len(index))
    for instruction in data:
        qubits = instruction.qubits
        first = index[qubits[0]]
        last = index[qubits[1]] if len(qubits) > 1 else first
        result.gates.append((instruction.name, first, last))
    if data.global_phase or not BASIC_GATES.issuperset([gate[0] for gate in result.gates]):
        return _publicly(clifford)
    return result


@cache
def _compiled_routine(n: int) -> Callable[[Any], Any] | None:
    """Return the private routine behind ``to_circuit``, if it gives the same gates at this size.

    Calling it saves building a ``QuantumCircuit``, which is much of a small conversion.
    """
    probes = [random_clifford(n, seed=seed) for seed in range(4)]
    try:
        module = import_module("qiskit._accelerate.synthesis.clifford")
        routine: Callable[[Any], Any] = (
            module.synth_clifford_bm if n <= 3 else module.synth_clifford_greedy
        )
        agrees = all(_directly(routine, probe) == _publicly(probe) for probe in probes)
    except (ImportError, AttributeError, TypeError):
        return None
    return routine if agrees else None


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
