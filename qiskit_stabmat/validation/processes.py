"""The report on two processes.

Each is taken as its Choi state: half of a Bell pair goes into each input, and each outcome is
copied into a fresh qubit. They agree if, for every Pauli ``P``::

    |Tr(P @ source) - Tr(P @ candidate)| <= atol

:func:`.pose` lines the two sides up in a :class:`.Question`, :func:`.answer` gives its
:class:`.Finding`, and this module puts that in words.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..adapters.gadgets import Gadget
from ..adapters.inputs import read_qubits
from ..adapters.processes import ProcessInput
from ..adapters.qiskit.values import choi_matrix_of, is_channel, wrapper_of
from ..adapters.wrappers import StateInput
from ..api.recognize import from_codewords, from_matrix, from_vector
from ..arrays.reading import read_ket
from ..circuits.choi import End, Ends
from ..dense.verification import tolerance
from ..errors import NotCliffordError, NotStabilizerError, TooLargeError, UndecidedError, warn
from ..keywords import Endian
from . import channels, frames, objects
from .channels import DenseMap
from .choi_states import ATOL, bound_of
from .equivalence import Finding, agree, answer
from .mistakes import mistake
from .phases import phase_between
from .question import IGNORABLE, Ignored, Question, in_order, is_state, pose, without_ancillas
from .report import Report, Verdict, agreement

_NAME = "candidate"


def subject_of(gadget: Gadget, kind: str = "process") -> str:
    """Say what is compared, for a heading."""
    outputs, inputs = gadget.shape
    is_one_size = inputs == outputs or kind == "state"
    return f"{outputs if is_one_size else f'{inputs}-to-{outputs}'}-qubit {kind}"


def compare(
    ours: StateInput, candidate: Any, given: Ignored | None, endian: Endian, atol: float | None
) -> Report:
    """Compare two sides as processes. It is strict if anything is ``given``."""
    theirs, dtype = candidate, np.dtype(complex)
    if not isinstance(candidate, StateInput):
        theirs, dtype = _read_dense(ours, candidate, given, endian, atol)
    if isinstance(theirs, str):
        question = pose(ours, ours, given, bound_of(atol))
        rows = (Verdict(_NAME, "different", theirs),)
        return Report(subject_of(question.source), rows, ignored=in_order(question.ignored))

    whole = pose(ours, theirs, given, bound_of(atol))
    question = without_ancillas(whole) if given is None else whole
    kind = "state" if is_state(ours) or is_state(theirs) else "process"
    report = Report(subject_of(question.source, kind), (), ignored=in_order(question.ignored))
    try:
        finding = answer(question)
        if finding.cause is not None:
            cure, cause = mistake(question), finding.cause()
            verdict = Verdict(_NAME, "different", f"{cure}. As it is, {cause}" if cure else cause)
            return replace(report, rows=(verdict,), remark=_ways_to_pass(whole))
    except (UndecidedError, TooLargeError) as error:
        return replace(report, rows=(Verdict(_NAME, "skipped", error.sentence()),))

    norm = theirs.norm / ours.norm if isinstance(theirs, StateInput) else 1.0
    verdict = _agreement(question, finding, norm, tolerance(atol, dtype))
    return replace(
        report,
        rows=(verdict,),
        remark=_ancillas(whole) if given is None else "",
        permutation=finding.permutation,
        frame=None if finding.frame is None else frames.labels_of(finding.frame),
    )


def physical(question: Question) -> Question:
    """Take two circuits on all of their qubits, with no layout."""

    def changed(side: Gadget) -> Gadget:
        whole = End(list(range(side.program.n)), side.program.n)
        ends = Ends(whole, whole, [])
        return side if side.ends == ends else replace(side, ends=ends, has_named_qubits=True)

    assert isinstance(question.candidate, Gadget)
    return question._replace(source=changed(question.source), candidate=changed(question.candidate))


def _read_dense(
    ours: StateInput, candidate: Any, given: Ignored | None, endian: Endian, atol: float | None
) -> tuple[StateInput | DenseMap | str, np.dtype[Any]]:
    """Return a dense candidate's compact form, or else its channel, or else why it is wrong."""
    if is_channel(candidate):
        choi, dims = choi_matrix_of(candidate)
        fault = f"it takes dimension {dims[1]} to {dims[0]}, which are not those of qubits"
        return channels.dense_map(choi, dims, endian, atol) or fault, choi.dtype
    array, is_process = read_ket(candidate), isinstance(ours, ProcessInput)
    if is_process and not wrapper_of(candidate):  # A bare matrix is then never a state.
        is_density = is_code = False
    else:
        is_code = array.ndim == 2 and objects.are_codewords(candidate, array, ours)
        is_density = array.ndim == 2 and objects.is_meant_as_state(candidate, array, ours)
    has_inputs = not isinstance(ours, ProcessInput) or ours.gadget.shape.inputs
    if given is None and has_inputs and (array.ndim != 2 or is_density):
        raise TypeError("The candidate is a state. For a process, pass a unitary or a channel.")

    found: StateInput | DenseMap | None
    fault = f"its shape is {array.shape}, which is not that of qubits"
    try:
        if array.ndim != 2 or is_code:
            recognize: Any = from_codewords if is_code else from_vector
            found = read_qubits(recognize(array, endian=endian, atol=atol))
        elif is_density:
            found = channels.dense_map(array, (len(array), 1), endian, atol, is_state=True)
        elif array.shape[0] != array.shape[1]:
            found = channels.of_matrix(array, endian, atol)
        else:
            found = read_qubits(from_matrix(array, endian=endian, atol=atol))
    except (NotCliffordError, NotStabilizerError) as error:
        found, fault = None, error.sentence()
        if given and isinstance(error, NotCliffordError):  # What is ignored may be all that is off.
            found = channels.of_matrix(array, endian, atol)
    return found or fault, array.dtype


def _agreement(question: Question, finding: Finding, norm: float, atol: float) -> Verdict:
    """Give the phase, and say how many shots the agreement holds for."""
    has_state = finding.compared and "final_state" not in question.ignored
    phase = phase_between(*finding.compared) if finding.compared and has_state else None
    verdict = agreement(_NAME, norm * (phase or 1), atol)
    if verdict.status == "different":
        return verdict
    details = [verdict.detail] if verdict.detail else []
    for name, side in zip(("source", _NAME), finding.compared or [question.source], strict=False):
        if (share := 2.0**side.log2_probability) < 1 - ATOL:
            details.append(f"the {name} keeps {share:.10g} of its shots")
    return verdict._replace(detail=", and ".join(details), phase=phase and verdict.phase)


def _ways_to_pass(question: Question) -> str:
    """List each further name of ``ignore`` under which the two agree."""
    names = [
        repr(name)
        for name in IGNORABLE
        if name not in question.ignored
        and agree(question._replace(ignored=question.ignored | {name}))
    ]
    also = "also " if question.ignored else ""
    return f"It passes if ignore {also}has {' or '.join(names)}." if names else ""


def _ancillas(question: Question) -> str:
    """Warn of an ancilla that does not end as 0, where that was not compared."""
    for name, side in (("source", question.source), (_NAME, question.candidate)):
        if isinstance(side, Gadget) and side.dirty_ancilla:
            remark = f"In the {name}, {side.dirty_ancilla}."
            warn(
                f"The ancillas of a layout were not compared. {remark} assert_equivalent does that."
            )
            return remark
    return ""
