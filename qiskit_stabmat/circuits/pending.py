"""Gates that are Cliffords only together, as a transpiler leaves them, read in linear time.

What is not yet a Clifford stays *pending*: a 2 x 2 matrix on a qubit, after a 4 x 4 on a pair.
Later gates are multiplied into it. When a gate joins a pair to a third qubit, the pair is split::

    pair = kron(a, b) @ C

Up to Cliffords on single qubits there are only 20 candidates for ``C``, and at most one fits.
``C`` is then done with, and ``a`` and ``b`` stay pending. Each is dropped once it is a Clifford.
"""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ..core.circuit import Circuit, Gate
from ..mixed.channels import Channel
from ..mixed.twirls import conjugated
from .simulation import BASIC_MATRICES, Matrix, evolve

PENDING_ATOL = 1e-11
"""The round-off that a transpiler leaves in a block. Any stray angle beyond it stays pending."""

_WIDEST_NOISE = 4
_IDENTITY = np.eye(2, dtype=complex)


class StuckError(Exception):
    """Pending gates that are no Clifford. ``suspect`` is the first of them that is none alone."""

    def __init__(self, suspect: int) -> None:
        self.suspect = suspect


class _Pair(NamedTuple):
    low: int
    high: int
    matrix: Matrix


class Pending:
    """Takes gates on one or two qubits as matrices, and gives out basic gates."""

    def __init__(self, n: int) -> None:
        self._done, self._phase = Circuit(n), 1 + 0j
        self._locals: dict[int, Matrix] = {}
        self._pairs: dict[int, _Pair] = {}
        self._suspects: dict[int, int] = {}  # For each qubit, the first among its pending gates.

    def holds(self, qubits: Iterable[int] | None = None) -> bool:
        """Tell whether anything is pending on some qubits, or on any."""
        if qubits is None:
            return bool(self._locals or self._pairs)
        return any(qubit in self._locals or qubit in self._pairs for qubit in qubits)

    def take(self) -> Circuit:
        """Return the gates that are done with since the last call."""
        done, self._done = self._done, Circuit(self._done.num_qubits)
        done.add_phase(cmath.phase(self._phase))
        self._phase = 1 + 0j
        return done

    def extend(self, part: Circuit, qubits: Sequence[int]) -> None:
        """Apply a Clifford, for which nothing may stay pending on its qubits."""
        self.settle(qubits)
        self._done.extend(part, qubits)

    def multiply(self, matrix: Matrix, qubits: Sequence[int], suspect: int | None) -> None:
        """Apply a gate on up to two qubits. One that may be no Clifford has a number."""
        if len(qubits) == 1:
            earlier = self._locals.get(qubits[0])
            self._locals[qubits[0]] = matrix if earlier is None else matrix.dot(earlier)
        elif len(qubits) == 2:
            self._join(matrix, *qubits)
        elif not qubits:
            self._phase *= complex(matrix[0, 0])
        else:
            raise StuckError(suspect or 0)
        if suspect is not None:
            for qubit in qubits:
                self._suspects.setdefault(qubit, suspect)

    def settle(self, qubits: Iterable[int] | None = None) -> None:
        """Give out all that is pending on some qubits or on all, which must be a Clifford."""
        qubits = {*self._locals, *self._pairs} if qubits is None else qubits
        if stuck := [qubit for qubit in qubits if not self._try_to_settle(qubit)]:
            raise self._stuck(stuck)

    def settle_up_to_phases(self, qubit: int) -> tuple[float, float]:
        """Settle a qubit that is about to be measured, on which ``diag(a, b) @ C`` may be pending.

        ``C`` is a Clifford, and is given out. The angles of ``a`` and ``b`` are returned.
        """
        if self._try_to_settle(qubit):
            return 0, 0
        if qubit not in self._pairs:
            words, adjoints = _one_qubit_cliffords()
            rests = self._locals[qubit] @ adjoints
            best = int(np.abs(rests[:, 0, 1]).argmin())
            if abs(rests[best, 0, 1]) <= PENDING_ATOL:
                self._drop(qubit, words[best])
                return cmath.phase(rests[best, 0, 0]), cmath.phase(rests[best, 1, 1])
        raise self._stuck([qubit])

    def ahead(
        self, error: Channel, qubits: Sequence[int], may_twirl: bool
    ) -> tuple[Channel, Sequence[int]]:
        """Return the channel ``U^-1 E U`` and its qubits, where ``U`` is the pending gates.

        It acts before them as the error ``E`` does after them. Unless ``may_twirl``, it must be a
        mixture of Paulis.
        """
        stuck = [qubit for qubit in qubits if not self._try_to_settle(qubit)]
        if not stuck:
            return error, qubits
        pairs = {pair.low: pair for qubit in stuck if (pair := self._pairs.get(qubit))}.values()
        touched = list(dict.fromkeys([*qubits, *(q for pair in pairs for q in pair[:2])]))
        if (n := len(touched)) <= _WIDEST_NOISE and error.width == 2 * len(qubits):
            factors = [(pair.matrix, list(map(touched.index, pair[:2]))) for pair in pairs]
            factors += [(self._locals.get(q, _IDENTITY), [j]) for j, q in enumerate(touched)]
            moved = conjugated(error, evolve(factors, n), PENDING_ATOL)
            if moved.chi is None or may_twirl:
                return moved, touched
        raise self._stuck(stuck)

    def _stuck(self, qubits: Iterable[int]) -> StuckError:
        near = [q for qubit in qubits for q in self._pairs.get(qubit, (qubit, qubit))[:2]]
        return StuckError(min((self._suspects[q] for q in near if q in self._suspects), default=0))

    def _join(self, matrix: Matrix, low: int, high: int) -> None:
        pair = self._pairs.get(low)
        if pair is None or pair is not self._pairs.get(high):
            for qubit in (low, high):
                if not self._try_to_settle(qubit) and qubit in self._pairs:
                    raise self._stuck([qubit])
            pair = None
        elif pair.low != low:  # The gate has its qubits the other way round.
            low, high, matrix = high, low, matrix[[0, 2, 1, 3]][:, [0, 2, 1, 3]]
        if low in self._locals or high in self._locals:
            on_low, on_high = (self._locals.pop(qubit, _IDENTITY) for qubit in (low, high))
            matrix = matrix.dot(_kron(on_high, on_low))
        if pair is not None:
            matrix = matrix.dot(pair.matrix)
        self._pairs[low] = self._pairs[high] = _Pair(low, high, matrix)

    def _try_to_settle(self, qubit: int) -> bool:
        """Give out what is a Clifford on a qubit, and tell whether nothing stays pending on it."""
        if (pair := self._pairs.get(qubit)) is not None:
            if (split := _split(pair.matrix.tobytes())) is None:
                return False
            gates, *factors = split
            members = pair.low, pair.high
            self._done.gates += [(name, members[a], members[b]) for name, a, b in gates]
            suspects = [self._suspects[q] for q in members if q in self._suspects]
            for member, factor in zip(members, factors, strict=True):
                del self._pairs[member]
                self._locals[member] = self._locals.get(member, _IDENTITY).dot(factor)
                if suspects:  # The stray part of one qubit may have moved to the other.
                    self._suspects[member] = min(suspects)
        if (matrix := self._locals.get(qubit)) is not None:
            if (nearest := _as_clifford(matrix.tobytes())) is None:
                return False
            self._phase *= nearest[1]
            self._drop(qubit, nearest[0])
        return True

    def _drop(self, qubit: int, word: Sequence[str]) -> None:
        self._done.gates += [(name, qubit, qubit) for name in word]
        del self._locals[qubit]
        self._suspects.pop(qubit, None)


