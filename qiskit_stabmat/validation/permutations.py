"""The orders of some qubits that can make two stabilizer groups equal.

Write the generators as rows, so that each qubit has an X column and a Z column. Two groups are
equal, signs aside, just if their columns obey the same linear relations. So a qubit can only go
where the columns are the same sums of those that are placed already. For a unitary, all are sums of
the columns of the inputs, and one step places every qubit. Ties are tried in turn.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import UndecidedError
from ..gf2 import bits, pauli
from ..gf2.elimination import eliminate
from ..gf2.spans import Basis
from ..mixed.damping import Reals
from ..mixed.mixture import Mixture

_MOST_STEPS = 100_000  # Of looking at one qubit. They take about a second.
TIES = "too many orders of its outputs look alike"

Signature = tuple[int | None, int | None, int | None]
"""The placed columns that add up to a qubit's X column, if any do. Then Z, and their sum."""


class _Group:
    """The columns of a state's generators."""

    def __init__(self, state: Mixture, movable: range) -> None:
        self._state, self._movable = state, movable
        columns = bits.transpose(list(map(pauli.vector, state.rows)), 2 * state.n)
        self.columns = list(zip(columns[state.n :], columns, strict=False))

    def span(self, qubits: Sequence[int]) -> Basis:
        return Basis(column for qubit in qubits for column in self.columns[qubit])

    def classes(self, placed: Basis, qubits: Sequence[int]) -> dict[Signature, list[int]]:
        classes = defaultdict(list)
        for qubit in qubits:
            x, z = self.columns[qubit]
            classes[placed.locate(x), placed.locate(z), placed.locate(x ^ z)].append(qubit)
        return classes

    @cached_property
    def profiles(self) -> Reals:
        """For each qubit, the expectations of its flows that touch no other movable one, or 0."""
        rows, n, _ = self._state
        movable = bits.mask(len(self._movable)) << self._movable.start
        x_pivots, z_pivots, rest = eliminate(rows, n, qubits=movable)
        fixed_x, fixed_z, _ = eliminate(list(rest.values()), n)
        places, flows = [], []
        for kind, pivots in enumerate((x_pivots, z_pivots)):
            for qubit, row in pivots.items():
                x, z, _ = pauli.decode(row, n)
                if ((x | z) & movable) == (1 << qubit):
                    places.append((qubit, kind))
                    flows.append(_cleared(pauli.vector(row), fixed_x, fixed_z, n))
        profiles = np.zeros((n, 2))
        values = self._state.expectations(pauli.from_vectors(flows, n))
        for place, value in zip(places, values, strict=True):
            profiles[place] = value
        return profiles


def _cleared(vector: int, x_pivots: dict[int, int], z_pivots: dict[int, int], n: int) -> int:
    """Clear the pivots of a fully reduced subgroup, so that both states name the same element."""
    for offset, pivots in ((n, x_pivots), (0, z_pivots)):
        for qubit in bits.ones((vector >> offset) & bits.mask(n)):
            vector ^= pauli.vector(pivots.get(qubit, 0))
    return vector


class _Placed(NamedTuple):
    """Where some qubits of the first state are in the second, and the span of their columns."""

    places: dict[int, int]
    own: Basis
    other: Basis


def rank(state: Mixture, qubits: Sequence[int]) -> int:
    """Return the number of generators that are left if all other qubits are struck out."""
    return len(_Group(state, range(0)).span(qubits).vectors)


def orders(
    a: Mixture, b: Mixture, movable: range, fixed: Sequence[int], atol: float | None
) -> Iterator[list[int]]:
    """Yield each order that makes the groups equal, up to signs. Other qubits are struck out.

    Movable qubit ``j`` of ``a`` is then movable qubit ``order[j]`` of ``b``. With an ``atol``, no
    qubit goes where its own flows have other expectations.

    Raises:
        UndecidedError: The search takes too long.
    """
    first, second = _Group(a, movable), _Group(b, movable)
    start = _Placed({}, first.span(fixed), second.span(fixed))
    if first.classes(start.own, fixed) != second.classes(start.other, fixed):
        return

    def placing(placed: _Placed, qubit: int, options: list[int]) -> Iterator[_Placed]:
        for option in sorted(options, key=lambda option: option != qubit):
            if (
                atol is None
                or np.abs(first.profiles[qubit] - second.profiles[option]).max() <= atol
            ):
                own, other = placed.own.copy(), placed.other.copy()
                own.extend(first.columns[qubit])
                other.extend(second.columns[option])
                yield _Placed(placed.places | {qubit: option}, own, other)

    pending, steps = [iter([start])], 0
    while pending:
        if (placed := next(pending[-1], None)) is None:
            pending.pop()
            continue
        places, taken = placed.places, set(placed.places.values())
        own = first.classes(placed.own, [qubit for qubit in movable if qubit not in places])
        other = second.classes(placed.other, [qubit for qubit in movable if qubit not in taken])
        if (steps := steps + len(movable) - len(places)) > _MOST_STEPS:
            raise UndecidedError(TIES)
        if any(len(qubits) != len(other[signature]) for signature, qubits in own.items()):
            continue
        for signature in [s for s, qubits in own.items() if len(qubits) == 1 and None not in s]:
            places[own.pop(signature)[0]] = other[signature][0]
        if not own:
            yield [places[qubit] - movable.start for qubit in movable]
            continue
        signature = min(own, key=lambda signature: len(own[signature]))
        pending.append(placing(placed, own[signature][0], other[signature]))
