"""Stabilizer generators: the paper's check matrix."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..errors import Cure, NotStabilizerError, StabmatError
from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import eliminate
from ..keywords import check_choice, check_count
from ..lazy import qi, stim
from . import listings
from .arguments import halves, read_bits
from .immutable import refuse_comparison, same_norm
from .labels import (
    ORDERS,
    Order,
    common_size,
    generator_rows,
    is_file_name,
    parse,
    refuse_file_name,
    spell,
)
from .pauli_rows import PauliRows, read_rows
from .printing import Listing


class StabilizerGroup:
    """What check matrices and quadratic forms both have: generators, and so an ``equiv``."""

    num_qubits: int
    _rows: tuple[int, ...]

    def equiv(self, other: StabilizerGroup) -> bool:
        """Tell whether a check matrix or quadratic form is the same state or code, up to phase."""
        if not isinstance(other, StabilizerGroup):
            refuse_comparison(other, "to_check_matrix")
        n = self.num_qubits
        return (
            n == other.num_qubits
            and same_norm(getattr(self, "scale", 1), getattr(other, "scale", 1))
            and eliminate(self._rows, n) == eliminate(other._rows, n)
        )


class CheckMatrix(PauliRows, StabilizerGroup):
    """Commuting stabilizer generators: a state if there is one per qubit, otherwise a code.

    A row that is a product of earlier rows is dropped if its sign agrees with theirs.

    Args:
        x: The X parts, ``m x n`` entries of 0 and 1; column ``j`` is qubit ``j``.
        z: The Z parts. ``x = z = 1`` is Y.
        signs: 1 for each row whose sign is minus. All are plus by default.

    Raises:
        NotStabilizerError: Two rows anticommute, or some rows contradict each other.

    Example:
        >>> sm.CheckMatrix(x=[[1, 1], [0, 0]], z=[[0, 0], [1, 1]], signs=[0, 1])
        CheckMatrix(['+XX', '-ZZ'])
    """

    _ARGUMENTS = ("x", "z", "signs")

    def __init__(self, x: ArrayLike, z: ArrayLike, signs: ArrayLike | None = None) -> None:
        rows, n = read_rows(x, z, signs)
        self.__dict__.update(num_qubits=n, _rows=independent_generators(rows, n))

    @classmethod
    def from_labels(
        cls, labels: Iterable[str], *, order: Order = "qiskit", num_qubits: int | None = None
    ) -> CheckMatrix:
        """Read labels, with qubit 0 rightmost (``order="qiskit"``) or leftmost (``"stim"``).

        A sparse label, such as ``"X0*Z3"`` or ``"-X0 Z3"``, numbers its qubits itself. The register
        has ``num_qubits``, or by default just as many as the labels reach.

        Example:
            >>> sm.CheckMatrix.from_labels(["X_", "-_Z"], order="stim")
            CheckMatrix(['+IX', '-ZI'])
            >>> sm.CheckMatrix.from_labels(["X0*X1", "-Z0 Z1"], num_qubits=3)
            CheckMatrix(['+IXX', '-IZZ'])
        """
        check_choice("order", order, ORDERS)
        if isinstance(labels, str):
            if is_file_name(labels):
                raise TypeError("labels must be a list. Read a file with qiskit_stabmat.load.")
            raise TypeError(f"labels must be a list of strings, such as [{labels!r}].")
        listed = list(labels)
        refuse_file_name(listed[0] if listed else None)
        paulis = [parse(label, order) for label in listed]
        n = common_size(paulis) if num_qubits is None else check_count("num_qubits", num_qubits)
        rows = generator_rows(paulis, n)
        return cls._trusted(num_qubits=n, _rows=independent_generators(rows, n))

    @classmethod
    def from_css(cls, hx: ArrayLike, hz: ArrayLike) -> CheckMatrix:
        """Read the X checks and the Z checks of a CSS code, dense or ``scipy.sparse``.

        Column ``j`` is qubit ``j``, and either may have no rows. An error counts the rows of ``hx``
        first, then those of ``hz``.

        Example:
            >>> sm.CheckMatrix.from_css([[1, 1, 1]], [[1, 1, 0], [0, 1, 1]])
            CheckMatrix(['+XXX', '+IZZ', '+ZZI'])
        """
        xs, zs = read_bits("hx", hx, (None, None)), read_bits("hz", hz, (None, None))
        widths = {checks.shape[1] for checks in (xs, zs) if checks.shape != (0, 0)}
        if len(widths) > 1:
            raise StabmatError(
                f"hx and hz must each have one column per qubit, got {xs.shape} and {zs.shape}."
            )
        n = max(widths, default=0)
        xs, zs = xs.reshape(len(xs), n), zs.reshape(len(zs), n)
        return cls(np.vstack([xs, np.zeros_like(zs)]), np.vstack([np.zeros_like(xs), zs]))

    @classmethod
    def from_binary(
        cls,
        matrix: ArrayLike,
        signs: ArrayLike | None = None,
        *,
        layout: Literal["xz", "zx"] = "xz",
    ) -> CheckMatrix:
        """Read an ``m x 2n`` matrix, dense or ``scipy.sparse``, with halves in ``layout``'s order.

        Example:
            >>> sm.CheckMatrix.from_binary([[1, 1, 0, 0]], layout="zx")
            CheckMatrix(['+ZZ'])
        """
        array = read_bits("matrix", matrix, (None, None))
        if array.shape[1] % 2:
            raise StabmatError(
                f"matrix must have 2n columns, got shape {array.shape}.",
                cure="Pass signs as signs=.",
            )
        x, z = halves("layout", layout, array, axis=1)
        return cls(x, z, signs)

    def to_labels(self, *, order: Order = "qiskit") -> list[str]:
        """Write the generators with their signs, in the order and the spelling of a library."""
        check_choice("order", order, ORDERS)
        return spell(self._rows, self.num_qubits, order)

    def to_qiskit(self) -> qi.StabilizerState:
        """Return the ``StabilizerState`` with these stabilizers; there must be one per qubit."""
        from ..adapters import export

        n = self.num_qubits
        rows = preparation(self._rows, n)
        return export.qiskit_state(
            pauli.x_array(rows, n), pauli.z_array(rows, n), pauli.sign_array(rows, n)
        )

    def to_stim(self) -> list[stim.PauliString]:
        """Return the generators as Stim's Pauli strings."""
        from ..adapters import export

        return export.stim_paulis(self.x, self.z, self.signs)

    def _listing(self) -> Listing:
        return listings.of_generators(self._rows, self.num_qubits, None)

    def __repr__(self) -> str:
        return f"CheckMatrix({self._show(self._rows)})"


