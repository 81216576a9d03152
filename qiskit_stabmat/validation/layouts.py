"""Whether two objects differ only by the layout that ``transpile`` gave one of them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..adapters.qiskit import values as qiskit_values
from ..adapters.wrappers import StateInput
from ..api.subsystems import to_density_matrix
from ..dense.verification import tolerance
from ..gf2.elimination import eliminate
from ..keywords import Endian
from .choi_states import ATOL
from .equivalence import agree
from .question import pose, without_ancillas

_DENSE_QUBITS = 11


_LAYOUT = "the layout of the transpiled circuit"
_ENDS = "qubits=circuit.layout.final_index_layout()"
_AS_PROCESS = f"{_LAYOUT}; pass as_process(circuit) in its place"
_AS_STATE = f"{_LAYOUT}; pass to_check_matrix(circuit, {_ENDS}) in its place"
_AS_MATRIX = f"{_LAYOUT}; the other side equals to_density_matrix(circuit, {_ENDS})"


class Layout(NamedTuple):
    """A transpiled circuit, and where its original qubits end."""

    circuit: StateInput
    final: list[int]

    def cause(self) -> str:
        """Name the layout, and say how to get at the state of the original qubits."""
        return _AS_MATRIX if self.circuit.mixture(self.final).code() is None else _AS_STATE


def layout_of(source: StateInput, n: int) -> Layout | None:
    """Return the layout of a transpiled circuit, if it had ``n`` qubits before."""
    ends = qiskit_values.layout_of(source.source)
    return Layout(source, ends[1]) if ends and len(ends[1]) == n else None


def explain(first: StateInput, second: StateInput, matrix: bool) -> str | None:
    """Name the layout, if two inputs are the same without it: as processes, or else as states."""
    are_processes = all(side.is_clifford and not side.is_adapted() for side in (first, second))
    has_layout = any(qiskit_values.layout_of(side.source) for side in (first, second))
    if are_processes and has_layout and agree(without_ancillas(pose(first, second, None, ATOL))):
        return _AS_PROCESS
    for one, other in ((first, second), (second, first)):
        if not matrix and (layout := layout_of(one, other.size)) and _explains_state(layout, other):
            return layout.cause()
    return None


def _explains_state(layout: Layout, other: StateInput) -> bool:
    """Tell whether its original qubits end in the state of another input."""
    n = other.size
    own, theirs = layout.circuit.mixture(layout.final).code(), other.mixture(range(n)).code()
    if own is not None and theirs is not None:
        return eliminate(own, n) == eliminate(theirs, n)
    return n <= _DENSE_QUBITS and explains_density(layout, to_density_matrix(other).data, "little")


def explains_density(layout: Layout, array: NDArray[Any], endian: Endian) -> bool:
    """Tell whether its original qubits end with this density matrix."""
    expected = to_density_matrix(layout.circuit, layout.final, endian=endian).data
    bound = tolerance(None, array.dtype) * np.abs(expected).max()
    return bool(np.abs(expected - array).max() <= bound)
