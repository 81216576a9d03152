"""Steps, gathered so that there are few of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..core.circuit import Circuit
from ..mixed.channels import Channel
from .program import Gates, Noise, Step


class Layers:
    """Takes steps in order. Noise waits until a gate touches one of its qubits.

    So a layer of gates with an error after each becomes two steps.

    Attributes:
        gates: The gates of the open layer. A caller may add any that avoid ``noisy``.
        waiting: The noise after those gates. It is on qubits alone.
        noisy: The qubits of that noise.
    """

    def __init__(self, n: int) -> None:
        self.gates, self.noisy = Circuit(n), set[int]()
        self._steps: list[Step] = []
        self.waiting: list[Noise] = []

    def add_gates(self, part: Circuit, qubits: Sequence[int]) -> None:
        """Add a circuit whose qubit ``j`` is ``qubits[j]``."""
        if self.noisy and part.gates:
            self.close()
        self.gates.extend(part, qubits)

    def add(self, *steps: Step) -> None:
        """Add some steps."""
        self.extend(steps)

    def extend(self, steps: Iterable[Step]) -> None:
        """Add some steps."""
        for step in steps:
            if type(step) is Noise and not step.keys:
                self.waiting.append(step)
                self.noisy.update(step.qubits)
            else:
                self.close()
                self._steps.append(step)

    def close(self) -> list[Step]:
        """End the open layer, and return all steps so far."""
        gates = self.gates
        if gates.gates or gates.eighths or gates.remainder:
            self._steps.append(Gates(gates))
            self.gates = Circuit(gates.num_qubits)
        if len(self.waiting) == 1:
            self._steps += self.waiting
        elif self.waiting:
            qubits_of: dict[Channel, list[int]] = defaultdict(list)
            for channel, qubits, _, _ in self.waiting:
                qubits_of[channel] += qubits
            origin = self.waiting[0].origin  # A message names only the first noise.
            self._steps += [Noise(channel, on, (), origin) for channel, on in qubits_of.items()]
        self.waiting.clear()
        self.noisy.clear()
        return self._steps
