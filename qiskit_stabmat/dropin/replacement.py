"""How one method is replaced, and how the original stays within reach."""

import functools
import inspect
import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from ..errors import StabmatError, TooLargeError, warn

Method = Callable[..., Any]

logger = logging.getLogger("qiskit_stabmat")
suspended: ContextVar[bool] = ContextVar("suspended", default=False)
is_probing: ContextVar[bool] = ContextVar("is_probing", default=False)
logger.addFilter(lambda record: not is_probing.get())


@contextmanager
def _setting(flag: ContextVar[bool]) -> Iterator[None]:
    token = flag.set(True)
    try:
        yield
    finally:
        flag.reset(token)


def originals() -> AbstractContextManager[None]:
    """Within this block, and in this thread only, every replaced method calls its original."""
    return _setting(suspended)


def probing() -> AbstractContextManager[None]:
    """Within this block, fast paths run even where they gain nothing, and nothing is logged."""
    return _setting(is_probing)


class Declined(Exception):
    """Why a fast path leaves a call to the original. It never reaches the user.

    Attributes:
        stand_in: An argument, and an equivalent that the original is quicker to take; or None.
    """

    def __init__(self, reason: str, stand_in: tuple[Any, Any] | None = None) -> None:
        super().__init__(f"{reason}.")
        self.stand_in = stand_in


def plain_qubits(qargs: Any, n: int) -> list[int]:
    """Return ``qargs``, or all qubits for None, if it is a plain list of qubits of the register."""
    if qargs is None:
        return list(range(n))
    is_list = type(qargs) in (list, tuple, range)
    if not is_list or not all(isinstance(q, int | np.integer) and 0 <= q < n for q in qargs):
        raise Declined("qargs is not a list of qubits of the state")
    return list(map(int, qargs))


def has_signature(original: Method, *names: str) -> bool:
    """Tell whether a method has just these parameters after its first."""
    return tuple(inspect.signature(original).parameters)[1:] == names


class Replacement(NamedTuple):
    """A faster or truer version of an existing method or function.

    Attributes:
        owner: The class, or the name of the module.
        name: The method's name.
        fast: Takes the original function, then the call's arguments. It returns ``NotImplemented``
            for a call that does not concern it, and raises :class:`Declined` to fall back.
        agrees: Takes the original and the new function, and tells whether they still agree on a few
            probes, and the library is as this package expects.
    """

    owner: type | str
    name: str
    fast: Method
    agrees: Callable[[Method, Method], bool]

    def build(self, may_wait: bool) -> Any:
        """Return the new attribute, or None if it would not agree with the installed one.

        With ``may_wait``, the probe is put off until the first call. No fast path runs before it.
        A probe that an earlier patch has passed is not repeated, unless some class has changed.
        """
        owner, fast, label = owner_of(self), self.fast, label_of(self)
        attribute = vars(owner)[self.name]
        is_classmethod = isinstance(attribute, classmethod)
        original = attribute.__func__ if is_classmethod else getattr(owner, self.name)
        has_passed: bool | None = None

        def attempt(*args: Any, **kwargs: Any) -> Any:
            try:
                result = fast(original, *args, **kwargs)
            except TooLargeError:
                raise  # The originals raise MemoryError or ValueError, and this is both.
            except (Declined, StabmatError, TypeError, RecursionError) as reason:
                # The original decides what to make of the call, and what to raise.
                logger.debug("%s falls back: %s", label, reason)
                if stand_in := getattr(reason, "stand_in", None):
                    args = tuple(stand_in[1] if arg is stand_in[0] else arg for arg in args)
            else:
                if result is not NotImplemented:
                    logger.debug("%s took the fast path.", label)
                    return result
            return original(*args, **kwargs)

        def probe() -> bool:
            is_unchanged = may_wait and all(map(_is_as_patched, as_patched))
            if is_unchanged and _passed.get(self) is attribute:
                return True
            with originals(), probing():  # Any other method that it meets is an original.
                agrees = passes(self, lambda: self.agrees(original, attempt))
            if agrees and is_unchanged:
                _passed[self] = attribute
            return agrees

        @functools.wraps(original)
        def method(*args: Any, **kwargs: Any) -> Any:
            nonlocal has_passed
            if suspended.get():
                return original(*args, **kwargs)
            if has_passed is None:
                has_passed = probe()
            return (attempt if has_passed else original)(*args, **kwargs)

        if not may_wait and not (has_passed := probe()):
            return None
        return classmethod(method) if is_classmethod else method


as_patched: dict[Any, dict[str, Any]] = {}
"""The attributes of each patched class and module, right after the patch."""
_passed: dict[Replacement, Any] = {}  # The original with which each has agreed.


class Addition(NamedTuple):
    """A method that the class does not have."""

    owner: type
    name: str
    method: Method

    def build(self, may_wait: bool) -> Any:
        """Return the method, or None if the library has come to have its own."""
        return self.method if passes(self, lambda: not hasattr(self.owner, self.name)) else None


def _is_as_patched(owner: Any) -> bool:
    now = vars(owner)  # Python may have added a cache of its own, such as __slotnames__.
    return all(now.get(name) is value for name, value in as_patched[owner].items())


def passes(change: Replacement | Addition, check: Callable[[], object]) -> bool:
    """Tell whether a change may be made, and warn if it may not."""
    try:
        if check():
            return True
        cause = "is not as this release expects"
    except Exception as error:
        cause = f"failed a probe ({error!r})"
    warn(
        f"qiskit_stabmat leaves {label_of(change)} alone: the installed one {cause}. Look for a "
        "newer qiskit-stabmat.",
        RuntimeWarning,
    )
    return False


def owner_of(change: Replacement | Addition) -> Any:
    """Return the class or the module that a change is made in."""
    return import_module(change.owner) if isinstance(change.owner, str) else change.owner


def label_of(change: Replacement | Addition) -> str:
    """Name a change in a message."""
    return f"{getattr(change.owner, '__name__', change.owner)}.{change.name}"
