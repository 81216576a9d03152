"""Steps, gathered so that there are few of them."""

from collections.abc import Iterable, Sequence

from ..core.circuit import Circuit
from ..mixed.channels import Channel
from .program import Gates, Noise, Origin, Step


class Layers:
    """Takes steps in order. Noise waits until a gate touches one of its qubits.

    So a layer of gates with an error after each becomes two steps.

    Attributes:
        gates: The gates of the open layer. A caller may add any that avoid ``noisy``.
        noisy: The qubits on which noise is waiting.
    """

    def __init__(self, n: int) -> None:
        self.gates, self.noisy = Circuit(n), set[int]()
        self._steps: list[Step] = []
        self._waiting: dict[Channel, tuple[list[int], Origin]] = {}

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
                if (waiting := self._waiting.get(step.channel)) is None:
                    waiting = self._waiting[step.channel] = [], step.origin
                waiting[0].extend(step.qubits)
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
        for channel, (qubits, origin) in self._waiting.items():
            self._steps.append(Noise(channel, qubits, (), origin))
        self._waiting.clear()
        self.noisy.clear()
        return self._steps
