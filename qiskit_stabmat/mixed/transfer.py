"""The three matrices of a channel, from its Choi state.

That state has the output on the low qubits, and the partners of the input on the high ones.
"""

import numpy as np

from ..dense.output import Writable
from ..gf2 import bits, pauli
from ..gf2.spans import span
from ..keywords import Dense
from .density import density_matrix
from .flows import Shape
from .mixture import Mixture


def choi_matrix(state: Mixture, shape: Shape) -> Writable:
    """Return Qiskit's ``Choi``: the state's density matrix, with trace ``2**inputs``."""
    return density_matrix(state, log2_trace=shape.inputs)


def superoperator(state: Mixture, shape: Shape) -> Writable:
    """Return Qiskit's ``SuperOp``: the same entries, with the index's bits in another order."""
    out_column, in_column = range(shape.outputs), shape.partners
    out_row, in_row = ([state.n + bit for bit in column] for column in (out_column, in_column))
    # Qiskit stacks the columns of a matrix, so its row is the low half of its index.
    return density_matrix(state, [*in_row, *in_column, *out_row, *out_column], shape.inputs)


def write_pauli_transfer(state: Mixture, zeros: Dense) -> None:
    """Write the entries of Qiskit's ``PTM`` that are not zero.

    Entry ``[P, Q]`` is the expectation of ``P`` on the output times the transpose of ``Q`` on the
    partners. So there is one for each element of the state's group.
    """
    n, k = state.n, state.n // 2
    elements = np.zeros(1, np.int64)
    for row in state.rows:  # Each generator doubles the list.
        negations = np.bitwise_count(elements & pauli.sign_mask(row, n)) & 1
        elements = np.concatenate([elements, pauli.negated_if(elements ^ row, negations)])
    y_letters = pauli.x_part(elements, n) & pauli.z_part(elements, n)
    # Two Y's hold a factor of -1 between them, and transposing a Y negates it.
    signs = pauli.sign_bit(elements) + (np.bitwise_count(y_letters) >> 1)
    signs += np.bitwise_count(y_letters >> k)

    def place_of(row: int) -> int:
        """Give each qubit a digit, where I, X, Y and Z are 0 to 3. That is linear in the row."""
        x, z = pauli.x_part(row, n), pauli.z_part(row, n)
        digits = sum((bits.bit(x ^ z, q) + 2 * bits.bit(z, q)) << (2 * q) for q in range(n))
        of_input, of_output = digits >> (2 * k), digits & bits.mask(2 * k)
        return (of_output << (2 * k)) | of_input

    places = span(list(map(place_of, state.rows)))
    zeros.reshape(-1)[places] = state.signs.all_factors() * (1 - 2 * (signs % 2))
