"""The package as it was at a release, or at any other git revision."""

from __future__ import annotations

import atexit
import importlib
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

COMMITS = {"0.4.0": "7718bd9", "0.5.0": "970ef7b"}


@cache
def release(revision: str) -> Any:
    """Import it under another name, beside the working tree's."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    archive, name = folder / "tree.tar", f"stabmat_{folder.name}"
    command = ["git", "archive", "-o", archive, COMMITS.get(revision, revision), "qiskit_stabmat"]
    subprocess.run(command, check=True, cwd=Path(__file__).parents[1])  # type: ignore[arg-type]
    shutil.unpack_archive(archive, folder)
    (folder / "qiskit_stabmat").rename(folder / name)
    sys.path.insert(0, str(folder))
    return importlib.import_module(name)
