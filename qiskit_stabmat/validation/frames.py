"""The Pauli corrections that could make one process equal to another.

Take a stabilizer ``g`` that the source's Choi state has, or a check of the candidate's output code.
Carried back through the candidate, ``g`` times some of its measurements must be certain::

    g = (-1)**(c + m[j] + m[k] + ...)

Reduced on the outputs, each ``g`` has a pivot, and so a *dual*: one X or Z there, which negates no
other. The correction for a measurement is the product of the duals of all ``g`` that have it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product

from ..adapters.circuit_inputs import CircuitInput
from ..adapters.gadgets import Gadget, ProgramInput
from ..circuits.cases import Case
from ..circuits.logic import Parity
from ..circuits.observables import Observables
from ..circuits.program import Feedback
from ..core.gates import letters_of, sparse_label
from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import eliminate
from ..gf2.spans import combination
from ..mixed.damping import Damping
from ..mixed.mixture import Mixture

TRIED_CASES = 4
_FREE_BITS = 6
"""With up to so many choices of where a detector joins the corrections, each is tried."""

Frame = dict[int | None, tuple[int, int]]
"""The X and Z parts of the correction for each measurement, and for None of the constant one."""


def measurements_of(gadget: Gadget) -> Sequence[Parity]:
    """Return the bits that a frame may read."""
    circuit = gadget.circuit
    if isinstance(circuit, ProgramInput) or not isinstance(circuit, CircuitInput):
        return ()
    return circuit.names.measurements().parities if circuit.measures() else ()


def corrected(gadget: Gadget, frame: Frame, measurements: Sequence[Parity]) -> Gadget:
    """Append the corrections to a circuit, as feedback."""
    feedback = [
        Feedback(Parity((), 1) if j is None else measurements[j], letters_of(*parts))
        for j, parts in frame.items()
    ]
    return gadget.with_steps([*gadget.program.steps, *feedback]) if frame else gadget


def labels_of(frame: Frame) -> dict[int | None, str]:
    """Write each correction as a sparse label."""
    return {j: sparse_label(*parts) for j, parts in frame.items()}


def frames(wanted: Mixture, candidate: Gadget, measurements: Sequence[Parity]) -> Iterator[Frame]:
    """Yield frames that give a process the stabilizers of a Choi state, the likeliest first."""
    shots = ProgramInput(candidate.choi.program).cases(candidate.conditions, measurements)
    seen = []
    for case in shots.cases[:TRIED_CASES]:
        for frame in _Solver(wanted, candidate, case, measurements).frames():
            if frame not in seen:
                seen.append(frame)
                yield frame


class _Solver:
    """The equations for one case. A *choice* has, for each ``g``, the mask of its bits.

    The bits are the measurements, and then the conditions, which are 0 and so cost nothing.
    """

    def __init__(
        self, wanted: Mixture, candidate: Gadget, case: Case, measurements: Sequence[Parity]
    ) -> None:
        self._wanted, self._candidate, self._program = wanted, candidate, case.program
        self._measured, self._bits = len(measurements), [*measurements, *case.conditions]
        outputs = candidate.ends.outputs
        x_pivots, z_pivots, _ = eliminate(wanted.rows, wanted.n, qubits=bits.mask(outputs.size))
        self._rows = [*x_pivots.values(), *z_pivots.values()]
        self._checked = outputs.qubits[outputs.size :]
        self._count = len(self._rows) + len(self._checked)
        # The dual of an X pivot is Z, and that of a Z pivot or a check is X.
        self._z_duals = [outputs.qubits[j] for j in x_pivots]
        self._x_duals = [*(outputs.qubits[j] for j in z_pivots), *self._checked]

    def frames(self) -> Iterator[Frame]:
        """Yield the frame without noise. With noise, measurements that agreed may differ."""
        places = list(range(len(self._bits)))
        if (solved := self._solved(places)) is None:
            return
        latest, detectors = solved
        yield self._frame(latest, by_noise=False)
        if not (self._wanted.signs.is_noisy or self._carried([], self._bits, True).hits):
            return
        yield self._frame(latest, by_noise=True)
        places[: self._measured] = reversed(places[: self._measured])
        if earliest := self._solved(places):
            yield self._frame(earliest[0], by_noise=False)
        if len(detectors) * self._count <= _FREE_BITS:
            for extra in product(range(1 << len(detectors)), repeat=self._count):
                choice = [a ^ combination(detectors, b) for a, b in zip(latest, extra, strict=True)]
                yield self._frame(choice, by_noise=True)

    def _carried(self, readers: Sequence[int], alone: Sequence[Parity], noisy: bool) -> Observables:
        """Carry back each ``g`` times the bits that ``readers`` give it, and some bits alone."""
        observables, n = Observables(self._program, noisy), self._wanted.n
        xs = bits.transpose([pauli.x_part(row, n) for row in self._rows], n)
        zs = bits.transpose([pauli.z_part(row, n) for row in self._rows], n)
        for qubit, x, z in zip(self._candidate.choi.qubits, xs, zs, strict=True):
            observables.x[qubit], observables.z[qubit] = x, z
        for place, qubit in enumerate(self._checked, len(self._rows)):
            observables.z[qubit] = 1 << place
        for mask, parity in zip(readers, self._bits, strict=False):
            observables.multiply_by(mask, parity)
        for place, parity in enumerate(alone, self._count):
            observables.multiply_by(1 << place, parity)
        observables.carry()
        return observables

    def _solved(self, places: list[int]) -> tuple[list[int], list[int]] | None:
        """Return a choice that prefers the bits listed last, and the detectors, if there is one."""
        count, width = self._count, self._count + len(places)
        coins = self._carried([], [self._bits[j] for j in places], noisy=False).coins
        certain = linalg.null_vectors(linalg.reduced(coins, width), width)
        # A pivot is the highest place in its row, so a coin with a g as its pivot reads no bit.
        if any(place not in certain for place in range(count)):
            return None
        masks = bits.select([mask >> count for mask in certain.values()], len(places), places)
        return masks[:count], [mask for mask in masks[count:] if mask & bits.mask(self._measured)]

    def _frame(self, choice: list[int], by_noise: bool) -> Frame:
        """Find the constants. ``by_noise``, each ``g`` gets the sign that it has more often."""
        readers, n = bits.transpose(choice, len(self._bits)), self._wanted.n
        carried = self._carried(readers, (), by_noise)
        negated = carried.negated ^ bits.from_flags(pauli.sign_array(self._rows, n).tolist())
        if by_noise:
            own = Damping(self._count, carried.hits).generator_factors()
            for factors in (own, self._wanted.expectations(self._rows)):
                negated ^= bits.from_flags((factors < 0).tolist())

        n = self._candidate.program.n
        vectors = linalg.product([negated, *readers[: self._measured]], self._duals, 2 * n)
        keys = [None, *range(self._measured)]
        return {
            key: (vector >> n, vector & bits.mask(n))
            for key, vector in zip(keys, vectors, strict=True)
            if vector
        }

    @cached_property
    def _duals(self) -> list[int]:
        """The vector of each dual on the circuit's own qubits, which is before the decoder."""
        n = self._candidate.program.n
        x, z = [0] * n, [0] * n
        for place, qubit in enumerate(self._z_duals):
            z[qubit] |= 1 << place
        for place, qubit in enumerate(self._x_duals, len(self._z_duals)):
            x[qubit] |= 1 << place
        self._candidate.ends.outputs.encoding(n).conjugate(x, z)
        return bits.transpose([*z, *x], self._count)
