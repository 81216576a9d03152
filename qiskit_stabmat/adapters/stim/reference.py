"""Stim's simulator, as the reference run of a circuit from any library."""

from __future__ import annotations

import copy
import re
from functools import cached_property

import numpy as np
import stim

from ...circuits.runs import Kickback
from ...core.circuit import Circuit
from .tableaus import stabilizers

_TAG = re.compile(r"\[[^\]]*\]")
_STIM_NAMES = {"sdg": "S_DAG"}


class Gates:
    """Unitary gates, given for Stim or as basic gates. The other form is made when needed."""

    def __init__(self, source: stim.Circuit | Circuit) -> None:
        self._source = source

    @cached_property
    def native(self) -> stim.Circuit:
        """The gates for the reference run."""
        if isinstance(self._source, stim.Circuit):
            return self._source
        lines = [
            f"{_STIM_NAMES.get(name, name)} {a}" + ("" if a == b else f" {b}")
            for name, a, b in self._source.gates
        ]
        return stim.Circuit("\n".join(lines))

    @cached_property
    def basic(self) -> Circuit:
        """The gates for the frames."""
        if isinstance(self._source, Circuit):
            return self._source
        result = Circuit(self._source.num_qubits)
        for line in str(self._source.decomposed()).lower().splitlines():
            name, *targets = _TAG.sub("", line).split()
            if name in ("h", "s"):
                result.gates += [(name, qubit, qubit) for qubit in map(int, targets)]
            elif name == "cx":
                qubits = map(int, targets)
                result.gates += [(name, control, next(qubits)) for control in qubits]
        return result


class StimReference:
    """A :class:`.Reference` on so many qubits."""

    def __init__(self, n: int) -> None:
        self.num_qubits, self._simulator = n, stim.TableauSimulator(seed=0)
        self._simulator.set_num_qubits(n)

    def apply(self, gates: Gates) -> None:
        """Run the gates."""
        self._simulator.do_circuit(gates.native)

    def apply_pauli(self, letter: str, qubit: int) -> None:
        """Call the method of that name."""
        getattr(self._simulator, letter)(qubit)

    def measure(self, qubit: int) -> tuple[int, Kickback | None]:
        """Peek first, which is far quicker than a measurement."""
        if expectation := self._simulator.peek_z(qubit):
            return int(expectation < 0), None
        outcome, kickback = self._simulator.measure_kickback(qubit)
        return int(outcome), [np.flatnonzero(part).tolist() for part in kickback.to_numpy()]

    def copy(self) -> StimReference:
        """Copy the simulator too."""
        other = copy.copy(self)
        other._simulator = self._simulator.copy(seed=0)
        return other

    def generators(self) -> list[int]:
        """Invert the tableau that the simulator holds."""
        return stabilizers(self._simulator.current_inverse_tableau().inverse())
