"""``stabmat run``: a Python program, started as ``python`` starts it, with the drop-in on."""

import builtins
import io
import os
import pkgutil
import runpy
import sys
from importlib.machinery import SourceFileLoader
from types import ModuleType, TracebackType

from ..dropin import patch

_launchers: list[ModuleType] = []  # A replaced `__main__` is still running, so it is kept alive.


def run(argv: list[str], is_module: bool) -> int:
    """Run a script, a folder, a zip file or a module as ``__main__``, which it then stays."""
    patch()
    main = ModuleType("__main__")
    vars(main).update(__builtins__=builtins)
    if sys.version_info < (3, 14):  # From then on, a module gets its annotations on demand.
        vars(main).update(__annotations__={})
    _launchers.append(sys.modules["__main__"])
    sys.modules["__main__"] = main

    # Unless the path is safe, Python has put the launcher's folder first, where the program's goes.
    is_safe = bool(getattr(sys.flags, "safe_path", sys.flags.isolated))
    if not is_safe:
        del sys.path[0]
    run_as_main = runpy._run_module_as_main  # type: ignore[attr-defined]  # What python calls.
    path = os.path.join(os.getcwd(), argv[0])
    try:
        if is_module:
            sys.argv, sys.path[:0] = ["-m", *argv[1:]], [] if is_safe else [os.getcwd()]
            run_as_main(argv[0])
        elif pkgutil.get_importer(path) is not None:
            sys.argv, sys.path[:0] = argv, [path]
            run_as_main("__main__", alter_argv=False)
        else:
            folder = os.path.dirname(os.path.realpath(path))
            sys.argv, sys.path[:0] = argv, [] if is_safe else [folder]
            _run_file(path, main)
    except Exception as error:
        traceback = _without_own_frames(error.__traceback__)
        sys.excepthook(type(error), error.with_traceback(traceback), traceback)
        return 1
    return 0


def _run_file(path: str, main: ModuleType) -> None:
    with io.open_code(path) as file:
        content = file.read()
    compiled = pkgutil.read_code(io.BytesIO(content))
    vars(main).update(__file__=path, __cached__=None, __loader__=SourceFileLoader("__main__", path))
    exec(compiled or compile(content, path, "exec", dont_inherit=True), vars(main))


def _without_own_frames(traceback: TracebackType | None) -> TracebackType | None:
    while traceback is not None and traceback.tb_frame.f_globals is globals():
        traceback = traceback.tb_next
    return traceback
