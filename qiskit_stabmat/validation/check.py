"""Comparing one object across libraries, or with a candidate."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..adapters.inputs import is_dense, read_qubits
from ..adapters.kinds import StateLike
from ..adapters.postselected import PostselectedInput
from ..adapters.processes import Process, ProcessInput
from ..adapters.qiskit.values import choi_matrix_of, is_channel, wrapper_of
from ..adapters.wrappers import StateInput
from ..api.dense import to_matrix, to_vector
from ..api.processes import read_process
from ..api.recognize import from_codewords, from_matrix, from_vector
from ..arrays.reading import is_density_matrix, read_ket
from ..core.reduction import matrix_generators
from ..dense.verification import tolerance
from ..dropin.replacement import originals
from ..errors import NotCliffordError, NotStabilizerError, StabmatError, warn
from ..formats import Tableau
from ..formats.check_matrix import preparation
from ..keywords import Endian, check_endian
from . import layouts, mixed
from .causes import explain, other_size
from .peers import PEERS, Peer
from .processes import against_channel, against_process, with_kept_shares
from .report import Report, Verdict, agreement

if TYPE_CHECKING:
    from qiskit.quantum_info import Choi, Operator


def cross_check(
    source: StateLike,
    candidate: StateLike | NDArray[Any] | Operator | Choi | None = None,
    *,
    endian: Endian = "little",
    atol: float | None = None,
) -> Report:
    """Compare a Clifford, a state or a process across libraries, or with a candidate.

    Without a candidate, this package's dense result is compared with those of Qiskit, Stim and, if
    it is installed, Cirq. Their own code runs, even while patched. At a size where one is too slow
    it is skipped, and only the round trip through its compact object is checked.

    With a candidate, the report names the cause of a mismatch where it can: reversed qubit order,
    complex conjugate, transpose, inverse, a Pauli (sign) difference, swapped X and Z, or the
    layout of a transpiled circuit.

    With a :class:`Process` on either side, the other goes through :func:`as_process`, and all
    inputs are compared, at any width; see :doc:`/validation`. Otherwise a circuit with noise or a
    measurement is the state that it prepares from zeros, with a warning if other inputs differ.

    A mixed state, such as that of a noisy circuit, is compared with Qiskit's ``DensityMatrix``,
    and with Aer's and Cirq's where they are installed. If it is too large for all of them, nothing
    is compared, and the report is not ``ok``.

    Args:
        source: Any qubit Clifford, or any qubit state that :func:`to_density_matrix` takes.
        candidate: Another such object, or a dense array. If one of the two is a state, a Clifford
            on the other side is applied to all zeros. A square array is a unitary if the source has
            one, and else a density matrix; a ``DensityMatrix`` always is that. A column is a
            vector, and an array with fewer rows than columns is a basis of codewords. One of
            Qiskit's channels, such as a ``Choi``, is compared with the source's process.
        endian: The qubit order of the dense arrays.
        atol: The tolerance for dense entries, as for :func:`from_vector`. Between two processes it
            bounds the difference of each Pauli's expectation, and is 1e-10 by default.

    Example:
        >>> sm.cross_check(["IX", "ZI"], ["XI", "IZ"])
        2-qubit state: MISMATCH
          candidate  different: reversed qubit order
    """
    check_endian(endian)
    tolerance(atol, np.dtype(complex))
    ours = read_qubits(source)
    if isinstance(ours, ProcessInput) or isinstance(candidate, Process) or is_channel(candidate):
        return _of_process(read_process(ours), candidate, endian, atol)
    matrix = False
    if candidate is None:
        if mixed.is_mixed(ours):
            return _report(ours, "mixed state", *mixed.against_simulators(ours, atol))
        if isinstance(ours, PostselectedInput):  # A simulator also checks how we postselect.
            report = _report(ours, "state", *mixed.against_simulators(ours, atol))
            if any(row.status != "skipped" for row in report.rows):
                return report
        matrix, rows = ours.has_matrix(), tuple(_against_peers(ours, endian, atol))
        by_tableaus = _is_too_large(ours, PEERS[0])
        return replace(
            _report(ours, "Clifford" if matrix else "state", *rows), by_tableaus=by_tableaus
        )
    if is_dense(candidate):
        array = read_ket(candidate)
        matrix = array.ndim == 2
        if matrix and _are_codewords(candidate, array, ours):
            return _report(ours, "code", _against_codewords(ours, array, endian, atol))
        # A bare array is a unitary if the source has one.
        is_stated = wrapper_of(candidate) or not ours.has_matrix()
        if (
            matrix
            and is_stated
            and is_density_matrix(candidate if wrapper_of(candidate) else array)
        ):
            verdict = mixed.against_matrix("candidate", ours, array, endian, atol)
            return _report(ours, "density matrix", verdict)
        rows = (_against_dense("candidate", ours, array, endian, atol),)
    elif mixed.is_mixed(theirs := read_qubits(candidate)) | mixed.is_mixed(ours):
        return _of_states(ours, theirs, mixed.against_compact(ours, theirs, atol), atol)
    elif matrix := ours.has_matrix() and theirs.has_matrix():
        rows = (_against_compact("candidate", ours, theirs, matrix, atol),)
    else:
        return _of_states(
            ours, theirs, _against_compact("candidate", ours, theirs, False, atol), atol
        )
    return _report(ours, "Clifford" if matrix else "state", *rows)


def _of_process(ours: ProcessInput, candidate: Any, endian: Endian, atol: float | None) -> Report:
    if candidate is None:
        return _report(ours, "process", *mixed.against_simulators(ours.as_state(), atol))
    sides = {"source": ours}
    if is_channel(candidate):
        verdict = against_channel(ours, choi_matrix_of(candidate), endian, atol)
    elif not is_dense(candidate):
        sides["candidate"] = read_process(candidate)
        verdict = against_process(ours, sides["candidate"], atol)
    elif (array := read_ket(candidate)).ndim != 2 or wrapper_of(candidate) == "DensityMatrix":
        raise TypeError("The candidate is a state. For a process, pass a unitary or a channel.")
    elif ours.has_matrix():
        verdict = _against_dense("candidate", ours, array, endian, atol)
    else:
        verdict = Verdict(
            "candidate", "different", "it is one matrix, and the source is no unitary"
        )
    return _report(ours, "process", with_kept_shares(verdict, sides))


def _of_states(
    ours: StateInput, theirs: StateInput, verdict: Verdict, atol: float | None
) -> Report:
    """Report on two states. If they are circuits that agree, also try all other inputs."""
    report = _report(ours, "state", verdict)
    if not report.ok or not (ours.takes_input() and theirs.takes_input()):
        return report
    as_processes = against_process(read_process(ours), read_process(theirs), atol)
    if as_processes.status == "equal":
        return report
    result = "they differ" if as_processes.status == "different" else "they are undecided"
    remark = f"As processes {result}: {as_processes.detail.rstrip('.')}."
    warn(
        f"Only the final states for the input of all zeros were compared. {remark} To compare all "
        "inputs and the outcomes, put one side in as_process, or give stabmat check --process."
    )
    return replace(report, remark=remark)


def _are_codewords(candidate: object, array: NDArray[Any], ours: StateInput) -> bool:
    """Tell whether the rows are vectors. Only a code with no generators has a square of them."""
    if wrapper_of(candidate):
        return False
    if array.shape[0] != array.shape[1]:
        return bool(array.shape[0] < array.shape[1])
    is_whole_space = not ours.is_clifford and not ours.generators()
    return is_whole_space and not is_density_matrix(array)


def _against_codewords(
    ours: StateInput, words: NDArray[Any], endian: Endian, atol: float | None
) -> Verdict:
    try:
        theirs = read_qubits(from_codewords(words, endian=endian, atol=atol))
    except NotStabilizerError as error:
        return _unrecognized("candidate", error)
    return mixed.against_compact(ours, theirs, atol)


def _unrecognized(name: str, error: StabmatError) -> Verdict:
    return Verdict(name, "different", error.sentence())


def _report(ours: StateInput, kind: str, *rows: Verdict) -> Report:
    return Report(f"{ours.size}-qubit {kind}", rows)


def _difference(ours: StateInput, theirs: StateInput, matrix: bool) -> str | None:
    n = ours.size
    if theirs.size != n:
        cause: str | None = other_size(theirs.size, n)
    elif not matrix:
        cause = explain(ours.generators(), theirs.generators(), n, matrix)
    elif (own := list(ours.images())) == (other := list(theirs.images())):
        cause = None
    else:
        cause = explain(matrix_generators(own, n), matrix_generators(other, n), 2 * n, matrix)
    return cause and (layouts.explain(ours, theirs, matrix) or cause)


def _against_compact(
    name: str, ours: StateInput, theirs: StateInput, matrix: bool, atol: float | None
) -> Verdict:
    """Compare the objects and the phases that they hold; none is synthesized for a tableau."""
    if cause := _difference(ours, theirs, matrix):
        return Verdict(name, "different", cause)
    if matrix:
        ratio = theirs.scale() / ours.scale()
    else:
        ratio = theirs.reduce(matrix).scale / ours.reduce(matrix).scale
    return agreement(name, ratio, tolerance(atol, np.dtype(complex)))


def _against_dense(
    name: str, ours: StateInput, array: NDArray[Any], endian: Endian, atol: float | None
) -> Verdict:
    matrix = array.ndim == 2
    if matrix and not ours.has_matrix():
        raise StabmatError(
            "The source is a state, so the candidate must be a vector or a DensityMatrix."
        )
    try:
        theirs = read_qubits(
            (from_matrix if matrix else from_vector)(array, endian=endian, atol=atol)
        )
    except (NotCliffordError, NotStabilizerError) as error:
        return _unrecognized(name, error)
    if cause := _difference(ours, theirs, matrix):
        return Verdict(name, "different", cause)
    ratio = (
        theirs.reduce(matrix, "source", endian).scale / ours.reduce(matrix, "source", endian).scale
    )
    return agreement(name, ratio, tolerance(atol, array.dtype))


def _is_too_large(ours: StateInput, peer: Peer) -> bool:
    return ours.size > peer.limits[ours.has_matrix()]


def _against_peers(ours: StateInput, endian: Endian, atol: float | None) -> Iterator[Verdict]:
    n, matrix = ours.size, ours.has_matrix()
    images = ours.images() if matrix else preparation(ours.generators(), n)
    tableau = Tableau._trusted(num_qubits=n, _rows=tuple(images), scale=1 + 0j)
    # A circuit that only prepares a state is no input for the libraries' own conversions.
    is_prepared = not matrix and (ours.is_clifford or isinstance(ours, PostselectedInput))
    native = None if is_prepared else ours.source
    expected = None
    for peer in PEERS:
        if find_spec(peer.name.lower()) is None:
            yield Verdict(peer.name, "skipped", "not installed")
        elif _is_too_large(ours, peer):
            if cause := _difference(ours, read_qubits(peer.adopt(None, tableau)), matrix):
                yield Verdict(peer.name, "different", cause)
            else:
                yield Verdict(peer.name, "skipped", "too slow at this size; its tableau agrees")
        else:
            if expected is None:
                expected = (to_matrix if matrix else to_vector)(ours, endian=endian) / ours.norm
            with originals():
                try:
                    array = peer.dense(peer.adopt(native, tableau), matrix, endian)
                except Exception:  # Its library has no matrix for noise or logic that is certain.
                    array = peer.dense(peer.adopt(None, tableau), matrix, endian)
            yield _against_entries(peer.name, ours, expected, array, endian, atol)


def _against_entries(
    name: str,
    ours: StateInput,
    expected: NDArray[Any],
    array: NDArray[Any],
    endian: Endian,
    atol: float | None,
) -> Verdict:
    """Compare two dense results entry for entry, and only then look for a cause."""
    bound, first = tolerance(atol, array.dtype), int(np.flatnonzero(expected)[0])
    ratio = complex(array.flat[first] / expected.flat[first])
    error = float(np.abs(array - ratio * expected).max() / abs(expected.flat[first]))
    if error <= bound:
        return agreement(name, ratio, bound)
    verdict = _against_dense(name, ours, array, endian, atol)
    cause = verdict.detail if verdict.status == "different" else f"entries are off by {error:.3g}"
    return Verdict(name, "different", cause)
