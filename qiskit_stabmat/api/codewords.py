"""The codewords of a stabilizer code."""

from typing import Any, cast

import numpy as np

from .. import qudit
from ..adapters.inputs import AnyInput, read
from ..adapters.paulis import is_pauli, read_pauli
from ..adapters.wrappers import StateInput
from ..core.codes import reduce_codewords
from ..dense.output import Expandable, allocate, write
from ..errors import StabmatError
from ..formats.labels import generator_rows
from ..keywords import Dense
from ..machine import memory
from ..qudit import codes as qudit_codes
from ..qudit import paulis as qudit_paulis
from ..qudit.field import Residues, read_residues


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


def _logical_qudit_rows(name: str, operators: Any, n: int, prime: int) -> Residues | None:
    if operators is None:
        return None
    if isinstance(operators, qudit.CheckMatrix):
        if (operators.dimension, operators.num_qudits) != (prime, n):
            raise StabmatError(f"{name} must act on the code's {n} qudits of dimension {prime}.")
        return operators._generators()
    rows = [qudit_paulis.identities(0, n)]
    for item in operators:
        if isinstance(item, qudit.CheckMatrix):
            rows.append(cast("Residues", _logical_qudit_rows(name, item, n, prime)))
        elif isinstance(item, list | tuple | np.ndarray) and len(item) in (2, 3):
            x, z = (read_residues(f"{name}'s x and z", [part], (1, n), prime) for part in item[:2])
            phase = read_residues(f"{name}'s phase", list(item[2:]) or [0], (1,), prime)
            rows.append(qudit_paulis.from_parts(x, z, phase, prime))
        else:
            raise TypeError(
                f"For qudits, {name} is a qudit.CheckMatrix, or a list of (x, z, phase)."
            )
    return np.vstack(rows)


def reduce_code(source: AnyInput, logical_x: Any = None, logical_z: Any = None) -> Expandable:
    """Return the array of codewords as one reduced state, whose high digits number the rows."""
    n, families = source.size, (("logical_x", logical_x), ("logical_z", logical_z))
    if isinstance(source, StateInput):
        xs, zs = (_logical_rows(name, operators, n) for name, operators in families)
        return reduce_codewords(source.generators(), n, xs, zs)
    shifts, clocks = (_logical_qudit_rows(name, given, n, source.radix) for name, given in families)
    return qudit_codes.reduce_codewords(source.generators(), source.radix, shifts, clocks)


def logical_basis(generators: object, *, logical_x: Any = None, logical_z: Any = None) -> Dense:
    """Return the codewords of a stabilizer code, one per row, with consistent relative phases.

    Row 0 is stabilized by every logical Z and has the canonical phase. Row ``j`` is row 0 after the
    logical X operators named by the digits of ``j``. The cost is that of writing the result.

    For qudits, each family of logical operators is a ``qudit.CheckMatrix`` or a list of ``(x, z)``
    or ``(x, z, phase)``, and each pair must obey ``Z X = zeta X Z``.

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
    source = read(generators)
    radix, n = source.radix, source.size
    count = n - len(source.generators())
    cure = "Describe one codeword by its generators, and ask for its amplitude."
    memory.require(16, radix, n + count, cure)
    state = reduce_code(source, logical_x, logical_z)
    out = allocate((radix**count, radix**n), np.dtype(complex))
    write(state, out, workers=None)
    return out
