"""Wide operations whose basic gates follow from their structure, with no matrix."""

import cmath
import math
from collections.abc import Sequence

from ..gf2 import bits
from .circuit import Circuit, Gate
from .circuit_phase import scale_of

QUARTER_TURN = math.pi / 2


def permutation(pattern: Sequence[int]) -> Circuit:
    """Swap qubit ``pattern[j]`` into place ``j``."""
    result, held = Circuit(len(pattern)), list(range(len(pattern)))
    for place, wanted in enumerate(pattern):
        if (found := held.index(wanted, place)) != place:
            result.gates.append(("swap", place, found))
            held[found] = held[place]
    return result


def letters_of(x: int, z: int) -> list[tuple[str, int]]:
    """List the factors of a Pauli that are not I, each with its qubit."""
    return [("ixzy"[bits.bit(x, q) + 2 * bits.bit(z, q)], q) for q in bits.ones(x | z)]


def sparse_label(x: int, z: int) -> str:
    """Write a Pauli with no sign as ``X3*Z5``."""
    return "*".join(f"{letter.upper()}{qubit}" for letter, qubit in letters_of(x, z))


def pauli_gates(x: int, z: int, n: int) -> Circuit:
    """Return the product of X, Y and Z with these parts."""
    return Circuit(n, [(letter, qubit, qubit) for letter, qubit in letters_of(x, z)])


def onto_one_z(x: int, z: int, n: int) -> tuple[Circuit, int]:
    """Return gates that take a product of X, Y and Z, other than I, to Z on the returned qubit."""
    letters = letters_of(x, z)
    last = letters[-1][1]
    gates: list[Gate] = []
    for letter, qubit in letters:
        if letter == "y":
            gates.append(("sdg", qubit, qubit))
        if letter != "z":
            gates.append(("h", qubit, qubit))
    gates += [("cx", qubit, last) for _, qubit in letters[:-1]]
    return Circuit(n, gates), last


def rotation(x: int, z: int, angle: float, n: int) -> Circuit:
    """Return the Clifford nearest to ``exp(-1j * angle / 2 * P)``, with its distance as error."""
    result = Circuit(n)
    if not (x or z):
        result.add_phase(-angle / 2)
        return result
    quarters = round(angle / QUARTER_TURN)
    there, qubit = onto_one_z(x, z, n)
    # A quarter turn about Z is S times an eighth of a turn backward.
    result.gates = there.gates + [("s", qubit, qubit)] * (quarters % 4) + there.inverse().gates
    result.eighths = -quarters
    result.add_error(abs(cmath.exp(-0.5j * angle) - cmath.exp(-0.25j * math.pi * (quarters % 8))))
    return result


def pauli_of(circuit: Circuit) -> tuple[int, int] | None:
    """Return the X and Z parts of a circuit that is a Pauli up to phase, or else None."""
    n = circuit.num_qubits
    x, z = circuit.identity_columns()
    negated = circuit.conjugate(x, z)
    if (x, z) != circuit.identity_columns():
        return None
    # An X negates the image of Z, and a Z that of X.
    return negated >> n, negated & bits.mask(n)


def controlled(base: Circuit, controls: int, state: int) -> Circuit | None:
    """Put controls on new low qubits, or return None if that is no Clifford.

    One control may switch a Pauli times a power of ``1j``, two a sign, and more nothing at all.
    """
    n = base.num_qubits
    parts = pauli_of(base)
    if parts is None:
        return None
    bare, images = pauli_gates(*parts, n), base.images()
    phase = scale_of(base, images) / scale_of(bare, images)
    quarters = round(cmath.phase(phase) / QUARTER_TURN) % 4

    gates: list[Gate] = []
    if controls == 1:
        for letter, qubit in letters_of(*parts):
            target = qubit + controls
            if letter == "y":
                gates += [("sdg", target, target), ("cx", 0, target), ("s", target, target)]
            else:
                gates.append((f"c{letter}", 0, target))
        gates += [("s", 0, 0)] * quarters
    elif controls == 2 and quarters == 2 and not bare.gates:
        gates.append(("cz", 0, 1))
    elif quarters or bare.gates:
        return None
    flips = pauli_gates(bits.mask(controls) & ~state, 0, controls).gates
    result = Circuit(n + controls, flips + gates + flips, error=base.error)
    result.add_error(abs(phase - 1j**quarters))
    return result
