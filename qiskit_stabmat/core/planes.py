"""A small stabilizer state with its phase, in the bits of one integer.

Every entry is 0 or a power of ``1j``, up to one common factor. So three *planes* hold the state,
each with one bit for each entry::

    3 * size      2 * size         size            0
    +--------------+---------------+---------------+
    |   negative   |   imaginary   |    nonzero    |
    +--------------+---------------+---------------+

A gate that permutes the entries is a masked swap of bits, in all planes at once. Multiplying by
``1j`` adds each plane to the next. A matrix is a state of twice the qubits.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..gf2 import bits
from .circuit import Circuit, Gate
from .scalars import shrink, unit

ENTRIES = 0, 1, 0, 1j, 0, -1, 0, -1j
"""The entry that each *code* stands for: its three bits, as a number."""
_PLANE_VALUES = np.array([1, 2, 4], np.uint8)


_Masks = tuple[int, int, int, int, int]
"""For one qubit: the distance between the two entries of a pair, the entries in which it is 0, and
those in which it is 1, in all planes, in the lowest, and in the two lowest. A plain tuple unpacks
quicker than a named one."""
_ONE = 2


@cache
def _masks(n: int) -> list[_Masks]:
    size, result = 1 << n, []
    everything = bits.mask(3 * size)
    for qubit in range(n):
        distance = 1 << qubit
        zero = everything // bits.mask(2 * distance) * bits.mask(distance)  # A repeated pattern.
        one = everything ^ zero
        result.append((distance, zero, one, one & bits.mask(size), one & bits.mask(2 * size)))
    return result


def one_amplitude(gates: Iterable[Gate], n: int) -> tuple[int, int]:
    """Return the index of a nonzero entry of ``gates |0>``, and its phase in eighths of a turn."""
    planes, eighths = _follow(1, gates, _masks(n), 1 << n)
    index = (planes & -planes).bit_length() - 1
    imaginary, negative = (bits.bit(planes, index + (plane << n)) for plane in (1, 2))
    return index, eighths + 2 * imaginary + 4 * negative


def first_columns(circuit: Circuit, width: int) -> tuple[NDArray[np.uint8], complex]:
    """Return the codes of a matrix's first ``2**width`` columns, row by row, and their factor."""
    n, columns = circuit.num_qubits, 1 << width
    size = columns << n
    diagonal = bits.mask(columns * (columns + 1)) // bits.mask(columns + 1)  # A repeated pattern.
    planes, eighths = _follow(diagonal, circuit.gates, _masks(n + width)[width:], size)

    in_a_column = (planes & bits.mask(size)).bit_count() >> width
    phase = unit(eighths + circuit.eighths, circuit.remainder)
    data = np.frombuffer(planes.to_bytes(bits.byte_count(3 * size), "little"), np.uint8)
    flags = np.unpackbits(data, None, 3 * size, "little").reshape(3, size)
    return _PLANE_VALUES.dot(flags), shrink(phase, in_a_column.bit_length() - 1)


def _follow(planes: int, gates: Iterable[Gate], masks: list[_Masks], size: int) -> tuple[int, int]:
    """Return the planes after some gates, and the eighths of a turn that the factor gains."""
    eighths, to_negative, one_plane = 0, 2 * size, bits.mask(size)
    for name, a, b in gates:
        distance, zero, one, nonzero_one, low_planes_one = masks[b]
        if name == "cx":  # Two bits are swapped by adding their difference to both.
            differences = ((planes >> distance) ^ planes) & zero & masks[a][_ONE]
            planes ^= differences | (differences << distance)
        elif name == "s":
            planes ^= (planes & low_planes_one) << size
        elif name == "h":
            low_half, high_half = planes & zero, (planes >> distance) & zero
            if_zero, if_one, gained = _hadamard(low_half, high_half, size, one_plane)
            planes = if_zero | (if_one << distance)
            eighths += gained
        elif name == "sdg":
            planes ^= ((planes & low_planes_one) << size) ^ ((planes & nonzero_one) << to_negative)
        elif name == "cz":
            planes ^= (planes & nonzero_one & masks[a][_ONE]) << to_negative
        elif name == "swap":
            low_distance, _, low_one, _, _ = masks[min(a, b)]
            high_distance, high_zero, _, _, _ = masks[max(a, b)]
            distance = high_distance - low_distance
            differences = ((planes >> distance) ^ planes) & low_one & high_zero
            planes ^= differences | (differences << distance)
        else:  # Y is 1j X Z.
            if name != "x":
                planes ^= (planes & nonzero_one) << to_negative
            if name != "z":
                planes = ((planes & zero) << distance) | ((planes & one) >> distance)
            eighths += 2 * (name == "y")
    return planes, eighths


def _hadamard(low: int, high: int, size: int, one_plane: int) -> tuple[int, int, int]:
    """Return the sums and the differences of pairs of entries, and the eighths that both gain."""
    to_negative = 2 * size
    if not low & high:  # Each pair has at most one entry. Otherwise each has both or neither.
        either = low | high
        return either, either ^ ((high & one_plane) << to_negative), 0
    differing = low ^ high
    if not (differing >> size) & one_plane:  # The two are equal or opposite, so one result is 0.
        opposite = differing | (differing >> size) | (differing >> to_negative)
        differences = low & opposite
        return low ^ differences, differences, 0
    # The second is 1j or -1j times the first. And 1 + 1j and 1 - 1j are an eighth of a turn times
    # 1 and -1j. So one result is the first entry, and the other is that times -1j.
    by_a_quarter = (low & (one_plane | (one_plane << size))) << size  # What a factor 1j would add.
    backward = by_a_quarter ^ ((low & one_plane) << to_negative)
    is_backward = differing ^ by_a_quarter  # Only its negative plane can be set.
    sums = low ^ (backward & (is_backward | (is_backward >> size)))
    return sums, sums ^ backward, 1
