"""What a comparison asks: the two sides, how they pair up, and what may differ."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple, get_args

from ..adapters.circuit_inputs import CircuitInput
from ..adapters.gadgets import Gadget, ProgramInput
from ..adapters.postselected import Postselected, PostselectedInput
from ..adapters.processes import Process, ProcessInput
from ..adapters.qiskit.values import layout_of
from ..adapters.wrappers import StateInput
from ..api.outcomes import circuit_of
from ..api.processes import as_process
from ..circuits.choi import End, Ends
from ..circuits.logic import Parity
from ..circuits.program import Gates, Program, all_keys_written
from ..circuits.synthesis import from_state, preparation_of_code
from ..errors import Cure, StabmatError, warn
from .channels import DenseMap

Ignorable = Literal[
    "other_inputs", "outcomes", "final_state", "permutation", "frame", "probability"
]
IGNORABLE: tuple[Ignorable, ...] = get_args(Ignorable)
Ignored = frozenset[str]


class Question(NamedTuple):
    """Two processes to compare. Their qubits and outcomes pair up by position.

    Attributes:
        source: The one that is right.
        candidate: The one in doubt.
        ignored: The names of what may differ.
        atol: How far the expectation of a Pauli may differ between their Choi states.
        unpaired: Why their outcomes cannot pair up, if they cannot.
    """

    source: Gadget
    candidate: Gadget | DenseMap
    ignored: Ignored
    atol: float
    unpaired: str | None = None


def read_ignore(ignore: Any) -> Ignored:
    """Check the keyword ``ignore``, which is one name or a collection of them."""
    is_collection = isinstance(ignore, Iterable) and not isinstance(ignore, str)
    names = list(ignore) if is_collection else [ignore]
    for name in names:
        if not isinstance(name, str) or name not in IGNORABLE:
            choices = ", ".join(map(repr, IGNORABLE))
            cure = Cure(
                f"Pass a list of some of {choices}.", f"Name some of {', '.join(IGNORABLE)}."
            )
            raise StabmatError(f"{name!r} is nothing that can be ignored.", cure=cure)
    return frozenset(names)


def in_order(ignored: Ignored) -> tuple[str, ...]:
    """List names as the manual does."""
    return tuple(name for name in IGNORABLE if name in ignored)


class Traits(NamedTuple):
    """What one side has that a comparison may leave out."""

    has_inputs: bool = False
    has_outcomes: bool = False
    selects: bool = False


def implied(sides: Sequence[Traits], as_states: bool) -> Ignored:
    """Return what :func:`.cross_check` leaves out if it is given no ``ignore``."""
    with_outcomes = sum(side.has_outcomes for side in sides)
    rules = {
        "other_inputs": as_states and any(side.has_inputs for side in sides),
        "outcomes": with_outcomes == 1 or (as_states and with_outcomes > 0),
        "probability": any(side.selects for side in sides),
    }
    return frozenset(name for name, applies in rules.items() if applies)


def traits_of(side: StateInput | Gadget | DenseMap) -> Traits:
    """Look at one side."""
    if isinstance(side, DenseMap):
        return Traits(side.shape.inputs > 0)
    if isinstance(side, Gadget):
        return Traits(side.shape.inputs > 0, bool(side.outcomes), side.selects)
    circuit, conditions = circuit_of(side)
    measures = circuit is not None and not circuit.has_matrix() and circuit.measures()
    return Traits(side.is_clifford or circuit is not None, measures, bool(conditions))


def is_state(side: StateInput | DenseMap) -> bool:
    """Tell whether a side says nothing about any input but zeros."""
    if isinstance(side, DenseMap):
        return side.is_state
    circuit, _ = circuit_of(side)
    return circuit.program(()).is_adapted if circuit else not side.is_clifford


def pose(
    source: StateInput, candidate: StateInput | DenseMap, given: Ignored | None, atol: float
) -> Question:
    """Make the question about two processes. It is strict if anything is ``given``."""
    is_strict = given is not None
    ours = gadget_of(source, is_strict)
    theirs = candidate if isinstance(candidate, DenseMap) else gadget_of(candidate, is_strict)
    traits = [traits_of(ours), traits_of(theirs)]
    ignored = implied(traits, as_states=False) if given is None else given
    if (is_state(source) or is_state(candidate)) and any(side.has_inputs for side in traits):
        ignored |= {"other_inputs"}
    if not isinstance(theirs, Gadget):
        return Question(ours, theirs, ignored, atol)
    paired = with_outcomes_paired(ours, theirs)
    return Question(ours, paired, ignored, atol, _of_other_sizes(ours, theirs))


def without_ancillas(question: Question) -> Question:
    """Trace out the ancillas of each layout, whatever they end as."""

    def changed(side: Gadget) -> Gadget:
        return replace(side, ends=side.ends._replace(ancillas=())) if side.ends.ancillas else side

    source, candidate = question.source, question.candidate
    return question._replace(
        source=changed(source),
        candidate=changed(candidate) if isinstance(candidate, Gadget) else candidate,
    )


def gadget_of(side: StateInput, is_strict: bool) -> Gadget:
    """Read a side as a process. If strict, it has all outcomes unless the user named some."""
    if isinstance(side, ProcessInput):
        gadget = side.source._gadget
    elif not is_strict:
        return as_process(side)._gadget
    elif is_state(side) and circuit_of(side)[0] is None:
        return _preparing(side)
    else:
        inputs: list[int] | None = None
        outputs = None
        if is_state(side):
            inputs, outputs = [], (layout_of(side.source) or [list(range(side.size))])[-1]
        gadget = as_process(side, inputs, outputs, outcomes=[])._gadget
        gadget = replace(gadget, has_named_outcomes=False)
    if not is_strict or gadget.has_named_outcomes or not isinstance(gadget.circuit, CircuitInput):
        return gadget
    written = all_keys_written(gadget.program.steps)
    outcomes = gadget.circuit.names.everything().parities if written else ()
    has_any = any(key in written for outcome in outcomes for key in outcome.keys)
    return replace(gadget, outcomes=outcomes) if has_any else gadget


def _preparing(state: StateInput) -> Gadget:
    """Return a process with no inputs, whose output is a state or a code."""
    n, rows = state.size, state.generators()
    if is_pure := len(rows) == n:
        program = Program(n, [Gates(from_state(state.reduce(matrix=False)))])
    else:
        program = preparation_of_code(rows, n)
    ends = Ends(End(), End(range(n), n))
    return Gadget(ProgramInput(program), ends, has_phase=is_pure and state.has_phase())


def with_outcomes_paired(source: Gadget, candidate: Gadget) -> Gadget:
    """Put the candidate's outcomes in the source's order.

    A register or a key that both have pairs up by its name. The other outcomes pair up in their
    order, and so do all if the user named them.
    """
    if not (shared := _shared_names(source, candidate)):
        return candidate
    partner_of: dict[Parity, Parity] = {}
    taken = set[Parity]()
    for own, other in shared.values():
        for member, partner in zip(own, other, strict=False):
            if member not in partner_of and partner not in taken:  # Registers may overlap.
                partner_of[member] = partner
                taken.add(partner)
    rest = (outcome for outcome in candidate.outcomes if outcome not in taken)
    outcomes = [partner_of.get(outcome) or next(rest) for outcome in source.outcomes]
    return candidate if outcomes == candidate.outcomes else replace(candidate, outcomes=outcomes)


def _of_other_sizes(source: Gadget, candidate: Gadget) -> str | None:
    """Name a register or a key that both have, but with unequally many bits."""
    for name, (own, other) in _shared_names(source, candidate).items():
        if len(own) != len(other):
            return (
                f"other outcomes: {name!r} has {len(own)} bits in the source, and {len(other)} in "
                "the candidate; to pair them up in order, list them in outcomes= of as_process"
            )
    return None


def _shared_names(
    source: Gadget, candidate: Gadget
) -> dict[str, tuple[list[Parity], list[Parity]]]:
    """Return each side's bits of the registers or keys that both have, if those are to pair up."""
    is_named = source.has_named_outcomes or candidate.has_named_outcomes
    if is_named or len(source.outcomes) != len(candidate.outcomes) or not source.outcomes:
        return {}
    own, other = _groups(source), _groups(candidate)
    return {name: (own[name], other[name]) for name in own if name in other}


