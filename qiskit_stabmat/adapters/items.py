"""Many inputs of one size, read into arrays: in bulk where their type allows, else one by one."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ..errors import StabmatError, blaming_item
from ..formats.check_matrix import require_one_state
from ..formats.immutable import same_norm
from ..formats.packed_tableaus import PackedTableaus
from ..gf2 import pauli, words
from ..keywords import Endian, Phase
from ..stacks import expansion, reduction
from ..stacks.expansion import Stack
from .inputs import AnyInput, path_cure, read, read_qubits
from .wrappers import StateInput

READ_CHUNK = 4096
"""The items read at once, which bounds the memory that reading takes."""


class Items:
    """A :class:`.TableauArray`, or any inputs. Only the first is read until more is asked for.

    Attributes:
        is_array: Whether they come as a :class:`.TableauArray`.
        size: The number of qubits or qudits of each.
        radix: Their dimension.
    """

    def __init__(self, sources: Any, matrix: bool) -> None:
        self._matrix, self._sources = matrix, sources
        self.is_array = isinstance(sources, PackedTableaus)
        if self.is_array:
            self.size, self.radix = sources.num_qubits, 2
            return
        if cure := path_cure(sources):
            raise TypeError(f"Got a path for a list of items. {cure}")
        self._sources = list(sources)
        if not self._sources:
            raise StabmatError(
                "There are no items, so the result has no shape.", cure="Pass at least one."
            )
        with blaming_item(0):
            self._first = read(self._sources[0], matrix)
        self.size, self.radix = self._first.size, self._first.radix

    def __len__(self) -> int:
        return len(self._sources)

    def wrapped(self, index: int) -> AnyInput:
        """Return one item, if it is of the same size as the first."""
        source = read(self._sources[index], self._matrix)
        if (source.radix, source.size) != (self.radix, self.size):
            found, expected = (
                f"{s.size} qubits" if s.radix == 2 else f"{s.size} qudits of dimension {s.radix}"
                for s in (source, self._first)
            )
            raise StabmatError(
                f"It has {found} and the first has {expected}.", cure="Convert each size apart."
            )
        return source

    def reduce_each(self, phase: Phase, endian: Endian, name_item: bool = True) -> list[Any]:
        """Reduce every item before any is written, so that an error leaves ``out`` as it was."""
        states = []
        for index in range(len(self)):
            with blaming_item(index if name_item else None):
                states.append(self.wrapped(index).reduce(self._matrix, phase, endian))
        return states

    def stack(self, phase: Phase, matrix: bool) -> Stack:
        """Read all items, which are small and of qubits, as matrices or as states."""
        n = self.size
        if self.is_array:
            array, rows = self._sources, slice(0 if matrix else n, None)

            def rows_of(part: slice) -> reduction.Rows:
                x, z = array._x[part, rows, 0], array._z[part, rows, 0]
                return reduction.hermitian(x.T, z.T, array._signs[part, rows].T, n)

            return Stack(n, matrix, rows_of)

        count = len(self)
        table = np.empty((count, 2 * n if matrix else n), reduction.integer_type(pauli.width(n)))
        scales, anchors = np.ones(count, complex), np.empty(count, np.int64)
        for part, images in self.chunks(phase):
            if images is not None:
                x, z, signs = images
                table[part] = reduction.hermitian(x, z, signs, n)[:, 0 if matrix else n :]
                anchors[part] = _first_entry(self._first, matrix, phase)
                continue
            for index in range(count)[part]:
                with blaming_item(index):
                    source = self.wrapped(index)
                    assert isinstance(source, StateInput)
                    paulis = source.images() if matrix else source.generators()
                    require_one_state(len(paulis), n)
                    scales[index], at = source.anchor(matrix, phase)
                table[index] = paulis
                anchors[index] = _first_entry(source, matrix, phase) if at is None else at
        own_scales = None if (scales == 1).all() else scales
        return Stack(n, matrix, lambda part: table[part].T, own_scales, anchors)

    def chunks(self, phase: Phase) -> Iterator[tuple[slice, Any]]:
        """Yield slices of the items, each with its tableaus if those can be read in bulk."""
        first = self._first
        assert isinstance(first, StateInput)
        for start in range(0, len(self), READ_CHUNK):
            part = slice(start, start + READ_CHUNK)
            sources: Sequence[Any] = self._sources[part]
            is_alike = set(map(type, sources)) == {type(first.source)}
            is_bulk = is_alike and 0 < self.size <= reduction.MAX_DIGITS
            yield (
                part,
                first.read_many(sources, self.size, self._matrix, phase) if is_bulk else None,
            )


def _first_entry(source: AnyInput, matrix: bool, phase: Phase) -> int:
    follows_order = matrix and phase == "source" and getattr(source, "phase_follows_order", False)
    return expansion.FIRST_AS_ORDERED if follows_order else expansion.FIRST


def packed_fields(cliffords: Iterable[object]) -> dict[str, object]:
    """Return the fields of :class:`.PackedTableaus` for qubit Cliffords, without their phases."""
    items = Items(cliffords, matrix=True)
    read_qubits(items.wrapped(0))
    n, count = items.size, len(items)
    x, z = words.empty(count, 2 * n, n), words.empty(count, 2 * n, n)
    signs = np.empty((count, 2 * n), np.uint8)
    for part, images in items.chunks("canonical"):
        if images is not None:
            x[part, :, 0], z[part, :, 0], signs[part] = images
            continue
        for index in range(count)[part]:
            with blaming_item(index):
                source = read_qubits(items.wrapped(index))
                if not same_norm(source.norm, 1):
                    raise StabmatError(
                        f"Its scale has modulus {source.norm:g}.", cure="Give it modulus 1."
                    )
                rows = source.images()
            x[index], z[index] = (
                words.from_bits(f(rows, n)) for f in (pauli.x_array, pauli.z_array)
            )
            signs[index] = pauli.sign_array(rows, n)
    return {"num_qubits": n, "_x": x, "_z": z, "_signs": signs}
