"""Observables as sums of Paulis, placed on some qubits of a state."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from numbers import Number
from operator import length_hint
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.scalars import QUARTER_TURNS
from ..errors import StabmatError, blaming_item
from ..gf2 import bits, pauli
from ..keywords import check_qubits
from ..machine import memory
from ..mixed.channels import in_paulis
from ..mixed.damping import Reals
from .cirq import values as cirq_values
from .inputs import is_dense
from .paulis import is_pauli, read_pauli
from .qiskit import values as qiskit_values

Term = tuple[int, int, complex]
"""The X part and the Z part of a product of X, Y and Z, and its weight."""


class Sums(NamedTuple):
    """An array of sums of Paulis. Entry ``j`` has the terms from ``starts[j]`` to the next start.

    Attributes:
        rows: The distinct Hermitian Paulis.
        members: For each term, the index of its Pauli.
        weights: For each term, its weight. They are real if all of the sums are Hermitian.
        starts: Where each sum starts, and where the last one ends. None is empty.
        shape: The shape of the array.
    """

    rows: list[int]
    members: NDArray[np.intp]
    weights: NDArray[Any]
    starts: NDArray[np.intp]
    shape: tuple[int, ...]

    def only(self, chosen: NDArray[np.intp]) -> "Sums":
        """Return some of the sums, with just their Paulis."""
        terms = np.concatenate([np.arange(self.starts[j], self.starts[j + 1]) for j in chosen])
        kept, members = np.unique(self.members[terms], return_inverse=True)
        starts = np.cumsum([0, *np.diff(self.starts)[chosen]])
        return Sums(
            [self.rows[j] for j in kept], members, self.weights[terms], starts, chosen.shape
        )

    def values(self, expectations: Reals) -> NDArray[Any]:
        """Return each sum, given the expectation of each Pauli. Both are along the last axis."""
        terms = expectations[..., self.members] * self.weights
        sums: NDArray[Any] = np.add.reduceat(terms, self.starts[:-1], axis=-1) + 0.0
        return sums


def is_collection(value: Any) -> bool:
    """Tell whether a value holds several observables. A matrix of numbers is one."""
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "OU"
    if not isinstance(value, list | tuple):
        return qiskit_values.members_of(value) is not None
    first = value
    for _ in range(2):
        if not isinstance(first, list | tuple | np.ndarray) or not length_hint(first):
            return True
        first = first[0]
    return not isinstance(first, int | float | complex | np.number | np.bool_)


def as_array(observables: Any) -> tuple[list[Any], tuple[int, ...]]:
    """Return the entries of a nested list, a ``PauliList`` or an array, and its shape."""
    if not is_collection(observables):
        return [observables], ()
    if (members := qiskit_values.members_of(observables)) is not None:
        observables = members
    if isinstance(observables, np.ndarray):
        return observables.reshape(-1).tolist(), observables.shape
    parts = [as_array(item) for item in observables]
    if len(shapes := {shape for _, shape in parts}) > 1:
        raise StabmatError(
            "The lists of observables have different lengths or depths.", cure="Pass one flat list."
        )
    return [entry for entries, _ in parts for entry in entries], (
        len(parts),
        *max(shapes, default=()),
    )


def read_sums(
    entries: Sequence[Any], shape: tuple[int, ...], state: Any, n: int, qubits: Iterable[int] | None
) -> Sums:
    """Read observables for a state of ``n`` qubits. Cirq's find their qubits in ``state``."""
    places = None if qubits is None else check_qubits(qubits, n)
    numbers: dict[tuple[int, int], int] = {}
    members, weights, starts = list[int](), list[complex](), [0]
    try:
        for entry in entries:
            merged: dict[int, complex] = defaultdict(complex)
            for x, z, weight in _placed_terms(entry, state, n, places) or [(0, 0, 0)]:
                merged[numbers.setdefault((x, z), len(numbers))] += weight
            members += merged
            weights += merged.values()
            starts.append(len(members))
    except (StabmatError, TypeError):
        with blaming_item(len(starts) - 1 if shape else None):
            raise

    rows = pauli.hermitian([x for x, _ in numbers], [z for _, z in numbers], [0] * len(numbers), n)
    factors = np.array(weights, complex)
    imaginary, size = (np.add.reduceat(np.abs(a), starts[:-1]) for a in (factors.imag, factors))
    is_hermitian = (imaginary <= 1e-15 * size).all()
    kept = factors.real if is_hermitian else factors
    return Sums(rows, np.array(members, np.intp), kept, np.array(starts, np.intp), shape)


