"""The readout of a Stim circuit: measurements whose qubits and outcomes nothing uses afterward."""

from collections.abc import Iterator

import stim

from ..adapters.stim.circuits import ANNOTATIONS, GATES, is_measurement


def without_readout(circuit: stim.Circuit) -> tuple[stim.Circuit, set[str]]:
    """Return a circuit without its final measurements, and the tags of those instructions."""
    touched: set[int | None] = set()
    read: set[int] = set()
    recorded = circuit.num_measurements
    backward, tags = [], set()
    for item in reversed(list(circuit)):
        recorded -= item.num_measurements
        if isinstance(item, stim.CircuitRepeatBlock) or not is_measurement(item.name):
            backward.append(item)
            for target in _targets(item):
                touched.add(target.qubit_value)
                if target.is_measurement_record_target:
                    read.add(recorded + target.value)
            continue
        for index, group in reversed(list(enumerate(item.target_groups(), recorded))):
            qubits = {target.qubit_value for target in group}
            if index in read or qubits & touched:
                backward.append(_measurement(item, group))
                touched |= qubits
            else:
                # Padding keeps the places of the other outcomes in the record.
                backward.append(stim.CircuitInstruction("MPAD", [0]))
                tags.add(item.tag)

    result = stim.Circuit()
    for item in reversed(backward):
        result.append(item)
    result.append("I", [circuit.num_qubits - 1])
    return result, tags


def _targets(item: stim.CircuitInstruction | stim.CircuitRepeatBlock) -> Iterator[stim.GateTarget]:
    """Yield the qubits that an instruction or a block acts on, and the bits that control it."""
    if isinstance(item, stim.CircuitRepeatBlock):
        body = item.body_copy()
        for inner in body:
            for target in _targets(inner):
                yield target
                # In a later round of the block, the same target reads a later outcome.
                if target.is_measurement_record_target:
                    yield from map(stim.target_rec, range(target.value + 1, 0))
    elif item.name not in ANNOTATIONS and item.name != "MPAD":
        yield from item.targets_copy()


def _measurement(
    whole: stim.CircuitInstruction, group: list[stim.GateTarget]
) -> stim.CircuitInstruction:
    if GATES[whole.name].takes_pauli_targets:
        group = [part for target in group for part in (stim.target_combiner(), target)][1:]
    return stim.CircuitInstruction(whole.name, group, whole.gate_args_copy(), tag=whole.tag)
