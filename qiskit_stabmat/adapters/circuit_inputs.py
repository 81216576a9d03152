"""What circuits of all libraries share: each is a unitary, one state, or an average over shots."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ..circuits import forward
from ..circuits.cases import Cases
from ..circuits.logic import Parity
from ..circuits.program import (
    Measure,
    Noise,
    Program,
    QubitUse,
    Spoil,
    each_once,
    keys_written,
    qubit_use,
)
from ..circuits.shots import OneShot
from ..circuits.straightening import straightened
from ..core.circuit import Circuit
from ..core.reduction import Anchor
from ..errors import MaybeUnitaryError, NotUnitaryError, StabmatError, UndecidedError
from ..machine import memory
from ..mixed.mixture import Mixture
from .outcomes import Names
from .wrappers import CliffordInput

TABLEAU_QUBITS = 1024
"""The state of some qubits of a wider circuit is found without a tableau, even if it is unitary."""
# Beyond so many qubits, in all and for each that is kept, a few observables go through a circuit
# sooner than its whole tableau does.
_WIDE_QUBITS, _FOR_EACH_KEPT = 256, 8


class WithinTheStack:
    """Explains a ``RecursionError``. A generator would add 2% to the time of a small circuit."""

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if isinstance(error, RecursionError):
            cause = "The circuit nests too deeply; 100 levels always work."
            raise UndecidedError(cause, cure="Flatten it first.") from None


def one_shot(n: int) -> OneShot:
    """Return Stim's simulator, which is imported only for a circuit that is not unitary."""
    from .stim.one_shot import StimShot

    return StimShot(n)


class CircuitInput(CliffordInput):
    """A circuit. If it is not unitary it is still a state, provided that all its shots agree."""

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

    def program_for(self, parities: Sequence[Parity]) -> Program:
        """Return a program that writes the bits of some parities."""
        return self._program

    def stored(self) -> tuple[str, Any]:
        """Return the name of a form in which a pickle keeps it exactly, and it in that form."""
        return "object", self.source

    def is_small_unitary(self) -> bool:
        """Tell whether questions about a part of it are best put to its tableau."""
        return self.size <= TABLEAU_QUBITS and self.has_matrix()

    @cached_property
    def _program(self) -> Program:
        return self.read_program()

    @cached_property
    def _objection(self) -> StabmatError | None:
        memory.require_tableau(self.size)
        try:
            with WithinTheStack():
                try:
                    self.multiply()
                except MaybeUnitaryError:
                    self.adopt(forward.unitary_of(self._program, one_shot))
        except NotUnitaryError as error:
            return error.changed()
        return None

    @cached_property
    def _prepared(self) -> tuple[Sequence[int], Anchor]:
        with WithinTheStack():
            return forward.one_state(self._program, one_shot(self.size))

    @cached_property
    def names(self) -> Names:
        """Its outcomes."""
        with WithinTheStack():
            self._program.require_readable()
        return self.name_outcomes()

    def measures(self) -> bool:
        """Tell whether any step gives an outcome. A bit with a negative key is none."""
        with WithinTheStack():
            return any(
                isinstance(step, Measure | Noise | Spoil)
                and max(keys_written(step), default=-1) >= 0
                for step in each_once(self._program.steps)
            )

    def cases(self, conditions: Sequence[Parity] = (), read: Sequence[Parity] = ()) -> Cases:
        """Return its shots that meet some conditions. Of the other bits, only ``read`` are kept."""
        with WithinTheStack():
            return straightened(self.program_for([*conditions, *read]), one_shot, conditions, read)

    def qubit_use(self) -> QubitUse:
        """Look for resets. The adapted twirl holds for no other input than zeros."""
        if self.is_adapted():
            return QubitUse(set(), set(range(self.size)))
        return qubit_use(self._program.steps)

    def is_adapted(self) -> bool:
        """Ask its program."""
        return not self.has_matrix() and self._program.is_adapted

    def shots(self) -> Cases | None:
        """Return them, unless its tableau serves better."""
        return None if self.is_small_unitary() else self.cases()

    def program(self, parities: Sequence[Parity]) -> Program:
        """Return a program that writes the bits of some parities, or refuse the circuit."""
        with WithinTheStack():
            program = self.program_for(parities)
        program.require_readable()
        return program

    def program_as_written(self) -> Program:
        """Return a program that keeps the circuit's barriers and loops, where it can."""
        return self.program(())

    def mixture(self, qubits: Sequence[int]) -> Mixture:
        """Keep the last result."""
        if self._last_mixture is None or self._last_mixture[0] != list(qubits):
            is_narrow = self.size > max(_WIDE_QUBITS, _FOR_EACH_KEPT * len(qubits))
            mixture = self.cases().mixture(qubits) if is_narrow else super().mixture(qubits)
            self._last_mixture = list(qubits), mixture
        return self._last_mixture[1]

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
