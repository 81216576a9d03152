"""The exceptions of the package. Each keeps its place, its cause and its cure apart."""

from __future__ import annotations

import copyreg
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import starmap
from typing import Any, NamedTuple, NoReturn

from . import limits

_SHOWN_QUBITS = 12


class Cure(NamedTuple):
    """Advice that has one wording for Python and another for the command line."""

    python: str
    shell: str


Advice = str | Cure
Fault = tuple[str, Advice]
"""A cause and its cure. For an instruction, the cause continues a sentence that names it."""


class Spot(NamedTuple):
    """An instruction of a circuit. ``blocks`` has the position of each REPEAT around it."""

    name: str
    position: int
    qubits: Sequence[int] | None = None
    blocks: Sequence[int] = ()

    def __str__(self) -> str:
        where = " of the REPEAT block at position ".join(map(str, [self.position, *self.blocks]))
        if self.qubits is not None:
            shown = [*map(str, self.qubits[:_SHOWN_QUBITS])]
            if len(self.qubits) > _SHOWN_QUBITS:
                shown.append("...")
            where += f", on qubits [{', '.join(shown)}]"
        return f"'{self.name}' at position {where}"


class Place(NamedTuple):
    """Where a fault lies, as far as that is known.

    Attributes:
        source: A file, an argument or an item of a list.
        line: The line of that file.
        spots: In a circuit, the instruction and then each one inside it that leads to the fault.
        keyword: The instruction's name, where its line says enough.
    """

    source: str = ""
    line: int | None = None
    spots: tuple[Spot, ...] | None = None
    keyword: str = ""

    def __str__(self) -> str:
        """Write the words that come before the cause."""
        words = self.source
        if self.line:
            words += f", line {self.line}"
        if words:
            words += ": "
        if self.keyword:
            return f"{words}{self.keyword} "
        if self.spots is not None:
            words += "The circuit " + "".join(f"has {spot}, which " for spot in self.spots)
        return words


NOWHERE = Place()
NEEDS_A_SIMULATOR = "Such a circuit needs a general simulator"
_AVERAGE = Cure(
    "Use to_density_matrix for the average over all shots",
    "Use stabmat density for the average over all shots",
)
AVERAGE_OR_PART = Cure(
    f"{_AVERAGE.python}, or to_vector with qubits= for a part that is the same in all",
    f"{_AVERAGE.shell}, or stabmat vector with --qubits for a part that is the same in all",
)
NOISE = (
    "is noise, so the circuit has neither a matrix nor one final state",
    Cure(f"{_AVERAGE.python}, or to_channel for what it does to any state", _AVERAGE.shell),
)


def no_matrix(what: str) -> Fault:
    """Describe an instruction that is not unitary, in a circuit whose matrix is wanted."""
    cure = Cure(
        "Use to_density_matrix for its state, to_channel for its channel, or as_process if it "
        "is a gadget that does a unitary to some of its qubits",
        "Use stabmat density for its state",
    )
    return f"{what}, and only unitaries have a matrix", cure


class StabmatError(ValueError):
    """An input or an option that cannot be used; the base of the package's errors.

    Attributes:
        place: Where the fault lies: ``source`` (a file, say), ``line``, and the instructions.
        cause: What is wrong there.
        cures: What to do about it.
        preface: What follows from it for the call, if that is not plain. It is said first.
        positions: The generator rows, or the circuit instruction, that the message blames,
            counted from 0. Empty when it blames none.
    """

    preface = ""

    def __init__(
        self, message: str, positions: Iterable[int] = (), cure: Advice = "", place: Place = NOWHERE
    ) -> None:
        self.place, self.cause, self.cures = place, message, [cure] if cure else []
        self.positions = tuple(positions)
        if place.spots:
            self.positions = ((place.spots[0].position, *place.spots[0].blocks)[-1],)
        super().__init__(self.sentence())

    @property
    def fault(self) -> Fault:
        """The cause and the first cure, to be given another place."""
        return self.cause, [*self.cures, ""][0]

    def sentence(self, for_shell: bool = False) -> str:
        """Join the place, the cause and the cures, for Python or for the command line."""
        parts = [f"{self.preface}{self.place}{self.cause}"]
        for cure in self.cures:
            parts.append(cure if isinstance(cure, str) else cure[for_shell])
        if self.place == NOWHERE and not self.cures:
            return parts[0]
        return " ".join(part if part.endswith(".") else f"{part}." for part in parts)

    def changed(self, kind: type[StabmatError] | None = None, **fields: Any) -> StabmatError:
        """Return a copy, perhaps with some other fields or of another type.

        An error that is kept for later must be a copy, and be raised as one. Otherwise its
        traceback makes a cycle, which holds the callers' arrays until the collector runs.
        """
        return _assembled(kind or type(self), vars(self) | fields)

    def within(self, source: str) -> StabmatError:
        """Return the same error about an argument, or about an item of a list."""
        sources = ": ".join(filter(None, [source, self.place.source]))
        return self.changed(place=self.place._replace(source=sources))

    def __reduce__(self) -> tuple[Any, ...]:
        """Name a public class only, and keep the fields as plain tuples."""
        fields, place = dict(vars(self)), self.place
        spots = None if place.spots is None else [(*spot,) for spot in place.spots]
        fields["place"] = place.source, place.line, spots, place.keyword
        fields["cures"] = [cure if isinstance(cure, str) else tuple(cure) for cure in self.cures]
        if (kind := vars(type(self)).get("_stored_as")) is not None:
            return kind, ("",), fields
        return copyreg.__newobj__, (type(self),), fields  # type: ignore[attr-defined]

    def __setstate__(self, fields: dict[str, Any] | None) -> None:
        vars(self).update(fields or {})
        if fields and "place" in fields:
            place = Place(*self.place)
            spots = None if place.spots is None else tuple(starmap(Spot, place.spots))
            self.place = place._replace(spots=spots)
            self.cures = [cure if isinstance(cure, str) else Cure(*cure) for cure in self.cures]
            self.args = (self.sentence(),)


