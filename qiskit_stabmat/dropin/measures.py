"""A ``StabilizerState`` as the argument of ``state_fidelity``, ``partial_trace`` and their kin.

They all pass it through one private function, which two modules hold by name. Replacing it there
also serves the functions that a user imported before the patch.
"""

from typing import Any

from qiskit.quantum_info import StabilizerState, Statevector

from ..api import dense
from .replacement import Method, Replacement


def _format_state(original: Method, state: Any, validate: bool = True) -> Any:
    return dense.to_statevector(state) if isinstance(state, StabilizerState) else NotImplemented


def _passes_states_on(original: Method, method: Method) -> bool:
    state = Statevector([1, 0])
    return bool(original(state, validate=False) is state)


CHANGES = tuple(
    Replacement(
        f"qiskit.quantum_info.states.{module}", "_format_state", _format_state, _passes_states_on
    )
    for module in ("utils", "measures")
)
