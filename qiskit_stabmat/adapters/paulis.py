"""Single Paulis of any library, and a way to recognize a library's object without importing it."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from ..formats.labels import parse
from ..gf2 import bits, pauli


def is_instance(value: object, module: str, *names: str) -> bool:
    """Test against classes of a module. If it is not loaded, no object of it can exist."""
    loaded = sys.modules.get(module)
    return any(isinstance(value, getattr(loaded, name, ())) for name in names)


def is_pauli(value: object) -> bool:
    """Tell whether :func:`read_pauli` takes a value."""
    return (
        isinstance(value, str)
        or is_instance(value, "stim", "PauliString")
        or is_instance(value, "qiskit.quantum_info", "Pauli")
    )


def read_pauli(value: Any) -> tuple[int, int]:
    """Return the row, with any of the four phases, and the number of qubits."""
    if isinstance(value, str):
        return parse(value)
    if is_instance(value, "stim", "PauliString"):
        parts, exponent = value.to_numpy(), (1, 1j, -1, -1j).index(value.sign)
    elif is_instance(value, "qiskit.quantum_info", "Pauli"):
        parts, exponent = (value.x, value.z), -int(value.phase)  # Qiskit counts factors of -1j.
    else:
        raise TypeError(
            "A Pauli is a label such as '-XIZ', a Qiskit Pauli or a stim.PauliString; "
            f"got {type(value).__name__}."
        )
    x, z = bits.pack(np.array(parts, bool))
    n = len(parts[0])
    return pauli.encode(x, z, exponent + (x & z).bit_count(), n), n
