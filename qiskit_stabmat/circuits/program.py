"""A circuit that is not unitary, in the few steps that the algorithms know.

Each adapter builds one. Classical bits are stored by integer keys, and are 0 until written.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol, final

from ..core.circuit import Circuit
from ..core.gates import letters_of
from ..errors import Fault, NotCliffordError, Place, StabmatError, unreachable
from ..gf2 import bits
from ..mixed.channels import Channel
from .logic import Logic, Parity

# Bits that the algorithms add have keys from these up, far below those of any circuit.
CHOICE_KEYS, READOUT_KEYS, TRUE_KEYS = -(1 << 40), -(1 << 32), -(1 << 30)
SWEEP_BITS = range(-(1 << 36), -(1 << 35))
"""Stim's sweep bits. Nothing writes them, so they are 0."""

Origin = Callable[[], Place]
"""Finds where a step's instruction stands, which only an error needs to know."""
Letters = Sequence[tuple[str, int]]
"""A Pauli, as ``"x"``, ``"y"`` or ``"z"`` on some qubits."""


class Source(Protocol):
    """Unitary gates in their library's own form."""

    @property
    def basic(self) -> Circuit:
        """The same as basic gates."""


@final
class Barrier:
    """No gates. It keeps the place of a barrier, in a program that is to be written out."""

    basic = Circuit(0)


@final
class Gates(NamedTuple):
    """Unitary gates."""

    source: Circuit | Source

    @property
    def basic(self) -> Circuit:
        """The basic gates."""
        return self.source if isinstance(self.source, Circuit) else self.source.basic


@final
class Rotation(NamedTuple):
    """Rotate a qubit about Z by an angle that is a parameter. ``angle`` is its number."""

    qubit: int
    angle: int


@final
class Measure(NamedTuple):
    """Measure Z, and store the outcome, plus 1 if ``inverted``."""

    qubit: int
    key: int
    inverted: int
    origin: Origin


@final
class Reset(NamedTuple):
    """Set a qubit to 0."""

    qubit: int
    origin: Origin


@final
class Noise(NamedTuple):
    """A channel, whose wires are the X and Z of each qubit, and then each bit.

    With no bits it may have more qubits than the channel. It then acts on each group of them, as
    ``DEPOLARIZE2 0 1 2 3`` does on two pairs.
    """

    channel: Channel
    qubits: Sequence[int]
    keys: Sequence[int]
    origin: Origin


@final
class Feedback(NamedTuple):
    """Apply a Pauli if a parity is 1."""

    parity: Parity
    letters: Letters


@final
class Assign(NamedTuple):
    """Store parities, all at once."""

    keys: Sequence[int]
    parities: Sequence[Parity]


@final
class Compute(NamedTuple):
    """Store a function that is not a parity. It may become one once its certain bits are known."""

    keys: Sequence[int]
    logic: Logic
    origin: Origin


@final
class Branch(NamedTuple):
    """Take the steps ``then`` if a parity is 1, and else ``otherwise``.

    If ``then`` is a Pauli followed by ``otherwise``, up to a phase, ``difference`` is that Pauli.
    """

    parity: Parity
    then: Sequence[Step]
    otherwise: Sequence[Step]
    difference: Letters | None
    origin: Origin


@final
class Repeat(NamedTuple):
    """Run steps several times. Each round adds ``stride`` to the keys."""

    steps: Sequence[Step]
    rounds: int
    stride: int = 0


@final
class Refusal(NamedTuple):
    """An instruction that cannot be read. It is an error only if a shot reaches it."""

    error: StabmatError


@final
class Spoil(NamedTuple):
    """Give bits values that cannot be followed. That is an error only if they are read.

    If it misreads one bit, ``confusion[true][read]`` has the chances, for :mod:`.readout`. If
    it also ``may_be_adapted``, then :mod:`.adaptation` can put an ordinary flip in its place.
    """

    keys: Sequence[int]
    error: NotCliffordError
    confusion: Sequence[Sequence[float]] | None = None
    may_be_adapted: bool = False


PlainStep = Gates | Rotation | Measure | Reset | Noise | Feedback | Assign | Spoil
"""A step that is the same in every shot. A *straight* program has only these, and loops of them."""
FlatStep = PlainStep | Compute | Branch | Refusal
Step = FlatStep | Repeat
# Steps are final, so the type checker follows `type(step) is`. Hot loops use that, since a `match`
# takes several times as long.


def blame(kind: type[NotCliffordError], fault: Fault, origin: Origin) -> NotCliffordError:
    """Return the error about a step's instruction."""
    cause, cure = fault
    return kind(cause, cure=cure, place=origin())


class Program(NamedTuple):
    """Steps on ``n`` qubits that start as zeros.

    Attributes:
        n: The number of qubits.
        steps: What is done to them.
        has_phase: Whether its library gives its state a phase, as long as no outcome is random.
        lookback: If keys count the outcomes, how many of the latest can still be read.
        is_adapted: Whether its noise is to be twirled as :mod:`.adaptation` does.
        distance: How far, in the operator norm, its gates may be from those that were read.
    """

    n: int
    steps: Sequence[Step]
    has_phase: bool = False
    lookback: int | None = None
    is_adapted: bool = False
    distance: float = 0.0

    @property
    def is_readable(self) -> bool:
        """Whether it has no refusal that every shot reaches. The steps would end with it."""
        return not (self.steps and isinstance(self.steps[-1], Refusal))

    def require_readable(self) -> None:
        """Raise at once for such a refusal."""
        if self.steps and isinstance(self.steps[-1], Refusal):
            raise self.steps[-1].error.changed()


