"""What circuits of all libraries share: each is a unitary, one state, or an average over runs."""

from collections.abc import Sequence
from functools import cached_property

from ..circuits import forward
from ..circuits.cases import Case, Cases
from ..circuits.logic import Parity
from ..circuits.program import (
    Gates,
    Measure,
    Noise,
    Program,
    Spoil,
    each_once,
    is_straight,
    keys_written,
)
from ..circuits.pruning import pruned
from ..circuits.runs import OneRun
from ..core.circuit import Circuit
from ..core.reduction import Anchor
from ..errors import MaybeUnitaryError, NotUnitaryError, StabmatError, UndecidedError
from ..machine import memory
from ..mixed.damping import Reals
from ..mixed.mixture import Mixture
from .outcomes import Names
from .wrappers import CliffordInput

TABLEAU_QUBITS = 1024
"""The state of some qubits of a wider circuit is found without a tableau, even if it is unitary."""


class _WithinTheStack:
    """Explains a ``RecursionError``. A generator would add 2% to the time of a small circuit."""

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if isinstance(error, RecursionError):
            cause = "The circuit nests too deeply; 100 levels always work."
            raise UndecidedError(cause, cure="Flatten it first.") from None


def _one_run(n: int) -> OneRun:
    """Return Stim's simulator, which is imported only for a circuit that is not unitary."""
    from .stim.one_run import StimRun

    return StimRun(n)


class CircuitInput(CliffordInput):
    """A circuit. If it is not unitary it is still a state, provided that all its runs agree."""

    is_circuit = True
    _last_mixture: tuple[list[int], Mixture] | None = None

    def multiply(self) -> None:
        """Read the circuit as a unitary, and keep the result."""
        raise NotImplementedError

    def adopt(self, gates: Circuit) -> None:
        """Keep gates as the circuit's unitary."""
        raise NotImplementedError

    def read_program(self) -> Program:
        """Read the circuit as a program."""
        raise NotImplementedError

    def name_outcomes(self) -> Names:
        """Read the names of its outcomes."""
        raise NotImplementedError

    @cached_property
    def _program(self) -> Program:
        return self.read_program()

    @cached_property
    def _objection(self) -> StabmatError | None:
        memory.require_tableau(self.size)
        try:
            with _WithinTheStack():
                try:
                    self.multiply()
                except MaybeUnitaryError:
                    self.adopt(forward.unitary_of(self._program, _one_run))
        except NotUnitaryError as error:
            return error.changed()
        return None

    @cached_property
    def _prepared(self) -> tuple[Sequence[int], Anchor]:
        with _WithinTheStack():
            return forward.one_state(self._program, _one_run(self.size))

    @cached_property
    def names(self) -> Names:
        """Its outcomes."""
        with _WithinTheStack():
            self._program.require_readable()
        return self.name_outcomes()

    def measures(self) -> bool:
        """Tell whether any step gives an outcome."""
        with _WithinTheStack():
            return any(
                isinstance(step, Measure | Noise | Spoil) and keys_written(step)
                for step in each_once(self._program.steps)
            )

    def cases(self, conditions: Sequence[Parity] = (), read: Sequence[Parity] = ()) -> Cases:
        """Return its runs that meet some conditions. Of the other bits, only ``read`` are kept."""
        with _WithinTheStack():
            return self._cases_of(self._program, conditions, read)

    def _cases_of(
        self, program: Program, conditions: Sequence[Parity], read: Sequence[Parity]
    ) -> Cases:
        program.require_readable()
        if not is_straight(program.steps):
            program = pruned(program, [*conditions, *read])
            if not is_straight(program.steps):
                memory.require_tableau(program.n)
                return forward.cases_of(program, _one_run(program.n), conditions)
        return Cases([Case(program, conditions)])

    def choi_state(self, qubits: Sequence[int]) -> Mixture:
        """Put the making of the Bell pairs ahead of its steps."""
        if self.size <= TABLEAU_QUBITS and self.has_matrix():
            return super().choi_state(qubits)
        partners = range(self.size, self.size + len(qubits))
        pairs = Circuit(partners.stop)
        for qubit, partner in zip(qubits, partners, strict=True):
            pairs.gates += [("h", partner, partner), ("cx", partner, qubit)]
        with _WithinTheStack():
            program = Program(partners.stop, [Gates(pairs), *self._program.steps])
            return self._cases_of(program, (), ()).mixture([*qubits, *partners])

    def probabilities(self, qubits: Sequence[int]) -> Reals:
        """Measure those qubits after its last step."""
        if self.size <= TABLEAU_QUBITS and self.has_matrix():
            return super().probabilities(qubits)
        return self.cases().readout(qubits)

    def mixture(self, qubits: Sequence[int]) -> Mixture:
        """Carry the observables of those qubits back through it. The last result is kept."""
        if self._last_mixture is None or self._last_mixture[0] != list(qubits):
            self._last_mixture = list(qubits), self._mixture(qubits)
        return self._last_mixture[1]

    def _mixture(self, qubits: Sequence[int]) -> Mixture:
        if self.size <= TABLEAU_QUBITS and self.has_matrix():
            return super().mixture(qubits)
        memory.require_tableau(len(qubits))
        return self.cases().mixture(qubits)

    def has_matrix(self) -> bool:
        """Read the circuit, once."""
        return self._objection is None

    def require_matrix(self) -> None:
        """Refuse a circuit that is not unitary."""
        if self._objection is not None:
            raise self._objection.changed()

    def check(self, matrix: bool) -> None:
        """Read the circuit, but leave its tableau for later."""
        if matrix:
            self.require_matrix()
        elif not self.has_matrix():
            self.generators()
