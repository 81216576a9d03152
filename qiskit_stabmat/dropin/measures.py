"""A ``StabilizerState`` as the argument of ``state_fidelity``, ``partial_trace`` and their kin.

They all pass it through one private function, which two modules hold by name. Replacing it there
also serves the functions that a user imported before the patch.

That function must return a ``Statevector``. For the callers that need nothing dense but their
result, a wide state becomes one with no amplitudes, which answers just what they ask of it.
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from qiskit.quantum_info import StabilizerState, Statevector
from qiskit.quantum_info.operators.op_shape import OpShape

from ..adapters.inputs import read_qubits
from ..api import dense
from ..api.amplitudes import overlap
from ..api.subsystems import to_density_matrix
from .replacement import Method, Replacement

DENSE_QUBITS = 16
"""Up to here, the amplitudes are the quicker way."""
_NEED_NO_AMPLITUDES = ("purity", "entropy", "state_fidelity", "partial_trace")


class _Amplitudes:
    """Stands for a state's vector or its conjugate. Only an unknown call writes them out."""

    def __init__(self, state: StabilizerState, is_conjugate: bool = False, shape: Any = -1) -> None:
        self._state, self._is_conjugate, self._shape = state, is_conjugate, shape

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        vector = dense.to_vector(self._state).reshape(self._shape)
        return np.asarray(vector.conj() if self._is_conjugate else vector, dtype)

    def conj(self) -> _Amplitudes:
        return _Amplitudes(self._state, not self._is_conjugate, self._shape)

    def reshape(self, shape: Any) -> _Amplitudes:
        return _Amplitudes(self._state, self._is_conjugate, shape)

    def dot(self, other: Any) -> Any:
        if not _is_bra_and_ket(self, other):
            return np.asarray(self).dot(other)
        if other._state.num_qubits != self._state.num_qubits:
            raise ValueError("The two states have different numbers of qubits.")
        exact = overlap(self._state, other._state, exact=True)
        return exact.phase * 2.0**exact.log2_magnitude

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        """Take ``tensordot(ket, ket.conj(), axes=(traced, traced))`` for a partial trace."""
        if function is np.tensordot and len(args) == 2 and np.shape(kwargs.get("axes"))[:1] == (2,):
            (ket, bra), (traced, others) = args, kwargs["axes"]
            if _is_bra_and_ket(bra, ket) and bra._state is ket._state and [*traced] == [*others]:
                n = self._state.num_qubits  # The first axis is the highest qubit.
                kept = sorted(set(range(n)) - {(n - 1 - axis) % n for axis in traced})
                return to_density_matrix(self._state, kept).data
        written = [np.asarray(arg) if isinstance(arg, _Amplitudes) else arg for arg in args]
        return function(*written, **kwargs)


def _is_bra_and_ket(bra: object, ket: object) -> bool:
    if not (isinstance(bra, _Amplitudes) and isinstance(ket, _Amplitudes)):
        return False
    return bra._is_conjugate and not ket._is_conjugate


class _WideVector(Statevector):  # type: ignore[misc]
    """A valid stabilizer state as a ``Statevector``. The user never gets one."""

    def __init__(self, state: StabilizerState) -> None:
        read_qubits(state).check(matrix=False)
        self._data = _Amplitudes(state)
        self._op_shape = OpShape.auto(num_qubits_l=state.num_qubits, num_qubits_r=0)

    def purity(self) -> float:
        return 1.0

    def trace(self) -> float:
        return 1.0


def _format_state(original: Method, state: Any, validate: bool = True) -> Any:
    if not isinstance(state, StabilizerState):
        return NotImplemented
    if state.num_qubits > DENSE_QUBITS and _caller() in _NEED_NO_AMPLITUDES:
        return _WideVector(state)
    return dense.to_statevector(state)


def _caller() -> str:
    """Name the nearest function on the stack that is not this package's."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals["__package__"] == __package__:
        frame = frame.f_back
    return frame.f_code.co_name


def _passes_states_on(original: Method, method: Method) -> bool:
    state = Statevector([1, 0])
    return bool(original(state, validate=False) is state)


CHANGES = tuple(
    Replacement(
        f"qiskit.quantum_info.states.{module}", "_format_state", _format_state, _passes_states_on
    )
    for module in ("utils", "measures")
)
