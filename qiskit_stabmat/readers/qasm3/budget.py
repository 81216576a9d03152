"""Errors in a program, and the count of its work against the limits."""

from collections.abc import Iterator
from contextlib import contextmanager

from ... import limits
from ...errors import Advice, StabmatError
from ..text import nests_too_deep, too_many_operations


class ProgramError(StabmatError):
    """A fault in the statement being read, whose line is added later unless it is given."""

    def __init__(self, cause: str, cure: Advice = "", line: int | None = None) -> None:
        super().__init__(cause, (), cure)
        self.line = line


class Budget:
    """Counts operations, and refuses a program as soon as it is headed over the limit.

    Within a loop, each round is expected to cost what the present one does. So a program that
    would take hours to unroll is refused in its first round.
    """

    def __init__(self) -> None:
        self.spent = 0
        self._repeats = 1
        self._depth = 0

    def expect(self, operations: int) -> None:
        """Refuse work that is too much, given how often it is going to be done."""
        if operations * self._repeats > limits.OPERATIONS:
            raise ProgramError(*too_many_operations())

    def spend(self, operations: int) -> None:
        """Count work that has been done."""
        self.spent += operations
        self.expect(operations)
        if self.spent > limits.OPERATIONS:
            raise ProgramError(*too_many_operations())

    @contextmanager
    def repeated(self, times: int, levels: int = 0) -> Iterator[None]:
        """Expect the work in this block so many times, and some levels of calls deeper."""
        outer = self._repeats, self._depth
        self._repeats, self._depth = self._repeats * times, self._depth + levels
        try:
            self.expect(1)
            if self._depth > limits.NESTING:
                raise ProgramError(*nests_too_deep("The calls of subroutines"))
            yield
        finally:
            self._repeats, self._depth = outer
