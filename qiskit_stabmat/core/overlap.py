"""The inner product of two stabilizer states, as a Gauss sum."""

from ..gf2 import bits, pauli
from .reduction import ReducedState


def inner_product(bra: ReducedState, ket: ReducedState) -> tuple[int, int] | None:
    """Sum ``conj(bra[x]) * ket[x]`` over ``x``, with the first nonzero entry of each taken as 1.

    Returns:
        The sum as eighths of a turn and a power of ``sqrt(2)``, or None if it is zero.
    """
    n = bra.digits
    linear, graph = [0] * n, [0] * n
    constraints = []
    for state, direction in ((bra, -1), (ket, 1)):
        for qubit, row in enumerate(state.rows):
            x, z, exponent = pauli.decode(row, n)
            if x:
                linear[qubit] += direction * exponent
                graph[qubit] ^= z & ~(1 << qubit)
            else:
                # [z @ x == c] is half the sum of (-1)**(t * (z @ x + c)) over a new variable t.
                constraints.append(z)
                linear.append(exponent)
    touching = bits.transpose(constraints, n)
    graph = [row | (more << n) for row, more in zip(graph, touching, strict=True)] + constraints
    odd = bits.from_flags(bits.bit(exponent, 0) for exponent in linear)
    negative = bits.from_flags(bits.bit(exponent, 1) for exponent in linear)
    total = _gauss_sum(graph, odd, negative)
    return total and (total[0], total[1] - 2 * len(constraints))


def _gauss_sum(graph: list[int], odd: int, negative: int) -> tuple[int, int] | None:
    """Sum ``1j**(odd @ y) * (-1)**(negative @ y + edges within y)`` one variable at a time."""
    eighths = roots = 0
    alive = bits.mask(len(graph))
    while alive:
        t = ((alive & odd) or alive).bit_length() - 1
        alive ^= 1 << t
        near = graph[t] & alive
        minus = bits.bit(negative, t)
        if bits.bit(odd, t):
            # With L the parity of the neighbours, 1 +- 1j (-1)**L is (1 +- 1j) (-+1j)**L. As an
            # integer, L is their sum minus twice the sum over their pairs, modulo 4.
            eighths += 1 - 2 * minus
            roots += 1
            negative ^= near & (odd if minus else ~odd)
            odd ^= near
            for j in bits.ones(near):
                graph[j] ^= near
            continue
        roots += 2
        if not near:
            if minus:
                return None
            continue
        # No variable is odd. Summing (-1)**(t r + t A + r B) over t and r gives 2 (-1)**(A B).
        r = near.bit_length() - 1
        alive ^= 1 << r
        near &= alive
        other = graph[r] & alive
        other_minus = bits.bit(negative, r)
        # A is `minus` plus the sum over `near`, and B likewise. These are the terms of A B.
        eighths += 4 * (minus & other_minus)
        negative ^= near & other
        negative ^= other if minus else 0
        negative ^= near if other_minus else 0
        for j in bits.ones(near):
            graph[j] ^= other
        for j in bits.ones(other):
            graph[j] ^= near
    return eighths, roots
