"""Index sets and ranges. A range includes both of its ends."""

from collections.abc import Callable, Sequence

from .budget import ProgramError


def inclusive(start: int, step: int, end: int) -> range:
    """Return the members of ``start:step:end``."""
    if not step:
        raise ProgramError("The step of a range is 0.", "Give it another.")
    return range(start, end + (1 if step > 0 else -1), step)


def count_of(members: range) -> int:
    """Count the members of a range of any length."""
    return members.index(members[-1]) + 1 if members else 0


def place_of(index: int, length: int) -> int:
    """Return the place that an index names. A negative one counts from the end."""
    if not -length <= index < length:
        raise ProgramError(f"There is no index {index} here.", f"Use one from 0 to {length - 1}.")
    return index % length


def places_of(
    start: int | None, step: int, end: int | None, length: int, warn: Callable[[str], None]
) -> Sequence[int]:
    """Return the places that a range of indices names. Either end may be left out."""
    natural_start, natural_end = (0, length - 1) if step > 0 else (length - 1, 0)
    if start is None:
        start = natural_start
    if end is None:
        end = natural_end - length * (start < 0)  # It counts from the same end as the start.
    members = inclusive(start, step, end)
    written = f"{start}:{end}" if step == 1 else f"{start}:{step}:{end}"
    # What its writer may have meant: the same ends and stride, within the register.
    first, last = (index + length * (index < 0) for index in (start, end))
    first, last = (max(0, min(index, length - 1)) for index in (first, last))
    stride = abs(step) if first <= last else -abs(step)
    meant = f"{first}:{last}" if stride == 1 else f"{first}:{stride}:{last}"
    if not members:
        cure = f"For the indices from {first} to {last}, write {meant}."
        raise ProgramError(f"The range {written} is empty, as the specification counts.", cure)
    place_of(start, length)
    if (start < 0) != (members[-1] < 0):
        warn(f"The range {written} runs through 0 and -1. For {first} to {last}, write {meant}.")
    if not -length <= members[-1] < length:
        members = inclusive(start, step, length - 1 if step > 0 else -length)
        warn(f"The range {written} includes its end, which is not there. End it at {members[-1]}.")
    if min(start, members[-1]) >= 0:
        return members
    return [index % length for index in members]