def _kron(high: Matrix, low: Matrix) -> Matrix:
    """Do what ``np.kron`` does, in a tenth of its time."""
    return (high[:, None, :, None] * low[:, None, :]).reshape(4, 4)


@cache
def _one_qubit_cliffords() -> tuple[list[list[str]], Matrix]:
    """List the gates of the 24, and the adjoints of their matrices."""
    # These permute the axes, and a Pauli signs them.
    orders = ["", "h", "s", "h s", "s h", "h s h"]
    words = [f"{order} {sign}".split() for order in orders for sign in ("", "x", "y", "z")]
    matrices = [evolve([(BASIC_MATRICES[name], [0]) for name in word], 1) for word in words]
    return words, np.array(matrices).conj().swapaxes(1, 2)


@cache
def _two_qubit_classes() -> tuple[list[list[Gate]], Matrix]:
    """List the gates of the 20 candidates, and the adjoints of their matrices."""
    to_z = [[], ["h"], ["sdg", "h"]]  # Each takes one of the three axes to Z.
    plain: list[list[Gate]] = [[]]
    for first in to_z:
        for second in to_z:
            axes = [(name, q, q) for q, word in enumerate((first, second)) for name in word]
            plain.append([*axes, ("cz", 0, 1)])
    circuits = [*plain, *([*gates, ("swap", 0, 1)] for gates in plain)]
    matrices = [
        evolve([(BASIC_MATRICES[name], sorted({a, b})) for name, a, b in gates], 2)
        for gates in circuits
    ]
    return circuits, np.array(matrices).conj().swapaxes(1, 2)


