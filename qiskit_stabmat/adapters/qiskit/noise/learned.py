"""Learned noise, placed in a circuit's boxes as samplomatic's ``InjectNoise`` says.

A box is a layer of *hard* gates, with *easy* ones on single qubits on the side of its dressing. Its
noise acts right before or after the hard ones. The qubits of a map are the box's, in the order that
they have in the outermost circuit.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.quantum_info import PauliList, SparsePauliOp
from qiskit_aer.noise import PauliLindbladError

from ....errors import RefusedError, StabmatError, warn
from ....extras import is_instance
from ....keywords import Twirl
from ..refusals import spot_of
from . import errors


def with_learned_noise(circuit: Any, maps: Mapping[str, Any], twirl: Twirl) -> QuantumCircuit:
    """Return a new circuit that has each map in the boxes that name it."""
    for ref, learned in maps.items():
        if not is_instance(learned, "qiskit.quantum_info", "PauliLindbladMap"):
            raise TypeError(f"Got {type(learned).__name__} for {ref!r}. Pass a PauliLindbladMap.")
    writer = _Writer(maps, twirl)
    try:
        result = writer.written(circuit, range(circuit.num_qubits))
    except RefusedError as refusal:
        raise refusal.public().changed(StabmatError) from None
    if maps and not writer.has_matched:
        warn(
            "No box of the circuit has an InjectNoise, so it gets no noise. Box it with "
            "samplomatic's generate_boxing_pass_manager(inject_noise_targets='gates')."
        )
    return result


class _Writer:
    def __init__(self, maps: Mapping[str, Any], twirl: Twirl) -> None:
        self._maps, self._twirl = maps, twirl
        self._terms: dict[str, Any] = {}
        self.has_matched = False

    def written(self, source: Any, physical: Sequence[int]) -> Any:
        result, number_of = (
            source.copy_empty_like(),
            dict(zip(source.qubits, physical, strict=True)),
        )
        for position, instruction in enumerate(source.data):
            if instruction.is_control_flow():
                operation, qubits = (
                    instruction.operation,
                    [number_of[q] for q in instruction.qubits],
                )
                try:
                    blocks = [self.written(block, qubits) for block in operation.blocks]
                    blocks[0] = self._injected(
                        blocks[0], qubits, getattr(operation, "annotations", ())
                    )
                except RefusedError as refusal:
                    raise refusal.within(spot_of(instruction, position, qubits)) from None
                instruction = instruction.replace(operation=operation.replace_blocks(blocks))
            result._append(instruction)
        return result

    def _injected(self, body: Any, qubits: list[int], annotations: Sequence[Any]) -> Any:
        found = [item for item in annotations if is_instance(item, "samplomatic", "InjectNoise")]
        if not found:
            return body
        if len(found) > 1:
            raise RefusedError(f"has {len(found)} InjectNoise annotations", "Keep one")
        self.has_matched = True
        operation = self._operation(found[0].ref, len(qubits))
        in_order = [qubit for _, qubit in sorted(zip(qubits, body.qubits, strict=True))]
        layer = [CircuitInstruction(operation, in_order)] if operation else []

        dressings = [_value(item.dressing) for item in annotations if hasattr(item, "dressing")]
        is_left, is_before = (
            "right" not in dressings,
            _value(getattr(found[0], "site", "before")) == "before",
        )
        easy, hard = _split(body.data if is_left else body.data[::-1])
        easy, hard = (easy, hard) if is_left else (easy[::-1], hard[::-1])
        noisy = layer + hard if is_before else hard + layer
        result = body.copy_empty_like()
        for instruction in easy + noisy if is_left else noisy + easy:
            result._append(instruction)
        return result

    def _operation(self, ref: str, width: int) -> Any:
        if ref not in self._maps:
            known = ", ".join(map(repr, list(self._maps)[:10])) or "none"
            raise RefusedError(
                f"needs the noise {ref!r}", f"Add it to the mapping, which has {known}"
            )
        learned = self._maps[ref]
        if learned.num_qubits != width:
            raise RefusedError(
                f"has {width} qubits, and its noise {ref!r} has {learned.num_qubits}",
                "Give the map one qubit for each of the box's, in the circuit's order",
            )
        if ref not in self._terms:
            if wrong := [rate for rate in learned.rates.tolist() if not 0 <= rate < math.inf]:
                raise RefusedError(
                    f"has the rate {wrong[0]} in its noise {ref!r}",
                    "A channel has finite rates of at least 0: pass the noise, and not its inverse",
                )
            self._terms[ref] = None
            if learned.num_terms:
                error = PauliLindbladError(_generators(learned), learned.rates)
                self._terms[ref] = errors.labelled(error, self._twirl)
        return self._terms[ref]


def _generators(learned: Any) -> PauliList:
    """List a map's Paulis, in the one way that all versions of Qiskit have."""
    terms = [(letters, qubits, 1) for letters, qubits, _ in learned.to_sparse_list()]
    return SparsePauliOp.from_sparse_list(terms, learned.num_qubits).paulis


def _value(choice: Any) -> str:
    return str(getattr(choice, "value", choice))


def _split(instructions: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """Part the gates on single qubits that come first on their qubit from all the rest."""
    easy, hard, reached = list[Any](), list[Any](), set[Any]()
    for instruction in instructions:
        is_single = instruction.is_standard_gate() and len(instruction.qubits) == 1
        if is_single and reached.isdisjoint(instruction.qubits):
            easy.append(instruction)
        else:
            hard.append(instruction)
            reached.update(instruction.qubits)
    return easy, hard
