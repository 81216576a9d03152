"""Comparing a mixed state with a density matrix from elsewhere, or with the libraries' own."""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..adapters.circuit_inputs import CircuitInput
from ..adapters.wrappers import StateInput
from ..api.subsystems import to_density_matrix
from ..circuits.logic import Parity
from ..circuits.program import Feedback, Gates, Measure, Noise, Program, Step
from ..core.gates import letters_of, onto_one_z
from ..dense.verification import tolerance
from ..dropin.replacement import originals
from ..errors import NotUnitaryError, Place, RandomOutcomeError
from ..gf2 import linalg, pauli
from ..keywords import Endian
from ..mixed.channels import channel
from . import simulators
from .causes import explain, other_size
from .dilation import dilated
from .peers import reversed_qubits
from .report import Verdict

SIMULATED_QUBITS = 10
# With more steps than this, or more steps times entries, a simulator takes over a few seconds.
_SIMULATED_STEPS = 2000
_SIMULATED_WORK = 1 << 26


def is_mixed(source: StateInput) -> bool:
    """Tell whether an input is a code, or a circuit with noise or whose runs differ."""
    try:
        return not source.has_matrix() and len(source.generators()) < source.size
    except (NotUnitaryError, RandomOutcomeError):
        return True


def against_matrix(
    name: str, ours: StateInput, array: NDArray[Any], endian: Endian, atol: float | None
) -> Verdict:
    """Compare entry for entry, to ``atol`` times the largest."""
    if array.shape != (2**ours.size,) * 2:
        return Verdict(name, "different", f"its shape is {array.shape}, for {ours.size} qubits")
    expected = to_density_matrix(ours, endian=endian).data
    bound = (tolerance(atol, array.dtype) + 1e-15) * expected.diagonal().real.max()

    def distance(matrix: NDArray[Any]) -> float:
        return float(np.max([np.abs(a - b).max() for a, b in zip(matrix, array, strict=True)]))

    if (error := distance(expected)) <= bound:
        return Verdict(name, "equal", phase=1 + 0j)
    for order, matrix in (("", expected), ("reversed qubit order", reversed_qubits(expected))):
        for letters, variant in (("", matrix), ("complex conjugate", matrix.T)):
            if distance(variant) <= bound:
                return Verdict(name, "different", " and ".join(filter(None, (order, letters))))
    return Verdict(name, "different", f"entries are off by up to {error:.3g}")


def against_compact(ours: StateInput, theirs: StateInput, atol: float | None) -> Verdict:
    """Compare two inputs: by their generators, unless noise has to be weighed."""
    if theirs.size != ours.size:
        return Verdict("candidate", "different", other_size(theirs.size, ours.size))
    own, other = (source.mixture(range(source.size)).code() for source in (ours, theirs))
    if own is None or other is None:
        return against_matrix("candidate", ours, to_density_matrix(theirs).data, "little", atol)
    if cause := explain(own, other, ours.size, matrix=False):
        return Verdict("candidate", "different", cause)
    return Verdict("candidate", "equal", phase=1 + 0j)


def against_simulators(ours: StateInput, atol: float | None) -> Iterator[Verdict]:
    """Have each simulator run the circuit: as it is if it can, and else as we read it."""
    n, operations = ours.size, None
    if n <= SIMULATED_QUBITS:
        operations = dilated(_program_of(ours), _SIMULATED_STEPS)
    total = max([n, *(1 + max(qubits) for _, qubits in operations or ())])
    for name, module, simulate in simulators.SIMULATORS:
        if find_spec(module) is None:
            yield Verdict(name, "skipped", "not installed")
        elif operations is None or len(operations) * 4**total > _SIMULATED_WORK or not n:
            yield Verdict(name, "skipped", "too slow at this size")
        else:
            with originals():
                array = simulate(ours.source, operations, n, total)
            yield against_matrix(name, ours, array, "little", atol)


def _program_of(source: StateInput) -> Program:
    n = source.size
    rows = source.straight_program(range(n)) if isinstance(source, CircuitInput) else None
    if isinstance(rows, Program):
        return rows
    # A code: randomize every qubit, then measure each generator and mend its sign.
    rows = list(source.generators() if rows is None else rows)
    steps: list[Step] = [Noise(channel(2, ((1, 0.5),)), range(n), (), _no_origin)]
    for row, partner in zip(rows, linalg.partners(rows, n), strict=True):
        change, qubit = onto_one_z(*pauli.decode(row, n)[:2], n)
        measure = Measure(qubit, 0, int(pauli.sign_array([row], n)[0]), _no_origin)
        mend = Feedback(Parity((0,)), letters_of(*pauli.decode(partner, n)[:2]))
        steps += [Gates(change), measure, Gates(change.inverse()), mend]
    return Program(n, steps)


def _no_origin() -> Place:
    return Place()
