"""Qiskit's wide gates, translated exactly and in polynomial time from what they state."""

import math
from typing import Any

import numpy as np
from qiskit.circuit import library
from qiskit.quantum_info import Pauli, SparsePauliOp

from ....circuits.synthesis import GATE_ATOL
from ....core import gates
from ....core.circuit import Circuit
from ....core.scalars import meant_angle
from ....errors import NEEDS_A_SIMULATOR, RefusedError
from ....gf2 import bits
from ..refusals import NOT_CLIFFORD


def has_matrix_of(operation: Any, stock: type | None) -> bool:
    """Tell whether an operation builds its matrix just as a class of Qiskit's does."""
    return (
        stock is not None
        and isinstance(operation, stock)
        and all(
            name not in vars(operation)
            and getattr(type(operation), name, None) is getattr(stock, name, None)
            for name in ("to_matrix", "__array__")
        )
    )


def by_structure(operation: Any) -> Circuit | None:
    """Translate one of Qiskit's wide gates exactly and in polynomial time, if it is one."""
    n = operation.num_qubits
    if has_matrix_of(operation, library.PermutationGate):
        return gates.permutation([int(qubit) for qubit in operation.pattern])
    if has_matrix_of(operation, library.PauliGate):
        x, z = _parts(Pauli(operation.params[0]))
        return gates.pauli_gates(x, z, n)
    if has_matrix_of(operation, getattr(library, "PauliProductRotationGate", None)):
        return _rotations([(operation.pauli(), operation.params[0])], n, by_parts=False)
    if has_matrix_of(operation, library.PauliEvolutionGate):
        return _evolution(operation)
    if has_matrix_of(operation, library.QFTGate) and n > 1:
        raise RefusedError(*NOT_CLIFFORD)
    return None


def _parts(label: Pauli) -> list[int]:
    return bits.pack(np.array([label.x, label.z], bool))


def _rotations(terms: list[tuple[Pauli, Any]], n: int, by_parts: bool) -> Circuit:
    result = Circuit(n)
    for axis, angle in terms:
        x, z = _parts(axis)
        part = gates.rotation(x, z, meant_angle(float(angle)), n) if math.isfinite(angle) else None
        if part is None or part.error > GATE_ATOL:
            raise RefusedError(*NOT_CLIFFORD, by_parts=by_parts)
        result.extend(part, range(n))
    return result


def _evolution(gate: library.PauliEvolutionGate) -> Circuit:
    """Rotate about each term. The gate's definition, a product formula, is only approximate."""
    parts = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    convert = SparsePauliOp.from_sparse_observable
    total = SparsePauliOp.sum([p if isinstance(p, SparsePauliOp) else convert(p) for p in parts])
    total = total.simplify(atol=0, rtol=0)
    if len(total.paulis.commutes_with_all(total.paulis)) < len(total):
        cause = "has terms that do not commute, and so is not a Clifford gate"
        raise RefusedError(cause, NEEDS_A_SIMULATOR, by_parts=True)
    angles = 2 * float(gate.time) * total.coeffs.real
    return _rotations(list(zip(total.paulis, angles, strict=True)), gate.num_qubits, by_parts=True)
