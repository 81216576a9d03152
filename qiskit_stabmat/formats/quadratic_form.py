"""A stabilizer state by its amplitudes: the paper's quadratic form."""

from functools import cached_property

from numpy.typing import ArrayLike

from ..errors import NotStabilizerError
from ..gf2 import bits, linalg, pauli
from ..gf2.bits import Bits
from . import listings
from .arguments import check_upper_triangular, read_bits, read_scale
from .check_matrix import StabilizerGroup
from .immutable import Immutable, frozen
from .printing import Listing


class QuadraticForm(Immutable, StabilizerGroup):
    """A state of uniform magnitude on an affine subspace, with quadratic phases.

    For each ``y`` of ``k`` bits, the amplitude at ``shift ^ (y @ basis)`` is
    ``scale * 2**(-k/2) * 1j**(linear @ y) * (-1)**(y @ quadratic @ y)``, where the exponent of
    ``1j`` is an integer sum and not a parity. All other amplitudes are zero.

    Args:
        shift: ``n`` bits, a point of the support (the paper's ``h``). Bit ``j`` is qubit ``j``.
        basis: ``k x n`` bits, independent directions of the support (``v``).
        linear: ``k`` bits (``d``).
        quadratic: ``k x k`` bits, upper triangular (``J``).
        scale: The norm times the global phase. The paper's ``gamma`` is ``scale * 2**(-k/2)``,
            which is not stored because it underflows for large ``k``.

    Raises:
        NotStabilizerError: The basis is dependent.

    Example:
        >>> cluster = sm.QuadraticForm([0, 0], [[1, 0], [0, 1]], [0, 0], [[0, 1], [0, 0]])
        >>> sm.to_vector(cluster).real
        array([ 0.5,  0.5,  0.5, -0.5])
    """

    _ARGUMENTS = ("shift", "basis", "linear", "quadratic", "scale")
    scale: complex
    _shift: int
    _basis: tuple[int, ...]
    _linear: int
    _quadratic: tuple[int, ...]

    def __init__(
        self,
        shift: ArrayLike,
        basis: ArrayLike,
        linear: ArrayLike,
        quadratic: ArrayLike,
        scale: complex = 1,
    ) -> None:
        shift_bits = read_bits("shift", shift, (None,))
        n = len(shift_bits)
        vectors = bits.pack(read_bits("basis", basis, (None, n)))
        k = len(vectors)
        linear_bits = read_bits("linear", linear, (k,))
        quadratic_bits = read_bits("quadratic", quadratic, (k, k))
        check_upper_triangular(quadratic_bits)
        if dependent := linalg.dependencies(vectors, n):
            raise dependent_basis(bits.ones(dependent[0]))
        self.__dict__.update(
            num_qubits=n,
            scale=read_scale(scale),
            _shift=bits.pack(shift_bits[None])[0],
            _basis=tuple(vectors),
            _linear=bits.pack(linear_bits[None])[0],
            _quadratic=tuple(bits.pack(quadratic_bits)),
        )

    @cached_property
    def shift(self) -> Bits:
        """The paper's ``h``, a read-only array of 0 and 1."""
        return frozen(bits.unpack([self._shift], self.num_qubits).reshape(-1))

    @cached_property
    def basis(self) -> Bits:
        """The paper's ``v``, one direction per row."""
        return frozen(bits.unpack(self._basis, self.num_qubits))

    @cached_property
    def linear(self) -> Bits:
        """The paper's ``d``."""
        return frozen(bits.unpack([self._linear], len(self._basis)).reshape(-1))

    @cached_property
    def quadratic(self) -> Bits:
        """The paper's ``J``."""
        return frozen(bits.unpack(self._quadratic, len(self._basis)))

    @cached_property
    def _rows(self) -> tuple[int, ...]:  # type: ignore[override]
        """Generators: one for each direction, then the Z-type ones that cut out the support."""
        n, k, shift = self.num_qubits, len(self._basis), self._shift
        duals, constraints = linalg.dual_basis(self._basis, n)
        # The Z part for direction i must meet direction j in D[i, j]: J + J.T, with d as diagonal.
        transposed = bits.transpose(self._quadratic, k)
        diagonal = [self._linear & (1 << i) for i in range(k)]
        meetings = [(self._quadratic[i] ^ transposed[i]) | diagonal[i] for i in range(k)]
        z_parts = linalg.product(meetings, duals, n)

        rows = []
        for i, (x, z) in enumerate(zip(self._basis, z_parts, strict=True)):
            sign = bits.bit(self._quadratic[i], i) ^ bits.parity(z & shift)
            rows.append(pauli.encode(x, z, bits.bit(self._linear, i) + 2 * sign, n))
        rows += [pauli.encode(0, z, 2 * bits.parity(z & shift), n) for z in constraints]
        return tuple(rows)

    def _listing(self) -> Listing:
        return listings.of_generators(self._rows, self.num_qubits, self.scale)


def dependent_basis(culprits: list[int]) -> NotStabilizerError:
    """Describe basis vectors that combine to zero."""
    return NotStabilizerError(
        f"The basis must be linearly independent, but its rows {culprits} are dependent.",
        culprits,
        cure=f"Remove row {culprits[-1]}, with its entries of linear and quadratic.",
    )
