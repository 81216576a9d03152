"""Stim's measurements, detectors and observables."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import stim

from ... import limits
from ...circuits.backward import values_without_noise
from ...circuits.logic import Parity
from ...circuits.program import Assign, Program, each_once
from ...errors import Cure, StabmatError, too_many_operations
from ...gf2 import bits
from ..outcomes import ALL, Named, Names, at_index, numbered, of_keys
from .pauli_targets import with_flips_stored
from .programs import program_of
from .text import outer_lines

_NUMBERED = re.compile("([DL])(0|[1-9][0-9]{0,17})")
_LOOKBACK = re.compile(r"rec\[(-[0-9]+)\]")
_GROUPS = {"detectors": "D", "observables": "L"}

Targets = list[int | None]
"""Places in the record. None stands for a Pauli, which an observable may have as a target."""


class _Flips(Names):
    """Detectors and observables. Each is 1 where the errors of a shot have flipped it."""

    def __init__(self, source: stim.Circuit | stim.DetectorErrorModel) -> None:
        self._counts = {"D": source.num_detectors, "L": source.num_observables}
        if max(self._counts.values()) > limits.OPERATIONS:
            raise too_many_operations()

    def _flip(self, letter: str, number: int) -> Parity:
        """Return the parity that is a detector or an observable."""
        raise NotImplementedError

    def _group(self, letter: str) -> Named:
        return Named([self._flip(letter, j) for j in range(self._counts[letter])])

    def _index(self, letter: str, number: int) -> int:
        return number if letter == "D" else self._counts["D"] + number

    def _groups(self) -> list[str]:
        return [
            part
            for group, letter in _GROUPS.items()
            for part in numbered(repr(group), self._counts[letter], letter)
        ]

    def find(self, name: object) -> Named | None:
        """Look up a group, a name such as ``D3``, or a ``stim.DemTarget``."""
        if not isinstance(name, str | stim.DemTarget):
            return None
        if letter := _GROUPS.get(str(name)):
            return self._group(letter)
        match = _NUMBERED.fullmatch(str(name))
        if match and int(match[2]) < self._counts[match[1]]:
            return Named([self._flip(match[1], int(match[2]))])
        return None


class ErrorModelNames(_Flips):
    """The outcomes of a ``stim.DetectorErrorModel``."""

    def describe(self) -> str:
        """List the two groups."""
        return ", ".join(self._groups()) or "none"

    def default(self) -> Named:
        """Return the detectors, and then the observables."""
        return of_keys(range(sum(self._counts.values())))

    def _flip(self, letter: str, number: int) -> Parity:
        return Parity((self._index(letter, number),))

    def _group(self, letter: str) -> Named:
        return of_keys(range(self._index(letter, 0), self._index(letter, self._counts[letter])))


class StimNames(_Flips):
    """The outcomes of a ``stim.Circuit``."""

    def __init__(self, circuit: stim.Circuit, program: Program) -> None:
        super().__init__(circuit)
        self._program = program
        self._circuit, self._measurements = circuit, circuit.num_measurements
        if self._measurements > limits.OPERATIONS:
            raise too_many_operations()
        # An observable that has Pauli targets is stored after the measurements.
        self.flip_keys = range(self._measurements, self._measurements + self._counts["L"])

    def describe(self) -> str:
        """List the three groups."""
        return ", ".join(numbered(repr(ALL), self._measurements) + self._groups()) or "none"

    def default(self) -> Named:
        """Return the measurements."""
        return of_keys(range(self._measurements))

    def find(self, name: object) -> Named | None:
        """Look up a measurement by its index or as ``stim.target_rec(-1)``, or any other name."""
        if isinstance(name, str) and name == ALL:
            return self.default()
        if isinstance(name, stim.GateTarget) and name.is_measurement_record_target:
            name = name.value
        return at_index(name, self._measurements) or super().find(name)

    @cached_property
    def with_flips(self) -> tuple[Program, int]:
        """What :func:`.with_flips_stored` makes of the circuit."""
        return with_flips_stored(self._circuit, self.flip_keys)

    def _flip(self, letter: str, number: int) -> Parity:
        targets, parity, expected = self._annotations[self._index(letter, number)]
        name = f"{letter}{number}"
        if any(key is not None and key < 0 for key in targets):
            cause = f"{name} reads an outcome from before the first measurement."
            raise StabmatError(cause, cure="Correct its rec.")
        cause = f"{name} is random even without noise, so it has no value to differ from."
        if None in targets:
            if bits.bit(self.with_flips[1], number):
                cure = "Include a Pauli or a measurement that makes it deterministic."
                raise StabmatError(cause, cure=cure)
            return Parity((self.flip_keys[number],))
        if expected is None:
            raise StabmatError(
                cause,
                cure=Cure(
                    f"Name the parity of its measurements by a tuple: {parity.keys}.",
                    f"Name the parity of its measurements: {'^'.join(map(str, parity.keys))}.",
                ),
            )
        return Parity((*expected.keys, *parity.keys), expected.constant)

    @cached_property
    def _annotations(self) -> list[tuple[Targets, Parity, Parity | None]]:
        """Each detector, then each observable: its targets, their parity, and its usual value."""
        detectors, observables = targets_in(self._circuit)
        listed = [*detectors, *(observables[j] for j in range(self._counts["L"]))]
        parities = list(map(parity_of, listed))
        program = self._program
        # Noise that is certain is read as gates and an Assign, so it has to be taken out first.
        if any(type(step) is Assign for step in each_once(program.steps)):
            program = program_of(self._circuit.without_noise())
        return list(zip(listed, parities, values_without_noise(program, parities), strict=True))


def parity_of(targets: Targets) -> Parity:
    """Return the parity of the measurements among some targets."""
    odd: set[int] = set()
    for key in targets:
        if key is not None and key >= 0:
            odd ^= {key}
    return Parity(tuple(sorted(odd)))


def targets_in(block: stim.Circuit) -> tuple[list[Targets], dict[int, Targets]]:
    """Return the targets of each detector and of each observable, from the block's own start.

    Stim writes a circuit's text far sooner than it builds an object for each instruction.
    """
    detectors: list[Targets] = []
    observables: dict[int, Targets] = defaultdict(list)
    recorded = 0
    for position, line in enumerate(outer_lines(str(block))):
        if line.startswith("DETECTOR"):
            untagged = line.partition("]")[2] if line.startswith("DETECTOR[") else line
            detectors.append([recorded + int(back) for back in _LOOKBACK.findall(untagged)])
        elif line.startswith("OBSERVABLE_INCLUDE"):
            item = block[position]
            own = [t.value if t.is_measurement_record_target else None for t in item.targets_copy()]
            observables[int(item.gate_args_copy()[0])] += _moved(own, recorded)
        elif line.startswith("REPEAT"):
            body, rounds = block[position].body_copy(), block[position].repeat_count
            stride = body.num_measurements
            if body.num_detectors or body.num_observables:
                inner, included = targets_in(body)
                for start in (recorded + count * stride for count in range(rounds)):
                    detectors += [_moved(targets, start) for targets in inner]
                    for number, targets in included.items():
                        observables[number] += _moved(targets, start)
            recorded += rounds * stride
        elif line.startswith(("M", "HERALDED")):
            recorded += block[position].num_measurements
    return detectors, observables


def _moved(targets: Sequence[int | None], start: int) -> Targets:
    return [None if key is None else start + key for key in targets]
