"""Aer's errors and Qiskit's channels in a circuit, judged by what they do."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Instruction
from qiskit.circuit.library import PauliGate
from qiskit.quantum_info import Kraus

from ...circuits import synthesis
from ...circuits.simulation import Matrix, apply_matrix
from ...core.circuit import Circuit
from ...errors import NotUnitaryError, RefusedError, UndecidedError
from ...extras import is_instance
from ...machine import memory
from ...mixed import channels
from ...mixed.channels import Channel, channel, pattern_of
from .refusals import NEEDS_A_SIMULATOR, NOT_CLIFFORD

PlacedChannel = tuple[Channel, Sequence[int]]
"""A channel, and on which of the instruction's qubits it acts. Its further wires are the bits."""

_RESET = [np.array([[1, 0], [0, 0]]), np.array([[0, 1], [0, 0]])]


class Meaning(NamedTuple):
    """What an instruction of noise does.

    Attributes:
        effect: Independent channels, or gates if it is unitary.
        unreadable: Why its bits cannot be read afterward, if that is so.
    """

    effect: list[PlacedChannel] | Circuit
    unreadable: str = ""


def subject_of(operation: Any) -> Any:
    """Return the object that holds an instruction's noise. Many instructions may share it."""
    return getattr(operation, "_quantum_error", operation)


def meaning_of(operation: Any) -> Meaning:
    """Judge an instruction of noise."""
    if operation.name == "roerror":
        if flips := channels.from_confusion(np.array(operation.params, float)):
            return Meaning([(flips, ())])
        what = "is a readout error whose flips depend on the outcome, on a bit that is read"
        return Meaning([], what)
    if not operation.num_clbits:
        return Meaning(_effect_of(subject_of(operation), operation.num_qubits))
    if heralded := _heralded(operation.params, operation.num_qubits, operation.num_clbits):
        return Meaning([(heralded, range(operation.num_qubits))])
    what = "records which of its Kraus operators acted, and they are not all Paulis"
    return Meaning(_of_kraus(operation.params, operation.num_qubits), what)


def is_random(operation: Any) -> bool:
    """Tell whether an instruction does different things to the qubits in different runs."""
    effect = meaning_of(operation).effect
    if isinstance(effect, Circuit):
        return False
    return any(len(part.patterns) > 1 and len(qubits) for part, qubits in effect)


def _effect_of(error: Any, n: int) -> list[PlacedChannel] | Circuit:
    if is_instance(error, "qiskit_aer.noise", "PauliLindbladError"):
        return list(map(_lindblad_term, error.generators, error.rates.tolist()))
    if (patterns := _stated_patterns(error)) is not None:
        cases = tuple(zip(patterns, map(float, error.probabilities), strict=True))
        return [(channel(2 * n, cases, is_whole=True), range(n))]
    return _of_kraus(kraus_of(error), n)


def is_written_as_paulis(error: Any) -> bool:
    """Tell whether one of Aer's errors states that it is a mixture of Paulis."""
    is_lindblad = is_instance(error, "qiskit_aer.noise", "PauliLindbladError")
    return is_lindblad or _stated_patterns(error) is not None


def kraus_of(error: Any) -> list[Matrix]:
    """Return Kraus operators for an instruction, or for one of Aer's errors.

    Qiskit's ``Kraus(error)`` would drop each term whose probability is under 1e-8.
    """
    if isinstance(error, Instruction):
        return list(error.params)
    n = error.num_qubits
    memory.require(64, 4, 2 * n, "That is for one error. Write it as smaller ones.")
    if not is_instance(error, "qiskit_aer.noise", "QuantumError"):
        error = error.to_quantum_error()
    return [
        math.sqrt(probability) * operator
        for circuit, probability in zip(error.circuits, error.probabilities, strict=True)
        for operator in _kraus_of_circuit(circuit, n)
    ]


