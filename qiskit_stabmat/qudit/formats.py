"""The compact qudit formats."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..errors import NotStabilizerError
from ..formats import printing
from ..formats.arguments import check_upper_triangular, read_scale
from ..formats.immutable import Immutable, frozen, refuse_comparison, same_norm
from ..formats.quadratic_form import dependent_basis
from ..formats.tableau import check_row_count, not_symplectic
from . import field, paulis
from .field import Residues, read_residues

_SHOWN_FACTORS = 12
# The generators of a wider quadratic form take too long to work out, just to be shown.
_SHOWN_QUDITS = 500


class QuditFormat(Immutable):
    """An object on ``num_qudits`` qudits of one ``dimension``."""

    dimension: int
    num_qudits: int

    def _generators(self) -> Residues:
        """Return its Paulis as the rows of :mod:`.paulis`."""
        raise NotImplementedError

    def _on_qudits(self) -> str:
        return f"on {printing.counted(self.num_qudits, 'qudit')} of dimension {self.dimension}"

    def _labels(self, rows: list[int]) -> list[str]:
        return paulis.spell(self._generators()[rows], self.dimension, _SHOWN_FACTORS)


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

    def _listing(self) -> printing.Listing:
        is_form, n = isinstance(self, QuadraticForm), self.num_qudits
        count = n if isinstance(self, QuadraticForm) else len(self._generators())
        heading = [f"stabilizer {'state' if count == n else 'code'} {self._on_qudits()}"]
        heading += [printing.spell_scale(self.scale)] if isinstance(self, QuadraticForm) else []
        rows: list[tuple[str, ...]] = [(printing.GAP,)]
        if not is_form or n <= _SHOWN_QUDITS:
            rows = printing.abridged(count, lambda at: [(label,) for label in self._labels(at)])
        return printing.Listing(heading, ("Generator",), rows)


class _PauliRows(QuditFormat):
    _ARGUMENTS: tuple[str, ...] = ("dimension", "x", "z", "phases")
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
        return paulis.from_parts(self.x, self.z, self.phases, self.dimension)


class CheckMatrix(_PauliRows, _StabilizerGroup):
    """Commuting generators; row ``r`` is ``zeta**phases[r] * X(x[r]) Z(z[r])``.

    A row that is a product of earlier rows is dropped if its phase agrees with theirs.

    Args:
        dimension: An odd prime.
        x: The powers of X, ``m x n``; column ``j`` is qudit ``j``.
        z: The powers of Z.
        phases: The powers of ``zeta``; zero by default.

    Raises:
        NotStabilizerError: Two rows do not commute, or some rows contradict each other.

    Example:
        >>> bell = sm.qudit.CheckMatrix(3, x=[[1, 1], [0, 0]], z=[[0, 0], [1, -1]])
        >>> np.flatnonzero(sm.to_vector(bell))
        array([0, 4, 8])
    """

    def _validate(self, commutators: Residues) -> None:
        if commutators.any():
            first, second = np.argwhere(commutators)[0].tolist()
            raise NotStabilizerError(
                f"Rows {first} and {second} do not commute, so no state is stabilized by both.",
                [first, second],
                cure="Correct or remove one of them.",
            )
        prime, rows = self.dimension, self._generators()
        reduced, pivots = field.eliminate(rows, range(2 * self.num_qudits), prime)
        kept = sorted(pivots.values())
        # What is left of any other row is a power of zeta, which must be 1.
        if leftovers := sorted(set(np.flatnonzero(reduced[:, -1]).tolist()) - set(kept)):
            suspects = [*kept, leftovers[0]]
            culprits = [suspects[j] for j in field.dependent_rows(rows[suspects, :-1], prime)]
            raise NotStabilizerError(
                f"Rows {culprits} contradict each other: a product of their powers is a "
                "phase other than 1.",
                culprits,
                cure=f"Correct the phase of row {culprits[-1]}, or remove it.",
            )
        self.__dict__.update(
            {name: frozen(getattr(self, name)[kept]) for name in ("x", "z", "phases")}
        )


class Tableau(_PauliRows):
    """A Clifford ``C`` as ``2n`` Paulis: ``C X_j C^-1`` for each qudit, then ``C Z_j C^-1``.

    The arguments are those of :class:`CheckMatrix`, and ``scale``: the matrix is that times the one
    whose first nonzero entry is positive. So is the state, which thus equals column 0 of the matrix
    only up to a phase.

    Raises:
        NotCliffordError: The rows do not commute as X and Z do.

    Example:
        >>> fourier = sm.qudit.Tableau(3, x=[[0], [-1]], z=[[1], [0]])
        >>> np.allclose(sm.to_matrix(fourier), np.fft.ifft(np.eye(3), norm="ortho"))
        True
    """

    _ARGUMENTS = (*_PauliRows._ARGUMENTS, "scale")
    scale: complex

    def __init__(
        self,
        dimension: int,
        x: ArrayLike,
        z: ArrayLike,
        phases: ArrayLike | None = None,
        scale: complex = 1,
    ) -> None:
        super().__init__(dimension, x, z, phases)
        self.__dict__.update(scale=read_scale(scale))

    def _listing(self) -> printing.Listing:
        n = self.num_qudits

        def rows_at(rows: list[int]) -> list[tuple[str, ...]]:
            names = [printing.image_name(row, n) for row in rows]
            return list(zip(names, self._labels(rows), strict=True))

        heading = [f"Clifford {self._on_qudits()}", printing.spell_scale(self.scale)]
        return printing.Listing(
            heading, ("Pauli", "Image"), printing.abridged(2 * n, rows_at), " -> "
        )

    def _validate(self, commutators: Residues) -> None:
        n = self.num_qudits
        check_row_count(len(commutators), n)
        expected = np.kron([[0, self.dimension - 1], [1, 0]], np.eye(n, dtype=np.int64))
        if (wrong := commutators != expected).any():
            first, second = np.argwhere(wrong)[0].tolist()
            raise not_symplectic(first, second, n, "obey Z X = zeta X Z")

    def equiv(self, other: Tableau) -> bool:
        """Tell whether another tableau is the same Clifford, up to phase."""
        if not isinstance(other, Tableau):
            refuse_comparison(other, "to_tableau")
        same_rows = all(map(np.array_equal, self._arguments()[:-1], other._arguments()[:-1]))
        return same_rows and same_norm(self.scale, other.scale)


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
    return CheckMatrix(prime, *paulis.to_parts(generators, prime))
