"""Module paths that the manual or the pickles of release 0.1.0 name, and that still import."""

import sys
from importlib import import_module

# A parent comes before its children.
_MOVED = {
    "api.queries": "api.amplitudes",  # Pickles of ExactValue name it.
    "core.batch": "stacks.expansion",
    "core.pauli_action": "action.pauli",
    "export": "adapters.export",
    "runtime": "dense",
    "runtime.verification": "dense.verification",
}


def keep_former_paths() -> None:
    """Register each moved module under its former path too."""
    for former, current in _MOVED.items():
        path = f"{__package__}.{former}"
        module = sys.modules[path] = import_module(f"{__package__}.{current}")
        parent, _, name = path.rpartition(".")
        setattr(sys.modules[parent], name, module)
