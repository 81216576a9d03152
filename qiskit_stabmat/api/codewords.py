"""The codewords of a stabilizer code."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from numbers import Real
from typing import Any, cast

import numpy as np

from .. import qudit
from ..adapters.inputs import AnyInput, read
from ..adapters.kinds import StateLike
from ..adapters.paulis import is_pauli, read_pauli
from ..adapters.wrappers import StateInput
from ..core.codes import reduce_codewords
from ..dense.output import Expandable, materialize
from ..errors import StabmatError
from ..formats import CheckMatrix
from ..formats.arguments import read_bits
from ..formats.labels import SizedPauli, generator_rows
from ..formats.pauli_rows import read_rows
from ..keywords import Dense, Endian, check_endian
from ..machine import memory
from ..qudit import codes as qudit_codes
from ..qudit import paulis as qudit_paulis
from ..qudit.field import Residues, read_residues


def _logical_paulis(name: str, operators: Any, n: int) -> list[SizedPauli]:
    """Read one Pauli, a check matrix, rows of bits with X first, or a list of any of these."""
    if isinstance(operators, CheckMatrix):
        return [SizedPauli(row, operators.num_qubits) for row in operators._rows]
    is_collection = isinstance(operators, Iterable) or hasattr(operators, "__getitem__")
    if is_pauli(operators) or not is_collection:
        return [read_pauli(operators)]
    items = list(operators.toarray() if hasattr(operators, "toarray") else operators)
    if not items or not isinstance(items[0], Real | np.bool_):
        return [found for item in items for found in _logical_paulis(name, item, n)]
    row = read_bits(f"Each row of {name}", items, (2 * n,))[None]
    return [SizedPauli(read_rows(row[:, :n], row[:, n:], None)[0][0], n)]


def logical_rows(name: str, operators: Any, n: int) -> list[int] | None:
    """Read the logical operators of one kind for a code of ``n`` qubits, if they are given."""
    if operators is None:
        return None
    paulis = _logical_paulis(name, operators, n)
    for item in paulis:
        if not item.fits(n):
            raise StabmatError(f"{name} must act on the code's {n} qubits, got {item.size}.")
    try:
        return generator_rows(paulis, n)
    except StabmatError as error:
        raise error.within(name).changed(StabmatError) from None


def logical_width(name: str, operators: Any, usual: int, other: int) -> int:
    """Choose between two numbers of qubits for logical operators: the usual one, if they fit it."""
    if operators is None:
        return usual
    for width in (usual, other):
        with suppress(StabmatError):
            if all(item.fits(width) for item in _logical_paulis(name, operators, width)):
                return width
    return usual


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


def reduce_code(
    source: AnyInput, logical_x: Any = None, logical_z: Any = None, endian: Endian = "little"
) -> Expandable:
    """Return the array of codewords as one reduced state, whose high digits number the rows."""
    n, families = source.size, (("logical_x", logical_x), ("logical_z", logical_z))
    state: Expandable
    if isinstance(source, StateInput):
        xs, zs = (logical_rows(name, operators, n) for name, operators in families)
        state = reduce_codewords(source.generators(), n, xs, zs)
    else:
        prime = source.radix
        shifts, clocks = (_logical_qudit_rows(name, given, n, prime) for name, given in families)
        state = qudit_codes.reduce_codewords(source.generators(), prime, shifts, clocks)
    return (
        state.relabelled([*reversed(range(n)), *range(n, state.digits)])
        if endian == "big"
        else state
    )


def logical_basis(
    generators: StateLike,
    *,
    logical_x: Any = None,
    logical_z: Any = None,
    endian: Endian = "little",
) -> Dense:
    """Return the codewords of a stabilizer code, one per row, with consistent relative phases.

    Row 0 is stabilized by every logical Z and has the canonical phase. Row ``j`` is row 0 after the
    logical X operators named by the digits of ``j``. The cost is that of writing the result.

    A family of logical operators is a list of Paulis, a :class:`CheckMatrix`, or an array of bits
    with a row for each and the X half first.

    For qudits, each family of logical operators is a ``qudit.CheckMatrix`` or a list of ``(x, z)``
    or ``(x, z, phase)``, and each pair must obey ``Z X = zeta X Z``.

    Args:
        generators: The code's stabilizers; redundant ones are allowed.
        logical_x: One Pauli per logical qubit. By default, ones that fit ``logical_z``.
        logical_z: One Pauli per logical qubit. By default, ones that fit ``logical_x``, or if that
            is not given either, products of Z.
        endian: Whether qubit 0 is the lowest bit of a column's index, or the highest, as in QuTiP
            and Cirq. The order of the rows stays.

    Example:
        >>> sm.logical_basis(["ZZ"], logical_x=["XX"], logical_z=["IZ"]).real
        array([[1., 0., 0., 0.],
               [0., 0., 0., 1.]])
    """
    check_endian(endian)
    source = read(generators)
    radix, n = source.radix, source.size
    count = n - len(source.generators())
    cure = "Describe one codeword by its generators, and ask for its amplitude."
    memory.require(16, radix, n + count, cure)
    state = reduce_code(source, logical_x, logical_z, endian)
    return materialize([state], (radix**count, radix**n), np.dtype(complex), None)
