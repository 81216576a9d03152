"""The command line's grammar."""

import argparse
import re
from pathlib import Path
from typing import NoReturn

from .. import __version__


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Report a mistake in one line, like every other error."""
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help.\n")


def build_parser() -> argparse.ArgumentParser:
    """Define the commands and their flags."""
    parser = _Parser(
        prog="stabmat",
        description="Dense vectors and matrices from Clifford circuits and stabilizer generators.",
        epilog="Exit status: 0 on success, 1 if the answer is no, 2 on an error.",
    )
    parser.add_argument("--version", action="version", version=f"stabmat {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True)
    circuit = "a .stim, .qasm or .qpy circuit"
    state = f"{circuit}, or text with generators or a tableau"

    def add(name: str, summary: str, file: str) -> argparse.ArgumentParser:
        command = subparsers.add_parser(name, help=summary, description=summary)
        command.add_argument(
            "file", type=Path, metavar="SCRIPT" if name == "run" else "FILE", help=file
        )
        return command

    vector = add("vector", "write or print a state vector", state)
    matrix = add("matrix", "write or print a unitary", f"{circuit}, or a printed tableau")
    density = add("density", "write or print a density matrix, averaged over all shots", state)
    probabilities = add(
        "probabilities",
        "write or print the exact distribution of outcomes or of qubits",
        f"{state}; or a .dem file",
    )
    codewords = add(
        "codewords", "write or print the codewords of a code", "a file of generators or of bits"
    )
    identify = add(
        "identify", "print the generators or the tableau of a dense array", "a .npy file"
    )
    check = add("check", "compare across libraries, or with another file", state)
    convert = add(
        "convert", "write a circuit in another format", f"{circuit}, or a printed tableau"
    )
    convert.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help="a .stim, .qasm or .qpy file",
    )
    script = add(
        "run", "run a Python script with Qiskit and Stim patched", "a script, folder or zip file"
    )

    for command in (vector, matrix, density, probabilities, codewords):
        command.add_argument(
            "-o", "--output", type=Path, metavar="OUT.npy", help="the file to write"
        )
    for command in (vector, matrix, density, codewords):
        _choice(command, "--dtype", ["complex128", "complex64"], "the precision")
    probabilities.add_argument(
        "--outcomes", type=_names, metavar="L0,0,1^2", help="which to take (default: measurements)"
    )
    for command in (vector, density, probabilities):
        command.add_argument(
            "--postselect",
            type=_wanted,
            action="extend",
            metavar="0=1,D3,c=2",
            help="keep the shots with these outcomes, such as detectors; no value means 0",
        )
        command.add_argument(
            "--qubits", type=_ranges, metavar="0,2,5-7", help="the qubits to keep (default: all)"
        )
    for command in (vector, matrix):
        _choice(command, "--phase", ["source", "canonical"], "the global phase")
    for command in (vector, matrix, density, probabilities, codewords, identify, check):
        _choice(
            command, "--endian", ["little", "big"], "qubit 0 is the index's lowest or highest bit"
        )
    for command in (vector, matrix, density, probabilities, codewords, identify, check, convert):
        _choice(command, "--order", ["qiskit", "stim"], "qubit 0 is last or first in a label")
    for command in (vector, matrix, density, probabilities, codewords, check, convert):
        command.add_argument(
            "--drop-measurements", action="store_true", help="ignore final measurements"
        )
        command.add_argument(
            "--layout", choices=["xz", "zx"], help="which half is first in rows of bits with no bar"
        )
    for command in (identify, check):
        command.add_argument(
            "--atol", type=float, help="the tolerance, relative to a nonzero entry"
        )
    check.add_argument(
        "other", type=Path, nargs="?", metavar="OTHER", help="the same, or a .npy file"
    )
    check.add_argument(
        "--process", action="store_true", help="compare every input, and the outcomes"
    )
    check.add_argument("--strict", action="store_true", help="compare all that either file has")
    check.add_argument(
        "--ignore",
        type=lambda text: [name.strip() for name in text.split(",") if name.strip()],
        action="extend",
        metavar="frame,permutation",
        help="what may differ: other_inputs, outcomes, final_state, permutation, frame or "
        "probability; implies --strict",
    )
    for flag, verb in (("--inputs", "start"), ("--outputs", "end")):
        meaning = f"where FILE's qubits {verb} in OTHER; implies --process"
        check.add_argument(flag, type=_ranges, metavar="0,2,5-7", help=meaning)
    script.add_argument("-m", dest="module", action="store_true", help="SCRIPT names a module")
    script.add_argument(
        "args", nargs=argparse.REMAINDER, metavar="ARGS", help="the script's arguments"
    )
    return parser


def _ranges(text: str) -> list[range]:
    """Read a list such as ``0,2,5-7``. A range includes both ends, and may run downward."""
    ranges = []
    for part in text.split(","):
        if not (match := re.fullmatch(r" *([0-9]{1,18}) *(?:- *([0-9]{1,18}) *)?", part)):
            raise argparse.ArgumentTypeError(f"{text!r} is no list of qubits such as 0,2,5-7")
        first, last = int(match[1]), int(match[2] or match[1])
        ranges.append(range(first, last + 1) if first <= last else range(first, last - 1, -1))
    return ranges


def _names(text: str) -> list[object]:
    """Read a list such as ``L0,-1,2^3``, in which ``^`` makes a parity."""
    names: list[object] = []
    for item in text.split(","):
        words = [word.strip() for word in item.split("^")]
        members = [int(word) if re.fullmatch("-?[0-9]{1,18}", word) else word for word in words]
        names.append(tuple(members) if len(members) > 1 else members[0])
    return names


def _wanted(text: str) -> list[tuple[object, int]]:
    """Read a list such as ``0=1,D3,c=0b10``."""
    pairs = []
    for item in text.split(","):
        name, has_value, value = item.partition("=")
        try:
            pairs.append((_names(name)[0], int(value, 0) if has_value else 0))
        except ValueError:
            raise argparse.ArgumentTypeError(f"{value!r} is no number such as 1 or 0b10") from None
    return pairs


def with_values_attached(words: list[str]) -> list[str]:
    """Join a flag with a value such as ``-1,-2``, which argparse would take for another flag."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in ("--outcomes", "--postselect") and re.match("-[0-9]", word):
            word = f"{joined.pop()}={word}"
        joined.append(word)
    return joined


def _choice(command: argparse.ArgumentParser, flag: str, choices: list[str], meaning: str) -> None:
    command.add_argument(
        flag, choices=choices, default=choices[0], help=f"{meaning} (default: {choices[0]})"
    )
