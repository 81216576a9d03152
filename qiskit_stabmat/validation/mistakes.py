"""Mistakes in how two circuits were passed, each with a cure that is known to work."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..adapters.circuit_inputs import CircuitInput
from ..adapters.gadgets import Gadget, ProgramInput
from ..adapters.qiskit.values import layout_of
from ..circuits.choi import End, Ends
from ..circuits.program import all_keys_written
from ..circuits.pruning import final_measurements
from .equivalence import agree
from .question import Question, with_outcomes_paired

_DROP = {
    "qiskit": "circuit.remove_final_measurements(inplace=False)",
    "cirq": "cirq.drop_terminal_measurements(circuit)",
}


def mistake(question: Question) -> str | None:
    """Name a change of one side under which the two agree, if there is one."""
    for name, side, other in (
        ("source", question.source, question.candidate),
        ("candidate", question.candidate, question.source),
    ):
        if not isinstance(side, Gadget):
            continue
        for changed, words in _changes(name, side, other if isinstance(other, Gadget) else None):
            asked = question._replace(**{name: changed})  # type: ignore[arg-type]
            if agree(asked):
                return words
    return None


def _changes(name: str, side: Gadget, other: Gadget | None) -> Iterator[tuple[Gadget, str]]:
    circuit = side.circuit
    if not isinstance(circuit, CircuitInput) or isinstance(circuit, ProgramInput):
        return
    if _has_layout(side) and not (other and _has_layout(other)):
        n = circuit.size
        yield (
            _on(side, list(range(n))),
            f"only the {name} goes through a layout, and the two agree on the physical qubits; "
            f"pass as_process(circuit, range({n})) in its place",
        )
    is_alone = other is None or not other.outcomes or not final_measurements(other.program.steps)
    if is_alone and (final := final_measurements(side.program.steps)):
        steps = [step for j, step in enumerate(side.program.steps) if j not in final]
        written = all_keys_written(steps)
        if all(written.issuperset(condition.keys) for condition in side.conditions):
            outcomes = [bit for bit in side.outcomes if written.issuperset(bit.keys)]
            call = _DROP.get(type(circuit.source).__module__.partition(".")[0])
            yield (
                replace(side.with_steps(steps), outcomes=outcomes),
                f"only the {name} ends with measurements; "
                + (f"pass {call} in its place" if call else "leave them out"),
            )
    if name == "candidate" and other and isinstance(other.circuit, CircuitInput):
        own, theirs = list(circuit.labels()), list(other.circuit.labels())
        is_whole = not any(g.has_named_qubits or _has_layout(g) for g in (side, other))
        if is_whole and own != theirs and set(own) == set(theirs):
            yield (
                with_outcomes_paired(other, _on(side, circuit.numbers_of(theirs))),
                "its registers are in another order; "
                "pass as_process(candidate, source.qubits) in its place",
            )


def _has_layout(gadget: Gadget) -> bool:
    is_by_default = isinstance(gadget.circuit, CircuitInput) and not gadget.has_named_qubits
    return is_by_default and layout_of(getattr(gadget.circuit, "source", None)) is not None


def _on(gadget: Gadget, qubits: list[int]) -> Gadget:
    end = End(qubits, len(qubits))
    return replace(gadget, ends=Ends(end, end))
