"""A circuit cut into stretches: exactly Clifford ones that pay for our path, and the rest.

Looking must cost far less than Qiskit's work on the same gates, even for one qubit. So a gate is
judged by its standard identity and its angles, and only a stretch that pays is translated.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, Gate, Instruction, QuantumCircuit
from qiskit.circuit.library import (
    LinearFunction,
    PauliGate,
    PermutationGate,
    get_standard_gate_name_mapping,
)
from qiskit.quantum_info import Clifford

from ..adapters.qiskit.gates import operations, standard_gates
from ..adapters.qiskit.gates.circuits import Translator
from ..adapters.qiskit.gates.operations import Kind
from ..adapters.qiskit.gates.wide_gates import has_matrix_of
from ..adapters.qiskit.objects import TranslatedCircuit
from ..core.circuit import Circuit
from ..errors import RefusedError
from .replacement import Declined, is_probing

EXACT_ERROR = 2e-13
"""How far all of our stretches together may be from the circuit's own gates."""

_NOT_UNITARY = frozenset({"measure", "reset", "initialize", *CONTROL_FLOW_OP_NAMES})
_STANDARD = frozenset({*get_standard_gate_name_mapping(), "barrier"})
_WIDE = (Clifford, LinearFunction, PauliGate, PermutationGate)


@lru_cache(maxsize=128)
def least_gates(index_bits: int, starts_fresh: bool) -> tuple[int, int]:
    """Return the length from which a stretch gains: at the very start, and later.

    This is the cost model, for data of ``2**index_bits`` entries. Its times are those of
    ``python -m benchmarks patch_speedups``, with Qiskit's rounded down and ours rounded up. Ours
    include handing the rest of the circuit back to Qiskit.
    """
    entries = 2 ** min(index_bits, 100)
    saved_by_gate = 12e-6 + 2.5e-9 * entries
    # For large data a few gates are in question, and they touch few qubits.
    applied = math.ceil((700e-6 + 14e-9 * entries) / saved_by_gate)
    written = math.ceil((450e-6 + 4e-9 * entries) / saved_by_gate)
    return written if starts_fresh else applied, applied


class Stretch(NamedTuple):
    """Gates for our path, on just the qubits that they touch."""

    clifford: TranslatedCircuit
    qubits: list[int]


