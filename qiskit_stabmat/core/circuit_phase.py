"""One exact amplitude of a Clifford circuit, which fixes its global phase.

The state is carried through the gates in the CH-form of Bravyi, Browne, Calpin, Campbell, Gosset
and Howard: a phase times ``U H(v) |s>``, where ``U`` is made of CX, CZ and S and so fixes ``|0>``.
H costs O(n) word operations and any other gate O(1), however long the circuit is.

``U`` is stored by what it makes of X and Z on each qubit, as :class:`CHForm` says. Then:

- CX, CZ and S join ``U``, which changes a row or two.
- ``X_q U = U (U^-1 X_q U)``, and that Pauli takes ``H(v) |s>`` to a phase times ``H(v) |s'>``.
- ``H_q = (Z_q + X_q) / sqrt(2)`` so gives ``U H(v) (|t> + 1j**gap |u>) / sqrt(2)``. If ``t == u``,
  that is a phase of an eighth of a turn. Otherwise CX gates, which join ``U`` from the right, make
  ``t`` and ``u`` differ at one *pivot* qubit. There ``|0> + 1j**gap |1>`` is ``S**a H |b>``.
- At the end, ``U |s>`` is a phase times one basis state, and ``<s| H(v) |s>`` has the sign
  ``(-1)**(v . s)``. Their product is the phase of one entry. The rank gives its size.
"""

from collections.abc import Iterable, Sequence

from ..gf2 import bits, linalg, pauli
from . import planes
from .circuit import Circuit, Gate
from .reduction import Anchor, reduce_matrix
from .scalars import unit

PLANES_QUBITS = 11
"""Up to here :mod:`.planes` is the quicker way."""
_POWERS_OF_S = {"s": 1, "z": 2, "sdg": 3}


def anchor_of(circuit: Circuit, matrix: bool) -> Anchor:
    """Find a nonzero amplitude of the circuit applied to ``|0>``: column 0 of its matrix."""
    n = circuit.num_qubits
    follow = planes.one_amplitude if n <= PLANES_QUBITS else _one_amplitude
    index, eighths = follow(circuit.gates, n)
    if matrix:
        index <<= n  # The row is the high half of an entry's index.
    return Anchor(unit(eighths + circuit.eighths, circuit.remainder), index)


def _one_amplitude(gates: Iterable[Gate], n: int) -> tuple[int, int]:
    """Follow gates in the CH-form, where H is the dear one.

    So an H waits on its qubit, and a power of S may be late behind it. They enter the form only
    when a two-qubit gate cannot pass them.
    """
    form = CHForm(n)
    f, g, m, exponents = form.f, form.g, form.m, form.exponents
    waits, late = [0] * n, [0] * n

    def add_hadamard(q: int) -> None:
        if late[q] == 2:  # H Z H is X.
            form.flip(q)
            waits[q] = late[q] = 0
        elif late[q]:  # H S H is an eighth of a turn times S^-1 H S^-1.
            form.eighths += 2 - late[q]
            late[q] = 4 - late[q]
            form.apply_s(q, late[q])
        else:
            waits[q] ^= 1

    def end_wait(q: int) -> None:
        form.hadamard(q)
        if late[q]:
            form.apply_s(q, late[q])
        waits[q] = late[q] = 0

    for name, a, b in gates:
        if (is_cx := name == "cx") or name == "cz":
            # A late S passes a CZ, and CX is CZ between Hadamards on its target.
            if is_between := is_cx and late[b]:
                add_hadamard(b)
                is_cx = False
            # The form feels the gate as X or as Z on each qubit, and an H exchanges the two.
            control, target, as_cx = a, b, waits[b] != is_cx
            if waits[a] and as_cx:
                end_wait(a)
            elif waits[a]:
                control, target, as_cx = b, a, True
            if as_cx:
                negations = (m[control] & f[target]).bit_count()
                exponents[control] = (exponents[control] + exponents[target] + 2 * negations) % 4
                g[target] ^= g[control]
                f[control] ^= f[target]
                m[control] ^= m[target]
            else:
                m[a] ^= g[b]
                m[b] ^= g[a]
            if is_between:
                add_hadamard(b)
        elif name == "h":
            add_hadamard(a)
        elif name in _POWERS_OF_S:
            if waits[a]:
                late[a] = (late[a] + _POWERS_OF_S[name]) % 4
            else:
                form.apply_s(a, _POWERS_OF_S[name])
        elif name == "swap":
            for rows in (f, g, m, exponents, waits, late):
                rows[a], rows[b] = rows[b], rows[a]
        elif waits[a]:  # Y is 1j X Z, and X S is 1j S^-1 X, and X H is H Z.
            power = late[a] + 2 * (name == "y")
            form.eighths += 2 * (power + (name == "y"))
            late[a] = -power % 4
            exponents[a] += 2
        else:
            if name == "y":
                form.eighths += 2
                exponents[a] += 2
            form.flip(a)
    for qubit in range(n):
        if waits[qubit]:
            end_wait(qubit)
    return form.amplitude()


