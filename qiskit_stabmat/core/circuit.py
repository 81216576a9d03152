"""A Clifford circuit in a few basic gates, with its global phase, and its tableau."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..gf2 import bits, pauli
from .scalars import split_angle

Gate = tuple[str, int, int]
"""A name from :data:`BASIC_GATES`, a first qubit, and a last (the same, for a one-qubit gate)."""

BASIC_GATES = frozenset({"h", "s", "sdg", "x", "y", "z", "cx", "cz", "swap"})
GATE_ROUND_OFF = 2e-15
_INVERSES = {"s": "sdg", "sdg": "s"}


@dataclass
class Circuit:
    """Gates, times a global phase of ``eighths`` eighths of a turn plus ``remainder`` radians.

    ``error`` bounds its distance, in the operator norm, from what it was translated from. The
    errors of a product add up. ``round_off`` sums the distances of angles that were too small to
    count there.
    """

    num_qubits: int
    gates: list[Gate] = field(default_factory=list)
    eighths: int = 0
    remainder: float = 0.0
    error: float = 0.0
    round_off: float = 0.0

    def add_error(self, distance: float) -> None:
        """Count a distance, unless it is the round-off in a multiple of pi."""
        if not distance <= GATE_ROUND_OFF:
            self.error += distance

    def add_phase(self, angle: float) -> None:
        """Add to the global phase, keeping multiples of pi/4 exact."""
        total = self.remainder + angle
        eighths, self.remainder = split_angle(total)
        self.eighths += eighths
        distance = abs(total - self.remainder - eighths * math.pi / 4)
        self.add_error(distance)
        self.round_off += min(distance, GATE_ROUND_OFF)

    def extend(self, other: Circuit, qubits: Sequence[int]) -> None:
        """Append another circuit, whose qubit ``j`` is ``qubits[j]``."""
        if qubits == range(other.num_qubits):
            self.gates += other.gates
        else:
            for name, a, b in other.gates:
                self.gates.append((name, qubits[a], qubits[b]))
        self.eighths += other.eighths
        self.error += other.error
        self.round_off += other.round_off
        if other.remainder:
            self.add_phase(other.remainder)

    def inverse(self) -> Circuit:
        """Return the inverse circuit."""
        gates = [(_INVERSES.get(name, name), a, b) for name, a, b in reversed(self.gates)]
        phase = -self.eighths, -self.remainder
        return Circuit(self.num_qubits, gates, *phase, self.error, self.round_off)

    def conjugate(self, x: list[int], z: list[int], backward: bool = False) -> int:
        """Carry many Paulis through the gates, in place, and return the mask of those negated.

        Bit ``r`` of ``x[q]`` and of ``z[q]`` belongs to Pauli ``r``, so a gate is a few XORs.
        ``backward`` carries them from the end to the start, as the inverse circuit would.
        """
        signs = 0
        s, sdg = ("sdg", "s") if backward else ("s", "sdg")
        for name, a, b in reversed(self.gates) if backward else self.gates:
            if name == "cx":  # It negates X Z and Y Y.
                same = ~(x[b] ^ z[a])
                signs ^= x[a] & z[b] & same
                x[b] ^= x[a]
                z[a] ^= z[b]
            elif name == "h":  # It negates Y.
                signs ^= x[a] & z[a]
                x[a], z[a] = z[a], x[a]
            elif name == s:  # It negates Y.
                signs ^= x[a] & z[a]
                z[a] ^= x[a]
            elif name == sdg:  # It negates X.
                signs ^= x[a] & ~z[a]
                z[a] ^= x[a]
            elif name == "cz":  # It negates X Y and Y X.
                one_y = z[a] ^ z[b]
                signs ^= x[a] & x[b] & one_y
                z[a] ^= x[b]
                z[b] ^= x[a]
            elif name == "swap":
                x[a], x[b] = x[b], x[a]
                z[a], z[b] = z[b], z[a]
            else:  # A Pauli negates the two others.
                if name != "z":
                    signs ^= z[a]
                if name != "x":
                    signs ^= x[a]
        return signs

    def identity_columns(self) -> tuple[list[int], list[int]]:
        """Return each X and then each Z, laid out for :meth:`conjugate`."""
        n = self.num_qubits
        return [1 << j for j in range(n)], [1 << (n + j) for j in range(n)]

    def images(self) -> list[int]:
        """Return the rows of the tableau."""
        n = self.num_qubits
        x, z = self.identity_columns()
        negated = self.conjugate(x, z)
        signs = [bits.bit(negated, row) for row in range(2 * n)]
        return pauli.hermitian(bits.transpose(x, 2 * n), bits.transpose(z, 2 * n), signs, n)