def unrolled(steps: Sequence[Step], offset: int = 0) -> Iterator[tuple[FlatStep, int]]:
    """Yield each step in each round, with what is added to its keys."""
    for step in steps:
        if type(step) is Repeat:
            for count in range(step.rounds):
                yield from unrolled(step.steps, offset + count * step.stride)
        else:
            yield step, offset


def from_the_end(steps: Sequence[Step], offset: int = 0) -> Iterator[tuple[PlainStep, int]]:
    """Yield the steps of a straight program backward, as :func:`unrolled` does."""
    for step in reversed(steps):
        if type(step) is Gates or type(step) is Noise:
            yield step, offset
        elif type(step) is Repeat:
            for count in reversed(range(step.rounds)):
                yield from from_the_end(step.steps, offset + count * step.stride)
        elif type(step) is Branch:  # All shots go the second way, some of them after a Pauli.
            pauli = Feedback(step.parity, step.difference or ())
            yield from from_the_end([pauli, *step.otherwise], offset)
        elif type(step) is Compute or type(step) is Refusal:
            raise AssertionError("The program is straight.")
        else:
            yield step, offset


def each_once(steps: Sequence[Step]) -> Iterator[FlatStep]:
    """Yield the steps of one round of each loop, and also those within each branch."""
    for step in steps:
        if type(step) is Repeat:
            yield from each_once(step.steps)
            continue
        yield step
        if type(step) is Branch:
            yield from each_once([*step.then, *step.otherwise])


def replaced(steps: Sequence[Step], change: Callable[[FlatStep], FlatStep]) -> list[Step]:
    """Return the steps with a change made to each, also within loops and branches."""
    result: list[Step] = []
    for step in steps:
        if type(step) is Repeat:
            result.append(step._replace(steps=replaced(step.steps, change)))
        elif type(step) is Branch:
            then, otherwise = replaced(step.then, change), replaced(step.otherwise, change)
            result.append(step._replace(then=then, otherwise=otherwise))
        else:
            result.append(change(step))
    return result


def keys_written(step: FlatStep) -> Sequence[int]:
    """List the bits that a step may change, apart from the steps inside it."""
    match step:
        case Gates() | Rotation() | Reset() | Feedback() | Branch() | Refusal():
            return ()
        case Measure():
            return (step.key,)
        case Noise() | Assign() | Spoil() | Compute():
            return step.keys
        case _:
            unreachable(step)


def all_keys_written(steps: Sequence[Step]) -> set[int]:
    """Return the bits that some steps may change, also within loops and branches."""
    return {key for step in each_once(steps) for key in keys_written(step)}


def is_straight(steps: Sequence[Step]) -> bool:
    """Tell whether all feedback is plainly Paulis that depend on parities."""
    return not any(
        type(step) is Compute or (type(step) is Branch and step.difference is None)
        for step in each_once(steps)
    )


class QubitUse(NamedTuple):
    """The qubits that a program acts on, and those that it resets before they affect anything."""

    used: set[int]
    reset_first: set[int]


def qubit_use(steps: Sequence[Step]) -> QubitUse:
    """Find out which qubits take an input."""
    used, reset_first, read = set[int](), set[int](), set[int]()
    for step in each_once(steps):
        if type(step) is Reset and step.qubit not in read:
            reset_first.add(step.qubit)
        elif type(step) is Noise:
            used.update(step.qubits)
        elif type(step) is Measure:
            read.add(step.qubit)
        elif type(step) is Feedback:
            used.update(qubit for _, qubit in step.letters)
        elif type(step) is Gates:
            for _, a, b in step.basic.gates:
                if a == b:
                    used.add(a)
                else:
                    read.update((a, b))
    return QubitUse(used | read | reset_first, reset_first)


def flips_of(pattern: int, qubits: Sequence[int], keys: Sequence[int]) -> tuple[Letters, list[int]]:
    """Return the Pauli that a pattern applies, and the keys of the bits that it flips."""
    x = bits.from_flags(bits.bit(pattern, 2 * j) for j in range(len(qubits)))
    z = bits.from_flags(bits.bit(pattern, 2 * j + 1) for j in range(len(qubits)))
    flipped = [keys[j] for j in bits.ones(pattern >> (2 * len(qubits)))]
    return [(letter, qubits[j]) for letter, j in letters_of(x, z)], flipped


def groups_of(noise: Noise) -> Iterator[tuple[Sequence[int], Sequence[int]]]:
    """Yield the qubits and the keys of each use of the channel."""
    if noise.keys:
        yield noise.qubits, noise.keys
        return
    size = noise.channel.width // 2  # A qubit has an X wire and a Z wire.
    for start in range(0, len(noise.qubits), size):
        yield noise.qubits[start : start + size], ()


def steps_of(noise: Noise, n: int) -> list[Step]:
    """Return the noise, unless it is certain. Then it is gates, and flips of bits."""
    if len(noise.channel.patterns) > 1:
        return [noise]
    (pattern,) = noise.channel.patterns
    gates, flipped = Circuit(n), list[int]()
    for qubits, keys in groups_of(noise):
        letters, flipped = flips_of(pattern, qubits, keys)
        gates.gates += [(letter, qubit, qubit) for letter, qubit in letters]
    return [Gates(gates), Assign(flipped, [Parity((key,), 1) for key in flipped])]
