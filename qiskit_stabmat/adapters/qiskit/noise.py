"""Aer's errors and Qiskit's channels in a circuit, judged by what they do."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.circuit.library import PauliGate
from qiskit.quantum_info import Kraus

from ...circuits import synthesis
from ...core.circuit import Circuit
from ...errors import NotUnitaryError, UndecidedError
from ...extras import is_instance
from ...machine import memory
from ...mixed import channels
from ...mixed.channels import Channel, ProbabilityError, channel, pattern_of
from .refusals import NOT_CLIFFORD, RefusedError

Part = tuple[Channel, Sequence[int]]
"""A channel, and on which of the instruction's qubits it acts."""

_GENERAL = "Such a circuit needs a general simulator"


def subject_of(operation: Any) -> Any:
    """Return the object that holds an instruction's noise. Many instructions may share it."""
    return getattr(operation, "_quantum_error", operation)


def meaning_of(operation: Any) -> list[Part] | Circuit:
    """Return the independent channels that an instruction is, or its gates if it is unitary."""
    error, qubits = subject_of(operation), range(operation.num_qubits)
    try:
        if operation.name == "roerror":
            if flips := channels.from_confusion(np.array(operation.params, float)):
                return [(flips, ())]
            predicate = f"is a readout error whose flips depend on the outcome. {_GENERAL}"
            raise RefusedError(predicate, UndecidedError)
        if is_instance(error, "qiskit_aer.noise", "PauliLindbladError"):
            return list(map(_lindblad_term, error.generators, error.rates.tolist()))
        if (patterns := _stated_patterns(error)) is not None:
            cases = tuple(zip(patterns, map(float, error.probabilities), strict=True))
            return [(channel(2 * len(qubits), cases, is_whole=True), qubits)]
        if error is operation:
            return _of_kraus(operation.params, len(qubits))
        memory.require(64, 4, 2 * len(qubits), "That is for one error. Write it as smaller ones.")
        return _of_kraus(Kraus(error).data, len(qubits))
    except ProbabilityError as problem:
        raise RefusedError(str(problem), UndecidedError) from None


def is_random(operation: Any) -> bool:
    """Tell whether an instruction does different things to the qubits in different runs."""
    meaning = meaning_of(operation)
    parts = [] if isinstance(meaning, Circuit) else meaning
    return any(len(part.patterns) > 1 and len(qubits) for part, qubits in parts)


def _of_kraus(operators: Sequence[Any], n: int) -> list[Part] | Circuit:
    if not operators or any(np.shape(operator) != (2**n, 2**n) for operator in operators):
        raise RefusedError(f"has no Kraus operators of {n} qubits. Correct it", UndecidedError)
    if mixture := channels.from_kraus(operators, n):
        return [(mixture, range(n))]
    _, weights, vectors = np.linalg.svd(np.reshape(operators, (len(operators), -1)), False)
    if weights[1:].sum() > channels.ROUND_OFF:
        raise RefusedError(f"is noise, and no mixture of Paulis. {_GENERAL}", NotUnitaryError)
    matrix = operators[0] if len(operators) == 1 else weights[0] * vectors[0].reshape(2**n, -1)
    if (gates := synthesis.from_matrix(matrix)) is None:
        raise RefusedError(NOT_CLIFFORD)
    return gates


def _pattern(pauli: Any, qubits: Any = slice(None)) -> int:
    return pattern_of("IXZY"[code] for code in (pauli.x + 2 * pauli.z)[qubits])


def _lindblad_term(generator: Any, rate: float) -> Part:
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
