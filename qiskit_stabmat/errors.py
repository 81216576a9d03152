"""The exceptions of the package."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from . import limits

# These end a sentence that names an instruction.
NO_MATRIX = "and only unitaries have a matrix. Use to_density_matrix for its state"
NOISE = (
    "is noise, so the circuit has neither a matrix nor one final state. Use to_density_matrix for "
    "the average over all runs"
)


class StabmatError(ValueError):
    """An input or an option that cannot be used; the base of the package's errors.

    Attributes:
        positions: The generator rows, or the circuit instruction, that the message blames,
            counted from 0. Empty when it blames none.
    """

    def __init__(self, message: str, positions: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.positions = tuple(positions)


class NotStabilizerError(StabmatError):
    """The input does not describe a stabilizer state."""


class NotCliffordError(StabmatError):
    """The input does not describe a Clifford unitary."""


class TooLargeError(StabmatError, MemoryError):
    """The result cannot fit in the memory, or on the disk, that is available."""


class UndecidedError(NotCliffordError):
    """A circuit that cannot be converted, though it is not known to be no Clifford."""


class NotUnitaryError(NotCliffordError):
    """A circuit with a measurement, a reset, classical control or noise, taken for a unitary."""


class MaybeUnitaryError(NotUnitaryError):
    """A circuit with noise or classical control, which is unitary only if that is all certain."""


class RandomOutcomeError(NotCliffordError, NotStabilizerError):
    """A circuit whose runs end in different states."""


class InputWarning(UserWarning):
    """An input that is read as it is written, where its writer may have meant something else."""


def warn(remark: str, kind: type[InputWarning] = InputWarning) -> None:
    """Give a warning at the line of the user's code that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(remark, kind, stacklevel=level)


def too_many_operations() -> TooLargeError:
    """Describe a circuit whose loops take it over the limit."""
    return TooLargeError(
        f"Once unrolled, the circuit is over the limit of {limits.OPERATIONS:,} operations. "
        "Give its loops fewer rounds."
    )


@contextmanager
def blaming_item(index: int | None) -> Iterator[None]:
    """Put an item's index, if there is one, in front of any error about it."""
    try:
        yield
    except (StabmatError, TypeError) as error:
        if index is not None:
            error.args = (f"Item at index {index}: {error}",)
        raise
