"""Turning the drop-in on and off."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from .replacement import Addition, Replacement, as_patched, owner_of, passes

_ABSENT = object()
_lock = threading.RLock()
# While patched: what each class had under each name that was set.
_saved: dict[tuple[Any, str], Any] | None = None
# Blocks of several threads end in any order, so the last one restores what the first one found.
_open_blocks = 0
_patched_before_blocks = False


def patch() -> None:
    """Make Qiskit's and Stim's own calls take the fast paths, in the whole process.

    Methods are replaced on their classes, so import order does not matter. A second call does
    nothing. Each replacement is compared with its original on a few inputs before its first use,
    or at once if other code has altered those classes. If they differ, the original stays in force,
    with a ``RuntimeWarning``. The logger ``qiskit_stabmat`` says at debug level which path each
    call took, or why it fell back.

    Example:
        >>> sm.patch()
        >>> stim.Tableau(1).to_statevector().data
        array([1.+0.j, 0.+0.j])
        >>> sm.unpatch()
    """
    global _saved
    with _lock:
        if _saved is not None:
            return
        from . import channels, circuits, cliffords, measures, sampling, states, stim_methods

        modules = cliffords, circuits, channels, sampling, states, measures, stim_methods
        changes = [change for module in modules for change in module.CHANGES]
        changes = [change for change in changes if passes(change, partial(_exists, change))]
        owners = set(map(owner_of, changes))
        may_wait = not any(map(_is_altered, owners))
        # All are built before any is set, so that a warning that is turned into an error leaves
        # nothing half done.
        attributes = {}
        for change in changes:
            if (attribute := change.build(may_wait)) is not None:
                attributes[owner_of(change), change.name] = attribute
        _saved = {(owner, name): vars(owner).get(name, _ABSENT) for owner, name in attributes}
        for (owner, name), attribute in attributes.items():
            setattr(owner, name, attribute)
        as_patched.update({owner: dict(vars(owner)) for owner in owners})


def _exists(change: Replacement | Addition) -> bool:
    return isinstance(change, Addition) or change.name in vars(owner_of(change))


def _is_altered(owner: Any) -> bool:
    """Tell whether a class or a module has a method from outside Qiskit, Stim and Python."""
    for value in vars(owner).values():
        function = getattr(value, "__func__", value)
        if callable(function) and not isinstance(function, type):
            home = getattr(function, "__globals__", {}).get("__name__", type(function).__module__)
            if home.partition(".")[0] not in ("qiskit", "stim", "builtins"):
                return True
    return False


def unpatch() -> None:
    """Restore exactly what :func:`patch` replaced, and remove what it added."""
    global _saved
    with _lock:
        for (owner, name), attribute in (_saved or {}).items():
            if attribute is not _ABSENT:
                setattr(owner, name, attribute)
            elif name in vars(owner):
                delattr(owner, name)
        _saved = None


def is_patched() -> bool:
    """Tell whether :func:`patch` is in effect."""
    return _saved is not None


@contextmanager
def patched() -> Iterator[None]:
    """Patch for the length of a block, then return to the state before it.

    Blocks may nest, or overlap in several threads: the patch holds until the last one ends.

    Example:
        >>> with sm.patched():
        ...     sm.is_patched()
        True
        >>> sm.is_patched()
        False
    """
    global _open_blocks, _patched_before_blocks
    with _lock:
        before = is_patched()
        patch()
        if not _open_blocks:
            _patched_before_blocks = before
        _open_blocks += 1
    try:
        yield
    finally:
        with _lock:
            _open_blocks -= 1
            (patch if _open_blocks or _patched_before_blocks else unpatch)()
