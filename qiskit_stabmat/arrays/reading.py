"""Dense arrays as inputs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..adapters.inputs import adapter_for, path_cure
from ..adapters.qiskit.values import dims_of, is_channel, unwrapped, wrapper_of
from ..errors import StabmatError


def is_compact(source: Any) -> bool:
    """Tell whether an adapter reads an object. An empty list counts as an array."""
    return adapter_for(source) is not None and not (isinstance(source, list | tuple) and not source)


def read_array(source: Any) -> NDArray[Any]:
    """Return the numbers of an array, a nested list, a ``Statevector`` or an ``Operator``."""
    if type(source) is np.ndarray and source.dtype.kind in "biufc":
        return source
    has_entries = isinstance(source, list | tuple) or hasattr(source, "__array__")
    if is_compact(source) or is_channel(source) or not has_entries:
        cure = "Make it dense with to_vector or to_matrix. " if is_compact(source) else ""
        cure = "Pass its toarray(). " if hasattr(source, "toarray") else cure
        raise TypeError(
            f"Got {type(source).__name__}. {cure}Expected "
            "dense entries: an array, a nested list of numbers, a Statevector or an Operator."
            f" {path_cure(source) or ''}".rstrip()
        )
    try:
        array = np.asarray(unwrapped(source))
        if array.dtype.kind == "O":
            array = array.astype(complex)
    except (TypeError, ValueError):
        raise StabmatError("Dense entries must be numbers, in rows of equal length.") from None
    if array.dtype.kind not in "biufc":
        raise TypeError(f"Dense entries must be numbers, got an array of {array.dtype}.")
    return array


def read_ket(source: Any) -> NDArray[Any]:
    """Return the numbers of a vector, which may be given as a column."""
    array = read_array(source)
    return array[:, 0] if array.ndim == 2 and array.shape[1] == 1 else array


def count_digits(array: NDArray[Any], axes: int, radix: int = 2) -> int:
    """Return ``n`` for an array with ``axes`` sides of ``radix**n``."""
    n, side = 0, len(array) if array.ndim else 0
    while radix**n < side:
        n += 1
    if array.shape != (radix**n,) * axes:
        kind = "vector whose length" if axes == 1 else "square matrix whose side"
        power = "two" if radix == 2 else radix
        raise StabmatError(f"Expected a {kind} is a power of {power}, got shape {array.shape}.")
    return n


def stated_dimension(source: Any, dimension: int | None) -> int:
    """Return the dimension of each qudit: as given, else from Qiskit's ``dims``, else 2."""
    if dimension is not None:
        return dimension
    wrapper = wrapper_of(source)
    # An operator whose side is a power of two is read as qubits, whatever its dims.
    if not wrapper or (wrapper == "Operator" and len(source.data).bit_count() == 1):
        return 2
    dims = sum(dims_of(source), ())
    if len(set(dims)) > 1:
        raise StabmatError(f"All qudits must have one dimension, got dims {dims}.")
    return int(max([2, *dims]))


def is_density_matrix(square: Any) -> bool:
    """Tell whether a square array, or Qiskit's wrapper of one, is meant as a state or a unitary."""
    if wrapper := wrapper_of(square):
        return wrapper == "DensityMatrix"
    # The squares of a unitary's entries add up to its side, and those of a state's to 1 at most.
    return not np.isclose(np.linalg.norm(square) ** 2, max(2, len(square)), rtol=0.25)
