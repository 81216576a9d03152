"""What the files that hold a Qiskit circuit share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Store

from ..adapters.qiskit.gates.operations import Kind, kind_in_circuit
from ..errors import NotCliffordError
from . import text as texts
from .qasm3.output import clbits_in
from .text import DROP_HINT, Used


def use_circuit(
    path: Path,
    circuit: QuantumCircuit,
    line_of: Callable[[int], int | None],
    drop_measurements: bool,
    use: Callable[[Any], Used],
) -> Used:
    """Return what ``use`` makes of a circuit. If it refuses an instruction, add the line."""
    positions: Sequence[int] = range(len(circuit.data))
    if drop_measurements:
        positions = sorted(set(positions) - set(_readout(circuit)))
        circuit, whole = circuit.copy_empty_like(), circuit.data
        for position in positions:
            circuit._append(whole[position])
    try:
        return use(circuit)
    except NotCliffordError as error:
        line = line_of(positions[error.positions[0]]) if error.positions else None
        is_readout = not drop_measurements and set(error.positions) & set(_readout(circuit))
        raise texts.in_file(path, line, error, *[DROP_HINT] * bool(is_readout)) from None


def _readout(circuit: QuantumCircuit) -> list[int]:
    """List the measurements whose qubit and outcome nothing uses afterward."""
    final, used = [], set[object]()
    for position, instruction in reversed(list(enumerate(circuit.data))):
        kind = kind_in_circuit(instruction)
        operands = {*instruction.qubits, *instruction.clbits}
        if kind is Kind.MEASUREMENT and not operands & used:
            final.append(position)
        elif kind is Kind.MEASUREMENT:
            used.update(instruction.qubits)
        elif kind is Kind.CONTROL and isinstance(instruction.operation, Store):
            used.update(clbits_in(instruction.operation.rvalue))
        elif kind is not Kind.IDLE:
            used |= operands
    return final
