"""A circuit as a channel."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

import numpy as np

from ..adapters.inputs import read_qubits
from ..adapters.kinds import CliffordLike
from ..adapters.postselected import Postselected
from ..adapters.processes import ProcessInput
from ..dense.output import materialize
from ..errors import StabmatError
from ..keywords import Dense, check_choice, check_options
from ..lazy import qi
from ..machine import memory
from ..mixed import transfer
from .processes import as_process
from .subsystems import kept_qubits

Form = Literal["superop", "choi", "ptm"]
_CLASSES = {"superop": "SuperOp", "choi": "Choi", "ptm": "PTM"}


def to_channel(
    circuit: CliffordLike | Postselected,
    qubits: Iterable[int] | None = None,
    *,
    form: Form = "superop",
    workers: int | None = None,
) -> qi.SuperOp | qi.Choi | qi.PTM:
    """Return a noisy Clifford circuit as one of Qiskit's channels, in O(16**len(qubits)) time.

    Outcomes are averaged over. A postselected one is divided by its ``probability``.

    Args:
        circuit: A :class:`Process`, or whatever :func:`as_process` takes.
        qubits: The channel's inputs, which are also its outputs. The other qubits start as zeros
            and are traced out. By default all, also for a transpiled circuit.
        form: ``"superop"``, ``"choi"`` or ``"ptm"``, in Qiskit's conventions. The last needs
            as many outputs as inputs.
        workers: The most threads to use, as for :func:`to_vector`.

    Example:
        >>> sm.to_channel(stim.Circuit("X_ERROR(0.25) 0"), form="ptm").data.diagonal().real
        array([1. , 1. , 0.5, 0.5])
    """
    from qiskit import quantum_info

    check_choice("form", form, tuple(_CLASSES))
    check_options("source", "little", complex, workers)
    source = _process(circuit, qubits)
    outputs, inputs = source.gadget.shape
    dims = {} if outputs == inputs else {"input_dims": 2**inputs, "output_dims": 2**outputs}
    kind = getattr(quantum_info, _CLASSES[form])
    return kind(channel_matrix(source, None, form, workers), **dims)


def channel_matrix(
    circuit: object, qubits: Iterable[int] | None, form: Form, workers: int | None = None
) -> Dense:
    """Return the array of :func:`to_channel`."""
    source = _process(circuit, qubits)
    outputs, inputs = shape = source.gadget.shape
    if form == "ptm" and not shape.is_square:
        raise StabmatError(
            f"Qiskit's PTM is square, and the process has {inputs} inputs and {outputs} outputs.",
            cure="Pass form='choi' or form='superop'.",
        )
    memory.require(16, 4, outputs + inputs, "Give the process fewer inputs.")
    state = source.gadget.state
    if form == "ptm":
        matrix: Dense = np.zeros((4**outputs, 4**inputs), complex)  # Few entries are nonzero.
        transfer.write_pauli_transfer(state, matrix)
    else:
        entries = transfer.choi_matrix if form == "choi" else transfer.superoperator
        sides = (2**state.n,) * 2 if form == "choi" else (4**outputs, 4**inputs)
        matrix = materialize([entries(state, shape)], sides, np.dtype(complex), workers)
    source.warn_if_projected()
    return matrix


def _process(circuit: object, qubits: Iterable[int] | None) -> ProcessInput:
    source = read_qubits(circuit)
    if not isinstance(source, ProcessInput):
        kept = kept_qubits(source, qubits)
        memory.require(16, 16, len(kept), "Keep fewer qubits, with qubits= of to_channel.")
        return ProcessInput(as_process(source, kept, outcomes=[]))
    if qubits is not None:
        raise TypeError("A process has its qubits named already. Pass them to as_process.")
    return source