def scale_of(circuit: Circuit, images: Sequence[int]) -> complex:
    """Return a circuit's matrix over the canonical matrix of its tableau, which is given."""
    return reduce_matrix(images, circuit.num_qubits, anchor_of(circuit, matrix=True)).scale


class CHForm:
    """``U^-1 X_q U`` is ``1j**exponents[q] X(f[q]) Z(m[q])``, and ``U^-1 Z_q U`` is ``Z(g[q])``."""

    __slots__ = ("eighths", "exponents", "f", "g", "m", "s", "v")

    def __init__(self, n: int) -> None:
        self.f = [1 << q for q in range(n)]
        self.g = self.f.copy()
        self.m, self.exponents = [0] * n, [0] * n
        self.v = self.s = self.eighths = 0

    def after_x(self, qubit: int) -> tuple[int, int]:
        """Return the string that X on a qubit makes of ``s``, and the power of ``1j`` it gains."""
        f, m, v = self.f[qubit], self.m[qubit], self.v
        exchanged = (f ^ m) & v  # H exchanges X with Z, and negates XZ.
        negated_by_h = f & m & v
        negated_by_z = (m ^ exchanged) & self.s
        negations = (negated_by_h ^ negated_by_z).bit_count()
        return self.s ^ f ^ exchanged, self.exponents[qubit] + 2 * negations

    def flip(self, qubit: int) -> None:
        """Apply X."""
        self.s, exponent = self.after_x(qubit)
        self.eighths += 2 * exponent

    def apply_s(self, qubit: int, power: int) -> None:
        """Apply a power of S."""
        if power % 2:
            self.m[qubit] ^= self.g[qubit]
        self.exponents[qubit] -= power

    def hadamard(self, qubit: int) -> None:
        """Apply ``(Z + X) / sqrt(2)``, which leaves a sum of two strings to fold into one."""
        g, v = self.g[qubit], self.v
        # Z(g) flips the qubits behind a Hadamard, and gives a sign on the others.
        first = self.s ^ (g & v)
        first_exponent = 2 * (g & ~v & self.s).bit_count()
        second, second_exponent = self.after_x(qubit)
        differing = first ^ second
        gap = (second_exponent - first_exponent) % 4
        if not differing:
            self.s = first
            self.eighths += 2 * first_exponent + (1 if gap == 1 else -1)
            return
        candidates = (differing & ~v) or differing
        pivot = candidates & -candidates  # The lowest of them.
        if first & pivot:
            first, first_exponent, gap = second, second_exponent, -gap % 4
        self.eighths += 2 * first_exponent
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
        f, g, m, exponents = self.f, self.g, self.m, self.exponents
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
                    exponents[q] -= 1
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
                exponents[q] += 2 * (row & cz).bit_count() - with_s

    def generators(self) -> list[int]:
        """Return the stabilizers: ``U Z_q U^-1`` or, behind a Hadamard, ``U X_q U^-1``, signed."""
        n = len(self.f)
        preimages = [pauli.encode(self.f[q], self.m[q], self.exponents[q], n) for q in range(n)]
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
                exponent += self.exponents[q] + 2 * (z & self.f[q]).bit_count()
                z ^= self.m[q]
        negations = ((z ^ self.v) & self.s).bit_count()
        return index, self.eighths + 2 * exponent + 4 * negations
