"""The shots with given outcomes, and how likely outcomes are."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ..adapters.circuit_inputs import CircuitInput
from ..adapters.inputs import read_qubits
from ..adapters.kinds import CircuitLike, ConditionsLike, OutcomesLike, StateLike
from ..adapters.outcomes import pairs_of
from ..adapters.postselected import Postselected, PostselectedInput
from ..adapters.processes import ProcessInput
from ..adapters.wrappers import StateInput
from ..circuits.logic import Parity
from ..errors import Cure, StabmatError
from ..keywords import Endian, check_endian
from ..machine import memory
from ..mixed.damping import Reals
from .subsystems import kept_qubits


def postselect(circuit: CircuitLike | Postselected, outcomes: ConditionsLike) -> Postselected:
    r"""Return the shots of a circuit that have some outcomes, as a mixed state.

    The result is a state like a noisy circuit, and :func:`as_process` makes a process of it. Its
    attribute ``probability`` is that of all the outcomes together, to 1e-10 relative, and
    ``log2_probability`` is the same for one that underflows. They are computed when first read.

    Args:
        circuit: A circuit that :func:`to_density_matrix` takes, a ``stim.DetectorErrorModel``, or
            an earlier result. It is copied.
        outcomes: A mapping from names to values; see :doc:`/outcomes`. A group takes a list of bits
            or 0. In Qiskit it also takes a bit string, and a register its number. A name alone,
            or a list of names, asks for zeros. A tuple is a parity and a list is not: ``(0, 1)``
            keeps the shots in which two outcomes agree, and ``[0, 1]`` those in which both are 0.

    Raises:
        StabmatError: There is no such outcome, or its value does not fit.

    Example:
        >>> bell = stim.Circuit("H 0 \n CX 0 1 \n M(0.1) 0")
        >>> kept = sm.postselect(bell, {0: 1})
        >>> kept.probability, round(sm.fidelity(kept, ["-Z"], [1]), 12)
        (0.5, 0.9)
    """
    return select(detached(read_qubits(circuit, for_outcomes=True)), pairs_of(outcomes))


def detached(source: StateInput) -> StateInput:
    """Give a wrapper its own copy of its circuit. A new wrapper would repeat any warning."""
    if isinstance(source, CircuitInput) and hasattr(source.source, "copy"):
        source.source = source.source.copy()
    return source


def select(source: StateInput, wanted: Iterable[tuple[object, object]]) -> Postselected:
    """Postselect a wrapped input on names, each with its value."""
    circuit, conditions = circuit_of(source)
    if circuit is None:
        raise no_outcomes(source)
    return Postselected(circuit, [*conditions, *circuit.names.conditions(wanted)])


def to_probabilities(
    state: StateLike,
    outcomes: OutcomesLike | None = None,
    *,
    qubits: Iterable[int] | None = None,
    endian: Endian = "little",
) -> Reals:
    r"""Return the exact joint distribution of some outcomes, or of some qubits.

    Each entry is right to 1e-10 relative, however small. With neither ``outcomes`` nor ``qubits``,
    a circuit that measures gives its ``"measurements"``, and any other state all its qubits.

    Args:
        state: Any qubit state that :func:`to_density_matrix` takes, or a detector error model. If
            it is postselected, the probabilities are given its outcomes, and add up to 1.
        outcomes: A name or a list of names; see :doc:`/outcomes`. A group stands for its members.
            A tuple is a parity and a list is not: ``(0, 1)`` is one bit, and ``[0, 1]`` is two.
        qubits: Measure these at the end, without noise, in place of naming outcomes.
        endian: Whether the first outcome is the lowest bit of an index, or the highest.

    Raises:
        StabmatError: There is no such outcome, or the postselected ones never happen.
        TooLargeError: The result cannot fit, or too many outcomes overlap in the circuit.

    Example:
        >>> sm.to_probabilities(stim.Circuit("H 0 \n CX 0 1 \n M(0.1) 0 1")).round(12)
        array([0.41, 0.09, 0.09, 0.41])
    """
    check_endian(endian)
    return question(read_qubits(state, for_outcomes=True), outcomes, qubits).answer(endian)


class Question(NamedTuple):
    """Some qubits or parities, and what gives their joint distribution."""

    subjects: Sequence[Any]
    solve: Callable[[Sequence[Any]], Reals]

    def answer(self, endian: Endian) -> Reals:
        """Return the distribution, if it fits."""
        cure = Cure(
            "Name a few outcomes, or a few qubits with qubits=.",
            "Name a few outcomes with --outcomes, or a few qubits with --qubits.",
        )
        memory.require(8, 2, len(self.subjects), cure)
        return self.solve(self.subjects[::-1] if endian == "big" else self.subjects)


def question(source: StateInput, outcomes: object, qubits: Iterable[int] | None) -> Question:
    """Find out what the arguments of :func:`to_probabilities` ask for."""
    circuit, conditions = circuit_of(source)
    if outcomes is not None and qubits is not None:
        cure = Cure("Pass outcomes or qubits.", "Pass --outcomes or --qubits.")
        raise StabmatError("Both outcomes and qubits are named.", cure=cure)
    if outcomes is None and (qubits is not None or circuit is None or not _measures(circuit)):
        return Question(kept_qubits(source, qubits), source.probabilities)
    if circuit is None:
        raise no_outcomes(source)
    names = circuit.names
    parities = names.default().parities if outcomes is None else names.parities(outcomes)
    return Question(parities, lambda asked: circuit.cases(conditions, asked).probabilities(asked))


def _measures(circuit: CircuitInput) -> bool:
    if circuit.has_qubits and not circuit.has_matrix():
        circuit.program(())  # An instruction that is refused may hide the measurements after it.
    return circuit.measures()


def circuit_of(source: StateInput) -> tuple[CircuitInput | None, Sequence[Parity]]:
    """Return the circuit that an input is, if any, and what it is postselected on."""
    if isinstance(source, PostselectedInput):
        return source.circuit, source.conditions
    return source if isinstance(source, CircuitInput) else None, ()


def no_outcomes(source: StateInput) -> TypeError:
    """Describe an input that is no circuit, where outcomes are named."""
    if isinstance(source, ProcessInput):
        return TypeError("Got a Process. Pass its circuit, or postselect that before as_process.")
    kind = type(source.source).__name__
    return TypeError(f"Got {kind}, which has no outcomes. Pass a circuit that measures.")
