"""A Qiskit circuit whose gates are Cliffords only together, fed to :class:`.Pending`."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ....circuits.pending import Pending, StuckError
from ....core.circuit import Circuit
from ....errors import Fault, RefusedError
from ..refusals import NOT_CLIFFORD, spot_of
from . import operations, standard_gates
from .matrices import Chosen, Multiplier
from .operations import Kind


class PendingGates(Pending):
    """The pending gates of one circuit, whose qubits have the numbers in ``index``."""

    def __init__(
        self,
        source: Any,
        index: Mapping[Any, int],
        translate: Callable[[Any], Circuit],
        multiplier: Multiplier,
    ) -> None:
        super().__init__(len(index))
        self._source, self._index = source, index
        self._translate, self._multiplier = translate, multiplier

    @contextmanager
    def blaming(self, fault: Fault = NOT_CLIFFORD) -> Iterator[None]:
        """Name the gate that nothing made up for, if the block gets stuck."""
        try:
            yield
        except StuckError as stuck:
            instruction = self._source.data[stuck.suspect]
            places = [self._index[qubit] for qubit in instruction.qubits]
            raise RefusedError(*fault).within(spot_of(instruction, stuck.suspect, places)) from None

    def feed(self, chosen: Chosen) -> None:
        """Apply some instructions, which are all unitary."""
        index, by_objects = self._index, self._multiplier.by_objects
        with self.blaming():
            for position, instruction in chosen:
                places = [index[qubit] for qubit in instruction.qubits]
                is_small = len(places) <= 2 and operations.is_standard(instruction, by_objects)
                if is_small and (matrix := instruction.matrix) is not None:
                    if standard_gates.is_exact(instruction):
                        self.multiply(matrix, places, None)
                    else:
                        self.multiply(standard_gates.matrix_of(instruction), places, position)
                    continue
                try:
                    self._operation(instruction.operation, places, position)
                except RefusedError as refusal:
                    raise refusal.within(spot_of(instruction, position, places)) from None

    def _operation(self, operation: Any, places: list[int], position: int) -> None:
        if operations.unitary_kind(operation) is Kind.IDLE:
            return
        if len(places) > 2:
            self.extend(self._translate(operation), places)
            return
        for matrix, qubits in self._multiplier.factors_of(operation, places):
            self.multiply(matrix, qubits, position)
