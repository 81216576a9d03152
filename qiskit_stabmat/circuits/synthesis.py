"""Basic gates for a tableau, a state or a matrix."""

import cmath
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.circuit import Circuit, Gate
from ..core.circuit_phase import anchor_of, scale_of
from ..core.gates import letters_of, onto_one_z
from ..core.recognition import recognize_clifford
from ..core.reduction import Anchor, ReducedState, reduce_matrix
from ..dense.output import write
from ..errors import Place
from ..formats.check_matrix import preparation
from ..gf2 import bits, linalg, pauli
from ..mixed.channels import channel
from .logic import Parity
from .program import Feedback, Gates, Measure, Noise, Program, Step

GATE_ATOL = 5e-7
"""What ``Clifford(circuit)`` forgives in a matrix: six decimals, as in 1.5707963 for pi/2."""


@cache
def _shortest_words() -> dict[tuple[int, ...], list[Gate]]:
    """Return the fewest gates for each tableau of one qubit."""
    words: dict[tuple[int, ...], list[Gate]] = {}
    letters = [(name, 0, 0) for name in ("s", "sdg", "z", "x", "y", "h")]
    for length in range(4):
        for gates in map(list, product(letters, repeat=length)):
            words.setdefault(tuple(Circuit(1, gates).images()), gates)
    return words


def any_phase(images: Sequence[int], n: int) -> Circuit:
    """Return gates for a tableau: the inverse of those that take it to the identity."""
    if n == 1:
        return Circuit(1, _shortest_words()[tuple(images)].copy())
    x = bits.transpose([pauli.x_part(row, n) for row in images], n)
    z = bits.transpose([pauli.z_part(row, n) for row in images], n)
    negated, undoing = bits.from_flags(pauli.sign_array(images, n).tolist()), Circuit(n)

    def apply(gates: list[Gate]) -> None:
        nonlocal negated
        negated ^= Circuit(n, gates).conjugate(x, z)
        undoing.gates += gates

    def qubits_of(part: list[int], row: int) -> list[int]:
        return [qubit for qubit in range(n) if bits.bit(part[qubit], row)]

    def make_x(row: int, pivot: int) -> None:
        """Take a row that has X or Y on the pivot to just X there. Z on the pivot stays."""
        apply([("cx", pivot, qubit) for qubit in qubits_of(x, row) if qubit != pivot])
        for qubit in qubits_of(z, row):
            apply([("sdg" if qubit == pivot else "cz", pivot, qubit)])

    for qubit in range(n):
        x_row, z_row = qubit, n + qubit
        if flipped := qubits_of(x, z_row):
            make_x(z_row, flipped[0])
            apply([("h", flipped[0], flipped[0])])
        if not bits.bit(z[qubit], z_row):
            apply([("cx", qubit, qubits_of(z, z_row)[0])])
        apply([("cx", other, qubit) for other in qubits_of(z, z_row) if other != qubit])
        make_x(x_row, qubit)
        # Z negates the image of X, and X that of Z.
        mend = letters_of(x=bits.bit(negated, z_row), z=bits.bit(negated, x_row))
        apply([(letter, qubit, qubit) for letter, _ in mend])
    return undoing.inverse()


def from_images(images: list[int], n: int, scale: complex) -> Circuit:
    """Synthesize gates for a tableau, with ``scale`` as the phase of its first nonzero entry."""
    result = any_phase(images, n)
    result.add_phase(cmath.phase(scale / scale_of(result, images)))
    result.round_off = 0  # That of the line above is no part of any input.
    return result


def from_state(state: ReducedState) -> Circuit:
    """Synthesize gates that take all zeros to a state, with its phase."""
    n = state.digits
    result = any_phase(preparation(state.rows, n), n)
    reached = ReducedState(state.rows, n, anchor_of(result, matrix=False))
    result.add_phase(cmath.phase(state.scale / reached.scale))
    return result


def preparation_of_code(rows: Sequence[int], n: int) -> Program:
    """Prepare a code: randomize every qubit, then measure each generator and mend its sign."""
    steps: list[Step] = [Noise(channel(2, ((1, 0.5),)), range(n), (), Place)]
    for row, partner in zip(rows, linalg.partners(rows, n), strict=True):
        change, qubit = onto_one_z(*pauli.decode(row, n)[:2], n)
        measure = Measure(qubit, 0, int(pauli.sign_array([row], n)[0]), Place)
        mend = Feedback(Parity((0,)), letters_of(*pauli.decode(partner, n)[:2]))
        steps += [Gates(change), measure, Gates(change.inverse()), mend]
    return Program(n, steps)


def from_matrix(matrix: NDArray[Any]) -> Circuit | None:
    """Return the Clifford within :data:`GATE_ATOL` of a matrix, if there is one."""
    data = np.asarray(matrix, complex)
    return _from_bytes(data.tobytes(), len(data)) if len(data) <= 8 else _recognize(data)


@lru_cache(maxsize=1024)
def _from_bytes(data: bytes, side: int) -> Circuit | None:
    """Recognize each common gate once. Callers share the circuit, and so never change it."""
    return _recognize(np.frombuffer(data, complex).reshape(side, side))


def _recognize(matrix: NDArray[np.complex128]) -> Circuit | None:
    tableau = recognize_clifford(matrix, GATE_ATOL)
    if isinstance(tableau, str):
        return None
    n, images, phase = tableau.num_qubits, list(tableau._rows), tableau.scale / abs(tableau.scale)
    result = from_images(images, n, phase)

    gaps = np.empty(matrix.shape, complex)
    write(reduce_matrix(images, n, Anchor(phase)), gaps)
    gaps -= matrix
    distances = np.abs(gaps)
    # The operator norm is at most the geometric mean of the largest column sum and row sum.
    result.add_error(float(np.sqrt(distances.sum(axis=0).max() * distances.sum(axis=1).max())))
    return result


def shortened(circuit: Circuit) -> Circuit:
    """Synthesize a circuit anew if it has grown far longer than that would be."""
    n = circuit.num_qubits
    if len(circuit.gates) <= 4 * n * n + 64:
        return circuit
    images = circuit.images()
    result = from_images(images, n, scale_of(circuit, images))
    result.error += circuit.error
    result.round_off = circuit.round_off
    return result


def power(base: Circuit, exponent: int) -> Circuit:
    """Raise a circuit to any whole power, by squaring and multiplying."""
    n = base.num_qubits
    result = Circuit(n)
    if exponent < 0:
        base = base.inverse()
    for bit in f"{abs(exponent):b}":
        result.extend(result, range(n))
        if bit == "1":
            result.extend(base, range(n))
        result = shortened(result)
    return result
