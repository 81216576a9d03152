"""Conversions into the compact formats."""

from __future__ import annotations

from collections.abc import Iterable
from typing import overload

from .. import qudit
from ..adapters.inputs import read
from ..adapters.kinds import CliffordLike, StateLike
from ..formats import CheckMatrix, QuadraticForm, Tableau
from .subsystems import read_part

_Qudit = qudit.CheckMatrix | qudit.QuadraticForm | qudit.Tableau


@overload
def to_check_matrix(state: _Qudit, *, qubits: Iterable[int] | None = ...) -> qudit.CheckMatrix: ...  # type: ignore[overload-overlap]
@overload
def to_check_matrix(state: StateLike, *, qubits: Iterable[int] | None = ...) -> CheckMatrix: ...
def to_check_matrix(
    state: StateLike, *, qubits: Iterable[int] | None = None
) -> CheckMatrix | qudit.CheckMatrix:
    """Return the stabilizer generators of a state or a code, in polynomial time.

    Args:
        state: A state or a code. With ``qubits``, anything that :func:`to_density_matrix` takes.
        qubits: The qubits to keep, with the others traced out. They must be in a pure state, or
            in an even mixture over a code space.

    Example:
        >>> sm.to_check_matrix(stim.Tableau.from_named_gate("H"))
        CheckMatrix(['+X'])
    """
    return read_part(state, qubits, is_pure=False).check_matrix()


@overload
def to_tableau(clifford: qudit.Tableau) -> qudit.Tableau: ...  # type: ignore[overload-overlap]
@overload
def to_tableau(clifford: CliffordLike) -> Tableau: ...
def to_tableau(clifford: CliffordLike) -> Tableau | qudit.Tableau:
    """Return the tableau of a Clifford, in polynomial time.

    ``scale`` keeps the phase of an input that has one: a circuit or a gate of Qiskit or Cirq, or a
    ``Tableau``. Other tableaus have none, so it is 1 for them and nothing is synthesized.

    Example:
        >>> from qiskit.circuit.library import YGate
        >>> sm.to_tableau(YGate()).scale == -1j
        True
    """
    return read(clifford, matrix=True).tableau()


@overload
def to_quadratic_form(state: _Qudit) -> qudit.QuadraticForm: ...  # type: ignore[overload-overlap]
@overload
def to_quadratic_form(state: StateLike) -> QuadraticForm: ...
def to_quadratic_form(state: StateLike) -> QuadraticForm | qudit.QuadraticForm:
    """Return the quadratic form of a state, with the phase that :func:`to_vector` gives it.

    Large qubit states go through the sign-aware method of Four Russians.

    Example:
        >>> form = sm.to_quadratic_form(["XX", "-ZZ"])
        >>> form.shift.tolist(), form.basis.tolist()
        ([1, 0], [[1, 1]])
    """
    return read(state).quadratic_form()
