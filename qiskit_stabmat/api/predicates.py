"""Yes or no: whether an array, a circuit or any other input is a stabilizer object."""

from typing import Any

import numpy as np

from ..adapters.inputs import AnyInput, read
from ..adapters.qiskit.values import wrapper_of
from ..adapters.wrappers import StateInput
from ..arrays.reading import is_compact, stated_dimension
from ..dense.verification import MAX_ATOL, tolerance
from ..errors import (
    NotCliffordError,
    NotStabilizerError,
    NotUnitaryError,
    StabmatError,
    UndecidedError,
)
from ..keywords import Dense
from .dense import to_vector
from .recognize import recognize_matrix, recognize_vector


def is_stabilizer_state(
    vector: Any, *, atol: float | None = None, dimension: int | None = None
) -> bool:
    """Tell whether a vector, or any input of :func:`to_vector`, is one stabilizer state.

    A vector is judged as by :func:`from_vector`, whose keywords these are; a wrong shape is still
    an error. A ``DensityMatrix`` must be pure. A circuit is judged by the state that it prepares
    from all zeros, so if it acts on up to 10 qubits it may have any gates. One whose state depends
    on a random outcome is not one state. ``atol`` is for an array alone: it bounds the error of
    each entry, relative to the first nonzero one.

    Raises:
        StabmatError: It cannot be decided, as for a wider circuit with a gate that is not Clifford.

    Example:
        >>> sm.is_stabilizer_state([1, 1]), sm.is_stabilizer_state([1, 2])
        (True, False)
        >>> sm.is_stabilizer_state(["XX", "ZZ"]), sm.is_stabilizer_state(["XX"])
        (True, False)
    """
    if wrapper_of(vector) == "DensityMatrix":
        return _is_pure_stabilizer(vector.data, atol, stated_dimension(vector, dimension))
    if not is_compact(vector):
        return not isinstance(recognize_vector(vector, atol, dimension, explain=False), str)
    source = _read(vector, atol, dimension)
    try:
        return len(source.generators()) == source.size
    except NotStabilizerError:
        return False
    except NotCliffordError as error:
        amplitudes = source.simulate() if isinstance(source, StateInput) else None
        if amplitudes is not None:
            return is_stabilizer_state(amplitudes, atol=atol)
        if isinstance(error, UndecidedError | NotUnitaryError) or source.is_circuit:
            raise _undecided(error) from None
        return False


def _is_pure_stabilizer(matrix: Dense, atol: float | None, dimension: int) -> bool:
    """Read the state off one column, and compare every entry with its projector."""
    column = matrix[:, np.abs(matrix.diagonal()).argmax()]
    state = recognize_vector(column, MAX_ATOL, dimension, explain=False)
    limit = tolerance(atol, matrix.dtype) + 1e-14
    if isinstance(state, str):
        return False
    ket = to_vector(state.to_quadratic_form())
    ket /= np.linalg.norm(ket)
    bra, bound = ket.conj(), limit * np.abs(ket).max() ** 2
    return all(np.abs(row - a * bra).max() <= bound for a, row in zip(ket, matrix, strict=True))


def is_clifford(matrix: Any, *, atol: float | None = None, dimension: int | None = None) -> bool:
    """Tell whether a matrix, or any input of :func:`to_matrix`, is a Clifford unitary.

    A matrix is judged as by :func:`from_matrix`, whose keywords these are; a wrong shape is still
    an error. A state, and a circuit that is not unitary, are not Cliffords. ``atol`` is for a
    matrix alone: it bounds the error of each entry, relative to the first nonzero one.

    Raises:
        StabmatError: It cannot be decided, as for a circuit on over 10 qubits with a gate that is
            not Clifford: other gates may cancel it.

    Example:
        >>> sm.is_clifford(np.diag([1, 1j])), sm.is_clifford(np.diag([1, 1j**0.5]))
        (True, False)
        >>> sm.is_clifford(stim.Circuit("H 0")), sm.is_clifford(stim.Circuit("M 0"))
        (True, False)
    """
    if not is_compact(matrix):
        verdict = recognize_matrix(matrix, "little", atol, dimension, explain=False)
        return not isinstance(verdict, str)
    source = _read(matrix, atol, dimension)
    try:
        if source.is_clifford and isinstance(source, StateInput):
            source.check(matrix=True)
    except UndecidedError as error:
        raise _undecided(error) from None
    except NotCliffordError:
        return False
    return source.is_clifford


def _read(value: object, atol: float | None, dimension: int | None) -> AnyInput:
    tolerance(atol, np.dtype(complex))
    source = read(value)
    if dimension not in (None, source.radix):
        raise StabmatError(
            f"dimension is {dimension}, but the input's is {source.radix}.", cure="Omit it."
        )
    return source


def _undecided(error: NotCliffordError) -> StabmatError:
    return error.changed(UndecidedError, preface="The answer cannot be decided. ")
