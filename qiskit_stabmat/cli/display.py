"""Small results as exact, plain ASCII text."""

from __future__ import annotations

import math

import numpy as np

from ..formats import CheckMatrix, Tableau
from ..formats.labels import Order, spell
from ..keywords import Dense
from ..validation.report import spell_phase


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


def _heading(kind: str, n: int, scale: complex, order: Order) -> list[str]:
    norm = "" if abs(abs(scale) - 1) < 1e-6 else f", norm {abs(scale):.9g}"
    return [
        f"# {kind} on {n} qubits, qubit 0 {'last' if order == 'qiskit' else 'first'} in each label",
        f"# phase {spell_phase(scale, digits=15)}{norm}",
    ]


def generators(state: CheckMatrix, scale: complex, order: Order) -> str:
    """List generators under a heading of comments, as a file that ``stabmat vector`` reads."""
    heading = _heading("stabilizer state", state.num_qubits, scale, order)
    return "\n".join(heading + state.to_labels(order=order))


def tableau(clifford: Tableau, order: Order) -> str:
    """List the image of each X and Z."""
    n = clifford.num_qubits
    names = [f"{letter}{qubit}" for letter in "XZ" for qubit in range(n)]
    images = spell(clifford._rows, n, order)
    lines = [
        f"{name:<{len(names[-1])}} -> {image}" for name, image in zip(names, images, strict=True)
    ]
    return "\n".join(_heading("Clifford", n, clifford.scale, order) + lines)
