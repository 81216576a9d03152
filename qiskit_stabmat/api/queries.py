"""Answers about a part of a state, at a cost that is polynomial in the rest of it."""

from __future__ import annotations

import math
import operator
import re
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np

from ..adapters.inputs import read_qubits
from ..adapters.paulis import is_pauli, read_pauli
from ..core.codes import reduce_codewords
from ..core.overlap import inner_product
from ..core.scalars import EIGHTH_TURNS, shrink
from ..core.subsystem import local_generators, reduce_density_matrix
from ..errors import StabmatError
from ..formats.labels import generator_rows
from ..runtime import memory
from ..runtime.options import Dense, check_qubits
from ..runtime.output import allocate, write

if TYPE_CHECKING:
    from qiskit.quantum_info import DensityMatrix


class ExactValue(NamedTuple):
    """The number ``phase * 2**log2_magnitude``, which cannot underflow.

    Attributes:
        phase: A complex number of modulus 1, or 0 if the value is zero.
        log2_magnitude: A multiple of 1/2 for normalized states; minus infinity for zero.
    """

    phase: complex
    log2_magnitude: float


def _number(scale: complex, halvings: int, exact: bool) -> complex | ExactValue:
    """Return ``scale * 2**(-halvings / 2)`` in the form asked for."""
    if not scale:
        return ExactValue(0j, -math.inf) if exact else 0j
    norm = 1.0 if abs(abs(scale) - 1) < 1e-15 else abs(scale)
    log2_magnitude = math.log2(norm) - halvings / 2
    if exact:
        return ExactValue(scale / norm + 0j, log2_magnitude)
    value = shrink(scale, halvings) + 0j
    if log2_magnitude < -1022 and abs(shrink(value, -halvings) - scale) > 1e-15 * norm:
        warnings.warn(
            f"The value has magnitude 2**{log2_magnitude:g}, which underflows a float. "
            "Pass exact=True for its phase and the logarithm of its magnitude.",
            RuntimeWarning,
            stacklevel=3,
        )
    return value


def _basis_index(basis_state: int | str, n: int) -> int:
    if isinstance(basis_state, str):
        if len(basis_state) != n or not re.fullmatch("[01]*", basis_state):
            raise StabmatError(
                f"A basis state is a string of {n} bits, qubit 0 last; got {basis_state[:80]!r}."
            )
        return int("0" + basis_state, 2)
    try:
        index = operator.index(basis_state)
    except TypeError:
        raise TypeError(f"A basis state is an int or a bit string, got {basis_state!r}.") from None
    if index < 0 or index >> n:
        shown = index if index.bit_length() < 200 else f"one of {index.bit_length()} bits"
        raise StabmatError(f"The index must be from 0 to 2**{n} - 1, got {shown}.")
    return index


@overload
def amplitude(state: object, basis_state: int | str, *, exact: Literal[False] = ...) -> complex: ...
@overload
def amplitude(state: object, basis_state: int | str, *, exact: Literal[True]) -> ExactValue: ...
def amplitude(
    state: object, basis_state: int | str, *, exact: bool = False
) -> complex | ExactValue:
    """Return one entry of ``to_vector(state)``, in polynomial time.

    Args:
        state: Any qubit state that :func:`to_vector` takes.
        basis_state: An index, or a bit string in Qiskit's order (qubit 0 last).
        exact: Return an :class:`ExactValue`. Without it, underflow gives a ``RuntimeWarning``.

    Example:
        >>> sm.amplitude(["IY", "XI"], "01")
        0.5j
        >>> sm.amplitude(stim.Circuit(f"H {' '.join(map(str, range(2400)))}"), 0, exact=True)
        ExactValue(phase=(1+0j), log2_magnitude=-1200.0)
    """
    source = read_qubits(state)
    index = _basis_index(basis_state, source.size)
    reduced = source.reduce(matrix=False)
    return _number(reduced.scale * reduced.turn(index), reduced.halvings, exact)


@overload
def overlap(a: object, b: object, *, exact: Literal[False] = ...) -> complex: ...
@overload
def overlap(a: object, b: object, *, exact: Literal[True]) -> ExactValue: ...
def overlap(a: object, b: object, *, exact: bool = False) -> complex | ExactValue:
    """Return ``<a|b>``, equal to ``np.vdot(to_vector(a), to_vector(b))``, in polynomial time.

    ``exact`` is as for :func:`amplitude`.

    Example:
        >>> sm.overlap(["X"], ["Y"])
        (0.5+0.5j)
    """
    left, right = read_qubits(a), read_qubits(b)
    if left.size != right.size:
        raise StabmatError(
            f"Both states must have the same number of qubits, got {left.size} and {right.size}."
        )
    bra, ket = left.reduce(matrix=False), right.reduce(matrix=False)
    total = inner_product(bra, ket)
    if total is None:
        return _number(0j, 0, exact)
    eighths, roots = total
    scale = bra.scale.conjugate() * ket.scale * EIGHTH_TURNS[eighths & 7]
    return _number(scale, bra.halvings + ket.halvings - roots, exact)


def entropy(state: object, qubits: Iterable[int]) -> float:
    """Return the von Neumann entropy of some qubits in bits, a whole number, in polynomial time.

    With fewer generators than qubits, the state is the even mixture over the code space.

    Example:
        >>> sm.entropy(["XXX", "ZZI", "IZZ"], [0, 2])
        1.0
    """
    source = read_qubits(state)
    kept = check_qubits(qubits, source.size)
    return float(len(kept) - len(local_generators(source.generators(), source.size, kept)))


def to_density_matrix(state: object, qubits: Iterable[int] | None = None) -> DensityMatrix:
    """Return the density matrix of some qubits, in O(4**len(qubits)) plus polynomial time.

    It is exactly Hermitian and has trace 1. With fewer generators than qubits, the state is the
    normalized projector on the code space.

    Args:
        state: Any qubit state that :func:`to_vector` takes, or the generators of a code.
        qubits: The qubits to keep, all by default. ``qubits[0]`` is the result's lowest bit.

    Example:
        >>> sm.to_density_matrix(["XX", "ZZ"], [0]).data.real
        array([[0.5, 0. ],
               [0. , 0.5]])
    """
    import qiskit.quantum_info as qi

    source = read_qubits(state)
    kept = range(source.size) if qubits is None else check_qubits(qubits, source.size)
    memory.require(16, 2, 2 * len(kept), "Keep fewer qubits, with qubits=.")
    rows = local_generators(source.generators(), source.size, kept)
    out = allocate((1 << len(kept),) * 2, np.dtype(complex))
    write(reduce_density_matrix(rows, len(kept)), out, workers=None)
    return qi.DensityMatrix(out)


def _logical_rows(name: str, operators: Any, n: int) -> list[int] | None:
    if operators is None:
        return None
    paulis = [read_pauli(item) for item in ([operators] if is_pauli(operators) else operators)]
    try:
        rows, length = generator_rows(paulis)
    except StabmatError as error:
        raise StabmatError(f"{name}: {error}") from None
    if rows and length != n:
        raise StabmatError(f"{name} must act on the code's {n} qubits, got {length}.")
    return rows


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
    xs, zs = _logical_rows("logical_x", logical_x, n), _logical_rows("logical_z", logical_z, n)
    state = reduce_codewords(rows, n, xs, zs)
    out = allocate((1 << n - len(rows), 1 << n), np.dtype(complex))
    write(state, out, workers=None)
    return out
