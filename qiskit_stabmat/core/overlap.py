"""The inner product of two stabilizer states, as a Gauss sum."""

from __future__ import annotations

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
    graph = [row | more << n for row, more in zip(graph, touching, strict=True)] + constraints
    odd = sum((a & 1) << j for j, a in enumerate(linear))
    negative = sum((a >> 1 & 1) << j for j, a in enumerate(linear))
    total = _gauss_sum(graph, odd, negative)
    return total and (total[0], total[1] - 2 * len(constraints))


def _gauss_sum(graph: list[int], odd: int, negative: int) -> tuple[int, int] | None:
    """Sum ``1j**(odd @ y) * (-1)**(negative @ y + edges within y)`` one variable at a time."""
    eighths = roots = 0
    alive = (1 << len(graph)) - 1
    while alive:
        t = (alive & odd or alive).bit_length() - 1
        alive ^= 1 << t
        near, minus = graph[t] & alive, negative >> t & 1
        if odd >> t & 1:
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
        near, other, other_minus = near & alive, graph[r] & alive, negative >> r & 1
        eighths += 4 * (minus & other_minus)
        negative ^= near & other ^ other * minus ^ near * other_minus
        for j in bits.ones(near):
            graph[j] ^= other
        for j in bits.ones(other):
            graph[j] ^= near
    return eighths, roots
