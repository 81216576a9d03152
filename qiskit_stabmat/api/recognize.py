"""Dense to compact."""

from functools import partial
from typing import Any

from .. import qudit
from ..arrays.reading import count_digits, read_array, stated_dimension
from ..core import recognition
from ..core.reduction import ReducedState
from ..dense.output import reversal
from ..dense.verification import recognize, tolerance
from ..errors import NotCliffordError, NotStabilizerError
from ..formats import QuadraticForm, Tableau
from ..keywords import Endian, check_endian
from ..qudit import recognition as qudit_recognition
from ..qudit import reduction
from ..qudit.field import check_dimension


def recognize_vector(
    vector: Any, atol: float | None, dimension: int | None, explain: bool
) -> ReducedState | reduction.ReducedState | str:
    """Return the state that a dense vector holds, or else what is wrong with it."""
    array, radix = read_array(vector), stated_dimension(vector, dimension)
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
        vector: An array, a list or a ``Statevector``.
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
    an ``Operator``'s dims give the ``dimension``.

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
