"""Qiskit's channels, made of a Clifford or of a Clifford circuit."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from qiskit.circuit import Instruction, QuantumCircuit
from qiskit.quantum_info import PTM, Chi, Choi, Clifford, Kraus, SuperOp

from ..api import dense
from ..api.channels import channel_matrix
from ..gf2.spans import span
from ..keywords import Dense
from ..machine import memory
from ..mixed.channels import in_paulis
from . import stretches
from .replacement import Declined, Method, Replacement, has_signature
from .stretches import Stretch

# For a smaller Clifford, Qiskit's way through its matrix is as quick.
_CLIFFORD_QUBITS = 4


def _chi(clifford: Any) -> Dense:
    """Return the outer product of the unitary's weights in Paulis."""
    unitary = dense.to_matrix(clifford, phase="canonical")
    n = len(unitary).bit_length() - 1
    memory.require(16, 16, n)
    # Qiskit counts I, X, Y, Z on each qubit, where the patterns are I, X, Z, Y.
    patterns = span([step << (2 * qubit) for qubit in range(n) for step in (0b01, 0b11)])
    weights = in_paulis([unitary], n)[0, patterns]
    chi: Dense = np.multiply.outer(2**n * weights, weights.conj())
    return chi


def _whole_clifford(data: Any) -> Any:
    """Return a Clifford or a circuit in the form that the fast path takes, if it gains."""
    if isinstance(data, Clifford):
        if type(data) is not Clifford or data.num_qubits < _CLIFFORD_QUBITS:
            raise Declined("the Clifford is of a subclass, or too small to gain")
        return data
    try:
        parts = stretches.cut(data, 4 * data.num_qubits, starts_fresh=True)
    except Declined as reason:
        reason.stand_in = None  # That is made for operators and states.
        raise
    if len(parts) > 1 or not isinstance(parts[0], Stretch):
        raise Declined("not all of its gates are exact Cliffords")
    return parts[0].clifford


def _constructor(convert: Callable[[Any], Any], *kinds: type) -> Method:
    def fast(original: Method, self: Any, data: Any, *args: Any, **kwargs: Any) -> Any:
        if not isinstance(data, kinds):
            return NotImplemented
        if any(dims is not None for dims in (*args, *kwargs.values())):
            raise Declined("dims are given")
        return original(self, convert(_whole_clifford(data)), *args, **kwargs)

    return fast


def _agrees(kind: Any, original: Method, method: Method) -> bool:
    circuit = QuantumCircuit(2)
    circuit.sx(0)
    circuit.cy(0, 1)
    theirs, ours = kind.__new__(kind), kind.__new__(kind)
    original(theirs, circuit)
    method(ours, circuit)
    same = bool(Choi(ours) == Choi(theirs)) and vars(ours).keys() == vars(theirs).keys()
    return same and has_signature(original, "data", "input_dims", "output_dims")


_CIRCUITS = (QuantumCircuit, Instruction)
_WAYS: dict[type, Method] = {
    SuperOp: _constructor(
        partial(channel_matrix, qubits=None, form="superop"), Clifford, *_CIRCUITS
    ),
    Choi: _constructor(partial(channel_matrix, qubits=None, form="choi"), Clifford, *_CIRCUITS),
    PTM: _constructor(partial(channel_matrix, qubits=None, form="ptm"), Clifford, *_CIRCUITS),
    Chi: _constructor(_chi, Clifford, *_CIRCUITS),
    # For a Clifford itself it asks `to_operator`, which is patched already.
    Kraus: _constructor(lambda clifford: [dense.to_matrix(clifford)], *_CIRCUITS),
}
CHANGES = tuple(
    Replacement(kind, "__init__", fast, partial(_agrees, kind)) for kind, fast in _WAYS.items()
)
