"""``stabmat run``: a Python program, with the drop-in on."""

from __future__ import annotations

import os
import runpy
import sys

from ..dropin import patch


def run(argv: list[str]) -> int:
    """Run a script as ``python`` would. Its ``SystemExit`` and its exceptions pass through."""
    patch()
    sys.argv = argv
    sys.path[0] = os.path.dirname(os.path.realpath(argv[0]))
    runpy.run_path(argv[0], run_name="__main__")
    return 0
