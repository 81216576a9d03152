"""Circuits and generators from files, by their extension."""

from collections.abc import Callable
from pathlib import Path
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..formats.labels import Order
from .pauli_files import read_paulis
from .text import FileError, Used


class Options(NamedTuple):
    """What a file may leave open."""

    order: Order = "qiskit"
    drop_measurements: bool = False


def read_file(path: Path, options: Options, use: Callable[[Any], Used]) -> Used:
    """Read a circuit, generators or a tableau, and return what ``use`` makes of that object.

    If ``use`` refuses an instruction, the error gets that instruction's line.
    """
    suffix = path.suffix.lower()
    if suffix == ".stim":
        from .stim_files import read_stim

        return read_stim(path, options.drop_measurements, use)
    if suffix in (".qasm", ".qasm2", ".qasm3"):
        from .qasm_files import read_qasm

        return read_qasm(path, options.drop_measurements, use)
    return use(read_paulis(path, options.order))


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
