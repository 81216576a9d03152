"""How one method is replaced, and how the original stays within reach."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from ..errors import StabmatError, TooLargeError

Method = Callable[..., Any]

suspended: ContextVar[bool] = ContextVar("suspended", default=False)


@contextmanager
def originals() -> Iterator[None]:
    """Within this block, and in this thread only, every replaced method calls its original."""
    token = suspended.set(True)
    try:
        yield
    finally:
        suspended.reset(token)


class Replacement(NamedTuple):
    """A faster or truer version of an existing method.

    Attributes:
        owner: The class.
        name: The method's name.
        fast: Takes the original function, then the call's arguments. It returns ``NotImplemented``
            for a call that it does not handle.
        agrees: Takes the original and the new function, and tells whether they still agree on a few
            probes, and the library is as this package expects.
    """

    owner: type
    name: str
    fast: Method
    agrees: Callable[[Method, Method], bool]

    def build(self) -> Any:
        """Return the new class attribute, or None if it would not agree with the installed one."""
        attribute = vars(self.owner)[self.name]
        is_classmethod = isinstance(attribute, classmethod)
        original = attribute.__func__ if is_classmethod else getattr(self.owner, self.name)
        fast = self.fast

        @functools.wraps(original)
        def method(*args: Any, **kwargs: Any) -> Any:
            if not suspended.get():
                try:
                    result = fast(original, *args, **kwargs)
                except TooLargeError:
                    raise  # The originals raise MemoryError or ValueError, and this is both.
                except (StabmatError, TypeError):
                    pass  # The original decides what to make of the call, and what to raise.
                else:
                    if result is not NotImplemented:
                        return result
            return original(*args, **kwargs)

        if not self.agrees(original, method):
            return None
        return classmethod(method) if is_classmethod else method


class Addition(NamedTuple):
    """A method that the class does not have."""

    owner: type
    name: str
    method: Method

    def build(self) -> Any:
        """Return the method, or None if the library has come to have its own."""
        return None if hasattr(self.owner, self.name) else self.method
