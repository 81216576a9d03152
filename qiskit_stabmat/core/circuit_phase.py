"""One exact amplitude of a Clifford circuit, which fixes its global phase.

The state is carried through the gates in the CH-form of Bravyi, Browne, Calpin, Campbell, Gosset
and Howard: a phase times ``U H(v) |s>``, where ``U`` is made of CX, CZ and S and so fixes ``|0>``.
H costs O(n) word operations and any other gate O(1), however long the circuit is.
"""

from collections.abc import Iterable, Sequence

from ..gf2 import bits, linalg, pauli
from . import planes
from .circuit import Circuit, Gate
from .reduction import Anchor, reduce_matrix
from .scalars import unit

PLANES_QUBITS = 11
"""Up to here :mod:`.planes` is the quicker way."""
_X_OR_Z = {"x": [True], "y": [False, True], "z": [False]}  # Whether each factor is X, in order.


def anchor_of(circuit: Circuit, matrix: bool) -> Anchor:
    """Find a nonzero amplitude of the circuit applied to ``|0>``: column 0 of its matrix."""
    n = circuit.num_qubits
    follow = planes.one_amplitude if n <= PLANES_QUBITS else _one_amplitude
    index, eighths = follow(circuit.gates, n)
    if matrix:
        index <<= n  # The row is the high half of an entry's index.
    return Anchor(unit(eighths + circuit.eighths, circuit.remainder), index)


def _one_amplitude(gates: Iterable[Gate], n: int) -> tuple[int, int]:
    state = CHForm(n)
    f, g, m, turns = state.f, state.g, state.m, state.turns
    # H is the dear gate, so it waits on its qubit for as long as other gates can pass it.
    waits = [0] * n
    for name, a, b in gates:
        if name == "h":
            waits[a] ^= 1
        elif name == "cx" or name == "cz":
            # Each qubit feels the gate as X or as Z, and a waiting H exchanges the two.
            a_as_x, b_as_x = waits[a], waits[b] != (name == "cx")
            if a_as_x and b_as_x:
                state.hadamard(a)
                waits[a] = 0
            elif a_as_x:
                a, b, b_as_x = b, a, True
            if b_as_x:
                turns[a] = (turns[a] + turns[b] + 2 * (m[a] & f[b]).bit_count()) % 4
                g[b] ^= g[a]
                f[a] ^= f[b]
                m[a] ^= m[b]
            else:
                m[a] ^= g[b]
                m[b] ^= g[a]
        elif name == "s" or name == "sdg":
            if waits[a]:
                state.hadamard(a)
                waits[a] = 0
            m[a] ^= g[a]
            turns[a] += 3 if name == "s" else 1
        elif name == "swap":
            for rows in (f, g, m, turns, waits):
                rows[a], rows[b] = rows[b], rows[a]
        else:  # Y is 1j X Z.
            state.eighths += 2 * (name == "y")
            for is_x in _X_OR_Z[name]:
                if is_x == waits[a]:
                    turns[a] += 2
                else:
                    state.s, exponent = state.after_x(a)
                    state.eighths += 2 * exponent
    for qubit in range(n):
        if waits[qubit]:
            state.hadamard(qubit)
    return state.amplitude()


def scale_of(circuit: Circuit, images: Sequence[int]) -> complex:
    """Return a circuit's matrix over the canonical matrix of its tableau, which is given."""
    return reduce_matrix(images, circuit.num_qubits, anchor_of(circuit, matrix=True)).scale


