"""A stabilizer state of few qubits with its phase, where each gate is a few integer operations.

The state is Hadamards on some qubits, after a *graph*: a state with full support whose entry ``v``
is ``1j**(v @ M @ v + 2 * (negative @ v))``, for a symmetric bit matrix ``M``. This is the extended
graph form of Hu and Khesin. H only marks its qubit. All of ``M`` lies in one int, a row in each
*lane*, so a column times a row is their outer product. An operation on that int takes time
quadratic in the number of qubits, which is why wide circuits use the CH-form.
"""

from collections.abc import Iterable
from functools import cache

from ..gf2 import bits
from .circuit import Gate


@cache
def _places(n: int) -> tuple[tuple[int, int, int], ...]:
    """List each qubit with its bit, and with the start of its lane."""
    return tuple((q, 1 << q, q * n) for q in range(n))


def one_amplitude(gates: Iterable[Gate], n: int) -> tuple[int, int]:
    """Return the index of a nonzero entry of ``gates |0>``, and its phase in eighths of a turn."""
    all_qubits = bits.mask(n)
    lanes = bits.mask(n * n) // max(1, all_qubits)  # A 1 at the start of each lane.
    marked = all_qubits  # The qubits that have a Hadamard after the graph.
    matrix = odd = negative = eighths = 0  # `odd` is the diagonal of the matrix.

    def complement(q: int) -> None:
        """Move a Hadamard between the graph and the mark of an odd qubit."""
        nonlocal matrix, odd, negative, eighths, marked
        own = 1 << q
        neighbours = ((matrix >> (q * n)) & all_qubits) ^ own
        column = ((matrix >> q) & lanes) ^ (1 << (q * n))
        matrix ^= column * neighbours
        if negative & own:  # Each neighbour gains a quarter turn.
            negative ^= own | (neighbours & odd)
            eighths -= 1
        else:  # Each loses one.
            negative ^= own | (neighbours & ~odd)
            eighths += 1
        odd ^= neighbours
        marked ^= own

    def turn(q: int, is_forward: bool) -> None:
        """Apply S, or its inverse."""
        nonlocal matrix, odd, negative, eighths, marked
        own = 1 << q
        if marked & own:
            if not odd & own:  # Here X acts as Z on the neighbours, and S is its square root.
                neighbours = (matrix >> (q * n)) & all_qubits
                matrix ^= ((matrix >> q) & lanes) * neighbours
                if negative & own:
                    eighths += 2 if is_forward else -2
                    is_forward = not is_forward
                negative ^= neighbours & (odd if is_forward else ~odd)
                odd ^= neighbours
                return
            complement(q)
        negative ^= own & (odd if is_forward else ~odd)
        odd ^= own
        matrix ^= own << (q * n)

    def unmark(q: int) -> bool:
        """Move a qubit's Hadamard into the graph. That fails if the qubit has a definite value."""
        neighbours = (matrix >> (q * n)) & all_qubits
        if not neighbours:
            return False
        if odd & (1 << q):
            complement(q)
        elif neighbours & odd:  # Complementing at a neighbour makes the qubit odd.
            complement((neighbours & odd).bit_length() - 1)
            complement(q)
        else:
            other = neighbours.bit_length() - 1
            turn(other, True)
            if not odd & (1 << q):
                complement(other)
            complement(q)
            turn(other, False)
        return True

    def pauli(q: int, is_x: bool) -> None:
        """Apply X, or Z. A Hadamard exchanges the two."""
        nonlocal negative, eighths
        if is_x == ((marked >> q) & 1):
            negative ^= 1 << q
        else:
            eighths += 2 * ((odd >> q) & 1) + 4 * ((negative >> q) & 1)
            negative ^= (matrix >> (q * n)) & all_qubits

    places = list(_places(n))  # A swap only renames.
    for name, first, last in gates:
        a, a_bit, a_lane = places[first]
        if name == "h":
            marked ^= a_bit
        elif name == "cx" or name == "cz":
            b, b_bit, b_lane = places[last]
            # The qubits on which the graph feels the gate as X, and not as Z.
            target = b_bit if name == "cx" else 0
            as_x = marked ^ target
            if as_x & a_bit:
                if not as_x & b_bit:
                    a, a_bit, a_lane, b, b_bit, b_lane = b, b_bit, b_lane, a, a_bit, a_lane
                    as_x = b_bit
                elif unmark(a):
                    as_x = marked ^ target
                else:
                    if negative & a_bit:
                        pauli(b, name == "cx")
                    continue
            if not as_x & b_bit:
                matrix ^= (b_bit << a_lane) | (a_bit << b_lane)
                continue
            # CX adds the target's row and column to the control's, and its quarter turns too.
            row = (matrix >> b_lane) & all_qubits
            matrix ^= row << a_lane
            matrix ^= ((matrix >> b) & lanes) << a
            negative ^= a_bit & (~row if negative & b_bit else row)
            if odd & b_bit:
                negative ^= odd & a_bit
                odd ^= a_bit
        elif name == "s" or name == "sdg":
            turn(a, name == "s")
        elif name == "swap":
            places[first], places[last] = places[last], places[first]
        else:
            if name != "x":
                pauli(a, False)
            if name != "z":
                pauli(a, True)
            eighths += 2 * (name == "y")  # Y is 1j X Z.

    # Take a value for each qubit in turn: 0, unless it is certain to be 1.
    index = 0
    for qubit, (q, own, lane) in enumerate(places):
        if not marked:
            break
        if marked & own and not unmark(q):
            index |= bool(negative & own) << qubit
            marked ^= own
        matrix &= ~((lanes << q) | (all_qubits << lane))
    return index, eighths
