"""A Pauli applied to a dense vector."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..action.pauli import apply_row
from ..adapters.kinds import PauliLike
from ..adapters.paulis import read_pauli
from ..adapters.qiskit.values import qargs_of
from ..arrays.reading import count_digits, read_array
from ..arrays.sharing import may_overlap
from ..dense.output import allocate, checked_shape, reversal
from ..errors import StabmatError
from ..gf2.pauli import placed, relabel
from ..keywords import Dense, Endian, check_endian, check_qubits, complex_dtype
from ..machine import memory


def apply_pauli(
    pauli: PauliLike, vector: Any, *, endian: Endian = "little", out: Dense | None = None
) -> Dense:
    """Apply a Pauli, with any of the four phases, to any dense vector, in O(2**n) time.

    Args:
        pauli: A label in Qiskit's order such as ``"-iXZ"``, a sparse one such as ``"X0*Z3"``, or
            a Pauli of Qiskit, Stim or Cirq. Qiskit's ``pauli([2, 0])`` acts on those qubits.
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
    if (qargs := qargs_of(pauli)) is not None:
        row = placed(operator.row, check_qubits(qargs, n), n)
    elif operator.fits(n) if isinstance(pauli, str) else operator.size == n:
        row = operator.on(n)
    else:
        raise StabmatError(
            f"The Pauli acts on {operator.size} qubits and the vector has {n}.",
            cure="Give the Pauli one letter for each of those, with I where it does nothing.",
        )
    dtype, is_in_place = complex_dtype(array), may_overlap(array, out)
    cure = "Pass an np.memmap of a new file as out=."
    shape = checked_shape(out, (), 2, n, 1, dtype, cure)
    out = allocate(shape, dtype) if out is None else out
    if is_in_place:
        memory.require(array.nbytes, cure=f"That is for a copy, since out overlaps vector. {cure}")
        array = array.copy()
    if endian == "big":
        (row,) = relabel([row], n, reversal(n, 1))
    apply_row(row, n, array, np.asarray(out))
    return out
