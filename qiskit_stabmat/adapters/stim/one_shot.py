"""Stim's simulator, as the simulated shot of a circuit from any library."""

from __future__ import annotations

import copy

import numpy as np
import stim

from ...circuits.program import Gates
from ...circuits.shots import Kickback
from .gates import GateLines
from .spelling import gate_lines
from .tableaus import stabilizers


class StimShot:
    """A :class:`.OneShot` on so many qubits."""

    def __init__(self, n: int) -> None:
        self.num_qubits, self._simulator = n, stim.TableauSimulator(seed=0)
        self._simulator.set_num_qubits(n)

    def apply(self, gates: Gates) -> None:
        """Run the gates."""
        if isinstance(gates.source, GateLines):
            self._simulator.do_circuit(gates.source.native)
        else:
            self._simulator.do_circuit(stim.Circuit("\n".join(gate_lines(gates.basic.gates))))

    def apply_pauli(self, letter: str, qubit: int) -> None:
        """Call the method of that name."""
        getattr(self._simulator, letter)(qubit)

    def measure(self, qubit: int) -> tuple[int, Kickback | None]:
        """Peek first, which is far quicker than a measurement."""
        if expectation := self._simulator.peek_z(qubit):
            return int(expectation < 0), None
        outcome, kickback = self._simulator.measure_kickback(qubit)
        return int(outcome), [np.flatnonzero(part).tolist() for part in kickback.to_numpy()]

    def copy(self) -> StimShot:
        """Copy the simulator too."""
        other = copy.copy(self)
        other._simulator = self._simulator.copy(seed=0)
        return other

    def generators(self) -> list[int]:
        """Invert the tableau that the simulator holds."""
        return stabilizers(self._simulator.current_inverse_tableau().inverse())