def _assembled(kind: type[StabmatError], fields: dict[str, Any]) -> StabmatError:
    """Make an error of its fields. The pickles of version 0.4.0 name this."""
    error = kind.__new__(kind)
    vars(error).update(fields)
    error.args = (error.sentence(),)
    return error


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

    _stored_as = NotUnitaryError


class RandomOutcomeError(NotCliffordError, NotStabilizerError):
    """A circuit whose shots end in different states."""


Locate = Callable[[tuple[Spot, ...]], Place]
"""Tells where instructions stand in the user's circuit, of which ours may be a rewritten form."""


def as_they_are(spots: tuple[Spot, ...]) -> Place:
    """Locate instructions in a circuit that is the user's own."""
    return Place(spots=spots)


class RefusedError(Exception):
    """An instruction that cannot be read, before it is known where it stands.

    It never reaches the user: each circuit that it leaves adds a spot, and :meth:`public` ends it.

    Attributes:
        cause: Words that continue a sentence which names the instruction.
        cure: What to do about it.
        kind: The public error that it stands for.
        by_parts: Whether only some parts are known to be no Cliffords, so the whole may be one.
        is_drift: Whether each gate is near a Clifford, and only the sum of the distances too large.
        spots: The instructions that hold it, the outermost first.
        is_placed: Whether those reach up to the outermost circuit.
    """

    def __init__(
        self,
        cause: str,
        cure: Advice = "",
        kind: type[NotCliffordError] = NotCliffordError,
        by_parts: bool = False,
        is_drift: bool = False,
    ) -> None:
        super().__init__(cause)
        self.cause, self.cure, self.kind = cause, cure, kind
        self.by_parts, self.is_drift = by_parts, is_drift
        self.spots: tuple[Spot, ...] = ()
        self.is_placed = False

    def within(self, spot: Spot) -> RefusedError:
        """Make it the refusal of the circuit that holds the refused instruction."""
        self.by_parts |= self.kind is NotCliffordError
        self.spots = (spot, *self.spots)
        return self

    def copy(self) -> RefusedError:
        """Return one with no traceback, for the reason given at :meth:`.StabmatError.changed`."""
        result = RefusedError(self.cause)
        vars(result).update(vars(self))
        return result

    def public(self, locate: Locate = as_they_are) -> NotCliffordError:
        """Return the error for the user."""
        kind = UndecidedError if self.by_parts else self.kind
        return kind(self.cause, cure=self.cure, place=locate(self.spots))


class InputWarning(UserWarning):
    """An input that is read as it is written, where its writer may have meant something else."""


def warn(remark: str, kind: type[Warning] = InputWarning) -> None:
    """Give a warning at the line of the user's code that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(remark, kind, stacklevel=level)


def too_many_operations() -> TooLargeError:
    """Describe a circuit whose loops take it over the limit."""
    return TooLargeError(
        f"Once unrolled, the circuit is over the limit of {limits.OPERATIONS:,} operations.",
        cure="Give its loops fewer rounds.",
    )


def unreachable(case: NoReturn) -> NoReturn:
    """End a ``match``. The type checker refuses this call if any case is missing above it."""
    raise AssertionError(case)


@contextmanager
def blaming_item(index: int | None) -> Iterator[None]:
    """Make any error say which item it is about, if there is an index."""
    try:
        yield
    except (StabmatError, TypeError) as error:
        if index is None:
            raise
        if isinstance(error, StabmatError):
            raise error.within(f"Item at index {index}") from None
        raise TypeError(f"Item at index {index}: {error}") from None


@contextmanager
def serving(cure: str) -> Iterator[None]:
    """Say what serves the caller's purpose, if a gate turns out to be no Clifford."""
    try:
        yield
    except StabmatError as error:
        if isinstance(error, NotUnitaryError) or error.cures[-1:] != [NEEDS_A_SIMULATOR]:
            raise
        raise error.changed(cures=[*error.cures, cure]) from None
