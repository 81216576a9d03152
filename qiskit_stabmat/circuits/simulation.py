"""Dense simulation of a few qubits, for circuits that may be Clifford only as a whole."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..core import recognition
from ..core.circuit import Circuit
from ..core.reduction import ReducedState
from ..dense.output import write
from ..dense.verification import recognize
from ..mixed.channels import PAULI_MATRICES
from . import synthesis

WHOLE_QUBITS = 10
"""The widest circuit or operation that is multiplied out to see whether it is a Clifford."""

# Gates are merged into blocks of this many qubits, so that a large matrix is passed over seldom.
MERGED_QUBITS = 5
# Far looser than the final check, since these states only serve to refuse early.
_PROBE_ATOL = 1e-3

Matrix = NDArray[np.complex128]
Factor = tuple[Matrix, list[int]]
"""A matrix, and its qubits from the lowest bit up."""

BASIC_MATRICES: dict[str, Matrix] = {
    **{letter: PAULI_MATRICES[pattern] for pattern, letter in enumerate("ixzy")},
    "h": np.array([[1, 1], [1, -1]], complex) / np.sqrt(2),
    "s": np.diag([1, 1j]),
    "sdg": np.diag([1, -1j]),
    "swap": np.eye(4, dtype=complex)[[0, 2, 1, 3]],
}
for _letter in "xyz":
    _if_one = np.kron(BASIC_MATRICES[_letter], np.diag([0, 1]))
    BASIC_MATRICES[f"c{_letter}"] = np.kron(np.eye(2), np.diag([1, 0])) + _if_one


def apply_matrix(matrix: Matrix, qubits: Sequence[int], columns: Matrix) -> Matrix:
    """Multiply each column by a matrix that acts on some of its qubits."""
    n = len(columns).bit_length() - 1
    front = [n - 1 - qubit for qubit in reversed(qubits)]
    order = front + [axis for axis in range(n + 1) if axis not in front]
    tensor = columns.reshape((2,) * n + (-1,)).transpose(order)
    product = (matrix @ tensor.reshape(len(matrix), -1)).reshape(tensor.shape)
    return product.transpose(np.argsort(order)).reshape(columns.shape)


def _merged(steps: Iterable[Factor]) -> Iterator[Factor]:
    """Multiply neighbouring steps together, while they stay within a few qubits."""
    block, held = np.eye(1, dtype=complex), list[int]()
    for matrix, qubits in steps:
        if len({*held, *qubits}) > MERGED_QUBITS:
            yield block, held
            block, held = matrix, list(qubits)
            continue
        new = [qubit for qubit in qubits if qubit not in held]
        if new:
            block, held = np.kron(np.eye(2 ** len(new)), block), held + new
        block = apply_matrix(matrix, [held.index(qubit) for qubit in qubits], block)
    yield block, held


def evolve(steps: Iterable[Factor], n: int, columns: Matrix | None = None) -> Matrix:
    """Apply steps to each column, by default of the identity."""
    columns = np.eye(2**n, dtype=complex) if columns is None else columns
    for matrix, qubits in _merged(steps):
        columns = apply_matrix(matrix, qubits, columns)
    return columns


@cache
def _probes(n: int) -> Matrix:
    """Return a few fixed, random stabilizer states as columns."""
    states, rng = np.empty((3, 2**n), complex), np.random.default_rng(n)
    for state in states:
        circuit = Circuit(n)
        for a, b in (rng.permutation(n)[:2].tolist() for _ in range(2 * n * n)):
            circuit.gates += [("h", a, a), ("cx", a, b), ("s", b, b)]
        write(ReducedState(circuit.images()[n:], n), state)
    return states.T


def as_clifford(steps: Callable[[], Iterable[Factor]], n: int) -> Circuit | None:
    """Return the Clifford that some steps apply, if they apply one."""
    if n > MERGED_QUBITS:
        # A Clifford takes stabilizer states to stabilizer states, and little else does.
        for state in evolve(steps(), n, _probes(n)).T:
            if isinstance(recognize(state, 2, recognition.read_state, _PROBE_ATOL, False), str):
                return None
    return synthesis.from_matrix(evolve(steps(), n))
