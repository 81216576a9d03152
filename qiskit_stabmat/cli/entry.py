"""The entry point: it runs a command, and turns any error into one line and an exit status."""

import io
import os
import signal
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from itertools import dropwhile

from ..errors import InputWarning, StabmatError
from ..machine import signals
from ..readers.text import FileError, in_file
from . import commands
from .arguments import build_parser, with_values_attached
from .run import run


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    # Without a console, as under pythonw, the streams are None.
    with redirect_stdout(sys.stdout or io.StringIO()), redirect_stderr(sys.stderr or io.StringIO()):
        args = build_parser().parse_args(with_values_attached(words))
        if args.command != "run":
            return _execute(args)
        if not args.module and not args.file.exists():
            return _fail(FileError(args.file, None, "There is no such script."))
    # Taken from the line itself, since argparse drops a '--' that is the script's own.
    return run(list(dropwhile(lambda word: word in ("--", "-m"), words[1:])), args.module)


def _execute(args: Namespace) -> int:
    try:
        with signals.handling([signal.SIGTERM], _unwind), _plain_warnings():
            status: int = getattr(commands, args.command)(args)
            sys.stdout.flush()
            return status
    except FileError as error:
        return _fail(error)
    except (StabmatError, TypeError) as error:
        return _fail(in_file(args.file, None, error))
    except MemoryError:
        return _fail(FileError(args.file, None, "The memory ran out. Use a smaller input."))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or exit would flush again.
        return 141
    except OSError as error:
        culprit = error.filename or getattr(args, "output", None) or args.file
        return _fail(FileError(culprit, None, f"{error.strerror or error}."))
    except KeyboardInterrupt:
        return 130


def _unwind(number: int, _frame: object) -> None:
    """Let a polite kill unwind like Ctrl-C, so that a partial file is removed."""
    sys.exit(128 + number)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print each warning about an input as one line."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_: _say(f"warning: {message}")
        yield


def _say(message: object) -> None:
    print(f"stabmat: {message}", file=sys.stderr)


def _fail(error: StabmatError) -> int:
    _say(error.sentence(for_shell=True))
    return 2
