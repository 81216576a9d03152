"""A unitary ``stim.Circuit``, multiplied out."""

import stim

from ...errors import NO_MATRIX, NOISE, MaybeUnitaryError, NotCliffordError, NotUnitaryError
from ...gf2 import pauli

ANNOTATIONS = frozenset({"DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "TICK"})
GATES = stim.gate_data()
NOT_HERMITIAN = "has a product that is not Hermitian, such as X0*Z0. Name each qubit once"

# MPAD only pads the measurement record. Its targets are bits, not qubits.
ALWAYS_UNITARY = {*ANNOTATIONS, "MPAD", "I_ERROR", "II_ERROR"} | {
    name
    for name, gate in GATES.items()
    if gate.is_unitary and not gate.takes_measurement_record_targets
}

Path = tuple[int, ...]
"""The position of an instruction in its block, then that of each block around it."""


class Culprit:
    """What an error keeps of an instruction, so that a reader of files can find its line."""

    def __init__(self, instruction: stim.CircuitInstruction, predicate: str) -> None:
        self.tag, self.sentence = instruction.tag, f"{instruction.name} {predicate}."


def refusal(
    kind: type[NotCliffordError], instruction: stim.CircuitInstruction, path: Path, predicate: str
) -> NotCliffordError:
    """Return an error that names an instruction, and has it as its ``culprit``."""
    where = " of the REPEAT block at position ".join(map(str, path))
    error = kind(
        f"The circuit has '{instruction.name}' at position {where}, which {predicate}.", path[-1:]
    )
    vars(error)["culprit"] = Culprit(instruction, predicate)
    return error


def is_measurement(name: str) -> bool:
    """Tell whether an instruction measures qubits."""
    return GATES[name].produces_measurements and not name.startswith(("HERALDED", "MPAD"))


def objection(instruction: stim.CircuitInstruction) -> str | None:
    """Say what an instruction is, if it is neither a unitary gate nor an annotation."""
    name = instruction.name
    if name in ALWAYS_UNITARY:
        return None
    if GATES[name].is_unitary:
        is_plain = all(target.is_qubit_target for target in instruction.targets_copy())
        return None if is_plain else "is controlled by a classical bit"
    if is_measurement(name):
        return "is a measurement"
    return "is a reset" if GATES[name].is_reset else NOISE


def require_hermitian(instruction: stim.CircuitInstruction, path: Path) -> None:
    """Refuse a rotation about, or a measurement of, a product such as ``X0*Z0``."""
    if instruction.name in ("SPP", "SPP_DAG", "MPP"):
        for group in instruction.target_groups():
            if product_of(group)[2] % 2:
                raise refusal(NotCliffordError, instruction, path, NOT_HERMITIAN)


def product_of(group: list[stim.GateTarget], basis: str = "") -> tuple[int, int, int]:
    """Return the X and Z parts of a product of targets, and the power of ``1j`` in front of it."""
    x, z, exponent = pauli.from_letters((basis or t.pauli_type, t.value) for t in group)
    exponent += 2 * sum(target.is_inverted_result_target for target in group)
    return x, z, (exponent - (x & z).bit_count()) % 4


def multiply(circuit: stim.Circuit, n: int, path: Path = ()) -> stim.Tableau:
    """Return a circuit's tableau on ``n`` qubits, raising REPEAT blocks to their power."""
    result, start = stim.Tableau(n), 0

    def flush(stop: int) -> stim.Tableau:
        """Append the plain instructions since the last block."""
        if start == stop:
            return result
        try:
            part = stim.Tableau.from_circuit(
                circuit[start:stop], ignore_measurement=True, ignore_noise=True
            )
        except ValueError:
            for position in range(start, stop):
                require_hermitian(circuit[position], (position, *path))
            raise
        part += stim.Tableau(n - len(part))
        return result.then(part) if start else part

    for position, item in enumerate(circuit):
        if isinstance(item, stim.CircuitRepeatBlock):
            body = multiply(item.body_copy(), n, (position, *path))
            result, start = flush(position).then(body**item.repeat_count), position + 1
        elif reason := objection(item):
            is_collapse = is_measurement(item.name) or GATES[item.name].is_reset
            kind = NotUnitaryError if is_collapse else MaybeUnitaryError
            predicate = NOISE if reason is NOISE else f"{reason}, {NO_MATRIX}"
            raise refusal(kind, item, (position, *path), predicate)
    return flush(len(circuit))
