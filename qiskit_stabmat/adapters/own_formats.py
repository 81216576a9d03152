"""The package's own formats, and lists of Paulis, as inputs."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from .. import qudit
from ..core.reduction import Anchor, ReducedState, reduce_matrix
from ..dense.output import reversal
from ..formats import QuadraticForm, Tableau
from ..formats.check_matrix import independent_generators
from ..formats.labels import SizedPauli, common_size, generator_rows, refuse_file_name
from ..gf2 import pauli
from ..keywords import Endian, Phase
from ..qudit import reduction
from ..qudit.formats import check_matrix_of
from ..stacks.reduction import hermitian
from .paulis import read_pauli
from .wrappers import CliffordInput, Input, StateInput, Tableaus


class CheckMatrixInput(StateInput):
    """A :class:`.CheckMatrix`."""

    def generators(self) -> Sequence[int]:
        """Return the rows as they are stored."""
        rows: Sequence[int] = self.source._rows
        return rows


class QuadraticFormInput(CheckMatrixInput):
    """A :class:`.QuadraticForm`."""

    def __init__(self, source: QuadraticForm) -> None:
        super().__init__(source)
        self.norm = abs(source.scale)

    def has_phase(self) -> bool:
        """Say yes."""
        return True

    def source_anchor(self, matrix: bool) -> Anchor:
        """Anchor the scale at the shift."""
        return Anchor(self.source.scale, self.source._shift)

    def quadratic_form(self) -> QuadraticForm:
        """Return the form itself."""
        form: QuadraticForm = self.source
        return form


class TableauInput(CliffordInput):
    """A :class:`.Tableau`."""

    def __init__(self, source: Tableau) -> None:
        super().__init__(source)
        self.norm = abs(source.scale)

    def images(self) -> Sequence[int]:
        """Return the rows as they are stored."""
        rows: Sequence[int] = self.source._rows
        return rows

    def content(self) -> Hashable:
        """Return the rows and the scale."""
        return self.source._rows, self.source.scale

    @staticmethod
    def read_many(sources: Sequence[Any], n: int, matrix: bool, phase: Phase) -> Tableaus | None:
        """Read tableaus of scale 1 in bulk, unless as states they need their matrix's phase."""
        is_plain = {(tableau.num_qubits, tableau.scale) for tableau in sources} == {(n, 1)}
        if not is_plain or (not matrix and phase == "source"):
            return None
        rows = np.array([tableau._rows for tableau in sources], np.int64)
        x, z = pauli.x_part(rows, n), pauli.z_part(rows, n)
        all_plus = hermitian(x, z, np.zeros(rows.shape, np.uint8), n)
        return x, z, pauli.sign_bit(rows ^ all_plus).astype(np.uint8)

    def has_phase(self) -> bool:
        """Say yes."""
        return True

    def scale(self) -> complex:
        """Return the stored scale."""
        return complex(self.source.scale)

    def source_anchor(self, matrix: bool) -> Anchor:
        """Anchor the matrix at its first nonzero entry, and the state as its column 0."""
        anchor, n = Anchor(self.scale()), self.size
        if matrix:
            return anchor
        row = ReducedState(self.generators(), n).shift
        return Anchor(anchor.scale * reduce_matrix(self.images(), n).relative_entry(row << n), row)


class GeneratorsInput(StateInput):
    """A sequence of labels or Pauli objects."""

    def count_qubits(self) -> int:
        """Return the length of the first, unless the others may be longer."""
        if not len(self.source):
            return getattr(self.source, "num_qubits", 0)
        refuse_file_name(self.source[0])
        self._first = first = read_pauli(self.source[0])
        if not first.open_ended:
            return first.size
        if {type(item) for item in self.source} == {type(self.source[0])} - {str}:
            return max(map(len, self.source))  # Stim's, which need not be read for that.
        return common_size(self._paulis)

    @cached_property
    def _paulis(self) -> list[SizedPauli]:
        rest = map(read_pauli, islice(self.source, 1, None))
        return [self._first, *rest] if len(self.source) else []

    def widen(self, n: int) -> None:
        """Take more qubits, if each Pauli is open-ended."""
        if all(item.fits(n) for item in self._paulis):
            self.size = n

    @cached_property
    def _independent(self) -> tuple[int, ...]:
        return independent_generators(generator_rows(self._paulis, self.size), self.size)

    def generators(self) -> Sequence[int]:
        """Validate the Paulis and drop the redundant ones."""
        return self._independent


class QuditInput(Input):
    """Any of the three qudit formats."""

    def __init__(self, source: Any) -> None:
        super().__init__(source)
        self.radix, self.is_clifford = source.dimension, isinstance(source, qudit.Tableau)

    def count_qubits(self) -> int:
        """Return the number of qudits."""
        return int(self.source.num_qudits)

    def reduce(
        self, matrix: bool, phase: Phase = "source", endian: Endian = "little"
    ) -> reduction.ReducedState:
        """Return the reduced form of the matrix, or of the state."""
        source = self.source
        if matrix:
            state = reduction.reduce_matrix(source)
        elif isinstance(source, qudit.QuadraticForm):
            state = reduction.reduce_form(source)
        else:
            state = reduction.ReducedState(
                self.generators(), self.radix, getattr(source, "scale", 1)
            )
        if phase == "canonical":
            state.scale, state.exponent = abs(state.scale), 0
        if endian == "big":
            state = state.relabelled(reversal(state.digits, 2 if matrix else 1))
        return state

    def generators(self) -> Any:
        """Return the stabilizers as rows ``[x | z | c]``."""
        return self.source._generators()[self.size if self.is_clifford else 0 :]

    def check_matrix(self) -> qudit.CheckMatrix:
        """Return the generators in the public format."""
        return check_matrix_of(self.generators(), self.radix)

    def quadratic_form(self) -> qudit.QuadraticForm:
        """Return the state in the public format, with its phase."""
        if isinstance(self.source, qudit.QuadraticForm):
            return self.source
        return self.reduce(matrix=False).to_quadratic_form()

    def tableau(self) -> qudit.Tableau:
        """Return the Clifford itself."""
        tableau: qudit.Tableau = self.source
        return tableau
