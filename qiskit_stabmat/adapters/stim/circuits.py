"""A unitary ``stim.Circuit``, multiplied out."""

from functools import partial

import stim

from ...circuits.program import blame
from ...errors import (
    NOISE,
    Fault,
    MaybeUnitaryError,
    NotCliffordError,
    NotUnitaryError,
    Place,
    Spot,
    no_matrix,
)
from ...gf2 import pauli

ANNOTATIONS = frozenset({"DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "TICK"})
GATES = stim.gate_data()
NOT_HERMITIAN = "has a product that is not Hermitian, such as X0*Z0", "Name each qubit once"

# MPAD only pads the measurement record. Its targets are bits, not qubits.
ALWAYS_UNITARY = {*ANNOTATIONS, "MPAD", "I_ERROR", "II_ERROR"} | {
    name
    for name, gate in GATES.items()
    if gate.is_unitary and not gate.takes_measurement_record_targets
}

Path = tuple[int, ...]
"""The position of an instruction in its block, then that of each block around it."""


def place_of(instruction: stim.CircuitInstruction, path: Path) -> Place:
    """Say where an instruction stands."""
    return Place(spots=(Spot(instruction.name, path[0], blocks=path[1:]),))


def is_measurement(name: str) -> bool:
    """Tell whether an instruction measures qubits."""
    return GATES[name].produces_measurements and not name.startswith(("HERALDED", "MPAD"))


def objection(instruction: stim.CircuitInstruction) -> tuple[type[NotUnitaryError], Fault] | None:
    """Say what an instruction is, if it is neither a unitary gate nor an annotation."""
    name = instruction.name
    if name in ALWAYS_UNITARY:
        return None
    if is_measurement(name):
        return NotUnitaryError, no_matrix("is a measurement")
    if GATES[name].is_reset:
        return NotUnitaryError, no_matrix("is a reset")
    if not GATES[name].is_unitary:
        return MaybeUnitaryError, NOISE
    if all(target.is_qubit_target for target in instruction.targets_copy()):
        return None
    return MaybeUnitaryError, no_matrix("is controlled by a classical bit")


def require_hermitian(instruction: stim.CircuitInstruction, path: Path) -> None:
    """Refuse a rotation about, or a measurement of, a product such as ``X0*Z0``."""
    if instruction.name in ("SPP", "SPP_DAG", "MPP"):
        for group in instruction.target_groups():
            if product_of(group)[2] % 2:
                raise blame(NotCliffordError, NOT_HERMITIAN, partial(place_of, instruction, path))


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
        elif objected := objection(item):
            raise blame(*objected, partial(place_of, item, (position, *path)))
    return flush(len(circuit))
