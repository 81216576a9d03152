"""The one place where inputs are recognized."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..formats import CheckMatrix, QuadraticForm, Tableau
from ..formats.packed_tableaus import PackedTableaus
from ..qudit.formats import QuditFormat
from .own_formats import (
    CheckMatrixInput,
    GeneratorsInput,
    QuadraticFormInput,
    QuditInput,
    TableauInput,
)
from .paulis import is_pauli
from .qiskit.values import wrapper_of
from .wrappers import StateInput

AnyInput = StateInput | QuditInput

_CLIFFORDS = (
    "a Qiskit Clifford, QuantumCircuit or gate; a stim.Tableau or stim.Circuit; a "
    "Cirq CliffordTableau, Circuit, operation or gate; or a qiskit_stabmat Tableau"
)
_STATES = (
    "a StabilizerState; a stim.TableauSimulator; a Cirq CliffordState or StabilizerStateChForm; "
    "generators as a PauliList or a list of any library's Paulis or of labels; a qiskit_stabmat "
    f"CheckMatrix or QuadraticForm; or a Clifford, which is {_CLIFFORDS}"
)

_OWN: dict[type, type[AnyInput]] = {
    CheckMatrix: CheckMatrixInput,
    QuadraticForm: QuadraticFormInput,
    Tableau: TableauInput,
    QuditFormat: QuditInput,
}
_by_type: dict[type, type[AnyInput]] = {}


def adapter_for(source: Any) -> type[AnyInput] | None:
    """Return the class that reads an object, if there is one."""
    if (known := _by_type.get(type(source))) is not None:
        return known
    if isinstance(source, AnyInput):  # Already wrapped, with whatever it has worked out.
        return type(source)
    if isinstance(source, list | tuple):
        return GeneratorsInput if not source or is_pauli(source[0]) else None
    for kind, adapter in _adapters(source).items():
        if isinstance(source, kind):
            return _by_type.setdefault(type(source), adapter)
    return None


def _adapters(source: object) -> Mapping[type, type[AnyInput]]:
    """Return the table of the library that an object's class comes from."""
    libraries = {str(kind.__module__).partition(".")[0] for kind in type(source).__mro__}
    if "qiskit" in libraries:
        from .qiskit.objects import ADAPTERS
    elif "stim" in libraries:
        from .stim.objects import ADAPTERS
    elif "cirq" in libraries:
        from .cirq.objects import ADAPTERS
    else:
        return _OWN
    return ADAPTERS


def read(source: Any, matrix: bool = False) -> AnyInput:
    """Wrap a state, or with ``matrix`` a Clifford, of qubits or of qudits."""
    adapter = adapter_for(source)
    if adapter is not None:
        wrapped = source if type(source) is adapter else adapter(source)
        if wrapped.is_clifford or not matrix:
            return wrapped
    expected = f"a Clifford: {_CLIFFORDS}" if matrix else f"a state: {_STATES}"
    hint = " That is a state, which has no matrix." if adapter else _hint(source)
    raise TypeError(f"Expected {expected}. Got {type(source).__name__}.{hint}")


def read_qubits(source: Any, matrix: bool = False) -> StateInput:
    """Wrap a qubit state or Clifford."""
    wrapped = read(source, matrix)
    if not isinstance(wrapped, StateInput):
        raise TypeError(
            "This function takes qubits only. For qudits, compute from to_vector or to_matrix."
        )
    return wrapped


def is_dense(source: Any) -> bool:
    """Tell whether an object is an array of numbers, or one of Qiskit's wrappers of one."""
    if isinstance(source, list | tuple):
        return bool(source) and not is_pauli(source[0])
    return isinstance(source, np.ndarray) or wrapper_of(source) in ("Statevector", "Operator")


def _hint(source: Any) -> str:
    if is_dense(source) or hasattr(source, "toarray"):
        return (
            " An array could mean several things, so say which: from_vector or from_matrix for "
            "dense entries, CheckMatrix.from_binary for generators, Tableau(x, z, signs) for a "
            "tableau."
        )
    if isinstance(source, PackedTableaus):
        return " Take one item, or use to_matrices, to_vectors, to_rows or to_columns."
    return " Put generators in a list, even a single one." if is_pauli(source) else ""
