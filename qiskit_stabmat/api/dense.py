"""Compact to dense: one vector or one matrix."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ..adapters.inputs import AnyInput, read
from ..adapters.kinds import CliffordLike, StateLike
from ..adapters.processes import ProcessInput
from ..adapters.wrappers import StateInput
from ..core import small_matrices
from ..core.reduction import ReducedState
from ..dense.output import allocate, check_out, check_room, materialize, write
from ..gf2 import pauli
from ..keywords import Dense, Endian, Phase, check_options
from ..lazy import qi
from ..machine import memory
from .subsystems import read_part

CACHED_QUBITS = 2
CACHED_MATRICES = 1 << 15
"""Room for all 11,520 Cliffords of two qubits, in a few variants and under 20 MiB."""
_cached: dict[tuple[object, ...], Dense] = {}


def expand(
    source: AnyInput,
    axes: int,
    phase: Phase,
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    out: Dense | None = None,
    workers: int | None = None,
) -> Dense:
    """Return the vector, or with two axes the matrix, of a wrapped input."""
    resolved = check_options(phase, endian, dtype, workers)
    if axes == 2 and type(source) is ProcessInput and not source.gadget.shape.is_square:
        return _isometry(source, endian, resolved, out, workers)
    if axes == 2 and out is None and source.size <= CACHED_QUBITS and (content := source.content()):
        key = type(source), content, phase, endian, resolved
        if (matrix := _cached.get(key)) is None:
            matrix = _expanded(source, axes, phase, endian, resolved, None, 1)
            if len(_cached) >= CACHED_MATRICES:
                _cached.clear()
            _cached[key] = matrix
        return matrix.copy()
    return _expanded(source, axes, phase, endian, resolved, out, workers)


def _expanded(
    source: AnyInput,
    axes: int,
    phase: Phase,
    endian: Endian,
    dtype: np.dtype[Any],
    out: Dense | None,
    workers: int | None,
) -> Dense:
    check_room(out, source.radix, source.size, axes, dtype)
    shape = (source.radix**source.size,) * axes
    is_small_matrix = axes == 2 and source.size <= small_matrices.SMALL_QUBITS
    is_by_gates = is_small_matrix and phase == "source" and endian == "little"
    if is_by_gates and isinstance(source, StateInput) and source.has_gates:
        out = allocate(shape, dtype) if out is None else out
        if source.size <= small_matrices.WHOLE_QUBITS:
            small_matrices.write_whole(source.gates(), out)
        else:
            images = source.images()
            small_matrices.write_by_runs(source.gates(), images, out)
        return out
    state = source.reduce(axes == 2, phase, endian)
    if out is None:
        return materialize([state], shape, dtype, workers)
    write(state, out, 0, workers)
    return out


def _isometry(
    source: ProcessInput,
    endian: Endian,
    dtype: np.dtype[Any],
    out: Dense | None,
    workers: int | None,
) -> Dense:
    """Write a process's matrix. It is its Choi state, with the partners as the column's bits."""
    outputs, inputs = source.gadget.shape
    n, shape = outputs + inputs, (2**outputs, 2**inputs)
    if out is None:
        memory.require(dtype.itemsize, 2, n, "Give the process fewer qubits.")
    else:
        check_out(out, shape, dtype)
    rows = pauli.relabel(source.isometry(), n, [*range(outputs, n), *range(outputs)])
    state = ReducedState(rows, n, log_weight=inputs)
    if endian == "big":
        state = state.relabelled([*reversed(range(inputs)), *reversed(range(inputs, n))])
    out = allocate(shape, dtype) if out is None else out
    write(state, out, 0, workers)
    return out


def to_vector(
    state: StateLike,
    *,
    qubits: Iterable[int] | None = None,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    out: Dense | None = None,
    workers: int | None = None,
) -> Dense:
    """Return the amplitudes of a stabilizer state, in O(2**n) time.

    Zeros are exactly zero, and every other entry is within 2 ulp of its true value.

    Args:
        state: A stabilizer state of Qiskit, Stim or Cirq, a list of generators, a compact format,
            or a Clifford or a circuit, applied to all zeros. See :doc:`/inputs`.
        qubits: Return the state of just these qubits, with the canonical phase. They must be in a
            pure state, and the whole may be anything that :func:`to_density_matrix` takes.
        phase: ``"source"`` gives the global phase that the input's own library gives.
            ``"canonical"`` makes the first nonzero entry of the little-endian result positive.
        endian: Qubit 0 is the lowest bit of the index (``"little"``, as in Qiskit) or the highest
            (``"big"``, as in Cirq).
        dtype: ``complex128`` or ``complex64``.
        out: A C-contiguous array of the result's shape and dtype to write into; an ``np.memmap``
            will do. Bad input leaves it as it was, and an interrupt partly written.
        workers: The most threads to use; by default one per usable CPU. Small results use one.

    Raises:
        NotStabilizerError: The generators, or the shots of a circuit, do not give one state.
        NotCliffordError: The circuit or the tableau is not a Clifford.
        TooLargeError: The result cannot fit in the available memory.

    Example:
        >>> sm.to_vector(["XX", "-ZZ"]).real.round(3)
        array([0.   , 0.707, 0.707, 0.   ])
    """
    return expand(read_part(state, qubits, is_pure=True), 1, phase, endian, dtype, out, workers)


def to_matrix(
    clifford: CliffordLike,
    *,
    phase: Phase = "source",
    endian: Endian = "little",
    dtype: DTypeLike = np.complex128,
    out: Dense | None = None,
    workers: int | None = None,
) -> Dense:
    """Return the unitary of a Clifford, in O(4**n) time.

    It takes a tableau, a unitary circuit or a gate of Qiskit, Stim or Cirq, or a :class:`Tableau`.
    The keywords, the precision and the errors are those of :func:`to_vector`; the first nonzero
    entry is sought row by row. A :class:`Process` that is an isometry gives ``2**num_outputs`` rows
    and ``2**num_inputs`` columns.

    Example:
        >>> from qiskit.quantum_info import random_clifford
        >>> clifford = random_clifford(3, seed=1)
        >>> np.allclose(sm.to_matrix(clifford), clifford.to_matrix())
        True
    """
    return expand(read(clifford, matrix=True), 2, phase, endian, dtype, out, workers)


def _dims(source: AnyInput) -> tuple[int, ...] | None:
    """Return Qiskit's ``dims``, which it works out faster by itself for qubits."""
    return (source.radix,) * source.size if source.radix > 2 and source.size else None


def to_statevector(
    state: StateLike, *, qubits: Iterable[int] | None = None, phase: Phase = "source"
) -> qi.Statevector:
    """Return :func:`to_vector`'s array as a Qiskit ``Statevector``, without a copy.

    As there, ``qubits`` are those to keep, which must be in a pure state.

    Example:
        >>> sm.to_statevector(["XX", "ZZ"]).dims()
        (2, 2)
    """
    from qiskit.quantum_info import Statevector

    source = read_part(state, qubits, is_pure=True)
    return Statevector(expand(source, 1, phase), _dims(source))


def to_operator(clifford: CliffordLike, *, phase: Phase = "source") -> qi.Operator:
    """Return :func:`to_matrix`'s array as a Qiskit ``Operator``, without a copy.

    Example:
        >>> sm.to_operator(stim.Tableau.random(3)).is_unitary()
        True
    """
    from qiskit.quantum_info import Operator

    source = read(clifford, matrix=True)
    return Operator(expand(source, 2, phase), _dims(source), _dims(source))
