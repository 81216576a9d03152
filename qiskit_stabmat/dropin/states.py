"""Measurements, expectations and equality of a ``StabilizerState``, on rows that are ints.

They draw the random bits that Qiskit draws, and leave the tableau that it leaves.
"""

import copy
from functools import partial
from typing import Any

import numpy as np
from qiskit.quantum_info import Clifford, Pauli, SparsePauliOp, StabilizerState, random_clifford

from ..adapters.qiskit.objects import images_of
from ..core import measurement
from ..gf2 import bits, pauli
from .replacement import Declined, Method, Replacement, has_signature, plain_qubits
from .sampling import require_qiskits_own


def _rows(state: StabilizerState) -> list[int]:
    require_qiskits_own(state)
    return images_of(state.clifford)


def _with_rows(state: StabilizerState, rows: list[int]) -> StabilizerState:
    """Copy a state as ``copy`` does, but for its two shapes, which nothing changes."""
    shapes = (getattr(part, "_op_shape", None) for part in (state, state.clifford))
    result, n = copy.deepcopy(state, {id(shape): shape for shape in shapes}), len(rows) // 2
    words = []
    for row in rows:
        x, z, exponent = pauli.decode(row, n)
        is_negative = ((exponent - (x & z).bit_count()) >> 1) & 1
        words.append(x | (z << n) | (is_negative << (2 * n)))
    result.clifford.tableau[...] = bits.unpack(words, 2 * n + 1)
    return result


def _measured(state: StabilizerState, qargs: Any, resets: bool) -> tuple[str, StabilizerState]:
    rows, outcomes = _rows(state), []
    qubits = plain_qubits(qargs, len(rows) // 2)
    for qubit, coin in zip(qubits, state._rng.integers(2, size=len(qubits)).tolist(), strict=True):
        outcome, _ = measurement.measure(rows, qubit, coin)
        outcomes.append("01"[outcome])
        if resets and outcome:
            measurement.flip(rows, qubit)
    return "".join(reversed(outcomes)), _with_rows(state, rows)


def _measure(original: Method, self: StabilizerState, qargs: Any = None) -> Any:
    return _measured(self, qargs, resets=False)


def _reset(original: Method, self: StabilizerState, qargs: Any = None) -> Any:
    if qargs is not None:
        return _measured(self, qargs, resets=True)[1]
    n = self.clifford.num_qubits
    zeros = Clifford(np.eye(2 * n, 2 * n + 1, dtype=bool), validate=False)
    return StabilizerState(zeros, validate=False)


def _probability(
    original: Method,
    self: StabilizerState,
    outcome_bitstring: Any,
    qargs: Any = None,
    decimals: Any = None,
) -> dict[str, float]:
    rows, probability = _rows(self), 1.0
    qubits = plain_qubits(qargs, len(rows) // 2)
    is_plain = type(outcome_bitstring) is str and not outcome_bitstring.strip("01")
    if not is_plain or len(outcome_bitstring) != len(qubits):
        raise Declined("it is no string of one bit for each qubit")
    for qubit, wanted in zip(qubits, map(int, reversed(outcome_bitstring)), strict=True):
        outcome, is_random = measurement.measure(rows, qubit, wanted)
        probability *= 0.5 if is_random else outcome == wanted
    return {outcome_bitstring: probability if decimals is None else round(probability, decimals)}


def _expectation_value(
    original: Method, self: StabilizerState, oper: Any, qargs: Any = None
) -> Any:
    if type(oper) not in (Pauli, SparsePauliOp):
        raise Declined("it is no plain Pauli or SparsePauliOp")
    rows, is_sum = _rows(self), type(oper) is SparsePauliOp
    n, paulis = len(rows) // 2, oper.paulis if is_sum else oper
    qubits = plain_qubits(qargs, n)
    if not oper.num_qubits == len(qubits) == len(set(qubits)):
        raise Declined("the operator has not one qubit for each of qargs")
    xs, zs = (bits.pack(flags.reshape(-1, len(qubits))) for flags in (paulis.x, paulis.z))
    observables = pauli.hermitian(xs, zs, [0] * len(xs), len(qubits))
    if qargs is not None:
        observables = [pauli.placed(observable, qubits, n) for observable in observables]
    values = [measurement.expectation(rows, observable) for observable in observables]
    if is_sum:
        return sum(weight * value for weight, value in zip(oper.coeffs, values, strict=True))
    phase = oper.phase
    return values[0] * (-1j) ** phase if phase and values[0] else values[0]


def _equiv(original: Method, self: StabilizerState, other: Any) -> Any:
    if not isinstance(other, StabilizerState) or other.num_qubits != self.num_qubits:
        return NotImplemented
    rows, others = _rows(self), _rows(other)
    return all(measurement.expectation(rows, row) == 1 for row in others[len(rows) // 2 :])


def _agrees(
    names: tuple[str, ...], calls: list[tuple[Any, ...]], original: Method, method: Method
) -> bool:
    def results(call: Method) -> list[Any]:
        state = StabilizerState(random_clifford(3, seed=12))
        state.seed(1)
        found = [call(state, *arguments) for arguments in calls]
        parts = [part for item in found for part in (item if type(item) is tuple else [item])]
        return [getattr(part, "clifford", part) for part in parts]

    return has_signature(original, *names) and results(original) == results(method)


def _same_expectations(original: Method, method: Method) -> bool:
    labels = random_clifford(3, seed=12).to_labels(mode="B")
    calls = [(SparsePauliOp(labels, 1j ** np.arange(6)),), (Pauli("-iYZ"), [2, 0])]
    return _agrees(
        ("oper", "qargs"), [*calls, *((Pauli(label),) for label in labels)], original, method
    )


def _same_verdicts(original: Method, method: Method) -> bool:
    calls = [(StabilizerState(random_clifford(3, seed=seed)),) for seed in (12, 13)]
    return _agrees(("other",), calls, original, method)


_ON_QUBITS = partial(_agrees, ("qargs",), [(), ([2, 0, 2],), ([1],)])
_OF_STRINGS = partial(
    _agrees, ("outcome_bitstring", "qargs", "decimals"), [("011",), ("111",), ("10", [2, 0], 1)]
)
CHANGES = (
    Replacement(StabilizerState, "measure", _measure, _ON_QUBITS),
    Replacement(StabilizerState, "reset", _reset, _ON_QUBITS),
    Replacement(StabilizerState, "probabilities_dict_from_bitstring", _probability, _OF_STRINGS),
    Replacement(StabilizerState, "expectation_value", _expectation_value, _same_expectations),
    Replacement(StabilizerState, "equiv", _equiv, _same_verdicts),
)