def _kraus_of_circuit(circuit: Any, n: int) -> list[Matrix]:
    columns = np.eye(2**n, dtype=complex)  # The operators stand side by side.
    for instruction in circuit.data:
        if instruction.is_standard_gate():
            factors = [instruction.matrix]
        elif instruction.name == "reset":
            factors = _RESET
        elif instruction.name == "kraus":
            factors = instruction.params
        else:
            factors = Kraus(instruction.operation).data
        qubits = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        columns = np.hstack([apply_matrix(factor, qubits, columns) for factor in factors])
        if columns.shape[1] > 8**n:  # No channel needs so many, and QR keeps what they do.
            rows = np.reshape(np.hsplit(columns, columns.shape[1] >> n), (-1, 4**n))
            columns = np.hstack(list(np.linalg.qr(rows).R.reshape(-1, 2**n, 2**n)))
    return list(np.hsplit(columns, columns.shape[1] >> n))


def _heralded(operators: Sequence[Any], n: int, num_bits: int) -> Channel | None:
    """Return a channel that writes the number of its Kraus operator, if each of them is a Pauli."""
    cases = []
    for number, sizes in enumerate(np.abs(channels.in_paulis(operators, n))):
        pattern = int(sizes.argmax())
        if np.count_nonzero(sizes > channels.CHANCE_ROUND_OFF * sizes[pattern]) > 1:
            return None
        cases.append((pattern | (number << (2 * n)), float(sizes[pattern]) ** 2))
    return channel(2 * n + num_bits, tuple(cases), is_whole=True)


def _of_kraus(operators: Sequence[Any], n: int) -> list[PlacedChannel] | Circuit:
    if not operators or any(np.shape(operator) != (2**n, 2**n) for operator in operators):
        raise RefusedError(f"has no Kraus operators of {n} qubits", "Correct it", UndecidedError)
    if mixture := channels.from_kraus(operators, n):
        return [(mixture, range(n))]
    _, weights, vectors = np.linalg.svd(np.reshape(operators, (len(operators), -1)), False)
    if weights[1:].sum() > channels.CHANCE_ROUND_OFF:
        raise RefusedError("is noise, and no mixture of Paulis", NEEDS_A_SIMULATOR, NotUnitaryError)
    matrix = operators[0]
    if len(operators) > 1:  # They are multiples of one unitary, which then has no phase of its own.
        matrix = weights[0] * vectors[0].reshape(2**n, -1)
    if (gates := synthesis.from_matrix(matrix)) is None:
        raise RefusedError(*NOT_CLIFFORD)
    return gates


def _pattern(pauli: Any, qubits: Any = slice(None)) -> int:
    return pattern_of("IXZY"[code] for code in (pauli.x + 2 * pauli.z)[qubits])


def _lindblad_term(generator: Any, rate: float) -> PlacedChannel:
    qubits = np.flatnonzero(generator.x | generator.z).tolist() or [0]
    probability = -math.expm1(min(-2 * rate, 700)) / 2
    return channel(2 * len(qubits), ((_pattern(generator, qubits), probability),)), qubits


def _stated_patterns(error: Any) -> list[int] | None:
    """List the Paulis of an error that is written as a choice among Paulis."""
    if is_instance(error, "qiskit_aer.noise", "PauliError"):
        return list(map(_pattern, error.paulis))
    if not is_instance(error, "qiskit_aer.noise", "QuantumError"):
        return None
    patterns = []
    for circuit in error.circuits:
        pattern, qubits = 0, circuit.qubits
        for instruction in circuit.data:
            if instruction.is_standard_gate() and instruction.name in ("id", "x", "y", "z"):
                label = instruction.name[0].upper()
            elif type(instruction.operation) is PauliGate:
                label = instruction.params[0]
            else:
                return None
            for letter, qubit in zip(reversed(label), instruction.qubits, strict=True):
                pattern ^= pattern_of(letter) << (2 * qubits.index(qubit))
        patterns.append(pattern)
    return patterns
