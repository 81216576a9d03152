"""Qiskit's ``Clifford`` and ``StabilizerState``, to and from dense arrays."""

from functools import cache
from typing import Any

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import (
    Clifford,
    DensityMatrix,
    Operator,
    StabilizerState,
    Statevector,
    random_clifford,
)

from ..api import dense
from ..api.subsystems import to_density_matrix
from ..arrays.reading import count_digits
from ..core.recognition import recognize_clifford
from ..errors import StabmatError, TooLargeError
from ..extras import is_instance
from .replacement import Addition, Declined, Method, Replacement, has_signature

# Qiskit rounds U P U^-1 to six decimals, and entries off by this move that by at most 4e-7. So the
# fast path accepts nothing that Qiskit would reject.
_MATRIX_ATOL = 1e-7


def _to_operator(original: Method, self: Clifford) -> Any:
    if type(self).to_instruction is not Clifford.to_instruction:
        raise Declined("a subclass has its own instruction")
    return dense.to_operator(self)


def _to_matrix(original: Method, self: Clifford) -> Any:
    # For a subclass, the original goes through whatever `to_operator` it has.
    if type(self) is not Clifford:
        raise Declined("it is called on a subclass")
    return dense.to_matrix(self)


def _from_matrix(original: Method, cls: type[Clifford], matrix: Any) -> Any:
    if type(matrix) not in (np.ndarray, list) or len(matrix) < 2:
        raise Declined("it is no plain array of a matrix")
    array = np.asarray(matrix)
    if array.dtype.kind not in "biufc":
        raise Declined("its entries are no plain numbers")
    count_digits(array, 2)
    tableau = recognize_clifford(array.astype(complex, copy=False), _MATRIX_ATOL)
    if isinstance(tableau, str):
        raise Declined(tableau)
    return cls(tableau.to_qiskit().tableau)


def _from_operator(original: Method, cls: type[Clifford], operator: Any) -> Any:
    if type(operator) is not Operator:
        raise Declined("it is no plain Operator")
    return _from_matrix(original, cls, operator.data)


def _constructor(convert: Method) -> Method:
    """Make a constructor take a ``StabilizerState`` by way of its dense array."""

    def fast(original: Method, self: Any, data: Any, *args: Any, **kwargs: Any) -> Any:
        if isinstance(data, StabilizerState):
            try:
                array = convert(data)
            except TooLargeError:
                raise
            except StabmatError as error:
                raise QiskitError(str(error)) from error
            return original(self, array, *args, **kwargs)
        if is_instance(data, "stim", "Tableau"):
            # With its new `to_operator`, DensityMatrix would take its unitary for a state.
            raise QiskitError("A stim.Tableau is not a state. Pass tableau.to_statevector().")
        return NotImplemented

    return fast


def to_statevector(self: Clifford | StabilizerState) -> Statevector:
    """Return the state (of a Clifford: applied to all zeros), its first nonzero entry positive."""
    return dense.to_statevector(self)


@cache
def _probes() -> list[Clifford]:
    """Cliffords on both sides of the size at which Qiskit changes its synthesis."""
    return [random_clifford(n, seed=seed) for n in (2, 4) for seed in (1, 2)]


def _same_entries(original: Method, method: Method) -> bool:
    pairs = [(original(clifford), method(clifford)) for clifford in _probes()]
    return has_signature(original) and all(
        type(a) is type(b) and np.asarray(a).dtype == complex and np.allclose(a, b, 0, 1e-12)
        for a, b in pairs
    )


def _same_clifford(wrap: Method, parameter: str) -> Method:
    def agrees(original: Method, method: Method) -> bool:
        inputs = [wrap(dense.to_matrix(clifford)) for clifford in _probes()[:2]]
        return has_signature(original, parameter) and all(
            original(Clifford, value) == method(Clifford, value) for value in inputs
        )

    return agrees


def _takes_data(original: Method, method: Method) -> bool:
    return has_signature(original, "data", "dims")


# `np.array(clifford)`, `Operator(clifford)`, `StabilizerState.to_operator` and Cliffords within
# circuits all call one of the first two.
CHANGES: tuple[Replacement | Addition, ...] = (
    Replacement(Clifford, "to_operator", _to_operator, _same_entries),
    Replacement(Clifford, "to_matrix", _to_matrix, _same_entries),
    Replacement(Clifford, "from_matrix", _from_matrix, _same_clifford(np.asarray, "matrix")),
    Replacement(Clifford, "from_operator", _from_operator, _same_clifford(Operator, "operator")),
    Replacement(Statevector, "__init__", _constructor(dense.to_vector), _takes_data),
    Replacement(
        DensityMatrix, "__init__", _constructor(lambda s: to_density_matrix(s).data), _takes_data
    ),
    Addition(Clifford, "to_statevector", to_statevector),
    Addition(StabilizerState, "to_statevector", to_statevector),
)
