"""Circuits and generators from files, by their extension."""

from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..adapters.inputs import read_qubits
from ..adapters.wrappers import StateInput
from ..formats.labels import Order
from .pauli_files import read_paulis
from .text import FileError


def load(path: Path, matrix: bool, order: Order, drop_measurements: bool) -> StateInput:
    """Read a circuit, generators or a tableau, checked to be a state or with ``matrix`` a unitary.

    The result keeps what that check worked out, and every public function takes it.
    """
    suffix = path.suffix.lower()
    if suffix == ".stim":
        from .stim_files import read_stim

        return read_stim(path, matrix, drop_measurements)
    if suffix in (".qasm", ".qasm2", ".qasm3"):
        from .qasm_files import read_qasm

        return read_qasm(path, matrix, drop_measurements)
    source = read_qubits(read_paulis(path, order))
    if matrix and not source.is_clifford:
        cause = "Generators have no matrix. Use vector, or give a circuit or a tableau."
        raise FileError(path, None, cause)
    return source


def load_array(path: Path) -> NDArray[Any]:
    """Map a ``.npy`` file into memory. One that holds pickled objects is refused unread."""
    try:
        array = np.lib.format.open_memmap(path, mode="r")
    except (
        ValueError,
        EOFError,
        SyntaxError,
        TokenError,
        TypeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise FileError(
            path, None, f"This is not a whole .npy file of numbers ({error})."
        ) from None
    return np.asarray(array)
