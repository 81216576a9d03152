"""What each command does. Each returns its exit status."""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from ..adapters.circuit_inputs import CircuitInput
from ..adapters.inputs import AnyInput, read_qubits
from ..adapters.wrappers import StateInput
from ..api.codewords import reduce_code
from ..api.compact import to_check_matrix
from ..api.dense import to_matrix, to_vector
from ..api.outcomes import question, select
from ..api.processes import as_process
from ..api.recognize import from_codewords, from_density_matrix, from_matrix, from_vector
from ..api.saving import save_matrix, save_vector
from ..api.subsystems import kept_qubits, read_part, reduce_density
from ..arrays.reading import is_density_matrix, read_ket
from ..dense import npy
from ..dense.output import Writable, materialize
from ..errors import NotCliffordError, NotStabilizerError, StabmatError, serving
from ..formats import Tableau
from ..keywords import Dense
from ..mixed.damping import Reals
from ..readers import files
from ..readers.npy_files import load_array
from ..readers.text import FileError, Used, in_file
from ..validation import cross_check
from ..validation.check import OTHER_TOOLS
from ..validation.mixed import is_mixed
from ..validation.question import read_ignore
from . import display

PRINTED_VECTOR_QUBITS = 8
PRINTED_MATRIX_QUBITS = 4
PRINTED_CODE_QUBITS = 9  # So that Shor's code is among them.
PRINTED_OUTCOMES = 10

_DETECTORS_HINT = (
    "this is the average over all shots. To keep those with quiet detectors, pass "
    "--postselect detectors."
)


def _read(path: Path, args: Namespace, use: Callable[[StateInput], Used]) -> Used:
    options = files.Options(args.order, args.drop_measurements, args.layout)
    for_outcomes = args.command == "probabilities"
    if path.suffix.lower() == ".dem" and not for_outcomes:
        cure = "Use stabmat probabilities, or give the circuit that it came from."
        raise FileError(path, None, "A detector error model has no qubits.", cure)
    return files.read_file(
        path, options, lambda value: use(read_qubits(value, False, for_outcomes))
    )


def _read_shots(args: Namespace, use: Callable[[StateInput], Used]) -> tuple[Used, str]:
    """Read the file as :func:`_read` does, after ``--postselect``. Also return what to tell."""
    if args.drop_measurements and (args.postselect or getattr(args, "outcomes", None)):
        raise StabmatError(
            "Dropped measurements have no outcomes.", cure="Omit --drop-measurements."
        )

    def use_shots(source: StateInput) -> tuple[Used, str]:
        if args.postselect:
            kept = select(source, args.postselect)
            result = use(read_qubits(kept, for_outcomes=True))
            chance = display.power_of_two(kept.log2_probability)
            return result, f"the outcomes have probability {chance}"
        is_state = args.command != "probabilities" and not args.drop_measurements
        has_detectors = getattr(source.source, "num_detectors", 0)
        return use(source), _DETECTORS_HINT if is_state and has_detectors else ""

    return _read(args.file, args, use_shots)


def _tell(remark: str) -> None:
    if remark:
        print(f"stabmat: {remark}", file=sys.stderr)


def _as_state(source: StateInput) -> StateInput:
    source.check(matrix=False)
    return source


def _as_clifford(source: StateInput) -> StateInput:
    if not source.is_clifford:
        raise StabmatError(
            "Generators have no matrix.", cure="Use vector, or give a circuit or a tableau."
        )
    source.check(matrix=True)
    return source


def _as_any_state(source: StateInput) -> StateInput:
    """Raise now what the check would raise, while it can be given its line. The work is kept."""
    if is_mixed(source):
        source.mixture(range(source.size))
    return source


def _as_readable(source: StateInput) -> StateInput:
    """Raise now for an instruction that cannot be read, while it can be given its line."""
    if isinstance(source, CircuitInput):
        source.program(())
    return source


def _as_process(
    source: StateInput, inputs: Sequence[int] | None = None, outputs: Sequence[int] | None = None
) -> StateInput:
    if not source.is_clifford:
        raise StabmatError(
            "Generators are no process.", cure="Omit --process, or give a circuit or a tableau."
        )
    return read_qubits(as_process(source, inputs, outputs))


def _kept(source: StateInput, ranges: list[range] | None) -> Sequence[int]:
    """List the qubits of ``--qubits``. However long a range is, the first wrong qubit ends it."""
    return kept_qubits(source, islice(chain(*ranges), source.size + 1) if ranges else None)


def _options(args: Namespace) -> dict[str, Any]:
    return {"phase": args.phase, "endian": args.endian, "dtype": args.dtype}


def _require_small(size: int, limit: int) -> None:
    if size > limit:
        raise StabmatError(
            f"{size} qubits are too many to print ({limit} at most).", cure="Pass -o OUT.npy."
        )


def vector(args: Namespace) -> int:
    """Write or print a state."""

    def use(source: StateInput) -> AnyInput:
        if args.qubits:
            return read_part(source, _kept(source, args.qubits), is_pure=True)
        return _as_state(source)

    state, remark = _read_shots(args, use)
    if args.output:
        save_vector(state, args.output, **_options(args))
    else:
        _require_small(state.size, PRINTED_VECTOR_QUBITS)
        print(display.kets(to_vector(state, **_options(args))))
    _tell(remark)
    return 0


def matrix(args: Namespace) -> int:
    """Write or print a unitary."""
    clifford = _read(args.file, args, _as_clifford)
    if args.output:
        save_matrix(clifford, args.output, **_options(args))
    else:
        _require_small(clifford.size, PRINTED_MATRIX_QUBITS)
        print(display.grid(to_matrix(clifford, **_options(args))))
    return 0


