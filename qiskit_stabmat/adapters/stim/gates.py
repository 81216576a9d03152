"""A stretch of unitary instructions of a ``stim.Circuit``, and its basic gates."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property

import stim

from ...circuits.synthesis import any_phase
from ...core.circuit import Circuit, Gate
from ...core.gates import QUARTER_TURN, rotation
from .circuits import GATES, product_of
from .tableaus import images

_DECORATIONS = re.compile(r"\[[^\]]*\]|\([^)]*\)")  # A tag, or arguments.
# Qiskit's names for those of Stim's gates that Aer runs.
_IN_QISKIT = {"I": "id", "SQRT_X": "sx", "SQRT_X_DAG": "sxdg", "CY": "cy"}
_IN_QISKIT |= {"CZ": "cz", "SWAP": "swap"}


@cache
def _template(name: str) -> tuple[int, list[Gate]]:
    """Return how many qubits a gate has, and its basic gates on those. An annotation has none."""
    if not GATES[name].is_unitary:
        return 1, []
    tableau = GATES[name].tableau
    return len(tableau), any_phase(images(tableau), len(tableau)).gates


def _gates_of(line: str) -> list[Gate]:
    """Return the basic gates of an instruction, from its text."""
    name, _, targets = line.partition(" ")
    if name not in GATES:
        name, _, targets = _DECORATIONS.sub("", line).partition(" ")
    gates: list[Gate] = []
    if name.startswith("SPP"):
        for x, z, exponent in map(product_of, stim.Circuit(line)[0].target_groups()):
            is_backward = (name == "SPP_DAG") != (exponent == 2)
            gates += rotation(x, z, -QUARTER_TURN if is_backward else QUARTER_TURN, 0).gates
        return gates
    width, template = _template(name)
    qubits = list(map(int, targets.split())) if template else []
    for first in range(0, len(qubits), width):
        for letters, a, b in template:
            gates.append((letters, qubits[first + a], qubits[first + b]))
    return gates


class GateLines:
    """Lines of a circuit. Either form of their gates is made when it is needed."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._lines = lines
        self._basic: Circuit | None = None

    @cached_property
    def native(self) -> stim.Circuit:
        """The gates for Stim's simulator."""
        # The arguments of these, which do nothing, may have been rounded to a sum of over 1.
        idle = ("I_ERROR", "II_ERROR")
        return stim.Circuit("\n".join([line for line in self._lines if not line.startswith(idle)]))

    def for_qiskit(self) -> Iterator[Gate]:
        """Yield gates by Qiskit's names, and ``"barrier"`` for each TICK."""
        for line in self._lines:
            name, *targets = _DECORATIONS.sub("", line).split()
            if name == "TICK":
                yield "barrier", 0, 0
            elif name in _IN_QISKIT:
                qubits, last = list(map(int, targets)), int(GATES[name].is_two_qubit_gate)
                for first in range(0, len(qubits), last + 1):
                    yield _IN_QISKIT[name], qubits[first], qubits[first + last]
            else:
                yield from _gates_of(line)

    @property
    def basic(self) -> Circuit:
        """The basic gates. They are only ever applied, so they do not state their width."""
        if self._basic is None:
            gates: list[Gate] = []
            known: dict[str, list[Gate]] = {}
            for line in self._lines:
                if line not in known:
                    known[line] = _gates_of(line)
                gates += known[line]
            self._basic = Circuit(0, gates)
        return self._basic
