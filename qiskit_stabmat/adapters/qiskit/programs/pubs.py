"""The results of one PUB: each observable, or the shots, at each point.

The circuit is read once, with a step for each rotation that has a parameter. A point then takes the
first of these ways that is open to it:

1. It shares one backward pass with the other points.
2. It gets a pass of its own, if the twirl is adapted or the feedback is more than Paulis.
3. It is bound and read anew, if its gates can be Cliffords only together.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, reduce
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....circuits.expectations import BLOCK, at_point, expectations
from ....circuits.program import Program, blame, is_straight
from ....circuits.pruning import final_measurements
from ....circuits.straightening import straightened
from ....errors import NEEDS_A_SIMULATOR, NotCliffordError, StabmatError, warn
from ....gf2 import bits, pauli
from ....gf2.bits import Bits
from ....keywords import Twirl
from ....machine import memory
from ....machine.progress import tracked
from ....mixed.damping import Reals
from ...circuit_inputs import WithinTheStack, one_shot
from ...observables import Sums, as_array, read_sums
from .angles import Angles, quarter_turns
from .reader import program_of

ROUNDING = 1e-9
"""How far all gates together may be from Cliffords, before that is no longer round-off."""
_VALUE_BYTES = 48  # A value, its standard deviation, and the indices that sort it.
_ENTRIES = 1 << 22  # The most angles or terms, times points, that are held at once.


def evaluate(pub: Points, observables: Any) -> Reals:
    """Return the values in the shape to which the observables and the bindings broadcast."""
    circuit, bindings = pub.circuit, pub.bindings
    count = math.prod(np.broadcast_shapes(bindings.shape, observables.shape))
    memory.require(_VALUE_BYTES * count, cure="That is for the values. Run several smaller PUBs.")
    entries, shape = as_array(observables)
    sums = read_sums(entries, shape, None, circuit.num_qubits, None)
    if "measure" in circuit.count_ops():
        pub.warn_if_measured(sums)
    if not (circuit.num_parameters or bindings.shape):
        return pub.without_parameters(sums).reshape(shape)
    # For each value, which point and which observable it has.
    numbers = (np.arange(np.prod(s, dtype=int)).reshape(s) for s in (bindings.shape, shape))
    point_of, sum_of = np.broadcast_arrays(*numbers)
    result = np.empty(point_of.shape)
    if not result.size:
        return result
    point_of, sum_of, flat = point_of.reshape(-1), sum_of.reshape(-1), result.reshape(-1)

    # Points that have the same observables go together, and take only the Paulis of those.
    places = np.lexsort((sum_of, point_of)).reshape(bindings.size, -1)
    groups: dict[bytes, list[int]] = {}
    for point, own in enumerate(places):
        groups.setdefault(sum_of[own].tobytes(), []).append(point)
    blocks = []
    for points in groups.values():
        chosen = sums if len(groups) == 1 else sums.only(sum_of[places[points[0]]])
        held = max(1, len(chosen.members), len(pub.angles.origins))
        step = max(1, min(BLOCK // len(chosen.rows), _ENTRIES // held)) if pub.is_shared else 1
        blocks += [(chosen, points[start : start + step]) for start in range(0, len(points), step)]
    for chosen, points in tracked(blocks, "Estimating"):
        flat[places[points]] = pub.values(chosen, points)
    return result


def sample(
    pub: Points,
    registers: Sequence[Sequence[int]],
    shots: int,
    seed: np.random.Generator | int | None,
) -> list[Bits]:
    """Return the packed shots of each register, which lists its bits, at each point."""
    from ...stim import sampling

    shape, sizes = (*pub.bindings.shape, shots), [bits.byte_count(len(r)) for r in registers]
    memory.require(math.prod(shape) * sum(sizes), cure="That is for the shots. Ask for fewer.")
    arrays = [np.empty((*shape, size), np.uint8) for size in sizes]
    for point, index in enumerate(np.ndindex(pub.bindings.shape)):
        with pub.blaming(point), WithinTheStack():
            program, rng = pub.program_at(point), np.random.default_rng(seed)
            sampling.sample(program, registers, [array[index] for array in arrays], rng)
    return arrays


def _expectations(program: Program, sums: Sums) -> Reals:
    with WithinTheStack():
        return straightened(program, one_shot).expectations(sums.rows, program.n)


class Points:
    """One circuit at many points.

    Attributes:
        circuit: The circuit.
        bindings: The points.
        is_shared: Whether points can share a pass.
    """

    def __init__(self, circuit: Any, model: Any, twirl: Twirl, bindings: Any) -> None:
        self.circuit, self._model, self._twirl = circuit, model, twirl
        self._parameters, self._shape = list(circuit.parameters), bindings.shape
        self.bindings = bindings
        self.angles, self._has_warned = Angles(), False
        self._program = program = self._read(circuit, self.angles if self._parameters else None)
        if not self._parameters:
            program.require_readable()
        self.is_shared = (
            program.is_readable and not program.is_adapted and is_straight(program.steps)
        )
        if program.is_readable and program.distance > ROUNDING:
            warn(
                f"The circuit's fixed angles are up to {program.distance:.1g} from those of "
                "Cliffords, and are rounded. Write them with all digits, as np.pi / 2."
            )

    @cached_property
    def _points(self) -> Reals:
        values: Reals = self.bindings.as_array(self._parameters)
        return values.reshape(self.bindings.size, len(self._parameters))

    def _read(self, circuit: Any, angles: Angles | None) -> Program:
        model = None
        if self._model is not None:
            from ..noise.models import Model

            model = Model(self._model, self._twirl, circuit)
        with WithinTheStack():
            program = program_of(circuit, model=model, angles=angles)
        if model is not None and program.is_readable and not self._has_warned:
            model.give_warnings()
            self._has_warned = True
        return program

    def warn_if_measured(self, sums: Sums) -> None:
        """Say so if an observable is on a qubit whose last step is a measurement."""
        n, both = self._program.n, reduce(or_, sums.rows, 0)
        support = pauli.x_part(both, n) | pauli.z_part(both, n)
        final = final_measurements(self._program.steps).values()
        if measured := [qubit for qubit in final if bits.bit(support, qubit)]:
            warn(
                f"The circuit ends by measuring qubit {min(measured)}, so the values are those "
                "after that, and any X or Y there gives 0. For those before it, pass "
                "circuit.remove_final_measurements(inplace=False)."
            )

    def without_parameters(self, sums: Sums) -> Reals:
        """Return each sum, for a circuit that has just one point."""
        return sums.values(_expectations(self._program, sums))

    def values(self, sums: Sums, points: Sequence[int]) -> Reals:
        """Return each sum at each of some points."""
        angles = self.angles.values(self._parameters, self._points[points])
        counts, is_off = quarter_turns(angles)
        is_exact = (is_off.sum(axis=1) == 0) & self._program.is_readable
        table = np.empty((len(points), len(sums.rows)))
        if self.is_shared and is_exact.any():
            table[is_exact] = expectations(self._program, sums.rows, counts[is_exact])
        for j in np.flatnonzero(~(is_exact & self.is_shared)).tolist():
            with self.blaming(points[j]):
                table[j] = _expectations(self.program_at(points[j]), sums)
        return sums.values(table)

    def program_at(self, point: int) -> Program:
        """Return the program at one point."""
        if not self._parameters:
            return self._program
        (angles,) = self.angles.values(self._parameters, self._points[[point]])
        counts, is_off = quarter_turns(angles)
        if is_off.any() or not self._program.is_readable:
            return self._bound(point, angles, is_off)
        return at_point(self._program, counts.tolist())

    @contextmanager
    def blaming(self, point: int) -> Iterator[None]:
        """Make an error say which point it is about."""
        try:
            yield
        except StabmatError as error:
            if not self._parameters:
                raise
            index = tuple(map(int, np.unravel_index(point, self._shape)))
            raise error.within(f"point {index[0] if len(index) == 1 else index or 0}") from None

    def _bound(self, point: int, angles: Reals, is_off: NDArray[np.bool_]) -> Program:
        """Read the circuit at one point. Gates that are no Cliffords may still make one."""

        def refusal() -> StabmatError:
            first = int(is_off.argmax())
            cause = (
                f"has the angle {float(angles[first])!r} at this point, so is not a Clifford gate"
            )
            error = blame(NotCliffordError, (cause, ""), self.angles.origins[first])
            return error.changed(
                cures=["Give it a multiple of pi/2, with all digits", NEEDS_A_SIMULATOR]
            )

        if not np.isfinite(angles).all():
            is_off = ~np.isfinite(angles)
            raise refusal()
        program = self._read(self.circuit.assign_parameters(self._points[point]), None)
        if program.is_readable and program.distance <= self._program.distance + ROUNDING:
            return program
        if is_off.any() and self._program.is_readable:
            raise refusal()
        program.require_readable()
        if is_off.any():
            raise refusal()
        warn(
            f"At point {point}, angles that are {program.distance:.1g} from Cliffords are rounded."
        )
        return program
