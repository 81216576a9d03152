"""A ``stim.DetectorErrorModel``, as a circuit that has bits and no qubits.

Detector ``j`` is stored at key ``j``, and the observables follow the detectors.
"""

from typing import Any

import stim

from ... import limits
from ...circuits.logic import Parity
from ...circuits.program import Assign, Noise, Program, Step, steps_of
from ...errors import Place, too_many_operations
from ...gf2 import bits
from ...mixed.channels import channel
from ..circuit_inputs import CircuitInput
from ..outcomes import Names
from .outcomes import ErrorModelNames


class ErrorModel(CircuitInput):
    """Independent errors, each of which flips some detectors and observables."""

    has_qubits = False

    def count_qubits(self) -> int:
        """Return 0."""
        return 0

    def has_matrix(self) -> bool:
        """Return False."""
        return False

    def measures(self) -> bool:
        """Return True, since outcomes are all that it has."""
        return True

    def stored(self) -> tuple[str, Any]:
        """Return its text, which has all digits."""
        return "dem", str(self.source)

    def name_outcomes(self) -> Names:
        """List its detectors and observables."""
        return ErrorModelNames(self.source)

    def read_program(self) -> Program:
        """Put the errors in the order of their first detector, which is the order in time."""
        if unrolled_size(self.source) > limits.OPERATIONS:
            raise too_many_operations()
        detectors = self.source.num_detectors
        # The text has all digits, and Stim writes it far sooner than it builds each target.
        lines = str(self.source.flattened()).split("\n")
        errors = [_error(line, detectors) for line in lines if line.startswith("error")]
        steps, seen = list[Step](), set[int]()
        for keys, probability in sorted(error for error in errors if error[0]):
            # Going backward, this tells that a bit is done with, so that all masks stay short.
            if new := [key for key in keys if key not in seen]:
                steps.append(Assign(new, [Parity()] * len(new)))
                seen.update(new)
            flips = channel(len(keys), ((bits.mask(len(keys)), probability),))
            steps += steps_of(Noise(flips, (), keys, Place), 0)
        return Program(0, steps)


def unrolled_size(model: stim.DetectorErrorModel) -> int:
    """Count the instructions in all rounds of the ``repeat`` blocks."""
    total = 0
    for item in model:
        is_block = isinstance(item, stim.DemRepeatBlock)
        total += item.repeat_count * max(1, unrolled_size(item.body_copy())) if is_block else 1
    return total


def _error(line: str, detectors: int) -> tuple[list[int], float]:
    """Return the keys that occur an odd number of times in an error, and its probability."""
    probability, _, targets = line.rpartition("(")[2].partition(")")
    keys: set[int] = set()
    for target in targets.split():
        if target != "^":  # That is only a hint for decoders.
            keys ^= {int(target[1:]) + detectors * (target[0] == "L")}
    return sorted(keys), float(probability)