def _groups(gadget: Gadget) -> dict[str, list[Parity]]:
    assert isinstance(gadget.circuit, CircuitInput)
    compared, groups = set(gadget.outcomes), gadget.circuit.names.groups().items()
    present = {name: [bit for bit in members if bit in compared] for name, members in groups}
    return {name: members for name, members in present.items() if members}


def on_shared_qubits(
    source: StateInput, candidate: StateInput, is_strict: bool
) -> tuple[StateInput, StateInput]:
    """Put two Cirq circuits on the union of their qubits."""
    first, second = _cirq_circuit(source), _cirq_circuit(candidate)
    if first is None or second is None or list(first.labels()) == list(second.labels()):
        return source, candidate
    own, other = set(first.labels()), set(second.labels())
    if own.isdisjoint(other) and not is_strict:
        warn(
            "The two Cirq circuits share no qubit, so their qubits pair up in sorted order. To "
            "choose the pairs, list each side's qubits in as_process, or use transform_qubits."
        )
        return source, candidate
    union = own | other
    return _holding(source, first.on_qubits(union)), _holding(candidate, second.on_qubits(union))


def _cirq_circuit(side: StateInput) -> Any:
    """Return the wrapped Cirq circuit of a side, unless the user has named its qubits."""
    circuit: object = circuit_of(side)[0]
    if isinstance(side, ProcessInput) and not side.gadget.has_named_qubits:
        circuit = side.gadget.circuit
    is_cirq = isinstance(circuit, CircuitInput) and hasattr(circuit, "on_qubits")
    return circuit if is_cirq and isinstance(circuit, CircuitInput) and circuit.labels() else None


def _holding(side: StateInput, circuit: CircuitInput) -> StateInput:
    """Return a side with a wider circuit in place of its own."""
    if isinstance(side, PostselectedInput):
        return PostselectedInput(Postselected(circuit, side.conditions))
    if isinstance(side, ProcessInput):
        whole = End(range(circuit.size), circuit.size)
        gadget = replace(side.source._gadget, circuit=circuit, ends=Ends(whole, whole))
        return ProcessInput(Process._of(gadget))
    return circuit