@lru_cache(maxsize=4096)
def _as_clifford(data: bytes) -> tuple[list[str], complex] | None:
    """Return the gates and the phase of a 2 x 2 matrix, if it is a Clifford."""
    words, adjoints = _one_qubit_cliffords()
    rests = (adjoints.reshape(-1, 2) @ np.frombuffer(data, complex).reshape(2, 2)).reshape(-1, 4)
    best = int(np.abs(rests[:, 0] + rests[:, 3]).argmax())
    a, b, c, d = rests[best].tolist()
    if max(abs(b), abs(c), abs(a - d), abs(abs(a) - 1)) <= PENDING_ATOL:
        return words[best], (a + d) / abs(a + d)
    return None


@lru_cache(maxsize=4096)
def _split(data: bytes) -> tuple[list[Gate], Matrix, Matrix] | None:
    """Write a 4 x 4 matrix as ``kron(high, low) @ C``. Return the gates of C, low and high."""
    circuits, adjoints = _two_qubit_classes()
    rests = np.frombuffer(data, complex).reshape(4, 4) @ adjoints
    # With the indices of each qubit side by side, a Kronecker product is an outer product. Of all
    # such matrices with the same norm, one of rank 1 has the largest square.
    outers = rests.reshape(-1, 2, 2, 2, 2).swapaxes(2, 3).reshape(-1, 4, 4)
    squares = outers @ outers.conj().swapaxes(1, 2)
    outer = outers[best := int((np.abs(squares) ** 2).sum(axis=(1, 2)).argmax())]
    row, column = divmod(int(np.abs(outer).argmax()), 4)
    on_high, on_low = _unitary(outer[:, column]), _unitary(outer[row])
    if on_high is None or on_low is None:
        return None
    product = np.multiply.outer(on_high.reshape(4), on_low.reshape(4))
    if not (overlap := np.vdot(product, outer)):
        return None
    phase = overlap / abs(overlap)
    if not np.abs(phase * product - outer).max() <= PENDING_ATOL:
        return None
    return circuits[best], phase * on_low, on_high


def _unitary(entries: Matrix) -> Matrix | None:
    """Snap a multiple of a unitary to determinant 1, so that round-off does not grow with depth."""
    a, b, c, d = entries.tolist()
    if not abs(root := cmath.sqrt(a * d - b * c)) > 0.1:  # In a true product it is 0.5 or more.
        return None
    top, bottom = a / root + (d / root).conjugate(), c / root - (b / root).conjugate()
    norm = abs(complex(abs(top), abs(bottom)))
    top, bottom = top / norm, bottom / norm
    return np.array([[top, -bottom.conjugate()], [bottom, top.conjugate()]])
