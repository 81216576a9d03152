"""What each command does. Each returns its exit status."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from ..adapters.wrappers import StateInput
from ..api.codewords import reduce_code
from ..api.compact import to_check_matrix
from ..api.dense import to_matrix, to_vector
from ..api.recognize import from_matrix, from_vector
from ..api.saving import save_matrix, save_vector
from ..dense import npy
from ..dense.output import allocate, reversal, write
from ..errors import NotCliffordError, NotStabilizerError, StabmatError
from ..formats import Tableau
from ..readers import files
from ..readers.text import FileError
from ..validation import cross_check
from . import display

PRINTED_VECTOR_QUBITS = 8
PRINTED_MATRIX_QUBITS = 4
PRINTED_CODE_QUBITS = 9  # So that Shor's code is among them.


def _load(path: Path, args: Namespace, matrix: bool = False) -> StateInput:
    return files.load(path, matrix, args.order, args.drop_measurements)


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
        _require_small(state.size, PRINTED_VECTOR_QUBITS)
        print(display.kets(to_vector(state, **_options(args))))
    return 0


def matrix(args: Namespace) -> int:
    """Write or print a unitary."""
    clifford = _load(args.file, args, matrix=True)
    if args.output:
        save_matrix(clifford, args.output, **_options(args))
    else:
        _require_small(clifford.size, PRINTED_MATRIX_QUBITS)
        print(display.grid(to_matrix(clifford, **_options(args))))
    return 0


def codewords(args: Namespace) -> int:
    """Write or print the logical basis of a code."""
    code, dtype = _load(args.file, args), np.dtype(args.dtype)
    n, logical = code.size, code.size - len(code.generators())
    if args.output:
        target = npy.check_target(args.output, dtype.itemsize, 2, n + logical)
    else:
        _require_small(n, PRINTED_CODE_QUBITS)
    state = reduce_code(code)
    if args.endian == "big":
        state = state.relabelled([*reversal(n, 1), *range(n, n + logical)])
    if args.output:
        npy.save(state, (2**logical, 2**n), dtype, target, progress=None, workers=None)
    else:
        words = allocate((2**logical, 2**n), dtype)
        write(state, words)
        print(display.codewords(words))
    return 0


def identify(args: Namespace) -> int:
    """Print the compact form of a dense array."""
    array = files.load_array(args.file)
    try:
        if array.ndim == 2:
            tableau = from_matrix(array, endian=args.endian, atol=args.atol)
            assert isinstance(tableau, Tableau)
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
    source = _load(args.file, args)
    other: object = None
    if args.other:
        dense = args.other.suffix.lower() == ".npy"
        other = files.load_array(args.other) if dense else _load(args.other, args)
    try:
        report = cross_check(source, other, endian=args.endian, atol=args.atol)
    except (StabmatError, TypeError) as error:
        raise FileError(args.other or args.file, None, error) from None
    print(report)
    return 0 if report.ok else 1
