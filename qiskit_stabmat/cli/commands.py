"""What each command does. Each returns its exit status."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from ..adapters.inputs import read
from ..api.compact import to_check_matrix
from ..api.dense import to_matrix, to_vector
from ..api.recognize import from_matrix, from_vector
from ..api.saving import save_matrix, save_vector
from ..errors import NotCliffordError, NotStabilizerError, StabmatError
from ..readers import files
from ..readers.text import FileError
from ..validation import cross_check
from . import display

PRINTED_VECTOR_QUBITS = 8
PRINTED_MATRIX_QUBITS = 4


def _load(path: Path, args: Namespace) -> Any:
    return files.load(path, args.order, args.drop_measurements)


def _options(args: Namespace) -> dict[str, Any]:
    return {"phase": args.phase, "endian": args.endian, "dtype": args.dtype}


def _require_small(size: int, limit: int) -> None:
    if size > limit:
        raise StabmatError(
            f"{size} qubits are too many to print ({limit} at most). Pass -o OUT.npy."
        )


def vector(args: Namespace) -> int:
    """Write or print a state."""
    state = _load(args.file, args)
    if args.output:
        save_vector(state, args.output, **_options(args))
    else:
        _require_small(state.num_qubits, PRINTED_VECTOR_QUBITS)
        print(display.kets(to_vector(state, **_options(args))))
    return 0


def matrix(args: Namespace) -> int:
    """Write or print a unitary."""
    clifford = _load(args.file, args)
    if not read(clifford).is_clifford:
        raise StabmatError("Generators have no matrix. Use vector, or give a .stim or .qasm file.")
    if args.output:
        save_matrix(clifford, args.output, **_options(args))
    else:
        _require_small(clifford.num_qubits, PRINTED_MATRIX_QUBITS)
        print(display.grid(to_matrix(clifford, **_options(args))))
    return 0


def identify(args: Namespace) -> int:
    """Print the compact form of a dense array."""
    array = files.load_array(args.file)
    try:
        if array.ndim == 2:
            tableau = from_matrix(array, endian=args.endian, atol=args.atol)
            print(display.tableau(tableau, args.order))
        else:
            form = from_vector(array, endian=args.endian, atol=args.atol)
            print(display.generators(to_check_matrix(form), form.scale, args.order))
    except (NotCliffordError, NotStabilizerError) as error:
        print(f"{args.file}: {error}")
        return 1
    return 0


def check(args: Namespace) -> int:
    """Print a cross-check."""
    if args.file.suffix.lower() == ".npy":
        raise StabmatError("A dense array can only be OTHER, the second file. Or use identify.")
    source, other = _load(args.file, args), None
    if args.other:
        dense = args.other.suffix.lower() == ".npy"
        other = files.load_array(args.other) if dense else _load(args.other, args)
    try:
        report = cross_check(source, other, endian=args.endian, atol=args.atol)
    except (StabmatError, TypeError) as error:
        raise FileError(args.other or args.file, None, error) from None
    print(report)
    return 0 if report.ok else 1
