"""A Clifford applied to dense data, without its matrix."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..action.blocks import BLOCK_ENTRIES
from ..action.clifford import BLOCK_QUBITS, CliffordAction
from ..adapters.inputs import AnyInput, read
from ..adapters.kinds import CliffordLike
from ..adapters.qiskit.values import qargs_of
from ..adapters.wrappers import StateInput
from ..arrays.operands import Operand
from ..arrays.reading import read_array
from ..arrays.sharing import may_overlap
from ..core.reduction import ReducedState
from ..dense.output import allocate
from ..formats import Tableau
from ..keywords import Dense, Endian, Phase, check_options, complex_dtype
from ..lazy import spla
from ..machine import memory
from ..qudit import action as qudit_action
from ..qudit import reduction as qudit_reduction
from .dense import expand

WHOLE_MATRIX_QUBITS = 7
"""For one vector, up to here building the matrix is quicker than finding the factors."""

Reduced = ReducedState | qudit_reduction.ReducedState


def apply_clifford(
    clifford: CliffordLike,
    data: Any,
    *,
    qubits: Iterable[int] | None = None,
    inverse: bool = False,
    axis: int = -1,
    phase: Phase = "source",
    endian: Endian = "little",
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """Apply a Clifford to dense data without its matrix, in O(n 2**n) time for each vector.

    With ``U = to_matrix(clifford, phase=phase, endian=endian)``, each vector ``v`` of the data
    becomes ``U @ v``. The vectors of an array lie along its last axis, so a 2-D array gives
    ``data @ U.T``; with ``axis=0`` it gives ``U @ data``. A ``Statevector`` or an ``Operator``
    becomes ``U @ data``, and a ``DensityMatrix`` becomes ``U @ data @ U.conj().T``. The result has
    the type and the dims of ``data``.

    Args:
        clifford: Any Clifford that :func:`to_matrix` takes.
        data: An array of any layout, or one of those three. Single precision stays single, and all
            else gives complex128.
        qubits: Where the Clifford's qubits are in the data, like Qiskit's ``qargs``. By default
            they are those that ``clifford([1, 0])`` has set, or else all of the data's.
        inverse: Apply the adjoint of ``U``.
        axis: The axis of an array along which the vectors lie.
        phase: The global phase, as for :func:`to_matrix`.
        endian: Whether the data's qubit 0 is the lowest or the highest bit of its index.
        out: Where to write the result. It may be ``data`` itself, which is otherwise not modified.
            An interrupt leaves it partly written, so that in place the data is then lost.
        workers: The most threads to use, those of BLAS included.

    Raises:
        TooLargeError: The result, or in place a copy of one vector, cannot fit in memory.

    Example:
        >>> sm.apply_clifford(stim.Circuit("CX 0 1"), [0, 1, 2, 3]).real
        array([0., 3., 2., 1.])
        >>> sm.apply_clifford(stim.Circuit("X 0"), [0, 1, 2, 3], qubits=[1]).real
        array([2., 3., 0., 1.])
    """
    source = read(clifford, matrix=True)
    qubits = qargs_of(clifford) if qubits is None else qubits
    is_plain = qubits is None and out is None and axis == -1
    if is_plain and _is_short_vector(data, source):
        return _apply_to_short_vector(source, data, inverse, phase, endian, workers)

    check_options(phase, endian, complex, workers)
    operand = Operand(data, axis)
    places = operand.locate(source, qubits, endian)
    in_place = operand.is_density_matrix or operand.overlaps(out)
    target = operand.target(out, _working_entries(source, operand, in_place))
    array = operand.array
    if in_place and may_overlap(array, target) and not _is_same_view(array, target):
        memory.require(
            array.nbytes, cure="out overlaps data, which takes a copy. Pass one array as both."
        )
        array = array.copy()

    reduced = _reduce(source, inverse, phase, endian)
    _apply_along(reduced, places, operand.dims, array, target, operand.axis, workers)
    if operand.is_density_matrix:
        _apply_along(reduced.conjugated(), places, operand.dims, target, target, 1, workers)
    return operand.result(target, out)


def _is_short_vector(data: object, source: AnyInput) -> bool:
    return (
        type(data) is np.ndarray
        and data.size <= BLOCK_ENTRIES
        and data.shape == (1 << source.size,)
        and data.dtype.char in "Ddl"
        and source.radix == 2
    )


def _apply_to_short_vector(
    source: AnyInput,
    vector: NDArray[Any],
    inverse: bool,
    phase: Phase,
    endian: Endian,
    workers: int | None,
) -> Any:
    """Serve the most common small call, for which the general checks would be much of the time."""
    n = source.size
    if n <= WHOLE_MATRIX_QUBITS and workers is None:  # BLAS may share this product out.
        matrix = expand(source, 2, phase, endian)
        return (matrix.conj().T if inverse else matrix).dot(vector)
    result = np.empty(len(vector), check_options(phase, endian, complex, workers))
    _action(_reduce(source, inverse, phase, endian), range(n), n).apply(vector, result, workers)
    return result


def _reduce(source: AnyInput, inverse: bool, phase: Phase, endian: Endian) -> Reduced:
    matrix = source.reduce(True, phase, endian)
    return matrix.transposed().conjugated() if inverse else matrix


def _working_entries(source: AnyInput, operand: Operand, in_place: bool) -> int:
    """Return how many entries the work takes besides the result, apart from a few blocks."""
    if source.radix != 2 or set(operand.dims) - {2}:
        return 2 * operand.array.size
    return operand.array.shape[operand.axis] if in_place and source.size > BLOCK_QUBITS else 0


def _is_same_view(first: NDArray[Any], second: NDArray[Any]) -> bool:
    same_start = first.__array_interface__["data"][0] == second.__array_interface__["data"][0]
    return same_start and first.strides == second.strides and first.dtype == second.dtype


def _action(matrix: Reduced, places: Sequence[int], total: int) -> Any:
    if isinstance(matrix, ReducedState):
        return CliffordAction(matrix, places, total)
    return qudit_action.CliffordAction(matrix)


def _apply_along(
    matrix: Reduced,
    places: list[int],
    dims: tuple[int, ...],
    source: NDArray[Any],
    target: Dense,
    axis: int,
    workers: int | None,
) -> None:
    """Apply a matrix to some of the subsystems, lowest first in ``dims``, of one axis."""
    source, target = source.swapaxes(axis, -1), target.swapaxes(axis, -1)
    if (matrix.radix == 2 and set(dims) <= {2}) or places == list(range(len(dims))):
        _action(matrix, places, len(dims)).apply(source, target, workers)
        return
    # Among qudits, the chosen subsystems are moved to the end in a copy.
    shape, n = (*source.shape[:-1], *reversed(dims)), len(places)
    chosen = [-1 - place for place in reversed(places)]
    source, target = (np.moveaxis(a.reshape(shape), chosen, range(-n, 0)) for a in (source, target))
    moved = source.astype(target.dtype, order="C").reshape(-1, matrix.radix**n)
    _action(matrix, range(n), n).apply(moved, moved, workers)
    target[...] = moved.reshape(target.shape)


def to_linear_operator(
    clifford: CliffordLike,
    *,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
) -> spla.LinearOperator:
    """Return :func:`to_matrix`'s result as a SciPy ``LinearOperator`` that never builds it.

    The Clifford is read and factored once. Each product then costs what :func:`apply_clifford`
    does, and has the dtype that the matrix would give it.

    Example:
        >>> operator = sm.to_linear_operator(stim.Circuit("S 0"))
        >>> (operator.H @ [1, 1j]).real
        array([1., 1.])
    """
    from .linear_operator import UnitaryOperator

    resolved, source = check_options(phase, endian, dtype, None), read(clifford, matrix=True)
    n = source.size
    memory.require(resolved.itemsize, source.radix, n, "That is for one vector. Use fewer qubits.")
    matrix = source.reduce(True, phase, endian)
    forward = partial(_multiply, _action(matrix, range(n), n), resolved)
    backward = partial(_multiply, _action(matrix.transposed().conjugated(), range(n), n), resolved)
    operator = UnitaryOperator(forward, backward, source.radix**n, resolved)
    tableau = source.source
    if isinstance(source, StateInput):
        rows, norm = tuple(source.images()), complex(source.norm)
        tableau = Tableau._trusted(num_qubits=n, _rows=rows, scale=norm)

    def recipe() -> tuple[Any, ...]:
        again = partial(to_linear_operator, phase=phase, endian=endian, dtype=resolved.name)
        if not isinstance(tableau, Tableau) or phase == "canonical":
            return again, (tableau,)
        # Its library may have given the matrix a phase that the tableau does not hold.
        ratio = matrix.scale / read(tableau).reduce(True, phase, endian).scale
        return again, (
            Tableau._trusted(num_qubits=n, _rows=tableau._rows, scale=tableau.scale * ratio),
        )

    operator.recipe = recipe
    return operator


def _multiply(action: Any, dtype: np.dtype[Any], columns: Any) -> Dense:
    array = read_array(columns.toarray() if hasattr(columns, "toarray") else columns)
    dtype = complex_dtype(np.empty(0, np.result_type(dtype, array)))
    memory.require(array.size * dtype.itemsize, cure="Pass fewer vectors at a time.")
    result = allocate(array.shape, dtype)
    action.apply(array.T, result.T, None)
    return result
