"""QPY files, which Qiskit reads. They keep a circuit's layout."""

import io
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, qpy

from .. import limits
from ..adapters.qiskit.values import layout_of
from . import text as texts
from .qiskit_circuits import use_circuit
from .text import FileError, Used

_MAGIC = b"QISKIT"
_HEADER_BYTES = 10  # That, and the versions of QPY and of Qiskit.
_SAVE_AGAIN = "Save the circuit again with qiskit.qpy.dump."


class _Exact(io.BytesIO):
    """Bytes that refuse a read past their end. Qiskit would go on with what it got."""

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        if size is not None and len(data) < size:
            raise EOFError("it ends too soon")
        return data


def read_qpy(path: Path, drop_measurements: bool, use: Callable[[Any], Used]) -> Used:
    """Return what ``use`` makes of the one circuit of a file."""
    with path.open("rb") as file:
        data = file.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        raise texts.too_long(path)
    if not data.startswith(_MAGIC):
        raise FileError(path, None, "This is not a QPY file.", _SAVE_AGAIN)
    if data.count(data[:_HEADER_BYTES]) > 1:  # Qiskit would read just the first.
        cure = "Save each circuit in a file of its own."
        raise FileError(path, None, "The file has several circuits, saved one by one.", cure)
    circuits = _parse(path, data)
    if len(circuits) != 1 or not isinstance(circuits[0], QuantumCircuit):
        cure = "Save one in a file of its own, or read them with qiskit.qpy.load."
        raise FileError(path, None, f"The file has {len(circuits)} circuits.", cure)
    return use_circuit(path, circuits[0], lambda _: None, drop_measurements, use)


def _check_width(data: bytes) -> None:
    """Look at the first circuit's header. Qiskit would make billions of bits if it said so."""
    version, (count,) = data[len(_MAGIC)], struct.unpack_from("!Q", data, _HEADER_BYTES)
    # After the count come how symbols are written, the type, and where each circuit starts.
    start = _HEADER_BYTES + 8 + (version >= 10) + (version >= 5) + 8 * count * (version >= 16)
    if count and version >= 2:
        qubits, clbits = struct.unpack_from("!5xII", data, start)
        if qubits > limits.QUBITS or clbits > limits.OPERATIONS:
            raise ValueError(f"it states {qubits:,} qubits and {clbits:,} bits, over the limit")


def _parse(path: Path, data: bytes) -> list[Any]:
    try:
        _check_width(data)
        circuits: list[Any] = qpy.load(_Exact(data))
        for circuit in circuits:
            layout_of(circuit)  # A damaged one fails only when it is used.
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic of the reader, which is in Rust, is no Exception.
        reason = texts.in_one_line(str(error)).strip("'\".") or type(error).__name__
        cause = f"Qiskit cannot read this QPY file, which may be damaged or too new: {reason}."
        raise FileError(path, None, cause, _SAVE_AGAIN) from None
    return circuits
