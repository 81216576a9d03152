"""A Pauli applied to a dense vector."""

from typing import Any

import numpy as np

from ..action.pauli import apply_row
from ..adapters.paulis import read_pauli
from ..arrays.reading import count_digits, read_array
from ..dense.output import allocate, check_room, reversal
from ..errors import StabmatError
from ..gf2.pauli import relabel
from ..keywords import Dense, Endian, check_endian, complex_dtype


def apply_pauli(
    pauli: object, vector: Any, *, endian: Endian = "little", out: Dense | None = None
) -> Dense:
    """Apply a Pauli, with any of the four phases, to any dense vector, in O(2**n) time.

    Args:
        pauli: A label in Qiskit's order such as ``"-iXZ"``, a sparse one such as ``"X0*Z3"``, or
            a Pauli of Qiskit, Stim or Cirq.
        vector: An array or a ``Statevector``. The result is complex64 if this is, else complex128.
        endian: The qubit order of ``vector`` and of the result.
        out: An array to write into. It may be ``vector`` itself, at the cost of a temporary copy.

    Example:
        >>> sm.apply_pauli("iY", [1, 2]).real
        array([ 2., -1.])
    """
    check_endian(endian)
    operator, array = read_pauli(pauli), read_array(vector)
    n = count_digits(array, 1)
    if not (operator.fits(n) if isinstance(pauli, str) else operator.size == n):
        raise StabmatError(
            f"The Pauli acts on {operator.size} qubits and the vector has {n}. Pad the Pauli with "
            "I, or pass the matching vector."
        )
    row, dtype = operator.on(n), complex_dtype(array)
    check_room(out, 2, n, 1, dtype)
    if out is None:
        out = allocate(array.shape, dtype)
    elif np.may_share_memory(array, out):
        check_room(None, 2, n, 1, dtype)
        array = array.copy()
    if endian == "big":
        (row,) = relabel([row], n, reversal(n, 1))
    apply_row(row, n, array, np.asarray(out))
    return out
