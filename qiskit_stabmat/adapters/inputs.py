"""Any input, wrapped. Our own formats are known here, and :mod:`.libraries` finds the others."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..extras import is_instance
from ..formats import CheckMatrix, QuadraticForm, Tableau
from ..formats.labels import is_file_name
from ..formats.packed_tableaus import PackedTableaus
from ..formats.programs import format_of
from ..qudit.formats import QuditFormat
from .libraries import foreign_adapter
from .own_formats import (
    CheckMatrixInput,
    GeneratorsInput,
    QuadraticFormInput,
    QuditInput,
    TableauInput,
)
from .paulis import is_pauli
from .postselected import Postselected, PostselectedInput
from .processes import Process, ProcessInput
from .qiskit.values import is_channel, wrapper_of
from .wrappers import StateInput

AnyInput = StateInput | QuditInput

_CLIFFORDS = "a Clifford, such as Qiskit's Clifford, a stim.Tableau or a unitary circuit"
_STATES = "a state, such as a StabilizerState, a stim.Tableau, a circuit or a list of generators"

_STATE_CURE = "That is a state, which has no matrix. Use to_vector or to_density_matrix."

_RECOGNIZERS = {
    "Statevector": "from_vector",
    "Operator": "from_matrix",
    "DensityMatrix": "from_density_matrix",
}

_EXPORTS = {
    "pytket": "pytket.qasm.circuit_to_qasm_str(it)",
    "pennylane": "pennylane.to_openqasm(it, measure_all=False), whose result you call for a QNode",
    "braket": "it.to_ir(braket.circuits.serialization.IRType.OPENQASM).source",
    **dict.fromkeys(
        ["qulacs", "qulacs_core"], "'\\n'.join(qulacs.converter.convert_qulacs_circuit_to_QASM(it))"
    ),
}

_GRAPHS = (
    ("networkx", "Graph", "networkx.to_numpy_array(it, weight=None)"),
    ("rustworkx", "PyGraph", "rustworkx.adjacency_matrix(it)"),
)

_OWN: dict[type, type[AnyInput]] = {
    CheckMatrix: CheckMatrixInput,
    QuadraticForm: QuadraticFormInput,
    Tableau: TableauInput,
    QuditFormat: QuditInput,
    Postselected: PostselectedInput,
    Process: ProcessInput,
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
    own = (adapter for kind, adapter in _OWN.items() if isinstance(source, kind))
    adapter = next(own, None) or foreign_adapter(source)
    return adapter and _by_type.setdefault(type(source), adapter)


def read(source: Any, matrix: bool = False, for_outcomes: bool = False) -> AnyInput:
    """Wrap a state, or with ``matrix`` a Clifford. ``for_outcomes`` also takes an error model."""
    adapter = adapter_for(source)
    if adapter is not None:
        wrapped = source if type(source) is adapter else adapter(source)
        if not (wrapped.has_qubits or for_outcomes):
            raise TypeError(
                "A detector error model has no qubits. Ask for the probabilities of its outcomes, "
                "or pass the circuit that it came from."
            )
        if wrapped.is_clifford or not matrix:
            return wrapped
    cure = _STATE_CURE if adapter else _likely_cure(source, matrix)
    expected = f"Expected {_CLIFFORDS if matrix else _STATES}."
    raise TypeError(f"Got {type(source).__name__}. {cure or expected}")


def read_qubits(source: Any, matrix: bool = False, for_outcomes: bool = False) -> StateInput:
    """Wrap a qubit state or Clifford."""
    wrapped = read(source, matrix, for_outcomes)
    if not isinstance(wrapped, StateInput):
        raise TypeError(
            "This function takes qubits only. For qudits, compute from to_vector or to_matrix."
        )
    return wrapped


def read_stabilizers(source: Any, n: int) -> StateInput:
    """Wrap a pure state or a code. One Pauli is a list of one, and sparse ones get ``n`` qubits."""
    wrapped = read_qubits([source] if is_pauli(source) else source)
    if isinstance(wrapped, GeneratorsInput) and wrapped.size < n:
        wrapped.widen(n)
    return wrapped


def is_dense(source: Any) -> bool:
    """Tell whether an object is an array of numbers, or one of Qiskit's wrappers of one."""
    if isinstance(source, list | tuple):
        return bool(source) and not is_pauli(source[0])
    return isinstance(source, np.ndarray) or wrapper_of(source) is not None


def path_cure(source: object) -> str | None:
    """Say how to read a file, if an argument names one."""
    if isinstance(source, str) and format_of(source) != "generators":
        return "That is the text of a program. Read it first, with qiskit_stabmat.loads."
    if isinstance(source, os.PathLike) or (isinstance(source, str) and is_file_name(source)):
        return "Read the file first: with qiskit_stabmat.load, or dense entries with np.load."
    return None


def _likely_cure(source: Any, matrix: bool) -> str | None:
    if cure := path_cure(source):
        return cure
    libraries = [str(kind.__module__).partition(".")[0] for kind in type(source).__mro__]
    if export := next(filter(None, map(_EXPORTS.get, libraries)), None):
        return f"Export it as OpenQASM, with {export}, and read that with qiskit_stabmat.loads."
    if is_instance(source, "qiskit.dagcircuit", "DAGCircuit"):
        return "Pass qiskit.converters.dag_to_circuit(it)."
    if is_pauli(source):
        if matrix:
            return "A Pauli is no tableau. Use apply_pauli, or its library's own matrix."
        return "Put generators in a list, even a single one."
    for module, kind, matrix_of in _GRAPHS:
        if is_instance(source, module, kind):
            return f"For its graph state, pass qiskit.circuit.library.GraphStateGate({matrix_of})."
    if is_channel(source):
        return "A dense channel can only be the candidate of cross_check, its second argument."
    if isinstance(source, PackedTableaus):
        return "Take one item, or use to_matrices, to_vectors, to_rows or to_columns."
    if isinstance(source, list | tuple) and adapter_for(source[0]) is not None:
        return "For several Cliffords or states, use to_matrices or to_vectors."
    if recognizer := _RECOGNIZERS.get(wrapper_of(source) or ""):
        return (
            f"It is dense already. If it is a stabilizer object, get its compact form with "
            f"{recognizer}. Otherwise use Qiskit's own functions on it."
        )
    if isinstance(source, np.ndarray) and source.dtype.kind == "U":
        return "Pass labels as a list: its tolist()."
    if is_dense(source) or hasattr(source, "toarray"):
        return (
            "Say what it holds: from_vector or from_matrix for dense entries, "
            "CheckMatrix.from_binary for generators, or Tableau.from_binary for a tableau."
        )
    if hasattr(source, "__array__"):
        return "If its matrix is a Clifford, get the compact form with from_matrix."
    is_collection = isinstance(source, Iterable) and not isinstance(source, bytes | Mapping)
    return "If it holds generators, pass list() of it." if is_collection and not matrix else None