class CHForm:
    """``U^-1 X_q U`` is ``1j**turns[q] X(f[q]) Z(m[q])``, and ``U^-1 Z_q U`` is ``Z(g[q])``."""

    __slots__ = ("eighths", "f", "g", "m", "s", "turns", "v")

    def __init__(self, n: int) -> None:
        self.f = [1 << q for q in range(n)]
        self.g = self.f.copy()
        self.m, self.turns = [0] * n, [0] * n
        self.v = self.s = self.eighths = 0

    def after_x(self, qubit: int) -> tuple[int, int]:
        """Return the string that X on a qubit makes of ``s``, and the power of ``1j`` it gains."""
        f, m, v = self.f[qubit], self.m[qubit], self.v
        exchanged = (f ^ m) & v  # H exchanges X with Z, and negates XZ.
        negated_by_h = f & m & v
        negated_by_z = (m ^ exchanged) & self.s
        negations = (negated_by_h ^ negated_by_z).bit_count()
        return self.s ^ f ^ exchanged, self.turns[qubit] + 2 * negations

    def hadamard(self, qubit: int) -> None:
        """Apply ``(Z + X) / sqrt(2)``, which leaves a sum of two strings to fold into one."""
        g, v = self.g[qubit], self.v
        # Z(g) flips the qubits behind a Hadamard, and gives a sign on the others.
        first = self.s ^ (g & v)
        first_turns = 2 * (g & ~v & self.s).bit_count()
        second, second_turns = self.after_x(qubit)
        differing = first ^ second
        gap = (second_turns - first_turns) % 4
        if not differing:
            self.s = first
            self.eighths += 2 * first_turns + (1 if gap == 1 else -1)
            return
        candidates = (differing & ~v) or differing
        pivot = candidates & -candidates  # The lowest of them.
        if first & pivot:
            first, first_turns, gap = second, second_turns, -gap % 4
        self.eighths += 2 * first_turns
        self._absorb(pivot, differing ^ pivot, gap & 1)
        # The strings now differ at the pivot alone, where the state is |0> + 1j**gap |1>.
        one = gap >> 1
        if not v & pivot:
            self.v |= pivot
        elif gap & 1:
            one ^= 1
            self.eighths += 1 if gap == 1 else -1
        else:
            self.v ^= pivot
        self.s = first | pivot if one else first

    def _absorb(self, pivot: int, others: int, with_s: int) -> None:
        """Extend ``U`` by gates that act on ``s`` as CX from the pivot to the others, then by S."""
        if not others and not with_s:
            return
        f, g, m, turns = self.f, self.g, self.m, self.turns
        if self.v & pivot:  # Between Hadamards, those gates are CX in the other direction.
            for q, row in enumerate(f):
                if (row & others).bit_count() & 1:
                    f[q] = row = row ^ pivot
                if m[q] & pivot:
                    m[q] ^= others
                if g[q] & pivot:
                    g[q] ^= others
                if with_s and row & pivot:
                    m[q] ^= pivot
                    turns[q] -= 1
            return
        cz = others & self.v  # Toward a qubit with a Hadamard, the gate is CZ.
        cx = others ^ cz
        gained = cz | pivot if with_s else cz
        for q, row in enumerate(f):
            meetings = (m[q] & cx) ^ (row & cz)
            if meetings.bit_count() & 1:
                m[q] ^= pivot
            if (g[q] & cx).bit_count() & 1:
                g[q] ^= pivot
            if row & pivot:
                f[q] = row ^ cx
                m[q] ^= gained
                turns[q] += 2 * (row & cz).bit_count() - with_s

    def generators(self) -> list[int]:
        """Return the stabilizers: ``U Z_q U^-1`` or, behind a Hadamard, ``U X_q U^-1``, signed."""
        n = len(self.f)
        preimages = [pauli.encode(self.f[q], self.m[q], self.turns[q], n) for q in range(n)]
        preimages += [pauli.encode(0, g, 0, n) for g in self.g]
        images = linalg.inverse(preimages, n)
        rows = [images[q if bits.bit(self.v, q) else n + q] for q in range(n)]
        return [pauli.negated_if(row, bits.bit(self.s, q)) for q, row in enumerate(rows)]

    def amplitude(self) -> tuple[int, int]:
        """Return the index to which ``U`` takes ``|s>``, and the eighths of a turn of its entry."""
        index = z = exponent = 0
        for q, g in enumerate(self.g):
            if (g & self.s).bit_count() & 1:
                index |= 1 << q
                exponent += self.turns[q] + 2 * (z & self.f[q]).bit_count()
                z ^= self.m[q]
        negations = ((z ^ self.v) & self.s).bit_count()
        return index, self.eighths + 2 * exponent + 4 * negations
