"""Qiskit's ``Clifford``, ``StabilizerState`` and circuits as inputs."""

from collections.abc import Hashable, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
from qiskit.circuit import AnnotatedOperation, Instruction, QuantumCircuit
from qiskit.quantum_info import Clifford, PauliList, StabilizerState

from ...circuits.program import Gates, Program
from ...core.circuit import Circuit
from ...core.circuit_phase import anchor_of, scale_of
from ...core.reduction import CANONICAL, Anchor
from ...errors import NotCliffordError, Place, RefusedError, Spot
from ...formats.tableau import check_symplectic
from ...gf2 import bits, pauli
from ...keywords import Dense, Phase
from ..circuit_inputs import CircuitInput, WithinTheStack
from ..outcomes import Names
from ..own_formats import GeneratorsInput
from ..wrappers import CliffordInput, StateInput, Tableaus, valid_or_none
from .gates.circuits import basic_gates_of, of_clifford
from .gates.matrices import Multiplier, TooWideError
from .gates.operations import as_circuit
from .programs.outcomes import QiskitNames
from .programs.reader import program_of

_PRODUCT_QUBITS = range(6, 25)  # At these sizes, a product of bytes is quicker than packed bits.


@cache
def _symplectic_form(n: int) -> bytes:
    return np.roll(np.eye(2 * n, dtype=np.uint8), n, axis=1).tobytes()


def _is_valid(clifford: Any) -> bool:
    """Tell by one matrix product whether a small tableau is symplectic."""
    n, table = clifford.num_qubits, np.asarray(clifford.tableau, bool).view(np.uint8)
    if table.shape != (2 * n, 2 * n + 1):
        return False
    meetings = table[:, :n].dot(table[:, n : 2 * n].T)
    return bool(((meetings ^ meetings.T) & 1).tobytes() == _symplectic_form(n))


def images_of(clifford: Any) -> list[int]:
    """Read a tableau, which ``validate=False`` or mutation may have left invalid."""
    n, table = clifford.num_qubits, np.asarray(clifford.tableau, bool)
    if table.shape != (2 * n, 2 * n + 1):
        raise NotCliffordError(
            f"The tableau of {n} qubits must have shape {(2 * n, 2 * n + 1)}, got {table.shape}."
        )
    rows = pauli.from_table(table, n)
    if n not in _PRODUCT_QUBITS or not _is_valid(clifford):
        check_symplectic(rows, n)
    return rows


def _many_images(cliffords: Sequence[Any], n: int) -> Tableaus | None:
    """Read many small tableaus at once, unless one of them is not a valid one of ``n`` qubits."""
    tables = [clifford.tableau for clifford in cliffords]
    if {table.shape for table in tables} != {(2 * n, 2 * n + 1)}:
        return None
    powers = 1 << np.arange(2 * n + 1)
    words = (np.array(tables, bool).reshape(-1, 2 * n + 1) @ powers).reshape(len(tables), 2 * n)
    all_qubits = bits.mask(n)
    return valid_or_none(words & all_qubits, (words >> n) & all_qubits, words >> (2 * n))


class QiskitClifford(CliffordInput):
    """A ``Clifford``. Its matrix has the phase of the circuit that Qiskit synthesizes for it."""

    has_gates = True
    _is_validated = False

    def images(self) -> Sequence[int]:
        """Read and validate the tableau."""
        images = images_of(self.source)
        self._is_validated = True
        return images

    def content(self) -> Hashable:
        """Return the tableau's entries, unless a subclass may have its own synthesis."""
        if type(self.source) is not Clifford:
            return None
        table = np.asarray(self.source.tableau, bool)
        return self.size, table.shape, table.tobytes()

    def gates(self) -> Circuit:
        """Validate the tableau, and have Qiskit synthesize it."""
        if not (self._is_validated or _is_valid(self.source)):
            self.images()  # That says what is wrong with it.
        return of_clifford(self.source)

    def source_anchor(self, matrix: bool) -> Anchor:
        """Find one exact entry of the synthesized circuit's matrix."""
        return anchor_of(of_clifford(self.source), matrix) if matrix else CANONICAL

    @staticmethod
    def read_many(sources: Sequence[Any], n: int, matrix: bool, phase: Phase) -> Tableaus | None:
        """Read tableaux in bulk, unless each needs its own synthesis."""
        return None if matrix and phase == "source" else _many_images(sources, n)


