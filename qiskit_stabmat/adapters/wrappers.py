"""The one view that the rest of the package has of any input."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..circuits.cases import Cases
from ..circuits.program import QubitUse
from ..core.circuit import Circuit
from ..core.reduction import CANONICAL, Anchor, ReducedState, matrix_generators
from ..core.subsystem import local_generators
from ..dense.output import reversal
from ..errors import StabmatError
from ..formats import CheckMatrix, QuadraticForm, Tableau
from ..formats.packed_tableaus import first_invalid
from ..gf2 import bits, pauli, words
from ..gf2.elimination import eliminate
from ..keywords import Dense, Endian, Phase
from ..mixed.damping import Reals
from ..mixed.mixture import Mixture, on_support

Tableaus = tuple[NDArray[Any], NDArray[Any], NDArray[Any]]
"""The X parts and the Z parts as one integer for each row of each item, and the signs."""


def valid_or_none(x: NDArray[Any], z: NDArray[Any], signs: NDArray[Any]) -> Tableaus | None:
    """Return tableaus that were read in bulk, unless one of them is not a Clifford."""
    kind, _ = words.layout(x.shape[1] // 2)
    x, z = x.astype(kind, order="F"), z.astype(kind, order="F")
    is_valid = first_invalid(x[..., None], z[..., None]) is None
    return (x, z, signs.astype(np.uint8, order="F")) if is_valid else None


class Input:
    """An accepted object. Wrapping it costs nothing that grows with its size, so guards run first.

    Attributes:
        source: The object.
        size: Its number of qubits or qudits.
        radix: The dimension of each.
        is_clifford: Whether its type can have a matrix, besides standing for a state.
        has_gates: Whether its library defines its matrix's phase by a product of gates.
        has_qubits: False for a detector error model, which has only outcomes.
    """

    radix = 2
    has_gates = False
    is_clifford = False
    is_circuit = False
    has_qubits = True

    def __init__(self, source: Any) -> None:
        self.source = source
        self.size = self.count_qubits()

    def content(self) -> Hashable:
        """Return a value that decides its matrix, if one is quick to find. Objects may change."""
        return None

    def gates(self) -> Circuit:
        """Return the gates whose product is its matrix."""
        raise NotImplementedError

    def has_matrix(self) -> bool:
        """Tell whether this very object is unitary; a circuit may only prepare a state."""
        return self.is_clifford

    def count_qubits(self) -> int:
        """Return the number of qubits or qudits."""
        return int(self.source.num_qubits)


class StateInput(Input):
    """A qubit input, which at least has stabilizer generators."""

    norm = 1.0
    phase_follows_order = False
    """Whether its library makes a matrix's first entry positive after putting qubits in order."""

    def generators(self) -> Sequence[int]:
        """Return valid, independent generators; for a code, fewer than one per qubit."""
        raise NotImplementedError

    def images(self) -> Sequence[int]:
        """Return the rows of a valid tableau, if this is a Clifford."""
        raise NotImplementedError

    def shots(self) -> Cases | None:
        """Return the shots of a circuit. Without them, all questions go to :meth:`generators`."""
        return None

    def mixture(self, qubits: Sequence[int]) -> Mixture:
        """Return the state of some qubits; for a circuit, averaged over all shots."""
        if (shots := self.shots()) is not None:
            return shots.mixture(qubits)
        return Mixture.even(local_generators(self.generators(), self.size, qubits), len(qubits))

    def expectations(self, rows: Sequence[int]) -> Reals:
        """Return the expectation of each Hermitian Pauli."""
        if (shots := self.shots()) is not None:
            return shots.expectations(rows, self.size)
        support, local = on_support(rows, self.size)
        return self.mixture(support).expectations(local)

    def fidelity(self, qubits: Sequence[int], target: Sequence[int], missing: bool) -> float:
        """Return the chance that some qubits have all the stabilizers, or if ``missing``, not."""
        if (shots := self.shots()) is not None:
            return shots.fidelity(qubits, target, missing)
        return self.mixture(qubits).fidelity(target, missing)

    def has_phase(self) -> bool:
        """Tell whether it defines a global phase, of its matrix or else of its state."""
        return False

    def qubit_use(self) -> QubitUse:
        """Tell which qubits a Clifford acts on, and of which it ignores the input."""
        return QubitUse(set(range(self.size)), set())

    def labels(self) -> Sequence[Hashable]:
        """Return its library's objects for its qubits, in order, if it has any."""
        return ()

    def numbers_of(self, qubits: Any) -> Any:
        """Put numbers in place of any such objects in a list of qubits."""
        if isinstance(qubits, range | str) or not isinstance(qubits, Iterable):
            return qubits
        listed = list(qubits)
        if all(hasattr(qubit, "__index__") for qubit in listed) or not (labels := self.labels()):
            return listed
        number_of = {label: number for number, label in enumerate(labels)}
        for qubit in listed:
            is_foreign = type(qubit).__module__.startswith(("qiskit", "cirq"))
            if is_foreign and not (isinstance(qubit, Hashable) and qubit in number_of):
                raise StabmatError(
                    f"The circuit has no qubit {qubit!r}.",
                    cure="List qubits that it has, or their numbers.",
                )
        return [number_of.get(q, q) if isinstance(q, Hashable) else q for q in listed]

    def is_adapted(self) -> bool:
        """Tell whether it has errors that are twirled for the input of all zeros."""
        return False

    def probabilities(self, qubits: Sequence[int]) -> Reals:
        """Return the probability of each setting of some qubits, of which the first is bit 0."""
        if (shots := self.shots()) is not None:
            return shots.readout(qubits)
        k = len(qubits)
        checks = eliminate(local_generators(self.generators(), self.size, qubits), k).z_pivots
        return Mixture.even(list(checks.values()), k).diagonal()

    def simulate(self) -> Dense | None:
        """Return the amplitudes of the few qubits that a unitary circuit of any gates acts on."""
        return None

    def check(self, matrix: bool) -> None:
        """Raise now whatever reading it as a matrix, or as a state, would raise."""
        if matrix:
            self.images()
        else:
            self.generators()

    @staticmethod
    def read_many(sources: Sequence[Any], n: int, matrix: bool, phase: Phase) -> Tableaus | None:
        """Read the tableaus of many small objects of this kind, which need no anchor of their own.

        None means that they must be read one by one: this kind has no bulk route, or one of them
        is invalid or has not ``n`` qubits, or each has its own phase.
        """
        return None

    def source_anchor(self, matrix: bool) -> Anchor:
        """Return one entry's phase, as the input's own library has it."""
        return CANONICAL

    def anchor(self, matrix: bool, phase: Phase) -> Anchor:
        """Return the phase that the ``phase`` keyword asks for."""
        return self.source_anchor(matrix) if phase == "source" else Anchor(complex(self.norm))

    def reduce(
        self, matrix: bool, phase: Phase = "source", endian: Endian = "little"
    ) -> ReducedState:
        """Return the reduced form of the matrix, or of the state."""
        n = self.size
        rows = matrix_generators(self.images(), n) if matrix else self.generators()
        axes = 1 + matrix
        digits, log_weight = axes * n, matrix * n  # The squares of a unitary add up to 2**n.
        scale, at = self.anchor(matrix, phase)
        if endian == "big":
            order = reversal(digits, axes)
            is_fixed_afterward = matrix and phase == "source" and self.phase_follows_order
            if at is None and not is_fixed_afterward:
                at = ReducedState(rows, digits).shift  # The first entry before the reordering.
            rows = pauli.relabel(rows, digits, order)
            if at is not None:
                (at,) = bits.select([at], digits, order)
        return ReducedState(rows, digits, Anchor(scale, at), log_weight)

    def check_matrix(self) -> CheckMatrix:
        """Return the generators in the public format."""
        return CheckMatrix._trusted(num_qubits=self.size, _rows=tuple(self.generators()))

    def quadratic_form(self) -> QuadraticForm:
        """Return the state in the public format, with its phase."""
        return self.reduce(matrix=False).to_quadratic_form()

    def scale(self) -> complex:
        """Return the phase that a Clifford itself holds, relative to the canonical matrix."""
        return 1 + 0j

    def tableau(self) -> Tableau:
        """Return a Clifford in the public format."""
        rows = tuple(self.images())
        return Tableau._trusted(num_qubits=self.size, _rows=rows, scale=self.scale())


class CliffordInput(StateInput):
    """A qubit Clifford; as a state, it is applied to all zeros."""

    is_clifford = True

    def generators(self) -> Sequence[int]:
        """Return the images of Z."""
        return self.images()[self.size :]
