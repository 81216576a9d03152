"""The shots of a circuit that have some outcomes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ..circuits.cases import Cases
from ..circuits.logic import Parity
from ..errors import AVERAGE_OR_PART, RandomOutcomeError
from .circuit_inputs import CircuitInput
from .libraries import restored
from .wrappers import StateInput


class Postselected:
    """What :func:`postselect` returns: a mixed state, which knows how likely its shots are."""

    __module__ = "qiskit_stabmat"  # A pickle names it so.

    def __init__(self, circuit: CircuitInput, conditions: Sequence[Parity]) -> None:
        self._circuit, self._conditions = circuit, conditions

    @cached_property
    def log2_probability(self) -> float:
        """The logarithm of :attr:`probability`, which does not underflow."""
        return self._circuit.cases(self._conditions).log2_probability()

    @property
    def probability(self) -> float:
        """The probability that a shot has all the outcomes."""
        return float(2.0**self.log2_probability)

    def __repr__(self) -> str:
        what = f"{self._circuit.size} qubits" if self._circuit.has_qubits else "An error model"
        return f"<{what}, postselected on {len(self._conditions)} outcomes>"

    def __getstate__(self) -> tuple[Any, ...]:
        return self._circuit.stored(), [tuple(condition) for condition in self._conditions]

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        circuit, conditions = state
        self._circuit = restored(*circuit)
        self._conditions = [Parity(*condition) for condition in conditions]


def _unpickled(kind: type[CircuitInput], source: Any, conditions: list[Any]) -> Postselected:
    """Open a pickle of version 0.4.0."""
    return Postselected(kind(source), [Parity(*condition) for condition in conditions])


class PostselectedInput(StateInput):
    """A :class:`Postselected`. Its ``source`` is the circuit.

    Attributes:
        circuit: That circuit, wrapped.
        conditions: The parities of its final bits that are 0.
    """

    def __init__(self, selected: Postselected) -> None:
        self.circuit, self.conditions = selected._circuit, selected._conditions
        self.source, self.size = self.circuit.source, self.circuit.size
        self.has_qubits = self.circuit.has_qubits

    def shots(self) -> Cases:
        """Return those that meet the conditions."""
        return self.circuit.cases(self.conditions)

    @cached_property
    def _code(self) -> Sequence[int] | None:
        return self.mixture(range(self.size)).code()

    def generators(self) -> Sequence[int]:
        """Return the stabilizers of the state, if all of these shots end in the same."""
        if self._code is None or len(self._code) < self.size:
            raise RandomOutcomeError(
                "The shots with these outcomes still end in different states.",
                cure=AVERAGE_OR_PART,
            )
        return self._code