def independent_generators(rows: Sequence[int], n: int) -> tuple[int, ...]:
    """Check that Hermitian rows stabilize something, and drop those that earlier ones imply."""
    redundant = eliminate(rows, n, reduce=False).remainders
    kept = [index for index in range(len(rows)) if index not in redundant]
    independent = [rows[index] for index in kept]
    # Products of commuting rows commute, so the work stays linear in the number of redundant ones.
    for index, clashes in zip(kept, linalg.commutators(independent, n), strict=True):
        if clashes:
            other = kept[bits.ones(clashes)[0]]
            raise NotStabilizerError(
                f"Rows {index} and {other} anticommute, so no state is stabilized by both.",
                [index, other],
                cure="Correct or remove one of them.",
            )
    if contradictory := [index for index, remainder in redundant.items() if remainder]:
        suspects = [*kept, min(contradictory)]
        (members,) = linalg.dependencies([pauli.vector(rows[j]) for j in suspects], 2 * n)
        raise contradiction([suspects[j] for j in bits.ones(members)])
    return tuple(independent)


def contradiction(culprits: list[int]) -> NotStabilizerError:
    """Describe rows whose product is minus the identity."""
    if len(culprits) == 1:
        message = f"Row {culprits[0]} is -I, which contradicts every state. Remove it."
    else:
        listed = ", ".join(map(str, culprits[:-1][:20])) + (", ..." if len(culprits) > 21 else "")
        message = (
            f"Rows {listed} and {culprits[-1]} contradict each other: their product is -I. "
            "Flip the sign of one, or remove it."
        )
    return NotStabilizerError(message, culprits)


def preparation(rows: Sequence[int], n: int) -> list[int]:
    """Return the tableau of a Clifford whose images of Z are the given generators."""
    require_one_state(len(rows), n)
    return [*linalg.partners(rows, n), *rows]


def require_one_state(count: int, n: int) -> None:
    """Refuse generators that leave more than one state."""
    if count < n:
        raise NotStabilizerError(
            f"Too few generators: one state of {n} qubits needs {n} independent ones, got {count}.",
            cure=Cure(
                "Add generators, or treat them as a code with to_density_matrix or logical_basis.",
                "Add generators, or take them as a code with stabmat density or stabmat codewords.",
            ),
        )