def _placed_terms(observable: Any, state: Any, n: int, places: Sequence[int] | None) -> list[Term]:
    if places is None and (qargs := qiskit_values.qargs_of(observable)) is not None:
        places = check_qubits(qargs, n)
    kept = n if places is None else len(places)
    # With `qubits=`, those say where the own qubits of Cirq's observable are.
    terms, size = _terms(observable, state if places is None else None, n, kept)
    if size != kept:
        raise StabmatError(
            f"The observable has {size} qubits, and {kept} of the state are kept.",
            cure="List one qubit of the state for each of the observable's in qubits=.",
        )
    if places is None:
        return terms
    return [(_spread(x, places), _spread(z, places), weight) for x, z, weight in terms]


def _spread(mask: int, places: Sequence[int]) -> int:
    return sum([1 << places[j] for j in bits.ones(mask)])


def _terms(observable: Any, state: Any, n: int, kept: int) -> tuple[list[Term], int]:
    """Return the terms of one observable, and its number of qubits."""
    if (sparse := qiskit_values.sparse_terms(observable)) is not None:
        return sparse, observable.num_qubits
    if is_pauli(observable):
        single = read_pauli(observable)
        x, z, exponent = pauli.decode(single.row, single.size)
        y_count = (x & z).bit_count()  # Each Y takes up one factor of 1j.
        size = kept if single.fits(kept) else single.size
        return [(x, z, QUARTER_TURNS[(exponent - y_count) % 4])], size
    if isinstance(observable, Mapping) and not all(isinstance(key, str) for key in observable):
        return _weighted_terms(observable, state, n, kept)
    if isinstance(observable, Mapping):
        observable = qiskit_values.sum_of_labels(observable)
    if cirq_values.is_sum(observable):
        xs, zs, weights = cirq_values.sum_parts(observable, state, n)
    elif (parts := qiskit_values.sum_parts(observable)) is not None:
        xs, zs, weights = parts
    elif is_dense(observable):
        xs, zs, weights = _terms_of_matrix(np.asarray(qiskit_values.unwrapped(observable)))
    else:
        raise TypeError(
            f"Got {type(observable).__name__}. An observable is a label such as '-XIZ', a Pauli or "
            "a sum of Paulis of Qiskit, Stim or Cirq, or a square matrix."
        )
    return list(zip(bits.pack(xs), bits.pack(zs), map(complex, weights), strict=True)), xs.shape[1]


def _weighted_terms(
    weights: Mapping[Any, Any], state: Any, n: int, kept: int
) -> tuple[list[Term], int]:
    """Read a mapping whose keys are not all labels. The text of a Pauli is no label of a sum."""
    terms = []
    for key, weight in weights.items():
        if not is_pauli(key) or not isinstance(weight, Number):
            kinds = f"{type(key).__name__} to {type(weight).__name__}"
            raise TypeError(f"A mapping must take labels or Paulis to weights, got {kinds}.")
        own, size = _terms({key: 1} if isinstance(key, str) else key, state, n, kept)
        if size != kept:
            return [], size
        terms += [(x, z, factor * complex(weight)) for x, z, factor in own]  # type: ignore[call-overload]
    return terms, kept


def _terms_of_matrix(matrix: Any) -> tuple[Any, Any, Any]:
    n = max(1, len(matrix) if matrix.ndim else 1).bit_length() - 1
    if matrix.shape != (2**n, 2**n) or matrix.dtype.kind not in "biufc":
        raise StabmatError(
            f"The observable has shape {matrix.shape} and dtype {matrix.dtype}.",
            cure="Pass a square matrix of numbers, whose side is a power of two.",
        )
    memory.require(1024, 4, n, "That is for the observable's Paulis. Pass a SparsePauliOp.")
    (weights,) = in_paulis([matrix], n)
    patterns = np.flatnonzero(weights)
    wires = ((patterns[:, None] >> np.arange(2 * n)) & 1).astype(np.uint8)
    return wires[:, 0::2], wires[:, 1::2], weights[patterns]
