"""Stim's measurements, detectors and observables."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import stim

from ... import limits
from ...circuits.backward import values_without_noise
from ...circuits.logic import Parity
from ...errors import Cure, StabmatError, too_many_operations
from ..outcomes import ALL, Named, Names, at_index, numbered, of_keys
from .programs import program_of

_NUMBERED = re.compile("([DL])(0|[1-9][0-9]{0,17})")
_GROUPS = {"detectors": "D", "observables": "L"}

Targets = list[int | None]
"""Places in the record. None stands for a Pauli, which an observable may have as a target."""


class StimNames(Names):
    """The outcomes of a ``stim.Circuit``."""

    def __init__(self, circuit: stim.Circuit) -> None:
        self._circuit, self._measurements = circuit, circuit.num_measurements
        self._counts = {"D": circuit.num_detectors, "L": circuit.num_observables}
        if max(self._measurements, *self._counts.values()) > limits.OPERATIONS:
            raise too_many_operations()

    def describe(self) -> str:
        """List the three groups."""
        parts = numbered(repr(ALL), self._measurements)
        for group, letter in _GROUPS.items():
            parts += numbered(repr(group), self._counts[letter], letter)
        return ", ".join(parts) or "none"

    def find(self, name: object) -> Named | None:
        """Look up an index, a group, or a name such as ``D3``."""
        if not isinstance(name, str):
            return at_index(name, self._measurements)
        if name == ALL:
            return of_keys(range(self._measurements))
        if letter := _GROUPS.get(name):
            # With no member, the group would be met by every run, and its writer never told.
            count = self._counts[letter]
            return Named([self._flip(letter, j) for j in range(count)]) if count else None
        match = _NUMBERED.fullmatch(name)
        if match and int(match[2]) < self._counts[match[1]]:
            return Named([self._flip(match[1], int(match[2]))])
        return None

    def _flip(self, letter: str, number: int) -> Parity:
        """Return the parity that is 1 where a detector or an observable differs from no noise."""
        index = number if letter == "D" else self._counts["D"] + number
        targets, parity, expected = self._annotations[index]
        name = f"{letter}{number}"
        if None in targets:
            cure = "Measure that Pauli with MPP, and include its outcome."
            raise StabmatError(f"{name} has a Pauli among its targets.", cure=cure)
        if any(key is not None and key < 0 for key in targets):
            cause = f"{name} reads an outcome from before the first measurement."
            raise StabmatError(cause, cure="Correct its rec.")
        if expected is None:
            raise StabmatError(
                f"{name} is random even without noise, so it has no value to differ from.",
                cure=Cure(
                    f"Name the parity of its measurements by a tuple: {parity.keys}.",
                    f"Name the parity of its measurements: {'^'.join(map(str, parity.keys))}.",
                ),
            )
        return Parity(parity.keys, expected)

    @cached_property
    def _annotations(self) -> list[tuple[Targets, Parity, int | None]]:
        """Each detector, then each observable: its targets, their parity, and its usual value."""
        detectors, observables = _targets_in(self._circuit)
        listed = [*detectors, *(observables[j] for j in range(self._counts["L"]))]
        parities = list(map(_parity_of, listed))
        # Noise that is certain is read as gates, so it has to be taken out first.
        program = program_of(self._circuit.without_noise())
        program.require_readable()
        return list(zip(listed, parities, values_without_noise(program, parities), strict=True))


def _parity_of(targets: Targets) -> Parity:
    odd: set[int] = set()
    for key in targets:
        if key is not None and key >= 0:
            odd ^= {key}
    return Parity(tuple(sorted(odd)))


def _targets_in(block: stim.Circuit) -> tuple[list[Targets], dict[int, Targets]]:
    """Return the targets of each detector and of each observable, from the block's own start."""
    detectors: list[Targets] = []
    observables: dict[int, Targets] = defaultdict(list)
    recorded = 0
    for item in block:
        if isinstance(item, stim.CircuitRepeatBlock):
            body = item.body_copy()
            if body.num_detectors or body.num_observables:
                (inner, included), stride = _targets_in(body), body.num_measurements
                for count in range(item.repeat_count):
                    start = recorded + count * stride
                    detectors += [_moved(targets, start) for targets in inner]
                    for number, targets in included.items():
                        observables[number] += _moved(targets, start)
        elif item.name == "DETECTOR":
            detectors.append(_moved(_lookbacks(item), recorded))
        elif item.name == "OBSERVABLE_INCLUDE":
            observables[int(item.gate_args_copy()[0])] += _moved(_lookbacks(item), recorded)
        recorded += item.num_measurements
    return detectors, observables


def _lookbacks(item: stim.CircuitInstruction) -> Targets:
    return [t.value if t.is_measurement_record_target else None for t in item.targets_copy()]


def _moved(targets: Sequence[int | None], start: int) -> Targets:
    return [None if key is None else start + key for key in targets]
