"""How near a state or a process is to an ideal one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..adapters.inputs import is_dense, read_qubits, read_stabilizers
from ..adapters.kinds import PauliLike, StateLike
from ..adapters.processes import Process, ProcessInput
from ..adapters.qiskit.values import wrapper_of
from ..adapters.wrappers import StateInput
from ..arrays.reading import read_ket
from ..errors import NotStabilizerError, NotUnitaryError, RandomOutcomeError, StabmatError, warn
from ..mixed.flows import choi_rows
from .processes import read_process
from .recognize import from_density_matrix, from_vector
from .subsystems import kept_qubits


def fidelity(
    state: StateLike, target: StateLike | PauliLike, qubits: Iterable[int] | None = None
) -> float:
    r"""Return the probability that a state lies in the space that ``target`` stabilizes.

    For a pure target that is Qiskit's ``state_fidelity``. With a :class:`Process` on either side it
    is ``process_fidelity``. Without noise it takes polynomial time. With noise it is exponential
    only in how many generators overlap at one place in the circuit.

    Two circuits or Cliffords count as the states that they make of all zeros. If those agree and
    the unitaries do not, there is a warning.

    Args:
        state: Any qubit state that :func:`to_density_matrix` takes, or a process.
        target: A pure state as :func:`to_vector` takes it, or the generators of a code, whose
            labels may be sparse. For a process: a Clifford, or a process that is an isometry.
        qubits: Where the target's qubits are in the state, like Qiskit's ``qargs``.

    Example:
        >>> bell = stim.Circuit("H 0 \n CX 0 1 \n Z_ERROR(0.25) 1")
        >>> sm.fidelity(bell, ["XX", "ZZ"]), sm.fidelity(bell, ["ZZ"])
        (0.75, 1.0)
    """
    return _chance(state, target, qubits, missing=False)


def infidelity(
    state: StateLike, target: StateLike | PauliLike, qubits: Iterable[int] | None = None
) -> float:
    r"""Return one minus :func:`fidelity`, right to 1e-10 relative however small it is.

    It sums the errors that do harm, and never subtracts their complement from 1. The arguments
    are those of :func:`fidelity`: ``qubits`` says where the target's qubits are in the state.

    Example:
        >>> rare = stim.Circuit("X_ERROR(1e-20) 0 1")
        >>> 1 - sm.fidelity(rare, ["ZI", "IZ"]), sm.infidelity(rare, ["ZI", "IZ"])
        (0.0, 2e-20)
    """
    return _chance(state, target, qubits, missing=True)


def _chance(state: Any, target: Any, qubits: Iterable[int] | None, missing: bool) -> float:
    source = read_qubits(state)
    if isinstance(source, ProcessInput) or isinstance(target, Process):
        if qubits is not None:
            raise TypeError("A process has its qubits named already. Pass them to as_process.")
        return _of_processes(read_process(source), read_process(target), missing)
    kept = kept_qubits(source, qubits)
    if is_dense(target) and not _is_stabilizer(target):
        raise TypeError(
            f"Got {type(target).__name__}, and it is no stabilizer state. Use Qiskit's "
            "state_fidelity(to_density_matrix(state), target)."
        )
    wanted = read_stabilizers(target, len(kept))
    if wanted.size != len(kept):
        raise StabmatError(
            f"The target has {wanted.size} qubits, and {len(kept)} of the state are kept.",
            cure="List one qubit of the state for each of the target's in qubits=.",
        )
    try:
        rows = wanted.generators()
    except (NotUnitaryError, RandomOutcomeError) as error:
        raise type(error)(
            "The target must be one pure state or a code, and this circuit has noise or a random "
            "outcome. Pass such a circuit as the state, which is the first argument."
        ) from error
    chance = source.fidelity(kept, rows, missing)
    is_whole = list(kept) == list(range(source.size))
    if chance == 1 - missing and is_whole and _are_different_unitaries(source, wanted):
        warn(
            "Only the final states for the input of all zeros were compared, and the two are "
            "different unitaries. For the process fidelity, put one side in as_process."
        )
    return chance


def _is_stabilizer(target: Any) -> bool:
    """Tell whether a dense target has a compact form. Any other fault is not judged here."""
    try:
        (from_vector if read_ket(target).ndim == 1 else from_density_matrix)(target)
    except NotStabilizerError:
        return wrapper_of(target) == "Operator"
    except (StabmatError, TypeError):
        pass
    return True


def _are_different_unitaries(first: StateInput, second: StateInput) -> bool:
    if not (second.has_matrix() and first.has_matrix()):
        return False
    return list(first.images()) != list(second.images())


def _of_processes(source: ProcessInput, wanted: ProcessInput, missing: bool) -> float:
    gadget, (outputs, inputs) = source.gadget, wanted.gadget.shape
    if (outputs, inputs) != gadget.shape:
        raise StabmatError(
            f"The target has {inputs} qubits, and the process {gadget.shape.inputs}."
            if inputs != gadget.shape.inputs
            else f"The target has {outputs} outputs, and the process {gadget.shape.outputs}.",
            cure="Give as_process one input and one output for each of the target's.",
        )
    try:
        target = choi_rows(wanted.images(), inputs) if outputs == inputs else wanted.isometry()
    except (NotUnitaryError, RandomOutcomeError) as error:
        cure = "The target must be a unitary. A noisy process is the first argument."
        raise error.changed(cures=[cure]).within("The target") from None
    if gadget.is_plain_tableau:
        return gadget.state.fidelity(target, missing)
    chance = gadget.shots.fidelity(gadget.choi.qubits, target, missing)
    source.warn_if_projected()
    return chance
