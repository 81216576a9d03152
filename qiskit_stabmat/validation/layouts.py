"""Whether two objects differ only by the layout that ``transpile`` gave one of them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..adapters.wrappers import StateInput
from ..api.subsystems import to_density_matrix
from ..core.reduction import matrix_generators
from ..core.subsystem import local_generators
from ..dense.verification import tolerance
from ..gf2.elimination import eliminate
from ..keywords import Endian

_DENSE_QUBITS = 11


CAUSE = (
    "the layout of the transpiled circuit, whose results are on the physical qubits; for its "
    "state, pass qubits=circuit.layout.final_index_layout()"
)


class Layout(NamedTuple):
    """A transpiled circuit, and where its original qubits start and end."""

    circuit: StateInput
    initial: list[int]
    final: list[int]


def layout_of(source: StateInput, n: int) -> Layout | None:
    """Return the layout of a transpiled circuit, if it had ``n`` qubits before."""
    layout = getattr(source.source, "layout", None)
    if not hasattr(layout, "final_index_layout") or layout is None:
        return None
    final = layout.final_index_layout()
    return Layout(source, layout.initial_index_layout(True), final) if len(final) == n else None


def explain(first: StateInput, second: StateInput, matrix: bool) -> str | None:
    """Name the layout, if the unitaries or the states of two inputs are the same without it."""
    explains = _explains_unitary if matrix else _explains_state
    for one, other in ((first, second), (second, first)):
        if (layout := layout_of(one, other.size)) and explains(layout, other):
            return CAUSE
    return None


def _explains_unitary(layout: Layout, other: StateInput) -> bool:
    """Tell whether the circuit does to its original qubits what another Clifford does."""
    size, n = layout.circuit.size, other.size
    kept = [*layout.initial, *(size + qubit for qubit in layout.final)]
    rows = local_generators(matrix_generators(layout.circuit.images(), size), 2 * size, kept)
    return eliminate(rows, 2 * n) == eliminate(matrix_generators(other.images(), n), 2 * n)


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
