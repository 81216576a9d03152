"""A circuit of any library, written for Stim or for Qiskit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, overload

from ..adapters.circuit_inputs import CircuitInput
from ..adapters.inputs import read_qubits
from ..adapters.kinds import CliffordLike, OutcomeLike
from ..adapters.postselected import PostselectedInput
from ..adapters.wrappers import StateInput
from ..circuits.adaptation import with_stand_ins
from ..circuits.logic import Parity
from ..circuits.program import Gates, Program
from ..circuits.synthesis import any_phase, from_images
from ..errors import StabmatError
from ..extras import is_instance
from ..lazy import qc, stim
from .outcomes import no_outcomes

Outcomes = list[int | tuple[int, ...]]


@overload
def to_stim_circuit(
    circuit: CliffordLike,
    *,
    detectors: Sequence[OutcomeLike] | None = ...,
    observables: Sequence[OutcomeLike] | None = ...,
    return_outcomes: Literal[False] = ...,
) -> stim.Circuit: ...
@overload
def to_stim_circuit(
    circuit: CliffordLike,
    *,
    detectors: Sequence[OutcomeLike] | None = ...,
    observables: Sequence[OutcomeLike] | None = ...,
    return_outcomes: Literal[True],
) -> tuple[stim.Circuit, Outcomes]: ...
def to_stim_circuit(
    circuit: CliffordLike,
    *,
    detectors: Sequence[OutcomeLike] | None = None,
    observables: Sequence[OutcomeLike] | None = None,
    return_outcomes: bool = False,
) -> stim.Circuit | tuple[stim.Circuit, Outcomes]:
    """Write a Clifford or a circuit for Stim, with its noise, measurements and Pauli feedback.

    Qubit ``j`` stays qubit ``j``, and spare ones come after. A barrier is a ``TICK``, a loop is a
    ``REPEAT``, and each rate keeps all its digits. See :doc:`/interop`.

    Args:
        circuit: Any Clifford or circuit that this package reads.
        detectors: For each detector, a name in the source: one bit, or a tuple for a parity. By
            default Stim's own, or those in a Qiskit circuit's ``metadata["detectors"]``.
        observables: Likewise, with ``metadata["observables"]``.
        return_outcomes: Also return a list with a name in the new circuit for each bit of the
            source's ``"measurements"``.

    Returns:
        The ``stim.Circuit``, or with ``return_outcomes`` that and the list.

    Raises:
        UndecidedError: Stim cannot say some instruction, such as noise inside a branch.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> bell = QuantumCircuit(2, 2)
        >>> _ = bell.h(0), bell.cx(0, 1), bell.measure([0, 1], [0, 1])
        >>> print(sm.to_stim_circuit(bell, detectors=[(0, 1)]))
        H 0
        CX 0 1
        M 0 1
        DETECTOR rec[-2] rec[-1]
    """
    from ..adapters.stim import annotations

    source = _read(circuit)
    is_stims = is_instance(source.source, "stim", "Circuit")
    program = source.program_as_written() if isinstance(source, CircuitInput) else _gates(source)
    own = getattr(source.source, "metadata", None) or {}
    named = [
        _parities(source, kind, own.get(kind) if given is None else given)
        for kind, given in (("detectors", detectors), ("observables", observables))
    ]
    if is_stims:
        result = annotations.replaced(source.source, *named)
        outcomes: Outcomes = list(range(result.num_measurements)) if return_outcomes else []
    else:
        program = with_stand_ins(program, None)
        result, outcomes = annotations.written(program, _measurements(source), *named)
    return (result, outcomes) if return_outcomes else result


@overload
def to_qiskit_circuit(
    circuit: CliffordLike, *, return_outcomes: Literal[False] = ...
) -> qc.QuantumCircuit: ...
@overload
def to_qiskit_circuit(
    circuit: CliffordLike, *, return_outcomes: Literal[True]
) -> tuple[qc.QuantumCircuit, Outcomes]: ...
def to_qiskit_circuit(
    circuit: CliffordLike, *, return_outcomes: bool = False
) -> qc.QuantumCircuit | tuple[qc.QuantumCircuit, Outcomes]:
    r"""Write a Clifford or a circuit for Qiskit, so that Aer can run it.

    Qubit ``j`` stays qubit ``j``, and spare ones come after. Stim's measurement ``j`` is bit ``j``,
    and each of Cirq's keys is a register. Detectors and observables go to the ``metadata``, as
    tuples of bit indices. Only noise needs the extra ``aer``. See :doc:`/interop`.

    Args:
        circuit: Any Clifford or circuit that this package reads. One of Qiskit's is copied.
        return_outcomes: Also return a list with a name in the new circuit for each bit of the
            source's ``"measurements"``.

    Returns:
        The ``QuantumCircuit``, or with ``return_outcomes`` that and the list.

    Example:
        >>> text = "H 0 \n CX 0 1 \n M 0 1 \n DETECTOR rec[-1] rec[-2]"
        >>> sm.to_qiskit_circuit(stim.Circuit(text)).metadata
        {'detectors': [(0, 1)], 'observables': []}
    """
    from ..adapters.qiskit.gates.operations import as_circuit
    from ..adapters.qiskit.programs.writer import circuit_of

    source = _read(circuit)
    wanted = [parity.keys[0] for parity in _measurements(source)]
    if not isinstance(source, CircuitInput):
        result, order = circuit_of(_gates(source), {}), []
    elif is_instance(source.source, "qiskit.circuit", "QuantumCircuit", "Operation"):
        result, order = as_circuit(source.source).copy(), wanted
    else:
        groups = source.names.groups() or {"c": _measurements(source)}
        registers = {name: [bit.keys[0] for bit in bits] for name, bits in groups.items() if bits}
        result = circuit_of(source.program(()), registers)
        order = [key for keys in registers.values() for key in keys]
        if is_instance(source.source, "stim", "Circuit"):
            from ..adapters.stim.annotations import as_metadata

            result.metadata = as_metadata(source.source)
    bit_of = {key: bit for bit, key in enumerate(order)}
    outcomes: Outcomes = [bit_of[key] for key in wanted]
    return (result, outcomes) if return_outcomes else result


def _read(circuit: object) -> StateInput:
    source = read_qubits(circuit)
    if isinstance(source, PostselectedInput):
        raise TypeError("Got a postselected circuit, which no library can say. Pass its circuit.")
    if not source.is_clifford:
        raise TypeError(
            f"Got {type(source.source).__name__}. That is a state, and no circuit. Pass a Clifford "
            "or a circuit that prepares it."
        )
    return source


def _measurements(source: StateInput) -> Sequence[Parity]:
    return source.names.measurements().parities if isinstance(source, CircuitInput) else ()


def _gates(source: StateInput) -> Program:
    """Return gates for a Clifford, with the phase that its matrix has."""
    if source.has_gates:
        gates = source.gates()
    elif source.has_phase():
        gates = from_images(list(source.images()), source.size, source.scale())
    else:
        gates = any_phase(source.images(), source.size)
    return Program(source.size, [Gates(gates)])


def _parities(source: StateInput, kind: str, names: Any) -> list[Parity] | None:
    """Read a list of names. JSON, and so QPY, has made a list of each tuple in the metadata."""
    if names is None:
        return None
    if not isinstance(names, list | tuple | range):
        raise TypeError(f"{kind} must be a list of names, such as [0, (1, 2)], got {names!r:.80}.")
    if not names:
        return []
    if not isinstance(source, CircuitInput):
        raise no_outcomes(source)
    try:
        return list(source.names.parities([(*n,) if isinstance(n, list) else n for n in names]))
    except StabmatError as error:
        raise error.within(kind) from None
