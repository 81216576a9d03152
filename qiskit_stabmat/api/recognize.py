"""Dense to compact."""

from functools import partial
from typing import Any

import numpy as np

from .. import qudit
from ..arrays.reading import count_digits, read_array, read_ket, stated_dimension
from ..core import code_recognition, recognition
from ..core.reduction import ReducedState
from ..dense.output import reversal
from ..dense.verification import recognize, tolerance
from ..errors import NotCliffordError, NotStabilizerError, StabmatError
from ..formats import CheckMatrix, QuadraticForm, Tableau
from ..gf2 import pauli
from ..keywords import Endian, check_endian
from ..qudit import recognition as qudit_recognition
from ..qudit import reduction
from ..qudit.field import check_dimension


def recognize_vector(
    vector: Any, atol: float | None, dimension: int | None, explain: bool
) -> ReducedState | reduction.ReducedState | str:
    """Return the state that a dense vector holds, or else what is wrong with it."""
    array, radix = read_ket(vector), stated_dimension(vector, dimension)
    atol = tolerance(atol, array.dtype)
    if radix == 2:
        count_digits(array, 1)
        return recognize(array, 2, recognition.read_state, atol, explain)
    radix = check_dimension(radix)
    read = partial(qudit_recognition.read_state, radix, count_digits(array, 1, radix))
    return recognize(array, radix, read, atol, explain)


def recognize_matrix(
    matrix: Any, endian: Endian, atol: float | None, dimension: int | None, explain: bool
) -> Tableau | qudit.Tableau | str:
    """Return the tableau of a dense matrix, or else what is wrong with it."""
    array, radix = read_array(matrix), stated_dimension(matrix, dimension)
    atol, big = tolerance(atol, array.dtype), endian == "big"
    if radix == 2:
        count_digits(array, 2)
        return recognition.recognize_clifford(array, atol, big_endian=big, explain=explain)
    radix = check_dimension(radix)
    n = count_digits(array, 2, radix)
    return qudit_recognition.recognize_clifford(
        array, radix, n, atol, big_endian=big, explain=explain
    )


def from_vector(
    vector: Any,
    *,
    endian: Endian = "little",
    atol: float | None = None,
    dimension: int | None = None,
) -> QuadraticForm | qudit.QuadraticForm:
    """Recognize a stabilizer state, checking every entry, in O(2**n) time and little memory.

    The norm and the phase are kept in ``scale``, so :func:`to_vector` gives the vector back.

    Args:
        vector: An array, a list or a ``Statevector``. It may be a column, of shape ``(2**n, 1)``.
        endian: The qubit order of ``vector``.
        atol: How far, in the complex plane, any entry may be from its exact value, as a fraction
            of the magnitude of the first nonzero entry. At most 0.1; by default 1e-6, or 1e-4 for
            single precision and 4e-3 for half.
        dimension: An odd prime, for qudits. By default 2, or what a ``Statevector``'s ``dims`` say.

    Raises:
        NotStabilizerError: It is not one. The message says which entry is off and by how much.

    Example:
        >>> sm.to_check_matrix(sm.from_vector([1, 1j]))
        CheckMatrix(['+Y'])
    """
    check_endian(endian)
    state = recognize_vector(vector, atol, dimension, explain=True)
    if isinstance(state, str):
        raise NotStabilizerError(f"The vector is not a stabilizer state: {state}.")
    if endian == "big":
        state = state.relabelled(reversal(state.digits, 1))
    return state.to_quadratic_form()


def from_matrix(
    matrix: Any,
    *,
    endian: Endian = "little",
    atol: float | None = None,
    dimension: int | None = None,
) -> Tableau | qudit.Tableau:
    """Recognize a Clifford unitary, checking every entry, in O(4**n) time and little memory.

    It takes an array, a nested list or an ``Operator``. The phase is kept in ``scale``, so
    :func:`to_matrix` gives the matrix back. The keywords are those of :func:`from_vector`, and
    an ``Operator``'s dims give the ``dimension``. So ``atol`` bounds the error of each entry,
    relative to the first nonzero one.

    Raises:
        NotCliffordError: It is not one. The message says which entry is off and by how much.

    Example:
        >>> sm.from_matrix([[1, 0], [0, 1j]])
        Tableau(X -> ['+Y'], Z -> ['+Z'], scale=(1+0j))
    """
    check_endian(endian)
    tableau = recognize_matrix(matrix, endian, atol, dimension, explain=True)
    if isinstance(tableau, str):
        raise NotCliffordError(f"The matrix is not a Clifford: {tableau}.")
    return tableau


def from_density_matrix(
    matrix: Any, *, endian: Endian = "little", atol: float | None = None
) -> CheckMatrix:
    """Recognize an even mixture over a stabilizer code's space, checking every entry.

    It takes an array, a nested list or a ``DensityMatrix`` of qubits, with trace 1. A pure state
    gives one generator for each qubit. The keywords are those of :func:`from_vector`, so ``atol``
    bounds the error of each entry, relative to the first nonzero one.

    Raises:
        NotStabilizerError: It is not one. The message says which entry is off and by how much.

    Example:
        >>> sm.from_density_matrix(np.diag([0, 0.5, 0.5, 0]))
        CheckMatrix(['-ZZ'])
    """
    check_endian(endian)
    array = read_array(matrix)
    n = count_digits(array, 2)
    rows = code_recognition.recognize_density_matrix(array, tolerance(atol, array.dtype), True)
    return _code(rows, n, endian, "The matrix is not an even mixture over a stabilizer code")


def from_codewords(
    words: Any, *, endian: Endian = "little", atol: float | None = None
) -> CheckMatrix:
    """Recognize the stabilizer code that some vectors span, checking every entry.

    Args:
        words: Any basis of the code's space, with one vector in each row. It need not be
            orthogonal or normalized. One from :func:`logical_basis` is read fastest.
        endian: The qubit order of each word.
        atol: How far any entry may be from that of a vector in the code's space, as a fraction of
            the word's largest magnitude. The defaults are those of :func:`from_vector`.

    Raises:
        NotStabilizerError: They are no basis of a code. The message says why.

    Example:
        >>> sm.from_codewords([[1, 0, 0, 2], [0, 0, 0, 1j]])
        CheckMatrix(['+ZZ'])
    """
    check_endian(endian)
    array = np.atleast_2d(read_array(words))
    if array.ndim > 2 or not 0 < len(array) <= array.shape[1]:
        raise StabmatError(
            f"words must have one vector in each row, got shape {array.shape}.",
            cure="If they are the columns, pass the transpose.",
        )
    n, atol = count_digits(array[0], 1), tolerance(atol, array.dtype)
    rows: list[int] | str = f"there are {len(array)}, and a code's dimension is a power of two"
    if len(array).bit_count() == 1:
        rows = code_recognition.recognize_codewords(array, atol)
    return _code(rows, n, endian, "The words are not a basis of a stabilizer code")


def _code(rows: list[int] | str, n: int, endian: Endian, refusal: str) -> CheckMatrix:
    if isinstance(rows, str):
        raise NotStabilizerError(f"{refusal}: {rows}.")
    if endian == "big":
        rows = pauli.relabel(rows, n, reversal(n, 1))
    return CheckMatrix._trusted(num_qubits=n, _rows=tuple(rows))
