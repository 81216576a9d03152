"""States and unitaries compared as they stand, qubit for qubit, with no Choi state."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..adapters.inputs import read_qubits
from ..adapters.postselected import PostselectedInput
from ..adapters.qiskit.values import wrapper_of
from ..adapters.wrappers import StateInput
from ..api.dense import to_matrix, to_vector
from ..api.recognize import from_codewords, from_matrix, from_vector
from ..arrays.reading import is_density_matrix, read_ket
from ..core.reduction import matrix_generators
from ..dense.verification import tolerance
from ..dropin.replacement import originals
from ..errors import NotCliffordError, NotStabilizerError, StabmatError
from ..formats import Tableau
from ..formats.check_matrix import preparation
from ..keywords import Endian
from . import layouts, mixed
from .causes import explain, other_size
from .peers import PEERS, Peer
from .report import Report, Verdict, agreement


def across_libraries(ours: StateInput, endian: Endian, atol: float | None) -> Report:
    """Convert one state or Clifford in every library."""
    if mixed.is_mixed(ours):
        return _report(ours, "mixed state", *mixed.against_simulators(ours, atol))
    if isinstance(ours, PostselectedInput):  # A simulator also checks how we postselect.
        report = _report(ours, "state", *mixed.against_simulators(ours, atol))
        if any(row.status != "skipped" for row in report.rows):
            return report
    kind = "Clifford" if ours.has_matrix() else "state"
    report = _report(ours, kind, *_against_peers(ours, endian, atol))
    return replace(report, by_tableaus=_is_too_large(ours, PEERS[0]))


def against_array(
    ours: StateInput, candidate: Any, endian: Endian, atol: float | None
) -> tuple[str, Verdict]:
    """Compare with a dense candidate. Also return what kind of object that is."""
    array = read_ket(candidate)
    if array.ndim == 2 and are_codewords(candidate, array, ours):
        return "code", _against_codewords(ours, array, endian, atol)
    if array.ndim == 2 and is_meant_as_state(candidate, array, ours):
        return "density matrix", mixed.against_matrix("candidate", ours, array, endian, atol)
    kind = "Clifford" if array.ndim == 2 else "state"
    return kind, _against_dense("candidate", ours, array, endian, atol)


def against_object(ours: StateInput, theirs: StateInput, atol: float | None) -> tuple[str, Verdict]:
    """Compare two unitaries, or else two states. Also return which of these it was."""
    if mixed.is_mixed(theirs) | mixed.is_mixed(ours):
        return "state", mixed.against_compact(ours, theirs, atol)
    matrix = ours.has_matrix() and theirs.has_matrix()
    verdict = _against_compact("candidate", ours, theirs, matrix, atol)
    return "Clifford" if matrix else "state", verdict


def is_meant_as_state(candidate: object, array: NDArray[Any], ours: StateInput) -> bool:
    """Tell whether a matrix is a density matrix. A bare one is a unitary if the source has one."""
    if wrapper_of(candidate):
        return is_density_matrix(candidate)
    return not ours.has_matrix() and is_density_matrix(array)


def are_codewords(candidate: object, array: NDArray[Any], ours: StateInput) -> bool:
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
        return Verdict("candidate", "different", error.sentence())
    return mixed.against_compact(ours, theirs, atol)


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
    verdict = agreement(name, ratio, tolerance(atol, np.dtype(complex)))
    has_phases = ours.has_phase() and theirs.has_phase()
    return verdict if has_phases or verdict.status == "different" else Verdict(name, "equal")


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
        return Verdict(name, "different", error.sentence())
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
