"""The reduced form, on which every dense answer is computed, and the ways into it."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dense.output import Nonzeros, check_magnitude
from ..formats import QuadraticForm
from ..formats.check_matrix import require_one_state
from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import eliminate
from ..gf2.spans import combination, span
from ..keywords import Dense
from .expansion import Expansion
from .scalars import QUARTER_TURNS, shrink


class Anchor(NamedTuple):
    """What generators leave open: the norm, and the phase of one nonzero entry.

    Attributes:
        scale: The norm times that entry's phase. A unitary counts as norm 1.
        at: The entry's index, or None for the first nonzero entry.
    """

    scale: complex = 1 + 0j
    at: int | None = None


CANONICAL = Anchor()


class ReducedState:
    """A stabilizer state whose generators are fully reduced, with norm and phase.

    A matrix is such a state on twice the qubits, with the row in the high half of the index.

    Attributes:
        digits: The number of qubits.
        free: A mask of the qubits whose values can be chosen; the others follow from them.
        rows: One generator per qubit. That of a free qubit has X on it, on no other free qubit and
            on no higher qubit, and Z on free qubits only. That of another qubit has no X, and Z on
            no other such qubit. The Z part of a free row is thus a row of the paper's ``D``.
        shift: The first index of the support; its free qubits are 0.
        scale: The entry at ``shift`` is ``scale * 2**(-halvings / 2)``.
        halvings: See ``scale``.
    """

    __slots__ = ("digits", "free", "halvings", "rows", "scale", "shift")
    radix = 2

    def __init__(
        self, generators: Sequence[int], n: int, anchor: Anchor = CANONICAL, log_weight: int = 0
    ) -> None:
        """Reduce valid generators; the squared norm is ``abs(anchor.scale)**2 * 2**log_weight``."""
        require_one_state(len(generators), n)
        rows, free, shift = [0] * n, 0, 0
        x_pivots, z_pivots, _ = eliminate(generators, n)
        for qubit, row in x_pivots.items():
            rows[qubit] = row
            free |= 1 << qubit
        for qubit, row in z_pivots.items():
            # With all free qubits 0, the generator -Z says that this qubit is 1.
            rows[qubit] = row
            shift |= pauli.sign_bit(row) << qubit
        self.digits, self.rows, self.free, self.shift = n, rows, free, shift
        self.halvings = free.bit_count() - log_weight
        self.scale = anchor.scale
        if anchor.at is not None:
            entry = self.relative_entry(anchor.at)
            assert entry, "An anchor lies in the support."
            self.scale *= entry.conjugate()

    def relative_entry(self, index: int) -> complex:
        """Return an entry over the first nonzero one: a power of ``1j``, or 0."""
        n, product = self.digits, 0
        for qubit in bits.ones(index & self.free):
            product = pauli.multiply(self.rows[qubit], product, n)
        x, _, exponent = pauli.decode(product, n)
        return QUARTER_TURNS[exponent] if (self.shift ^ x) == index else 0j

    def relative_entries(self, digits: bits.Bits) -> NDArray[np.complex128]:
        """Return :meth:`relative_entry` for each row of bits, in which column ``j`` is qubit ``j``.

        The free bits ``c`` choose rows ``1j**e * X**x * Z**z``. Their product has the X part
        ``c @ x``, and the exponent ``c @ e + 2 * (the sum over i < j of c[i] * c[j] * z[j][i])``.
        """
        n, free = self.digits, bits.ones(self.free)
        parts = [pauli.decode(self.rows[qubit], n) for qubit in free]
        choices = bits.pack(digits[:, free])
        reached = linalg.product(choices, [x for x, _, _ in parts], n)
        is_inside = [
            (self.shift ^ x) == index for x, index in zip(reached, bits.pack(digits), strict=True)
        ]
        meetings = bits.select([z for _, z, _ in parts], n, free)
        earlier = [row & bits.mask(j) for j, row in enumerate(meetings)]
        crossed = linalg.product(choices, earlier, len(free))
        signs = np.array(
            [bits.parity(a & b) for a, b in zip(choices, crossed, strict=True)], np.uint8
        )
        exponents = digits[:, free] @ np.array([e for _, _, e in parts], np.uint8) + 2 * signs
        return np.where(is_inside, np.array(QUARTER_TURNS, complex)[exponents % 4], 0j)

    def relabelled(self, order: Sequence[int]) -> ReducedState:
        """Return the same entries, with qubit ``order[j]`` moved to place ``j``."""
        n = self.digits
        anchor = Anchor(self.scale, bits.select([self.shift], n, order)[0])
        log_weight = self.free.bit_count() - self.halvings
        return ReducedState(pauli.relabel(self.rows, n, order), n, anchor, log_weight)

    def transposed(self) -> ReducedState:
        """Return the transpose of a matrix."""
        n = self.digits // 2
        return self.relabelled([*range(n, 2 * n), *range(n)])

    def conjugated(self) -> ReducedState:
        """Return the complex conjugate. It changes only signs, so the rows stay reduced."""
        result = copy.copy(self)
        result.rows, result.scale = list(map(pauli.conjugate, self.rows)), self.scale.conjugate()
        return result

    def values(self, dtype: np.dtype[Any]) -> list[complex]:
        """Return the four nonzero entries, indexed by the phase bits of a Pauli row."""
        first = shrink(self.scale, self.halvings)
        check_magnitude(abs(first), dtype)
        # Adding zero turns each -0.0 into 0.0.
        return [first + 0j, -first + 0j, first * 1j + 0j, first * -1j + 0j]

    def kernel(self, dtype: np.dtype[Any], size: int) -> Expansion:
        """Prepare to write slabs of at most ``size`` entries."""
        return Expansion(self.rows, self.free, self.shift, self.values(dtype), dtype, size)

    @property
    def support_digits(self) -> int:
        """The number of free qubits."""
        return self.free.bit_count()

    def moves(self) -> list[int]:
        """List what setting each free qubit adds to an index of the support."""
        return [pauli.x_part(self.rows[qubit], self.digits) for qubit in bits.ones(self.free)]

    def nonzeros(self, dtype: np.dtype[Any], digits: int) -> Nonzeros:
        """Prepare to list the support in blocks. Counting through the free qubits visits it."""
        moves, kernel = self.moves(), self.on_support().kernel(dtype, 1 << digits)
        first_block = span(moves[:digits], self.shift)

        def block(start: int) -> tuple[NDArray[np.intp], Dense]:
            kernel.fill(values := np.empty(kernel.slab, dtype), start)
            return first_block ^ combination(moves, start), values

        return block

    def on_support(self) -> ReducedState:
        """Return the state of the free qubits alone: the nonzero entries, in order."""
        n, free = self.digits, bits.ones(self.free)
        rows = pauli.relabel([self.rows[qubit] for qubit in free], n, free)
        return ReducedState(rows, len(free), Anchor(self.scale), len(free) - self.halvings)

    def to_quadratic_form(self) -> QuadraticForm:
        """Read off the paper's ``h``, ``v``, ``d`` and ``J``: the last lines of Algorithm 6."""
        n, free = self.digits, bits.ones(self.free)
        parts = [pauli.decode(self.rows[qubit], n) for qubit in free]
        meetings = bits.select([z for _, z, _ in parts], n, free)
        exponents = [exponent for _, _, exponent in parts]
        quadratic = []
        for i, row in enumerate(meetings):
            above_diagonal = row & ~bits.mask(i + 1)
            diagonal = bits.bit(exponents[i], 1) << i
            quadratic.append(above_diagonal | diagonal)
        return QuadraticForm._trusted(
            num_qubits=n,
            scale=self.scale,
            _shift=self.shift,
            _basis=tuple(x for x, _, _ in parts),
            _linear=bits.from_flags(exponent % 2 for exponent in exponents),
            _quadratic=tuple(quadratic),
        )


def matrix_generators(images: Sequence[int], n: int) -> list[int]:
    """Return the generators of a Clifford's matrix, read row by row as a state of ``2n`` qubits.

    ``C P = P' C`` says that ``P'`` on the row qubits and the conjugate of ``P`` on the column
    qubits leave ``C`` as it is. X and Z are their own conjugates. For ``P = X_t`` this is the
    column recurrence of Algorithm 4, :func:`qiskit_stabmat.reference.clifford_matrix`.
    """
    return pauli.beside_preimages(images, n)


def reduce_matrix(images: Sequence[int], n: int, anchor: Anchor = CANONICAL) -> ReducedState:
    """Reduce the matrix of a valid tableau."""
    return ReducedState(matrix_generators(images, n), 2 * n, anchor, n)
