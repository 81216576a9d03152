"""Other libraries, imported on use or not at all."""

import importlib
import sys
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


def is_instance(value: object, module: str, *names: str) -> bool:
    """Test against classes of a module. If it is not loaded, no object of it can exist."""
    loaded = sys.modules.get(module)
    return any(isinstance(value, getattr(loaded, name, ())) for name in names)
