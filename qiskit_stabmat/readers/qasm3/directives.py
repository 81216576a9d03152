"""The pragmas and annotations that change the state: Braket's are obeyed, and others refused."""

import math
import re
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from qiskit.circuit import Instruction

from ...adapters.qiskit.gates.operations import MatrixGate
from .budget import ProgramError

_BRAKET = re.compile(r"#?pragma\s+braket\s+(?:noise\s+(\w+)|(unitary))\s*\((.*)\)([^()]*)")
_ROW = re.compile(r"\[([^\[\]]*)\]")
_PAULIS = {
    "I": np.eye(2),
    "X": np.eye(2)[::-1],
    "Y": np.diag([-1j, 1j])[:, ::-1],
    "Z": np.diag([1, -1]),
}
# The Paulis of each channel. They share one probability evenly, but those of `pauli_channel`.
_MIXTURES = {
    "bit_flip": ["X"],
    "phase_flip": ["Z"],
    "phase_damping": ["Z"],
    "depolarizing": ["X", "Y", "Z"],
    "pauli_channel": ["X", "Y", "Z"],
    "two_qubit_dephasing": ["IZ", "ZI", "ZZ"],
    "two_qubit_depolarizing": [a + b for a in _PAULIS for b in _PAULIS][1:],
}


def meaning_of(directive: str) -> tuple[Any, str]:
    """Return the operation that a directive applies, and its operands, the highest bit first."""
    match = _BRAKET.fullmatch(directive.strip())
    name = match and (match[1] or match[2])
    if not match or name not in (*_MIXTURES, "kraus", "unitary"):
        shown = " ".join(directive.partition("(")[0].split()[:4])
        raise ProgramError(
            f"'{shown}' changes the state in a way that is not read.", "It needs another tool."
        )
    try:
        if name in _MIXTURES:
            operators = _mixture(name, [float(part) for part in match[3].split(",")])
        else:
            rows = np.array([list(map(_complex, row.split(","))) for row in _ROW.findall(match[3])])
            operators = list(rows.reshape(-1, rows.shape[-1], rows.shape[-1]))
        side = len(operators[0])
        if side < 2 or side.bit_count() > 1 or (name == "unitary" and len(operators) > 1):
            raise ValueError
    except ProgramError:
        raise
    except (ValueError, IndexError):
        raise ProgramError(
            f"The numbers of the pragma '{name}' do not fit it.", "Correct them."
        ) from None
    if name == "unitary":
        return MatrixGate("unitary", operators[0]), match[4]
    return Instruction("kraus", side.bit_length() - 1, 0, operators), match[4]


def _complex(text: str) -> complex:
    return complex(text.replace(" ", "").replace("im", "j").replace("+-", "-").replace("--", "+"))


def _mixture(name: str, numbers: Sequence[float]) -> list[Any]:
    labels = _MIXTURES[name]
    if not all(0 <= number <= 1 for number in numbers) or math.fsum(numbers) > 1 + 1e-15:
        raise ProgramError(f"The probabilities of '{name}' must be from 0 to 1, also in sum.")
    if name != "pauli_channel":
        (total,) = numbers
        total = (1 - math.sqrt(1 - total)) / 2 if name == "phase_damping" else total
        numbers = [total / len(labels)] * len(labels)
    cases = zip(
        ["I" * len(labels[0]), *labels], [max(0, 1 - math.fsum(numbers)), *numbers], strict=True
    )
    return [
        math.sqrt(p) * reduce(np.kron, map(_PAULIS.__getitem__, label)) + 0j for label, p in cases
    ]
