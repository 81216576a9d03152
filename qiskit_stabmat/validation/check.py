"""Comparing one object across libraries, or with a candidate."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..adapters.circuit_inputs import CircuitInput
from ..adapters.inputs import is_dense, read_qubits
from ..adapters.kinds import StateLike
from ..adapters.processes import Process, ProcessInput
from ..adapters.qiskit.values import is_channel, layout_of
from ..adapters.wrappers import StateInput
from ..circuits.program import Noise, each_once
from ..dense.verification import tolerance
from ..errors import Cure, StabmatError, TooLargeError, UndecidedError, serving, warn
from ..keywords import Endian, check_endian
from ..lazy import qi
from . import mixed, objects, processes
from .choi_states import bound_of
from .equivalence import agree, answer
from .mistakes import mistake
from .question import (
    Ignorable,
    Traits,
    implied,
    in_order,
    is_state,
    on_shared_qubits,
    pose,
    read_ignore,
    traits_of,
    without_ancillas,
)
from .report import Report, Verdict

OTHER_TOOLS = "To compare such circuits, use Qiskit's Operator.equiv if they are small, or MQT QCEC"


def assert_equivalent(
    source: StateLike,
    candidate: StateLike | NDArray[Any] | qi.Operator | qi.Choi,
    *,
    ignore: Ignorable | Iterable[Ignorable] = (),
    endian: Endian = "little",
    atol: float | None = None,
) -> Report:
    r"""Require that two circuits, Cliffords or states are the same. See :doc:`/validation`.

    All that either side has counts: every input, the outputs, the outcomes, the noise, and the
    share of shots that it keeps. A transpiled circuit goes through its layout, whose ancillas must
    end as zeros. If one side is a state, the other is applied to zeros. The global phase does not
    count.

    Args:
        source: Any qubit Clifford, circuit, process or state.
        candidate: Another such object, a dense array, or one of Qiskit's channels.
        ignore: What may differ: one name, or several.

            - ``"other_inputs"``: what is done to any input but all zeros.
            - ``"outcomes"``: the outcomes.
            - ``"final_state"``: the state that is left, ancillas included.
            - ``"permutation"``: the order of the outputs.
            - ``"frame"``: a Pauli on the candidate's outputs, which may depend on its measurements.
              If the source has no outcomes, the candidate's are not compared.
            - ``"probability"``: the share of shots that conditions, or a code's checks, keep.
        endian: The qubit order of a dense candidate.
        atol: Between two circuits, how far the expectation of any Pauli in their Choi states may
            differ; 1e-10 by default. For a dense candidate, how far an entry may be off relative to
            the largest, as for :func:`from_vector`.

    Returns:
        The report, with the permutation and the frame that were found.

    Raises:
        AssertionError: They differ, or it cannot be decided. Its text is the report.

    Example:
        >>> teleport = stim.Circuit("H 1 \n CX 1 2 0 1 \n H 0 \n M 0 1")
        >>> gadget = sm.as_process(teleport, [0], [2])
        >>> sm.assert_equivalent(stim.Circuit("I 0"), gadget, ignore="frame")
        1-qubit process: ok, ignoring frame
          candidate  equal
          frame: Z2 if outcome 0, X2 if outcome 1
    """
    __tracebackhide__ = True  # pytest then shows the caller's line.
    if candidate is None:
        raise TypeError("Got None as the candidate. For a check across libraries, use cross_check.")
    ignore = () if ignore is None else ignore
    report = cross_check(source, candidate, ignore=ignore, endian=endian, atol=atol)
    if not report.ok:
        raise AssertionError(str(report))
    return report


def cross_check(
    source: StateLike,
    candidate: StateLike | NDArray[Any] | qi.Operator | qi.Choi | None = None,
    *,
    ignore: Ignorable | Iterable[Ignorable] | None = None,
    endian: Endian = "little",
    atol: float | None = None,
) -> Report:
    """Compare a Clifford, a state or a process with a candidate, or across libraries.

    With ``ignore``, even an empty one, this is :func:`assert_equivalent` without the exception.

    Without it, the two sides imply what is left out, and the report's heading says what. With a
    :class:`Process` or a channel on either side, all inputs are compared. Otherwise a circuit with
    noise or a measurement is the state that it prepares from zeros, with a warning if other inputs
    differ. See :doc:`/validation`.

    Without a candidate, this package's dense result is compared with those of Qiskit, Stim and, if
    it is installed, Cirq. Their own code runs, even while patched. At a size where one is too slow
    it is skipped, and only the round trip through its compact object is checked. A mixed state is
    compared with Qiskit's ``DensityMatrix``, and with Aer's and Cirq's where they are installed. If
    it is too large for all of them, nothing is compared, and the report is not ``ok``.

    Args:
        source: Any qubit Clifford, or any qubit state that :func:`to_density_matrix` takes.
        candidate: Another such object, or a dense array. If one of the two is a state, a Clifford
            on the other side is applied to all zeros. A square array is a unitary if the source has
            one, and else a density matrix; a ``DensityMatrix`` always is that. A column is a
            vector, and an array with fewer rows than columns is a basis of codewords. One of
            Qiskit's channels, such as a ``Choi``, is compared with the source's process.
        ignore: What may differ, as for :func:`assert_equivalent`.
        endian: The qubit order of the dense arrays.
        atol: For dense entries, how far one may be off relative to the largest, as for
            :func:`from_vector`. Between two processes, how far the expectation of any Pauli may
            differ; 1e-10 by default.

    Returns:
        A report, which is true if it is ``ok``, and names the cause of a mismatch.

    Example:
        >>> sm.cross_check(["IX", "ZI"], ["XI", "IZ"])
        2-qubit state: MISMATCH
          candidate  different: reversed qubit order
    """
    check_endian(endian)
    tolerance(atol, np.dtype(complex))
    given = None if ignore is None else read_ignore(ignore)
    ours = read_qubits(source)
    if candidate is None:
        if given is not None:
            cure = Cure("Pass a candidate, or omit ignore.", "Give OTHER, a second file.")
            raise StabmatError("A strict comparison needs two sides.", cure=cure)
        if isinstance(ours, ProcessInput):
            rows = tuple(mixed.against_simulators(ours.as_state(), atol))
            return Report(processes.subject_of(ours.gadget), rows)
        return objects.across_libraries(ours, endian, atol)

    with serving(OTHER_TOOLS):
        is_process = isinstance(ours, ProcessInput) or isinstance(candidate, Process)
        is_process |= given is not None or is_channel(candidate)
        theirs: Any = candidate
        if not (is_dense(candidate) or is_channel(candidate)):
            ours, theirs = on_shared_qubits(ours, read_qubits(candidate), given is not None)
        if is_process:
            return processes.compare(ours, theirs, given, endian, atol)
        return _as_they_stand(ours, theirs, endian, atol)


def _as_they_stand(ours: StateInput, theirs: Any, endian: Endian, atol: float | None) -> Report:
    """Compare two unitaries or two states, with no layout. They need no Choi state."""
    is_compact = isinstance(theirs, StateInput)
    is_proved = is_compact and atol is None and _are_one_noisy_process(ours, theirs)
    if is_proved:
        kind, verdict = "state", Verdict("candidate", "equal")
    elif is_compact:
        kind, verdict = objects.against_object(ours, theirs, atol)
    else:
        kind, verdict = objects.against_array(ours, theirs, endian, atol)
    sides = [traits_of(ours), traits_of(theirs) if is_compact else Traits()]
    ignored, remark = implied(sides, as_states=kind != "Clifford"), ""
    if is_compact and not is_proved:
        if verdict.status == "different" and (cause := _mistake(ours, theirs, atol)):
            verdict = verdict._replace(detail=cause)
        elif verdict.status.startswith("equal") and kind != "Clifford":
            remark = _other_inputs(ours, theirs, atol)
    return Report(f"{ours.size}-qubit {kind}", (verdict,), False, remark, in_order(ignored))


def _are_one_noisy_process(ours: StateInput, theirs: StateInput) -> bool:
    """Tell whether two noisy circuits do the same to every input. Then no state need be written."""
    for side in (ours, theirs):
        if not isinstance(side, CircuitInput) or side.has_matrix() or layout_of(side.source):
            return False
        if not any(type(step) is Noise for step in each_once(side.program(()).steps)):
            return False
    return _take_inputs(ours, theirs) and agree(pose(ours, theirs, None, bound_of(None)))


def _take_inputs(ours: StateInput, theirs: StateInput) -> bool:
    """Tell whether both are operations, of which neither resets every qubit that either uses."""
    if not (ours.is_clifford and theirs.is_clifford):
        return False
    own, other = ours.qubit_use(), theirs.qubit_use()
    return not any((own.used | other.used) <= side.reset_first for side in (own, other))


def _mistake(ours: StateInput, theirs: StateInput, atol: float | None) -> str | None:
    """Look for a mistake that is quick to rule out: in what is measured, or in the registers."""
    own, other = list(ours.labels()), list(theirs.labels())
    is_reordered = own != other and set(own) == set(other)
    if not is_reordered and traits_of(ours).has_outcomes == traits_of(theirs).has_outcomes:
        return None
    if is_state(ours) or is_state(theirs):
        return None
    return mistake(processes.physical(pose(ours, theirs, None, bound_of(atol))))


def _other_inputs(ours: StateInput, theirs: StateInput, atol: float | None) -> str:
    """Warn if two circuits that agree on all zeros differ as processes, and return a remark."""
    if not _take_inputs(ours, theirs):
        return ""
    try:
        cause = answer(without_ancillas(pose(ours, theirs, None, bound_of(atol)))).cause
        if cause is None:
            return ""
        remark = f"As processes they differ: {cause().rstrip('.')}."
    except (UndecidedError, TooLargeError) as error:
        remark = f"As processes they are undecided: {error.sentence().rstrip('.')}."
    warn(
        f"Only the final states for the input of all zeros were compared. {remark} To compare all "
        "inputs and the outcomes, use assert_equivalent, put one side in as_process, or give "
        "stabmat check --strict."
    )
    return remark
