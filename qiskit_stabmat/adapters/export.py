"""The adapters out, which the formats' ``to_qiskit`` and ``to_stim`` call."""

from .qiskit.values import qiskit_clifford, qiskit_state
from .stim.values import stim_paulis, stim_tableau

__all__ = ["qiskit_clifford", "qiskit_state", "stim_paulis", "stim_tableau"]