class QiskitState(StateInput):
    """A ``StabilizerState``."""

    def count_qubits(self) -> int:
        """Ask the tableau."""
        return int(self.source.clifford.num_qubits)

    def generators(self) -> Sequence[int]:
        """Read the stabilizers of a validated tableau."""
        return images_of(self.source.clifford)[self.size :]

    @staticmethod
    def read_many(sources: Sequence[Any], n: int, matrix: bool, phase: Phase) -> Tableaus | None:
        """Read tableaux in bulk."""
        return _many_images([state.clifford for state in sources], n)


class QiskitCircuit(CircuitInput):
    """A ``QuantumCircuit`` or one operation, with its true phase."""

    has_gates = True

    def native(self) -> Any:
        """Return Qiskit's circuit or operation."""
        return self.source

    def locate(self, spots: tuple[Spot, ...]) -> Place:
        """Say where some of those instructions stand in the source."""
        return Place(spots=spots)

    def multiply(self) -> None:
        """Translate it into basic gates."""
        self._circuit = basic_gates_of(self.native(), self.locate)

    def adopt(self, gates: Circuit) -> None:
        """Take them as they are."""
        self._circuit = gates

    def read_program(self) -> Program:
        """Read its instructions."""
        return program_of(self.native(), self.locate)

    def program_as_written(self) -> Program:
        """Keep them, unless the gates are Cliffords only across them."""
        if "_program" not in vars(self):
            with WithinTheStack():
                program = program_of(self.native(), self.locate, as_written=True)
            if program.is_readable:
                self._program = program
        return self.program(())

    def name_outcomes(self) -> Names:
        """List its bits and registers."""
        return QiskitNames(as_circuit(self.source))

    @cached_property
    def _images(self) -> list[int]:
        self.require_matrix()
        return self._circuit.images()

    def images(self) -> Sequence[int]:
        """Simulate the tableau."""
        return self._images

    def gates(self) -> Circuit:
        """Return what it was translated into."""
        self.require_matrix()
        return self._circuit

    def generators(self) -> Sequence[int]:
        """Return the stabilizers of its final state."""
        return self._images[self.size :] if self.has_matrix() else self._prepared[0]

    def source_anchor(self, matrix: bool) -> Anchor:
        """Find one exact amplitude."""
        self.check(matrix)
        return anchor_of(self._circuit, matrix) if self.has_matrix() else self._prepared[1]

    def has_phase(self) -> bool:
        """Say yes, unless an outcome is random."""
        return self.has_matrix() or self._prepared[1] is not CANONICAL

    def labels(self) -> Sequence[Hashable]:
        """Return its ``Qubit`` objects."""
        return getattr(self.source, "qubits", ())

    def scale(self) -> complex:
        """Carry that amplitude's phase to the matrix's first nonzero entry."""
        images = self._images
        return scale_of(self._circuit, images)

    def simulate(self) -> Dense | None:
        """Apply it to all zeros, unless it is too wide or not unitary."""
        try:
            source = self.native()
            return Multiplier(not isinstance(source, QuantumCircuit)).final_state(
                as_circuit(source)
            )
        except (RefusedError, TooWideError, NotCliffordError, RecursionError):
            return None


class TranslatedCircuit(QiskitCircuit):
    """Basic gates that a part of a circuit has been translated into."""

    def multiply(self) -> None:
        """Take them as they are."""
        self._circuit = self.source

    def read_program(self) -> Program:
        """Take them as one step."""
        return Program(self.size, [Gates(self.source)])


ADAPTERS: dict[type, type[StateInput]] = {
    Clifford: QiskitClifford,
    StabilizerState: QiskitState,
    PauliList: GeneratorsInput,
    QuantumCircuit: QiskitCircuit,
    Instruction: QiskitCircuit,
    AnnotatedOperation: QiskitCircuit,
}
