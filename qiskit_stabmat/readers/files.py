"""Circuits and generators from files, by their extension."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ..formats.labels import ORDERS, Order
from ..keywords import check_choice
from .bit_matrices import Layout
from .pauli_files import read_paulis
from .text import Used


class Options(NamedTuple):
    """What a file may leave open."""

    order: Order = "qiskit"
    drop_measurements: bool = False
    layout: Layout | None = None


def read_file(path: Path, options: Options, use: Callable[[Any], Used]) -> Used:
    """Read a circuit, generators or a tableau, and return what ``use`` makes of that object.

    If ``use`` refuses an instruction, the error gets that instruction's line.
    """
    suffix = path.suffix.lower()
    if suffix == ".stim":
        from .stim_files import read_stim

        return read_stim(path, options.drop_measurements, use)
    if suffix == ".dem":
        from .dem_files import read_dem

        return read_dem(path, use)
    if suffix == ".qpy":
        from .qpy_files import read_qpy

        return read_qpy(path, options.drop_measurements, use)
    if suffix in (".qasm", ".qasm2", ".qasm3"):
        from .qasm_files import read_qasm

        return read_qasm(path, options.drop_measurements, use)
    return use(read_paulis(path, options.order, options.layout))


def load(
    path: str | os.PathLike[str],
    *,
    order: Order = "qiskit",
    layout: Layout | None = None,
    drop_measurements: bool = False,
) -> Any:
    r"""Read a circuit, generators or a tableau from a file, as the command line does.

    Args:
        path: A ``.stim``, ``.qasm`` or ``.qpy`` circuit, a ``.dem`` error model, text with
            generators or a tableau, or a matrix of bits as text or ``.npy``. Nothing is ever
            unpickled. A circuit keeps its layout: that of QPY, or that in MQT's comments.
        order: Whether qubit 0 is last (``"qiskit"``) or first (``"stim"``) in a label, unless the
            file itself tells.
        layout: For rows of bits with no bar, which half comes first: ``"xz"`` or ``"zx"``.
        drop_measurements: Leave out the final measurements of a circuit.

    Returns:
        A ``stim.Circuit``, a ``QuantumCircuit``, a ``stim.DetectorErrorModel``, a
        :class:`CheckMatrix` or a :class:`Tableau`.

    Raises:
        StabmatError: The file cannot be read. The message starts with its name and the line.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("bell.txt").write_text("Bell state\ng1 = XX\ng2 = -ZZ")
        >>> sm.load("bell.txt")
        CheckMatrix(['+XX', '-ZZ'])
    """
    check_choice("order", order, ORDERS)
    if layout is not None:
        check_choice("layout", layout, ("xz", "zx"))
    options = Options(order, drop_measurements, layout)
    return read_file(Path(os.fsdecode(path)), options, lambda value: value)
