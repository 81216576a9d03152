"""Single Paulis of any library."""

from typing import Any

import numpy as np

from ..core.scalars import QUARTER_TURNS
from ..errors import StabmatError
from ..formats.labels import SizedPauli, parse
from ..gf2 import bits, pauli
from .cirq import values as cirq_values
from .qiskit import values as qiskit_values
from .stim import values as stim_values

_LIBRARIES = (stim_values, qiskit_values, cirq_values)


def is_pauli(value: object) -> bool:
    """Tell whether :func:`read_pauli` takes a value."""
    return isinstance(value, str) or any(library.is_pauli(value) for library in _LIBRARIES)


def read_pauli(value: Any) -> SizedPauli:
    """Read a Pauli with any of the four phases."""
    if isinstance(value, str):
        return parse(value)
    library = next((library for library in _LIBRARIES if library.is_pauli(value)), None)
    if library is None:
        raise TypeError(
            f"Got {type(value).__name__}. A Pauli is a label such as '-XIZ', a Qiskit Pauli, a "
            "stim.PauliString or a cirq.DensePauliString."
        )
    x_flags, z_flags, coefficient = library.pauli_parts(value)
    if coefficient not in QUARTER_TURNS:
        raise StabmatError(f"A Pauli's coefficient must be 1, -1, 1j or -1j, got {coefficient}.")
    (x, z), n = bits.pack(np.array([x_flags, z_flags], bool)), len(x_flags)
    exponent = QUARTER_TURNS.index(coefficient) + (x & z).bit_count()
    # Stim itself pads a short Pauli string with I.
    return SizedPauli(pauli.encode(x, z, exponent, n), n, open_ended=library is stim_values)
