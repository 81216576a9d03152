"""Single Paulis of any library, and a way to recognize a library's object without importing it."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from ..errors import StabmatError
from ..formats.labels import SizedPauli, parse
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
        or is_instance(value, "cirq", "BaseDensePauliString")
    )


def read_pauli(value: Any) -> SizedPauli:
    """Read a Pauli with any of the four phases."""
    if isinstance(value, str):
        return parse(value)
    is_stim = is_instance(value, "stim", "PauliString")
    if is_stim:
        parts, exponent = value.to_numpy(), _exponent_of(value.sign)
    elif is_instance(value, "qiskit.quantum_info", "Pauli"):
        parts, exponent = (value.x, value.z), -int(value.phase)  # Qiskit counts factors of -1j.
    elif is_instance(value, "cirq", "BaseDensePauliString"):
        letters = value.pauli_mask  # I, X, Y and Z are 0 to 3.
        parts = (letters == 1) | (letters == 2), letters >= 2
        exponent = _exponent_of(value.coefficient)
    else:
        raise TypeError(
            "A Pauli is a label such as '-XIZ', a Qiskit Pauli, a stim.PauliString or a "
            f"cirq.DensePauliString; got {type(value).__name__}."
        )
    x, z = bits.pack(np.array(parts, bool))
    n = len(parts[0])
    # Stim itself pads a short Pauli string with I.
    return SizedPauli(pauli.encode(x, z, exponent + (x & z).bit_count(), n), n, is_stim)


def _exponent_of(coefficient: Any) -> int:
    try:
        return (1, 1j, -1, -1j).index(coefficient)
    except ValueError:
        raise StabmatError(
            f"A Pauli's coefficient must be 1, -1, 1j or -1j, got {coefficient}."
        ) from None
