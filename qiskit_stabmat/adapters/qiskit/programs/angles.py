"""Gates whose angles are parameters: as rotations about Z, and their values at many points."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Parameter, ParameterExpression

from ....circuits.expectations import QuarterTurns
from ....circuits.layers import Layers
from ....circuits.program import Origin, Rotation
from ....core.circuit import Circuit
from ....core.gates import QUARTER_TURN, onto_one_z
from ....core.scalars import LARGEST_SINGLE
from ....gf2 import pauli
from ..gates.standard_gates import ROTATIONS

ROUND_OFF = 1e-12
"""How far an angle may be from a multiple of pi/2, relative to that multiple or to 1."""


def _change_of_basis(axes: str) -> tuple[Circuit, Circuit, int]:
    x, z, _ = pauli.from_letters((letter.upper(), qubit) for qubit, letter in enumerate(axes))
    there, qubit = onto_one_z(x, z, len(axes))
    return there, there.inverse(), qubit


_CHANGES = {axes: _change_of_basis(axes) for gate in ROTATIONS.values() for axes, _ in gate.factors}


class Angles:
    """The distinct angles of one circuit's rotations.

    Attributes:
        origins: For each, the first gate that has it.
    """

    def __init__(self) -> None:
        self._numbers: dict[Any, int] = {}
        self.origins: list[Origin] = []

    def add(self, instruction: Any, qubits: Sequence[int], steps: Layers, origin: Origin) -> bool:
        """Add the steps of a standard gate, if it is a plain rotation. Tell whether it is."""
        if (gate := ROTATIONS.get(instruction.name)) is None:
            return False
        angles = instruction.params
        for axes, which in gate.factors:
            number = self._numbers.setdefault(angles[which], len(self._numbers))
            if number == len(self.origins):
                self.origins.append(origin)
            there, back, place = _CHANGES[axes]
            steps.add_gates(there, qubits)
            steps.add(Rotation(qubits[place], number))
            steps.add_gates(back, qubits)
        return bool(gate.factors)

    def values(self, parameters: Sequence[Any], points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return each angle at each point. A row of ``points`` has a value for each parameter."""
        column_of = {parameter: column for column, parameter in enumerate(parameters)}
        result = np.empty((len(points), len(self._numbers)))
        for angle, number in self._numbers.items():
            if isinstance(angle, Parameter):
                result[:, number] = points[:, column_of[angle]]
            elif isinstance(angle, ParameterExpression):
                # Clifford points have few distinct values, so each is evaluated once.
                own = list(angle.parameters)
                rows = list(map(tuple, points[:, [column_of[p] for p in own]].tolist()))
                known = {row: _evaluated(angle, own, row) for row in set(rows)}
                result[:, number] = list(map(known.__getitem__, rows))
            else:
                result[:, number] = angle
        return result


def _evaluated(angle: Any, parameters: list[Any], values: Sequence[float]) -> float:
    try:
        return float(angle.bind(dict(zip(parameters, values, strict=True))))
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        return math.nan


def quarter_turns(angles: NDArray[np.float64]) -> tuple[QuarterTurns, NDArray[np.bool_]]:
    """Return the nearest multiples of pi/2, and where the angles are not those multiples."""
    with np.errstate(all="ignore"):
        counts = np.rint(angles / QUARTER_TURN)
        nearest = counts * QUARTER_TURN
        is_near = np.abs(angles - nearest) <= ROUND_OFF * np.clip(np.abs(nearest), 1, 1e3)
        is_single = (nearest.astype(np.float32) == angles) & (np.abs(angles) < LARGEST_SINGLE)
        is_exact = is_single | (is_near & (np.abs(angles) < 1e6))
    return (np.where(is_exact, counts, 0) % 4).astype(np.uint8), ~is_exact
