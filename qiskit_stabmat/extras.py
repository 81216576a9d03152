"""Optional dependencies, imported on use."""

from __future__ import annotations

import importlib
from types import ModuleType


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a module of an optional extra, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {module}, from the optional extra '{extra}': "
            f"pip install 'qiskit-stabmat[{extra}]'."
        ) from error
