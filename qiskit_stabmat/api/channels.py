"""A circuit as a channel."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..adapters.inputs import read_qubits
from ..adapters.kinds import CliffordLike
from ..adapters.postselected import Postselected
from ..adapters.processes import ProcessInput
from ..dense.output import materialize
from ..keywords import Dense, check_choice, check_options
from ..machine import memory
from ..mixed import transfer
from .processes import as_process
from .subsystems import kept_qubits

if TYPE_CHECKING:
    from qiskit.quantum_info import PTM, Choi, SuperOp

Form = Literal["superop", "choi", "ptm"]
_CLASSES = {"superop": "SuperOp", "choi": "Choi", "ptm": "PTM"}


def to_channel(
    circuit: CliffordLike | Postselected,
    qubits: Iterable[int] | None = None,
    *,
    form: Form = "superop",
    workers: int | None = None,
) -> SuperOp | Choi | PTM:
    """Return a noisy Clifford circuit as one of Qiskit's channels, in O(16**len(qubits)) time.

    Outcomes are averaged over. A postselected one is divided by its ``probability``.

    Args:
        circuit: A :class:`Process`, or whatever :func:`as_process` takes.
        qubits: Short for ``as_process(circuit, qubits)``. By default all, also for a transpiled
            circuit.
        form: ``"superop"``, ``"choi"`` or ``"ptm"``, in Qiskit's conventions.
        workers: The most threads to use, as for :func:`to_vector`.

    Example:
        >>> sm.to_channel(stim.Circuit("X_ERROR(0.25) 0"), form="ptm").data.diagonal().real
        array([1. , 1. , 0.5, 0.5])
    """
    import qiskit.quantum_info as qi

    check_choice("form", form, tuple(_CLASSES))
    check_options("source", "little", complex, workers)
    return getattr(qi, _CLASSES[form])(channel_matrix(circuit, qubits, form, workers))


def channel_matrix(
    circuit: object, qubits: Iterable[int] | None, form: Form, workers: int | None = None
) -> Dense:
    """Return the array of :func:`to_channel`."""
    source = read_qubits(circuit)
    if not isinstance(source, ProcessInput):
        kept = kept_qubits(source, qubits)
        memory.require(16, 16, len(kept), "Keep fewer qubits, with qubits= of to_channel.")
        source = ProcessInput(as_process(source, kept, outcomes=[]))
    elif qubits is not None:
        raise TypeError("A process has its qubits named already. Pass them to as_process.")
    memory.require(16, 16, source.size, "Give the process fewer inputs.")
    state, shape = source.choi_state(), (4**source.size,) * 2
    if form != "ptm":
        entries = transfer.choi_matrix if form == "choi" else transfer.superoperator
        return materialize([entries(state)], shape, np.dtype(complex), workers)
    zeros: Dense = np.zeros(shape, complex)  # At most one entry in each row is nonzero, on average.
    transfer.write_pauli_transfer(state, zeros)
    return zeros
