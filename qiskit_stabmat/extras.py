"""Other libraries, imported on use or not at all."""

import importlib
import sys
from types import ModuleType
from typing import Any

from .errors import StabmatError

# The versions whose private names are known. That of Aer is also the extra's.
_AER, _QISKIT = ">=0.17,<0.19", ">=2,<2.7"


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


def private(holder: Any, name: str) -> Any:
    """Read what Qiskit or Aer offers no public way to read."""
    if not hasattr(holder, name):
        from importlib.metadata import version

        is_aers = any(kind.__module__.startswith("qiskit_aer") for kind in type(holder).__mro__)
        library, known = ("qiskit-aer", _AER) if is_aers else ("qiskit", _QISKIT)
        raise StabmatError(
            f"In {library} {version(library)} a {type(holder).__name__} has no {name}, which this "
            "package relies on.",
            cure=f"Install a version that has: pip install '{library}{known}'.",
        )
    return getattr(holder, name)
