"""Circuits and generators from files, by their extension."""

import os
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, get_args

from ..errors import StabmatError
from ..formats.labels import ORDERS, Order, is_file_name
from ..formats.programs import Format, format_of
from ..keywords import check_choice
from .bit_matrices import Layout
from .pauli_files import read_paulis
from .text import Used, in_memory, read_chunks

_LONGEST_PATH = 4096


class Options(NamedTuple):
    """What a file may leave open."""

    order: Order = "qiskit"
    drop_measurements: bool = False
    layout: Layout | None = None


def read_file(path: Path, options: Options, use: Callable[[Any], Used], suffix: str = "") -> Used:
    """Read a circuit, generators or a tableau, and return what ``use`` makes of that object.

    If ``use`` refuses an instruction, the error gets that instruction's line.
    """
    suffix = suffix or path.suffix.lower()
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
            generators or a tableau, or a matrix of bits as text, ``.mtx`` or ``.npy``. Nothing is
            ever unpickled. A circuit keeps its layout: that of QPY, or that in MQT's comments.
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
    options, name = _options(order, drop_measurements, layout), os.fsdecode(path)
    is_text = "\n" in name or len(name) > _LONGEST_PATH or format_of(name) != "generators"
    if is_text and not os.path.exists(name):
        raise _NoSuchFileError(
            "There is no such file, and this looks like what one would hold.",
            cure="To read text, pass it to qiskit_stabmat.loads.",
        )
    return read_file(Path(name), options, lambda value: value)


def loads(
    text: str,
    *,
    format: Format | None = None,
    order: Order = "qiskit",
    layout: Layout | None = None,
    drop_measurements: bool = False,
) -> Any:
    r"""Read a circuit, generators or a tableau from text, as other libraries export it.

    Args:
        text: What a file for :func:`load` would hold.
        format: ``"stim"``, ``"dem"``, ``"qasm"``, or ``"generators"``, which also stands for a
            tableau and for a matrix of bits. By default its first lines tell.
        order: As for :func:`load`.
        layout: Likewise.
        drop_measurements: Likewise.

    Returns:
        What :func:`load` would.

    Example:
        >>> sm.loads('OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; h q[0];').num_qubits
        2
        >>> sm.loads("H 0 \n M 0").num_measurements
        1
    """
    if not isinstance(text, str | bytes):
        raise TypeError(f"Got {type(text).__name__}. Pass text, or read a file with load.")
    options, path = _options(order, drop_measurements, layout), in_memory(text)
    if format is None:
        format = format_of("".join(islice(read_chunks(path), 2)))
        if format == "generators" and isinstance(text, str) and is_file_name(text.strip()):
            raise StabmatError("This looks like the name of a file.", cure="Pass it to load.")
    check_choice("format", format, get_args(Format))
    return read_file(path, options, lambda value: value, f".{format}")


def _options(order: Order, drop_measurements: bool, layout: Layout | None) -> Options:
    check_choice("order", order, ORDERS)
    if layout is not None:
        check_choice("layout", layout, ("xz", "zx"))
    return Options(order, drop_measurements, layout)


class _NoSuchFileError(StabmatError, FileNotFoundError):
    """Text in place of a path. Code that catches a missing file still catches it."""

    _stored_as = StabmatError
