"""The unitary instructions between the other steps of a program."""

from collections.abc import Sequence
from typing import Any

from ....core.circuit import Circuit
from ....errors import NotCliffordError, RefusedError
from ....mixed.channels import Channel
from ..gates.circuits import Translator
from ..gates.transpiled import PendingGates

NOISE_BETWEEN = (
    "is not a Clifford gate, and noise comes before any gate that makes up for it",
    "Add the noise by with_noise with twirl='adapted', which approximates it, or use a general "
    "simulator",
)


class Gatherer:
    """Gathers the gates of one circuit. Those that are no Clifford yet wait for later ones.

    Attributes:
        gathered: The instructions since the last other step, each after its position.
        pending: The gates before those that are still waiting, if any are.
    """

    def __init__(self, source: Any, translator: Translator) -> None:
        self._source, self._translator = source, translator
        self.gathered: list[tuple[int, Any]] = []
        self.pending: PendingGates | None = None

    def holds(self, qubits: Sequence[int] | None = None) -> bool:
        """Tell whether gates on some qubits, or on any, are still waiting."""
        return self.pending is not None and self.pending.holds(qubits)

    def flush(self) -> Circuit | None:
        """Return the gates that are known to be Cliffords by now, if there are any.

        Of ``h(0); rz(0.3, 1)`` that is the H. The rotation waits for a gate that makes up for it.
        """
        gathered, self.gathered = self.gathered, []
        if gathered and self.pending is None:
            try:
                return self._translator.whole(self._source, gathered)
            except RefusedError as refusal:
                if refusal.kind is not NotCliffordError or refusal.is_drift:
                    refusal.by_parts = True  # Whatever it is, the whole circuit is undecided.
                    raise
            self.pending = self._translator.pending_of(self._source)
        if self.pending is None:
            return None
        pending = self.pending
        pending.feed(gathered)
        if not pending.holds():
            self.pending = None
        return pending.take()

    def settle(self, qubits: Sequence[int] | None = None) -> None:
        """Stop waiting on some qubits, or on all."""
        if self.pending is not None:
            with self.pending.blaming():
                self.pending.settle(qubits)

    def settle_up_to_phases(self, qubit: int) -> tuple[float, float]:
        """Do what :meth:`.Pending.settle_up_to_phases` does."""
        assert self.pending is not None
        with self.pending.blaming():
            return self.pending.settle_up_to_phases(qubit)

    def ahead(
        self, error: Channel, qubits: Sequence[int], may_twirl: bool
    ) -> tuple[Channel, Sequence[int]]:
        """Do what :meth:`.Pending.ahead` does."""
        assert self.pending is not None
        with self.pending.blaming(NOISE_BETWEEN):
            return self.pending.ahead(error, qubits, may_twirl)
