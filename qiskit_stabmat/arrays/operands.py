"""Dense data that an operator acts on: an array along one axis, or one of Qiskit's wrappers."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from ..adapters.inputs import AnyInput
from ..adapters.qiskit.values import dims_of, is_operator, unwrapped, wrapped_like, wrapper_of
from ..dense.output import allocate, check_out
from ..errors import StabmatError
from ..keywords import Dense, Endian, check_qubits
from ..machine import memory
from .reading import read_array
from .sharing import may_overlap


class Operand:
    """The data, with its subsystems, and the way back to its type.

    Attributes:
        array: The numbers.
        axis: The axis that the operator acts along.
        dims: The dimension of each subsystem of that axis, lowest first, once :meth:`locate` ran.
        is_density_matrix: Whether the operator acts on the other axis too.
    """

    def __init__(self, data: Any, axis: int) -> None:
        self._data = data
        wrapper = wrapper_of(data)
        self._is_wrapped, self.is_density_matrix = bool(wrapper), wrapper == "DensityMatrix"
        if not wrapper and is_operator(data):
            raise TypeError(
                f"Got a {type(data).__name__} as data. Pass Operator(data) to multiply it from the "
                "left, or DensityMatrix(data) to conjugate it."
            )
        self.array = data.data if wrapper else read_array(data)
        self.dims: tuple[int, ...] = ()
        if self._is_wrapped and axis != -1:
            raise StabmatError(
                "axis is for arrays.", cure=f"Leave it out for a {type(data).__name__}."
            )
        try:
            self.axis = 0 if self._is_wrapped else normalize_axis_index(axis, self.array.ndim)
        except np.exceptions.AxisError:
            raise StabmatError(f"Data of shape {self.array.shape} has no axis {axis}.") from None

    def locate(self, operator: AnyInput, qubits: Iterable[int] | None, endian: Endian) -> list[int]:
        """Return the subsystem, counted from the lowest, of each digit of the operator's index."""
        n, radix, length = operator.size, operator.radix, self.array.shape[self.axis]
        if qubits is None:
            if n >= 64 or length != radix**n:
                raise StabmatError(
                    f"The Clifford acts on vectors of length {radix}**{n}, and the data's "
                    f"have length {length}.",
                    cure="Say where it acts with qubits=, or along which axis the vectors lie "
                    "with axis=.",
                )
            self.dims = (radix,) * n
            return list(range(n))

        self.dims = self._subsystems(radix, length)
        places = check_qubits(qubits, len(self.dims))
        if len(places) != n:
            raise StabmatError(
                f"The Clifford has {n} qubits, so qubits must list {n}; got {places}."
            )
        if endian == "big":
            places = [len(self.dims) - 1 - qubit for qubit in reversed(places)]
        if any(self.dims[place] != radix for place in places):
            raise StabmatError(
                f"The Clifford acts on subsystems of dimension {radix}, and the data's dims "
                f"are {self.dims}.",
                cure="Choose other qubits.",
            )
        return places

    def _subsystems(self, radix: int, length: int) -> tuple[int, ...]:
        if self._is_wrapped:
            return dims_of(self._data)[0]
        count = 0
        while radix**count < length:
            count += 1
        if radix**count != length:
            raise StabmatError(f"The data's vectors have length {length}, not a power of {radix}.")
        return (radix,) * count

    def overlaps(self, out: Any) -> bool:
        """Tell whether ``out`` may share memory with the data."""
        return out is not None and may_overlap(self.array, unwrapped(out))

    def target(self, out: Any, working_entries: int) -> Dense:
        """Return the array to write into, once it and the working memory are known to fit."""
        kind, size = self.array.dtype.kind, self.array.itemsize
        is_single = (kind, size) in (("f", 4), ("c", 8))
        dtype = np.dtype(np.complex64 if is_single else np.complex128)
        new_entries = working_entries + (self.array.size if out is None else 0)
        cure = "Use single precision, fewer vectors at a time, or an np.memmap as out=."
        memory.require(new_entries * dtype.itemsize, cure=cure)
        if out is None:
            return allocate(self.array.shape, dtype)
        array = unwrapped(out)
        check_out(array, self.array.shape, dtype, any_layout=True)
        return np.asarray(array)

    def result(self, target: Dense, out: Any) -> Any:
        """Return ``out`` if it has the data's kind, or else the target as that kind."""
        data = self._data
        if out is not None and (not self._is_wrapped or type(out) is type(data)):
            return out
        return wrapped_like(data, target) if self._is_wrapped else target