def _weight(instruction: Any) -> float:
    """Return how many gates Qiskit's work on an exact Clifford equals, or -1 for anything else."""
    if instruction.is_standard_gate():
        return 1 if standard_gates.is_exact(instruction) else -1
    operation = instruction.operation
    if type(operation) in _WIDE:  # Qiskit goes through their matrices or their definitions.
        return float(1 + operation.num_qubits**2 // 4)
    kind = operations.kind_of(operation)
    if instruction.clbits or kind is Kind.RESET:
        raise Declined(f"the circuit has '{instruction.name}'")
    if type(operation) in (Gate, Instruction) and (definition := operation.definition) is not None:
        total = 0.0
        for part in definition.data:
            if (weight := _weight(part)) < 0:
                return -1
            total += weight
        return total
    return 0 if instruction.name in ("barrier", "delay") and kind is Kind.IDLE else -1


def _clifford_runs(data: Any, shortest: tuple[int, int]) -> Iterator[tuple[range, float]]:
    """Yield each longest run of exact Cliffords with its weight, but skip the short ones.

    ``shortest`` holds for a run at the very start, and for later ones. A run is looked at from
    where it would have to reach, backward, so most gates of a short one are never looked at.
    """
    start, length = 0, len(data)
    while (stop := start + shortest[start > 0]) <= length:
        total = 0.0
        for position in reversed(range(start, stop)):
            if (weight := _weight(data[position])) < 0:
                start = position + 1
                break
            total += weight
        else:
            while stop < length and (weight := _weight(data[stop])) >= 0:
                stop, total = stop + 1, total + weight
            yield range(start, stop), total
            start = stop + 1


def _choose(circuit: QuantumCircuit, least: tuple[int, int]) -> list[range]:
    """Return the positions of each stretch that gains."""
    names, data = circuit.count_ops().keys(), circuit.data
    if not names.isdisjoint(_NOT_UNITARY):
        raise Declined(f"the circuit has '{min(names & _NOT_UNITARY)}'")
    if circuit.num_parameters:
        raise Declined("the circuit has parameters")
    if circuit.num_vars or circuit.num_stretches or not circuit.num_qubits:
        raise Declined("the circuit has variables, or no qubits")
    if names <= standard_gates.FIXED_CLIFFORDS and len(data) >= least[0]:
        return [range(len(data))]  # The translation finds any gate that only has such a name.
    # A gate that is not standard may stand for any number of them.
    runs = _clifford_runs(data, least if names <= _STANDARD else (1, 1))
    return [run for run, weight in runs if weight >= least[run.start > 0]]


def cut(source: Any, index_bits: int, starts_fresh: bool) -> list[Any]:
    """Return the stretches of a circuit or a plain gate, and between them parts for Qiskit.

    Raises:
        Declined: The whole is left to Qiskit.
    """
    is_gate = type(source) in (Gate, Instruction) and has_matrix_of(source, type(source))
    circuit = source.definition if is_gate and not source.num_clbits else source
    if type(circuit) is not QuantumCircuit:
        raise Declined(f"it is a {type(circuit).__name__}, and no plain QuantumCircuit")
    chosen = _choose(circuit, (1, 1) if is_probing.get() else least_gates(index_bits, starts_fresh))
    if not chosen:
        # Qiskit would make a gate of it with two copies. Saving one pays for having looked.
        stand_in = None if is_gate else (circuit, _as_gate(circuit.copy()))
        raise Declined("no stretch of exact Clifford gates is long enough to gain", stand_in)

    parts: list[Any] = []
    translator, done, error = Translator.of(source), 0, 0.0
    numbered = enumerate(circuit.data)
    for run in chosen:
        if done < run.start:
            parts.append(_sub_circuit(circuit, range(done, run.start), is_gate))
        try:
            gates = translator.by_parts(
                circuit, islice(numbered, run.start - done, run.stop - done)
            )
            if run is chosen[0]:
                gates.add_phase(operations.global_phase(circuit))
        except RefusedError as refusal:
            raise refusal.public() from None
        parts.append(_stretch(gates, whole=run.start == 0 and starts_fresh))
        done, error = run.stop, error + gates.error + gates.round_off
    if done < len(circuit.data):
        parts.append(_sub_circuit(circuit, range(done, len(circuit.data)), is_gate))
    if error > EXACT_ERROR:
        raise Declined("its gates are near Cliffords, but not exactly so")
    return parts


def _sub_circuit(circuit: QuantumCircuit, positions: Sequence[int], as_gate: bool) -> Any:
    """Return some instructions in the form of their source, since Qiskit reads the two apart."""
    part = QuantumCircuit(circuit.qubits, circuit.clbits)
    for position in positions:
        part._append(circuit.data[position])
    return _as_gate(part) if as_gate else part


def _as_gate(circuit: QuantumCircuit) -> Instruction:
    gate = Instruction(circuit.name, circuit.num_qubits, circuit.num_clbits, [])
    gate.definition = circuit
    return gate


def _stretch(gates: Circuit, whole: bool) -> Stretch:
    if whole:
        return Stretch(TranslatedCircuit(gates), list(range(gates.num_qubits)))
    qubits = sorted({qubit for _, first, last in gates.gates for qubit in (first, last)})
    places = dict.fromkeys(range(gates.num_qubits), 0) | {q: j for j, q in enumerate(qubits)}
    narrow = Circuit(len(qubits))
    narrow.extend(gates, list(places.values()))
    return Stretch(TranslatedCircuit(narrow), qubits)
