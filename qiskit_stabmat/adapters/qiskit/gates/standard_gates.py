"""Which of Qiskit's standard gates are Cliffords, and their basic gates."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from qiskit.circuit.library import get_standard_gate_name_mapping

from ....circuits import synthesis
from ....core.circuit import GATE_ROUND_OFF, Circuit
from ....core.scalars import meant_angle

NAMES = frozenset(get_standard_gate_name_mapping())
FIXED_CLIFFORDS = frozenset(
    {"id", "x", "y", "z", "h", "s", "sdg", "sx", "sxdg"}
    | {"cx", "cy", "cz", "swap", "iswap", "dcx", "ecr"}
)


class Rotations(NamedTuple):
    """What a standard gate with angles is.

    Attributes:
        step: It is a Clifford whenever all its angles are multiples of this.
        factors: Up to a phase it is these Pauli rotations, first to last, if any are listed. Each
            has the axis on each qubit, and which of the gate's angles it takes.
    """

    step: float
    factors: tuple[tuple[str, int], ...] = ()


_AXES = {"p": "z", "u1": "z"} | {f"r{a}": a for a in ("x", "y", "z", "xx", "yy", "zz", "zx")}
ROTATIONS = (
    {name: Rotations(math.pi / 2, ((axes, 0),)) for name, axes in _AXES.items()}
    | dict.fromkeys(["u", "u3"], Rotations(math.pi / 2, (("z", 2), ("y", 0), ("z", 1))))
    | dict.fromkeys(["r", "u2"], Rotations(math.pi / 2))
    | dict.fromkeys(["crx", "cry", "crz", "cp", "cu1"], Rotations(math.pi))
)
# Qiskit's standard gates that have no parameters, by name and width, once they have been met.
_fixed_gates: dict[tuple[str, int], Circuit | None] = {}
_exact_gates: dict[tuple[Any, ...], Circuit] = {}  # By name and angles.
_KEPT_GATES = 4096


def is_exact(instruction: Any) -> bool:
    """Tell, from its name and its angles alone, whether a gate is a Clifford to round-off."""
    if (gate := ROTATIONS.get(instruction.name)) is None:
        return instruction.name in FIXED_CLIFFORDS
    for angle in instruction.params:
        if not abs(angle) < 1e3 or abs(math.remainder(angle, gate.step)) > GATE_ROUND_OFF:
            return False
    return True


def if_exact(instruction: Any) -> Circuit | None:
    """Translate a standard gate on one or two qubits, if it is a Clifford to round-off."""
    key = instruction.name, *instruction.params
    if (known := _exact_gates.get(key)) is not None:
        return known
    if instruction.is_parameterized() or not is_exact(instruction):
        return None
    if (gates := translated(instruction)) is None or gates.error:
        return None
    if len(_exact_gates) < _KEPT_GATES:
        _exact_gates[key] = gates
    return gates


def matrix_of(instruction: Any) -> Any:
    """Return a standard gate's matrix, if it has one, at the angles that are meant."""
    matrix, angles = instruction.matrix, instruction.params
    if matrix is None or not angles or (meant := list(map(meant_angle, angles))) == angles:
        return matrix
    return get_standard_gate_name_mapping()[instruction.name].base_class(*meant).to_matrix()


def translated(instruction: Any) -> Circuit | None:
    """Translate a standard gate whose parameters are bound, if it is a Clifford."""
    if angles := instruction.params:
        result = synthesis.from_matrix(matrix_of(instruction))
        if result and (off := sum([abs(math.remainder(a, math.pi / 2)) for a in angles])):
            return replace(result, round_off=off)
        return result
    key = instruction.name, len(instruction.qubits)
    if key not in _fixed_gates:
        matrix = instruction.matrix  # Those without one are wide, and no Cliffords.
        _fixed_gates[key] = None if matrix is None else synthesis.from_matrix(matrix)
    return _fixed_gates[key]
