"""A Clifford circuit in a few basic gates, with its global phase, and its tableau."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..gf2 import bits, pauli
from .scalars import split_angle

Gate = tuple[str, int, int]
"""A name from :data:`BASIC_GATES`, a first qubit, and a last (the same, for a one-qubit gate)."""

BASIC_GATES = frozenset({"h", "s", "sdg", "x", "y", "z", "cx", "cz", "swap"})
_INVERSES = {"s": "sdg", "sdg": "s"}


@dataclass
class Circuit:
    """Gates, times a global phase of ``eighths`` eighths of a turn plus ``remainder`` radians."""

    num_qubits: int
    gates: list[Gate] = field(default_factory=list)
    eighths: int = 0
    remainder: float = 0.0

    def turn(self, angle: float) -> None:
        """Add to the global phase, keeping multiples of pi/4 exact."""
        eighths, self.remainder = split_angle(self.remainder + angle)
        self.eighths += eighths

    def extend(self, other: Circuit, qubits: Sequence[int]) -> None:
        """Append another circuit, whose qubit ``j`` is ``qubits[j]``."""
        self.gates += [(name, qubits[a], qubits[b]) for name, a, b in other.gates]
        self.eighths += other.eighths
        if other.remainder:
            self.turn(other.remainder)

    def inverse(self) -> Circuit:
        """Return the inverse circuit."""
        gates = [(_INVERSES.get(name, name), a, b) for name, a, b in reversed(self.gates)]
        return Circuit(self.num_qubits, gates, -self.eighths, -self.remainder)

    def images(self) -> list[int]:
        """Return the rows of the tableau. It is kept by columns, so a gate is a few XORs."""
        n = self.num_qubits
        x, z, signs = [1 << j for j in range(n)], [1 << n + j for j in range(n)], 0
        for name, a, b in self.gates:
            if name == "cx":
                signs ^= x[a] & z[b] & ~(x[b] ^ z[a])
                x[b] ^= x[a]
                z[a] ^= z[b]
            elif name == "h":
                signs ^= x[a] & z[a]
                x[a], z[a] = z[a], x[a]
            elif name in ("s", "sdg"):
                signs ^= x[a] & (z[a] if name == "s" else ~z[a])
                z[a] ^= x[a]
            elif name == "cz":
                signs ^= x[a] & x[b] & (z[a] ^ z[b])
                z[a] ^= x[b]
                z[b] ^= x[a]
            elif name == "swap":
                x[a], x[b], z[a], z[b] = x[b], x[a], z[b], z[a]
            else:
                signs ^= (z[a] if name != "z" else 0) ^ (x[a] if name != "x" else 0)
        sign_bits = [signs >> row & 1 for row in range(2 * n)]
        return pauli.hermitian(bits.transpose(x, 2 * n), bits.transpose(z, 2 * n), sign_bits, n)