def density(args: Namespace) -> int:
    """Write or print a density matrix."""
    dtype = np.dtype(args.dtype)

    def use(source: StateInput) -> tuple[Writable, Path | None]:
        kept = _kept(source, args.qubits)
        if not args.output:
            _require_small(len(kept), PRINTED_MATRIX_QUBITS)
        target = args.output and npy.check_target(args.output, dtype.itemsize, 2, 2 * len(kept))
        return reduce_density(source, kept, args.endian), target

    (state, target), remark = _read_shots(args, use)
    _emit(state, (2 ** (state.digits // 2),) * 2, dtype, target, display.numbers)
    _tell(remark)
    return 0


def probabilities(args: Namespace) -> int:
    """Write or print the distribution of outcomes or of qubits."""

    def use(source: StateInput) -> Reals:
        qubits = _kept(source, args.qubits) if args.qubits else None
        asked = question(source, args.outcomes, qubits)
        count = len(asked.subjects)
        if args.output:
            npy.check_target(args.output, 8, 2, count)
        elif count > PRINTED_OUTCOMES:
            raise StabmatError(
                f"{count} outcomes are too many to print ({PRINTED_OUTCOMES} at most).",
                cure="Name fewer with --outcomes or --qubits, or pass -o OUT.npy.",
            )
        return asked.answer(args.endian)

    table, remark = _read_shots(args, use)
    if args.output:
        npy.save_array(table, npy.check_target(args.output, table.nbytes, 2, 0))
    else:
        print(display.chances(table))
    _tell(remark)
    return 0


def _emit(
    state: Writable,
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    target: Path | None,
    show: Callable[[Dense], str],
) -> None:
    if target:
        npy.save(state, shape, dtype, target, progress=None, workers=None)
    else:
        print(show(materialize([state], shape, dtype, 1)))


def codewords(args: Namespace) -> int:
    """Write or print the logical basis of a code."""
    code, dtype = _read(args.file, args, _as_state), np.dtype(args.dtype)
    n, logical = code.size, code.size - len(code.generators())
    if not args.output:
        _require_small(n, PRINTED_CODE_QUBITS)
    target = args.output and npy.check_target(args.output, dtype.itemsize, 2, n + logical)
    state = reduce_code(code, endian=args.endian)
    _emit(state, (2**logical, 2**n), dtype, target, display.codewords)
    return 0


def identify(args: Namespace) -> int:
    """Print the compact form of a dense array."""
    array, options = read_ket(load_array(args.file)), {"endian": args.endian, "atol": args.atol}
    try:
        if array.ndim != 2:
            form = from_vector(array, **options)
            print(display.generators(to_check_matrix(form), form.scale, args.order))
        elif array.shape[0] != array.shape[1]:
            print(display.generators(from_codewords(array, **options), None, args.order))
        elif is_density_matrix(array):
            print(display.generators(from_density_matrix(array, **options), None, args.order))
        else:
            tableau = from_matrix(array, **options)
            assert isinstance(tableau, Tableau)
            print(display.tableau(tableau, args.order))
    except (NotCliffordError, NotStabilizerError) as error:
        print(in_file(args.file, None, error).sentence(for_shell=True))
        return 1
    return 0


def _dense_in(path: Path, args: Namespace) -> Dense | None:
    """Return the array of a ``.npy`` file, unless ``--layout`` says that it may hold bits."""
    if path.suffix.lower() != ".npy":
        return None
    array = load_array(path)
    return None if args.layout and array.ndim == 2 and array.dtype.kind != "c" else array


@serving(OTHER_TOOLS)
def check(args: Namespace) -> int:
    """Print a cross-check."""
    if args.file.suffix.lower() == ".npy" and not args.layout:
        raise StabmatError(
            "A dense array can only be OTHER, the second file.",
            cure="Or use identify. For a matrix of bits, pass --layout xz or --layout zx.",
        )
    if (args.inputs or args.outputs) and (
        not args.other or _dense_in(args.other, args) is not None
    ):
        raise StabmatError(
            "--inputs and --outputs are qubits of a second circuit.", cure="Give one as OTHER."
        )
    is_process = args.process or args.inputs or args.outputs
    ignore = args.ignore if args.ignore is not None else () if args.strict else None
    if ignore is not None:
        read_ignore(ignore)
    as_it_is = _as_any_state if ignore is None else _as_readable
    source = _read(args.file, args, _as_process if is_process else as_it_is)

    def placed(circuit: StateInput) -> StateInput:
        inputs, outputs = (r and _kept(circuit, r) for r in (args.inputs, args.outputs))
        return _as_process(circuit, inputs or (outputs and range(source.size)), outputs)

    other: Any = None
    if args.other and (other := _dense_in(args.other, args)) is None:
        other = _read(args.other, args, placed if is_process else as_it_is)
    try:
        report = cross_check(source, other, ignore=ignore, endian=args.endian, atol=args.atol)
    except (StabmatError, TypeError) as error:
        raise in_file(args.other or args.file, None, error) from None
    print(report)
    return 0 if report.ok else 1


def convert(args: Namespace) -> int:
    """Write a circuit in the format that the output's name asks for."""
    from .formats import WRITERS

    if (write := WRITERS.get(args.output.suffix.lower())) is None:
        raise FileError(
            args.output, None, "This names no format.", "End it in .stim, .qasm or .qpy."
        )
    data = _read(args.file, args, write)
    with npy.replacing(npy.check_target(args.output, len(data), 2, 0)) as file:
        file.write(data)
    return 0
