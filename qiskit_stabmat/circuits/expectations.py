"""The expectations of many Paulis, at many values of the parameters, in one backward pass.

Each pair of a point and a Pauli is one observable of :mod:`.observables`. At the start of the
circuit it is 0 if any coin flip has touched it. Otherwise it is its sign times the factors of the
errors that it has met. No elimination is needed.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..core.circuit import Circuit
from ..gf2 import bits, pauli
from ..machine.progress import tracked
from ..mixed.damping import Damping, Reals
from . import program as steps
from .observables import Observables
from .program import FlatStep, Program

BLOCK = 1 << 14
"""The most observables in one pass. Its masks stay in cache, and its memory is bounded."""

QuarterTurns = NDArray[np.uint8]
"""For each point, each angle in units of pi/2, from 0 to 3."""

_ONE_POINT = np.zeros((1, 0), np.uint8)


def expectations(program: Program, rows: Sequence[int], points: QuarterTurns = _ONE_POINT) -> Reals:
    """Return the expectation of each Pauli (a column) at each point, for a straight program."""
    result = np.empty((len(points), len(rows)))
    at_once = max(1, BLOCK // max(1, len(rows)))
    blocks = [
        (slice(first, first + at_once), slice(start, start + BLOCK))
        for first in range(0, len(points), at_once)
        for start in range(0, len(rows), BLOCK)
    ]
    for some_points, some_rows in tracked(blocks, "Finding the expectation values"):
        block = result[some_points, some_rows]
        observables = carried(program, rows[some_rows], points[some_points])
        random = observables.random()
        observables.warn_of_sweep_bits(ignored=random)
        is_random, is_negated = bits.unpack([random, observables.negated], block.size)
        values = np.where(is_random, 0.0, 1.0 - 2 * is_negated)
        if observables.hits and values.any():
            values *= Damping(block.size, observables.hits).generator_factors()
        block[...] = values.reshape(block.shape)
    return result


def carried(
    program: Program,
    rows: Sequence[int],
    points: QuarterTurns = _ONE_POINT,
    qubits: Sequence[int] | None = None,
) -> Observables:
    """Carry Paulis on some qubits, or on all, back to the start. Their signs are ignored.

    Bit ``p * len(rows) + r`` of each mask is row ``r`` at point ``p``.
    """
    observables, count = Observables(program, with_noise=True), len(rows)
    qubits = range(program.n) if qubits is None else qubits
    columns = bits.transpose(list(map(pauli.vector, rows)), 2 * len(qubits))
    if len(points) > 1:
        each_point = bits.mask(count * len(points)) // bits.mask(count)  # A 1 for its first row.
        columns = [column * each_point for column in columns]
    for qubit, z, x in zip(qubits, columns, columns[len(qubits) :], strict=False):
        observables.z[qubit], observables.x[qubit] = z, x
    if points.size:
        with_s, with_z = (bits.pack(((points.T >> j) & 1).repeat(count, axis=1)) for j in (0, 1))
        observables.rotations = list(zip(with_s, with_z, strict=True))
    observables.carry()
    return observables


def at_point(program: Program, quarter_turns: Sequence[int]) -> Program:
    """Return the program with gates in place of its turns."""

    def bound(step: FlatStep) -> FlatStep:
        if type(step) is not steps.Rotation:
            return step
        gates = [("s", step.qubit, step.qubit)] * quarter_turns[step.angle]
        return steps.Gates(Circuit(program.n, gates))

    return program._replace(steps=steps.replaced(program.steps, bound))
