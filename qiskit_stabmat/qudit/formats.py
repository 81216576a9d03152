"""The compact qudit formats."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..errors import NotStabilizerError
from ..formats.arguments import check_upper_triangular, read_scale
from ..formats.immutable import Immutable, refuse_comparison, same_norm
from ..formats.quadratic_form import dependent_basis
from ..formats.tableau import check_row_count, not_symplectic
from . import field
from .field import Residues, read_residues


class QuditFormat(Immutable):
    """An object on ``num_qudits`` qudits of one ``dimension``."""

    dimension: int
    num_qudits: int

    def _generators(self) -> Residues:
        """Return rows ``[x | z | c]`` for the Paulis ``zeta**(c + x @ z / 2) X(x) Z(z)``.

        With the phase split like this, a product of commuting Paulis is the sum of their rows.
        """
        raise NotImplementedError


def reduce_generators(rows: Residues, prime: int) -> dict[int, Residues]:
    """Reduce on X from the highest qudit down, then on Z upward; key the rows by pivot column."""
    n = rows.shape[1] // 2
    reduced, pivots = field.eliminate(rows, [*reversed(range(n)), *range(n, 2 * n)], prime)
    return {column: reduced[row] for column, row in pivots.items()}


class _StabilizerGroup(QuditFormat):
    def equiv(self, other: CheckMatrix | QuadraticForm) -> bool:
        """Tell whether a check matrix or quadratic form is the same state or code, up to phase."""
        if not isinstance(other, _StabilizerGroup):
            refuse_comparison(other, "to_check_matrix")
        if (self.dimension, self.num_qudits) != (other.dimension, other.num_qudits):
            return False
        ours, theirs = (
            list(reduce_generators(group._generators(), self.dimension).values())
            for group in (self, other)
        )
        scales = getattr(self, "scale", 1), getattr(other, "scale", 1)
        return same_norm(*scales) and np.array_equal(ours, theirs)


class _PauliRows(QuditFormat):
    _ARGUMENTS = ("dimension", "x", "z", "phases")
    x: Residues
    z: Residues
    phases: Residues

    def __init__(
        self, dimension: int, x: ArrayLike, z: ArrayLike, phases: ArrayLike | None = None
    ) -> None:
        prime = field.check_dimension(dimension)
        x = read_residues("x", x, (None, None), prime)
        z = read_residues("z", z, x.shape, prime)
        count, n = x.shape
        phases = read_residues("phases", [0] * count if phases is None else phases, (count,), prime)
        self.__dict__.update(dimension=prime, num_qudits=n, x=x, z=z, phases=phases)
        meetings = field.matmul(z, x.T, prime)
        self._validate((meetings - meetings.T) % prime)

    def _validate(self, commutators: Residues) -> None:
        """Check the rows, given that ``P_i P_j = zeta**commutators[i, j] P_j P_i``."""
        raise NotImplementedError

    def _generators(self) -> Residues:
        central = (self.phases - field.half_dots(self.x, self.z, self.dimension)) % self.dimension
        return np.column_stack([self.x, self.z, central])


class CheckMatrix(_PauliRows, _StabilizerGroup):
    """Commuting, independent generators; row ``r`` is ``zeta**phases[r] * X(x[r]) Z(z[r])``.

    Args:
        dimension: An odd prime.
        x: The powers of X, ``m x n``; column ``j`` is qudit ``j``.
        z: The powers of Z.
        phases: The powers of ``zeta``; zero by default.

    Raises:
        NotStabilizerError: The rows do not commute, or are dependent.

    Example:
        >>> bell = sm.qudit.CheckMatrix(3, x=[[1, 1], [0, 0]], z=[[0, 0], [1, -1]])
        >>> np.flatnonzero(sm.to_vector(bell))
        array([0, 4, 8])
    """

    def _validate(self, commutators: Residues) -> None:
        if commutators.any():
            first, second = np.argwhere(commutators)[0].tolist()
            raise NotStabilizerError(
                f"Rows {first} and {second} do not commute, so no state is stabilized by both. "
                "Correct or remove one of them.",
                [first, second],
            )
        if culprits := field.dependent_rows(np.hstack([self.x, self.z]), self.dimension):
            raise NotStabilizerError(
                f"Generators must be independent, but rows {culprits} are dependent. "
                f"Remove row {culprits[-1]}.",
                culprits,
            )


class Tableau(_PauliRows):
    """A Clifford ``C`` as ``2n`` Paulis: ``C X_j C^-1`` for each qudit, then ``C Z_j C^-1``.

    The arguments are those of :class:`CheckMatrix`. Its matrix has the canonical phase.

    Raises:
        NotCliffordError: The rows do not commute as X and Z do.

    Example:
        >>> fourier = sm.qudit.Tableau(3, x=[[0], [-1]], z=[[1], [0]])
        >>> np.allclose(sm.to_matrix(fourier), np.fft.ifft(np.eye(3), norm="ortho"))
        True
    """

    def _validate(self, commutators: Residues) -> None:
        n = self.num_qudits
        check_row_count(len(commutators), n)
        expected = np.kron([[0, self.dimension - 1], [1, 0]], np.eye(n, dtype=np.int64))
        if (wrong := commutators != expected).any():
            first, second = np.argwhere(wrong)[0].tolist()
            raise not_symplectic(first, second, n, "obey Z X = zeta X Z")

    def equiv(self, other: Tableau) -> bool:
        """Tell whether another tableau is the same Clifford."""
        if not isinstance(other, Tableau):
            refuse_comparison(other, "to_tableau")
        return self == other


class QuadraticForm(_StabilizerGroup):
    """A state of uniform magnitude on an affine subspace, with quadratic phases.

    For each ``y`` of ``k`` digits, the amplitude at ``shift + y @ basis`` is
    ``scale * dimension**(-k/2) * zeta**phi``. With ``J = quadratic``, and halving done modulo the
    dimension, ``phi = linear @ y + sum(J[t, t] y[t]**2 / 2) + sum(J[i, j] y[i] y[j] for i < j)``.

    Args:
        dimension: An odd prime.
        shift: ``n`` digits, a point of the support (the paper's ``h``).
        basis: ``k x n`` digits, independent directions of the support (``v``).
        linear: ``k`` digits (``d``).
        quadratic: ``k x k`` digits, upper triangular (``J``).
        scale: The norm times the global phase.

    Raises:
        NotStabilizerError: The basis is dependent.

    Example:
        >>> sm.to_vector(sm.qudit.QuadraticForm(3, [0], [[1]], [0], [[0]], scale=3**0.5)).round(9)
        array([1.+0.j, 1.+0.j, 1.+0.j])
    """

    _ARGUMENTS = ("dimension", "shift", "basis", "linear", "quadratic", "scale")
    shift: Residues
    basis: Residues
    linear: Residues
    quadratic: Residues
    scale: complex

    def __init__(
        self,
        dimension: int,
        shift: ArrayLike,
        basis: ArrayLike,
        linear: ArrayLike,
        quadratic: ArrayLike,
        scale: complex = 1,
    ) -> None:
        prime = field.check_dimension(dimension)
        shift = read_residues("shift", shift, (None,), prime)
        basis = read_residues("basis", basis, (None, len(shift)), prime)
        k = len(basis)
        linear = read_residues("linear", linear, (k,), prime)
        quadratic = read_residues("quadratic", quadratic, (k, k), prime)
        check_upper_triangular(quadratic)
        if culprits := field.dependent_rows(basis, prime):
            raise dependent_basis(culprits)
        self.__dict__.update(
            dimension=prime,
            num_qudits=len(shift),
            shift=shift,
            basis=basis,
            linear=linear,
            quadratic=quadratic,
            scale=read_scale(scale),
        )

    def _generators(self) -> Residues:
        prime = self.dimension
        duals, constraints = field.dual_basis(self.basis, prime)
        meetings = self.quadratic + np.triu(self.quadratic, 1).T
        x = np.vstack([self.basis, np.zeros_like(constraints)])
        z = np.vstack([field.matmul(meetings, duals, prime), constraints])
        linear = np.append(self.linear, np.zeros(len(constraints), np.int64))
        return np.column_stack([x, z, (linear - field.matmul(z, self.shift, prime)) % prime])


def check_matrix_of(generators: Residues, prime: int) -> CheckMatrix:
    """Turn rows ``[x | z | c]`` into the public format."""
    x, z = np.hsplit(generators[:, :-1], 2)
    return CheckMatrix(prime, x, z, generators[:, -1] + field.half_dots(x, z, prime))
