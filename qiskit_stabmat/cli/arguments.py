"""The command line's grammar, and the turning of errors into exit statuses."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..errors import StabmatError
from ..readers.text import DROP_FLAG, FileError
from . import commands
from .run import run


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
    circuit = "a .stim or .qasm circuit"
    state = f"{circuit}, or text with one generator a line"

    def add(name: str, summary: str, file: str) -> argparse.ArgumentParser:
        command = subparsers.add_parser(name, help=summary, description=summary)
        command.add_argument(
            "file", type=Path, metavar="SCRIPT" if name == "run" else "FILE", help=file
        )
        return command

    vector = add("vector", "write or print a state vector", state)
    matrix = add("matrix", "write or print a unitary", circuit)
    identify = add(
        "identify", "print the generators or the tableau of a dense array", "a .npy file"
    )
    check = add("check", "compare across libraries, or with another file", state)
    script = add("run", "run a Python script with Qiskit and Stim patched", "a Python script")

    for command in (vector, matrix):
        command.add_argument(
            "-o", "--output", type=Path, metavar="OUT.npy", help="the file to write"
        )
        _choice(command, "--dtype", ["complex128", "complex64"], "the precision")
        _choice(command, "--phase", ["source", "canonical"], "the global phase")
    for command in (vector, matrix, identify, check):
        _choice(
            command, "--endian", ["little", "big"], "qubit 0 is the index's lowest or highest bit"
        )
        _choice(command, "--order", ["qiskit", "stim"], "qubit 0 is last or first in a label")
    for command in (vector, matrix, check):
        command.add_argument(DROP_FLAG, action="store_true", help="ignore final measurements")
    for command in (identify, check):
        command.add_argument(
            "--atol", type=float, help="the tolerance, relative to a nonzero entry"
        )
    check.add_argument(
        "other", type=Path, nargs="?", metavar="OTHER", help="the same, or a .npy file"
    )
    script.add_argument(
        "args", nargs=argparse.REMAINDER, metavar="ARGS", help="the script's arguments"
    )
    return parser


def _choice(command: argparse.ArgumentParser, flag: str, choices: list[str], meaning: str) -> None:
    command.add_argument(
        flag, choices=choices, default=choices[0], help=f"{meaning} (default: {choices[0]})"
    )


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    args = build_parser().parse_args(words)
    if args.command == "run":
        if not args.file.exists():
            return _fail(FileError(args.file, None, "There is no such script."))
        # Taken from the end of the line, since argparse drops a '--' that is the script's own.
        return run(words[2:] if words[1] == "--" else words[1:])

    # A polite kill unwinds like Ctrl-C, so that a partial file is removed.
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        status: int = getattr(commands, args.command)(args)
        sys.stdout.flush()
        return status
    except FileError as error:
        return _fail(error)
    except (StabmatError, TypeError) as error:
        return _fail(FileError(args.file, None, error))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or exit would flush again.
        return 141
    except OSError as error:
        culprit = error.filename or getattr(args, "output", None) or args.file
        return _fail(FileError(culprit, None, f"{error.strerror or error}."))
    except KeyboardInterrupt:
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)


def _fail(error: FileError) -> int:
    print(f"stabmat: {error}", file=sys.stderr)
    return 2
