"""A stretch of unitary instructions of a ``stim.Circuit``, and its basic gates."""

from functools import cache, cached_property

import stim

from ...circuits.synthesis import any_phase
from ...core.circuit import Circuit, Gate
from ...core.gates import QUARTER_TURN, rotation
from .circuits import GATES, product_of
from .tableaus import images


@cache
def _template(name: str) -> tuple[int, list[Gate]]:
    """Return how many qubits a gate has, and its basic gates on those. An annotation has none."""
    if not GATES[name].is_unitary:
        return 1, []
    tableau = GATES[name].tableau
    return len(tableau), any_phase(images(tableau), len(tableau)).gates


class Stretch:
    """The instructions from ``start`` up to ``stop``. Either form is made when it is needed."""

    def __init__(self, circuit: stim.Circuit, start: int, stop: int) -> None:
        self._circuit, self._start, self._stop = circuit, start, stop

    @cached_property
    def native(self) -> stim.Circuit:
        """The gates for Stim's simulator."""
        return self._circuit[self._start : self._stop]

    @cached_property
    def basic(self) -> Circuit:
        """The basic gates. They are only ever applied, so they do not state their width."""
        gates: list[Gate] = []
        for position in range(self._start, self._stop):
            item = self._circuit[position]
            if (name := item.name).startswith("SPP"):
                for x, z, exponent in map(product_of, item.target_groups()):
                    is_backward = (name == "SPP_DAG") != (exponent == 2)
                    gates += rotation(x, z, -QUARTER_TURN if is_backward else QUARTER_TURN, 0).gates
                continue
            width, template = _template(name)
            qubits = [target.value for target in item.targets_copy()] if template else []
            for first in range(0, len(qubits), width):
                for letters, a, b in template:
                    gates.append((letters, qubits[first + a], qubits[first + b]))
        return Circuit(0, gates)
