"""Comparing a mixed state with a density matrix from elsewhere, or with the libraries' own."""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..adapters.postselected import PostselectedInput
from ..adapters.wrappers import StateInput
from ..api.subsystems import to_density_matrix
from ..circuits.cases import Case
from ..circuits.synthesis import preparation_of_code
from ..dense.verification import tolerance
from ..dropin.replacement import originals
from ..errors import NotUnitaryError, RandomOutcomeError, TooLargeError
from ..keywords import Endian
from . import layouts, simulators
from .causes import explain, other_size
from .choi_states import against_state
from .dilation import Operation, dilated
from .peers import reversed_qubits
from .report import Verdict

SIMULATED_QUBITS = 10
# With more steps than this, or more steps times entries, a simulator takes over a few seconds.
_SIMULATED_STEPS = 2000
_SIMULATED_WORK = 1 << 26
_RAREST = 1e-8  # A simulator's round-off, over this, is still well below the default tolerance.


def is_mixed(source: StateInput) -> bool:
    """Tell whether an input is a code, or a circuit with noise or whose shots differ."""
    try:
        return not source.has_matrix() and len(source.generators()) < source.size
    except (NotUnitaryError, RandomOutcomeError):
        return True


def against_matrix(
    name: str, ours: StateInput, array: NDArray[Any], endian: Endian, atol: float | None
) -> Verdict:
    """Compare entry for entry, to ``atol`` times the largest."""
    verdict = _against_entries(name, ours, array, endian, atol)
    n = len(array).bit_length() - 1
    if verdict.status == "different" and array.shape == (2**n, 2**n):
        layout = layouts.layout_of(ours, n)
        if layout and layouts.explains_density(layout, array, endian):
            return Verdict(name, "different", layout.cause())
    return verdict


def _against_entries(
    name: str, ours: StateInput, array: NDArray[Any], endian: Endian, atol: float | None
) -> Verdict:
    if array.shape != (2**ours.size,) * 2:
        return Verdict(name, "different", f"its shape is {array.shape}, for {ours.size} qubits")
    expected = to_density_matrix(ours, endian=endian).data
    bound = (tolerance(atol, array.dtype) + 1e-15) * expected.diagonal().real.max()

    def distance(matrix: NDArray[Any]) -> float:
        return float(np.max([np.abs(a - b).max() for a, b in zip(matrix, array, strict=True)]))

    if (error := distance(expected)) <= bound:
        return Verdict(name, "equal")
    for order, matrix in (("", expected), ("reversed qubit order", reversed_qubits(expected))):
        for letters, variant in (("", matrix), ("complex conjugate", matrix.T)):
            if distance(variant) <= bound:
                return Verdict(name, "different", " and ".join(filter(None, (order, letters))))
    return Verdict(name, "different", f"entries are off by up to {error:.3g}")


def against_compact(ours: StateInput, theirs: StateInput, atol: float | None) -> Verdict:
    """Compare two inputs: by their generators, unless noise has to be weighed."""
    verdict = _against_state(ours, theirs, atol)
    if verdict.status == "different" and (cause := layouts.explain(ours, theirs, matrix=False)):
        return verdict._replace(detail=cause)
    return verdict


def _against_state(ours: StateInput, theirs: StateInput, atol: float | None) -> Verdict:
    if theirs.size != ours.size:
        return Verdict("candidate", "different", other_size(theirs.size, ours.size))
    own, other = (source.mixture(range(source.size)).code() for source in (ours, theirs))
    if own is None or other is None:
        try:
            return against_matrix("candidate", ours, to_density_matrix(theirs).data, "little", atol)
        except TooLargeError:
            qubits = range(ours.size)
            return against_state(ours.mixture(qubits), theirs.mixture(qubits), atol)
    if cause := explain(own, other, ours.size, matrix=False):
        return Verdict("candidate", "different", cause)
    return Verdict("candidate", "equal")


def against_simulators(ours: StateInput, atol: float | None) -> Iterator[Verdict]:
    """Have each simulator run the circuit: as it is if it can, and else as we read it."""
    n, jobs = ours.size, _jobs(ours)
    for name, module, simulate in simulators.SIMULATORS:
        if find_spec(module) is None:
            yield Verdict(name, "skipped", "not installed")
            continue
        if jobs is None:
            yield Verdict(name, "skipped", "too slow at this size")
            continue
        array = np.zeros((2**n, 2**n), complex)
        for operations, kept, total, weight in jobs:
            # No library would postselect its own circuit, or adapt its twirl.
            source = ours.source if kept == n and not ours.is_adapted() else None
            with originals():
                # The first rows and columns are those in which each condition's qubit is 0.
                array += weight * simulate(source, operations, kept, total)[: 2**n, : 2**n]
        if not isinstance(ours, PostselectedInput):
            yield against_matrix(name, ours, array, "little", atol)
        elif (chance := array.trace().real) < _RAREST:
            ours.mixture([]).signs.possible()
            yield Verdict(name, "skipped", "the outcomes are too rare for its round-off")
        else:
            yield against_matrix(name, ours, array / chance, "little", atol)


def _jobs(source: StateInput) -> list[tuple[list[Operation], int, int, float]] | None:
    """Return each case's operations, qubits to keep, all qubits and weight, unless it is slow."""
    n = source.size
    if not 0 < n <= SIMULATED_QUBITS:
        return None
    shots = source.shots()
    jobs, work = [], 0
    for case in (
        shots.cases if shots else [Case(preparation_of_code(source.mixture(range(n)).rows, n), ())]
    ):
        kept = n + len(case.conditions)
        if kept > SIMULATED_QUBITS or (operations := dilated(case, _SIMULATED_STEPS)) is None:
            return None
        total = max([kept, *(1 + max(qubits) for _, qubits in operations)])
        work += len(operations) * max(4**total, _SIMULATED_WORK // (4 * _SIMULATED_STEPS))
        if work > _SIMULATED_WORK:
            return None
        jobs.append((operations, kept, total, 2**case.readout.log2_weight))
    return jobs
