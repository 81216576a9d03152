"""The codewords of a stabilizer code."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..adapters.inputs import read_qubits
from ..adapters.paulis import is_pauli, read_pauli
from ..adapters.wrappers import StateInput
from ..core.codes import reduce_codewords
from ..core.reduction import ReducedState
from ..dense.output import allocate, write
from ..errors import StabmatError
from ..formats.labels import generator_rows
from ..keywords import Dense
from ..machine import memory


def _logical_rows(name: str, operators: Any, n: int) -> list[int] | None:
    if operators is None:
        return None
    paulis = [read_pauli(item) for item in ([operators] if is_pauli(operators) else operators)]
    for item in paulis:
        if not item.fits(n):
            raise StabmatError(f"{name} must act on the code's {n} qubits, got {item.size}.")
    try:
        return generator_rows(paulis, n)
    except StabmatError as error:
        raise StabmatError(f"{name}: {error}") from None


def reduce_code(source: StateInput, logical_x: Any = None, logical_z: Any = None) -> ReducedState:
    """Return the array of codewords as one reduced state, whose high digits number the rows."""
    n = source.size
    xs, zs = _logical_rows("logical_x", logical_x, n), _logical_rows("logical_z", logical_z, n)
    return reduce_codewords(source.generators(), n, xs, zs)


def logical_basis(generators: object, *, logical_x: Any = None, logical_z: Any = None) -> Dense:
    """Return the codewords of a stabilizer code, one per row, with consistent relative phases.

    Row 0 is stabilized by every logical Z and has the canonical phase. Row ``j`` is row 0 after the
    logical X operators named by the bits of ``j``. The cost is that of writing the result.

    Args:
        generators: The code's stabilizers; redundant ones are allowed.
        logical_x: One Pauli per logical qubit. By default, ones that fit ``logical_z``.
        logical_z: One Pauli per logical qubit. By default, ones that fit ``logical_x``, or if that
            is not given either, products of Z.

    Example:
        >>> sm.logical_basis(["ZZ"], logical_x=["XX"], logical_z=["IZ"]).real
        array([[1., 0., 0., 0.],
               [0., 0., 0., 1.]])
    """
    source = read_qubits(generators)
    n, cure = source.size, "Describe one codeword by its generators, and ask for its amplitude."
    rows = source.generators()
    memory.require(16, 2, 2 * n - len(rows), cure)
    state = reduce_code(source, logical_x, logical_z)
    out = allocate((2 ** (n - len(rows)), 2**n), np.dtype(complex))
    write(state, out, workers=None)
    return out
