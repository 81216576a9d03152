"""Small results as plain ASCII text, exact where that can be."""

import math

import numpy as np

from ..formats import CheckMatrix, Tableau, listings
from ..formats.labels import Order
from ..formats.printing import spell_phase
from ..keywords import Dense
from ..mixed.damping import Reals


def _denominator(array: Dense) -> str:
    """Spell what follows a phase in each nonzero entry, such as ``/sqrt(8)``."""
    count = round(float(np.abs(array).max()) ** -2)
    root = math.isqrt(count)
    return "" if count == 1 else f"/{root}" if root * root == count else f"/sqrt({count})"


def kets(vector: Dense) -> str:
    """List the nonzero amplitudes, each with the bits of its index."""
    n, below = len(vector).bit_length() - 1, _denominator(vector)
    values = {int(i): spell_phase(complex(vector[i])) + below for i in np.flatnonzero(vector)}
    width = max(map(len, values.values()))
    return "\n".join(f"{value:>{width}} |{index:0{n}b}>" for index, value in values.items())


def codewords(words: Dense) -> str:
    """List the amplitudes of each codeword under its logical ket."""
    logical = len(words).bit_length() - 1
    names = [f"{index:0{logical}b}" if logical else "" for index in range(len(words))]
    return "\n".join(f"# logical |{names[j]}>\n{kets(word)}" for j, word in enumerate(words))


def grid(matrix: Dense) -> str:
    """Show a common factor, then the entries as 0, 1, i, -1 and -i."""
    first = complex(matrix.flat[np.flatnonzero(matrix)[0]])
    factor = spell_phase(first) + _denominator(matrix)
    rows = [
        " ".join(f"{spell_phase(entry / first) if entry else '0':>2}" for entry in row)
        for row in matrix.tolist()
    ]
    return "\n".join(([] if factor == "1" else [f"{factor} *"]) + [f"[{row} ]" for row in rows])


def numbers(matrix: Dense) -> str:
    """Show each entry to six digits."""

    def spell(entry: complex) -> str:
        real, imag = (0 if abs(part) < 1e-14 else part for part in (entry.real, entry.imag))
        if not imag:
            return f"{real:.6g}"
        return f"{real:.6g}{imag:+.6g}i" if real else f"{imag:.6g}i"

    cells = [list(map(spell, row)) for row in matrix.tolist()]
    width = max(len(cell) for row in cells for cell in row)
    return "\n".join(f"[ {' '.join(cell.rjust(width) for cell in row)} ]" for row in cells)


def chances(table: Reals) -> str:
    """List the probabilities that are not zero, each after the bits of its index."""
    n = len(table).bit_length() - 1
    return "\n".join(f"{index:0{n}b} {table[index]:.12g}" for index in np.flatnonzero(table))


def power_of_two(exponent: float) -> str:
    """Write a probability, also one that is too small for a float, from its logarithm."""
    if exponent > -1000 or exponent == -math.inf:
        return f"{2**exponent:.12g}"
    tens, fraction = divmod(exponent * math.log10(2), 1)
    digits, _, carry = f"{10**fraction:.8e}".partition("e")
    return f"{float(digits):.9g}e{int(tens) + int(carry)}"


def generators(state: CheckMatrix, scale: complex | None, order: Order) -> str:
    """List generators under a heading of comments, as a file that ``stabmat vector`` reads."""
    text = listings.of_generators(state._rows, state.num_qubits, scale, order, whole=True).text()
    # With no generators, the identity tells the number of qubits.
    return text if state._rows else f"{text}\n+{'I' * state.num_qubits}"


def tableau(clifford: Tableau, order: Order) -> str:
    """List the image of each X and Z, as a file that ``stabmat matrix`` reads."""
    rows, n = clifford._rows, clifford.num_qubits
    return listings.of_images(rows, n, clifford.scale, order, whole=True).text()
