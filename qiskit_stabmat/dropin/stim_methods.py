"""What the drop-in changes in Stim."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import stim

from ..api import dense
from ..keywords import Dense, Endian
from .replacement import Addition, Method, Replacement

if TYPE_CHECKING:
    from qiskit.quantum_info import Operator, Statevector

# Its results have zeros and imaginary entries, and their phase depends on the qubit order.
_PROBE = stim.Circuit("H 0\nS 0\nCX 0 1\nY 1\nCX 1 2\nSQRT_X 2\nCZ 0 2\nSWAP 0 1\nCY 2 0")


def _matrix(original: Method, self: stim.Tableau, *, endian: Endian) -> Dense:
    return dense.to_matrix(self, endian=endian, dtype=np.complex64)


def _vector(original: Method, self: Any, *, endian: Endian = "little") -> Dense:
    return dense.to_vector(self, endian=endian, dtype=np.complex64)


def to_operator(self: stim.Tableau) -> Operator:
    """Return the unitary as a Qiskit ``Operator``: little-endian, complex128, with Stim's phase."""
    return dense.to_operator(self)


def to_statevector(self: stim.Tableau) -> Statevector:
    """Return the tableau applied to all zeros as a Qiskit ``Statevector``, with Stim's phase."""
    return dense.to_statevector(self)


def _agree_on(subject: Any, *more_calls: dict[str, str]) -> Method:
    def agrees(original: Method, method: Method) -> bool:
        calls = [{"endian": "little"}, {"endian": "big"}, *more_calls]
        pairs = [(original(subject, **call), method(subject, **call)) for call in calls]
        return all(a.dtype == b.dtype and np.allclose(a, b, 0, 1e-6) for a, b in pairs)

    return agrees


def _simulator() -> stim.TableauSimulator:
    simulator = stim.TableauSimulator()
    simulator.do(_PROBE)
    return simulator


CHANGES: tuple[Replacement | Addition, ...] = (
    Replacement(stim.Tableau, "to_unitary_matrix", _matrix, _agree_on(_PROBE.to_tableau())),
    Replacement(stim.Tableau, "to_state_vector", _vector, _agree_on(_PROBE.to_tableau(), {})),
    Replacement(stim.TableauSimulator, "state_vector", _vector, _agree_on(_simulator(), {})),
    Addition(stim.Tableau, "to_operator", to_operator),
    Addition(stim.Tableau, "to_statevector", to_statevector),
)
