"""The unitary instructions between the other steps of a program."""

from collections.abc import Sequence
from typing import Any

from ...core.circuit import Circuit
from ...errors import NotCliffordError, RefusedError
from ...mixed.channels import Channel
from .circuits import Translator
from .transpiled import PendingGates

_NOISE_BETWEEN = (
    "is not a Clifford gate, and noise comes before any gate that makes up for it",
    "If the circuit is a transpiled Clifford, transpile it with optimization_level=1. Otherwise it "
    "needs a general simulator",
)


class Gatherer:
    """Gathers the gates of one circuit. Those that are no Clifford yet wait for later ones.

    Attributes:
        gathered: The instructions since the last other step, each after its position.
    """

    def __init__(self, source: Any, translator: Translator) -> None:
        self._source, self._translator = source, translator
        self.gathered: list[tuple[int, Any]] = []
        self._pending: PendingGates | None = None

    def holds(self, qubits: Sequence[int] | None = None) -> bool:
        """Tell whether gates on some qubits, or on any, are still waiting."""
        return self._pending is not None and self._pending.holds(qubits)

    def flush(self) -> Circuit | None:
        """Return the gates that are known to be Cliffords by now, if there are any."""
        gathered, self.gathered = self.gathered, []
        if gathered and self._pending is None:
            try:
                return self._translator.whole(self._source, gathered)
            except RefusedError as refusal:
                if refusal.kind is not NotCliffordError or refusal.is_drift:
                    refusal.by_parts = True  # Whatever it is, the whole circuit is undecided.
                    raise
            self._pending = self._translator.pending_of(self._source)
        if self._pending is None:
            return None
        pending = self._pending
        pending.feed(gathered)
        if not pending.holds():
            self._pending = None
        return pending.take()

    def settle(self, qubits: Sequence[int] | None = None) -> None:
        """Stop waiting on some qubits, or on all."""
        if self._pending is not None:
            with self._pending.blaming():
                self._pending.settle(qubits)

    def settle_up_to_phases(self, qubit: int) -> tuple[float, float]:
        """Do what :meth:`.Pending.settle_up_to_phases` does."""
        assert self._pending is not None
        with self._pending.blaming():
            return self._pending.settle_up_to_phases(qubit)

    def ahead(self, channel: Channel, qubits: Sequence[int]) -> tuple[Channel, Sequence[int]]:
        """Do what :meth:`.Pending.ahead` does."""
        assert self._pending is not None
        with self._pending.blaming(_NOISE_BETWEEN):
            return self._pending.ahead(channel, qubits)
