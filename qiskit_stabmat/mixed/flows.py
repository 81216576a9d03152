"""The stabilizers of a Choi state, read as what Stim calls *flows*.

The state has the outputs, then the partners of the inputs, then copies of some outcomes. Its
stabilizer ``Q (x) transpose(P) (x) Z_j`` says that ``P`` becomes ``Q``,
negated if outcome ``j`` is 1.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from ..core.gates import letters_of
from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import eliminate
from ..gf2.spans import combination
from .mixture import Mixture

_SHOWN = 8  # Factors of a Pauli, or outcomes.


class Shape(NamedTuple):
    """How many outputs a Choi state has, and how many inputs."""

    outputs: int
    inputs: int

    @property
    def is_square(self) -> bool:
        """Whether they are as many."""
        return self.outputs == self.inputs

    @property
    def partners(self) -> range:
        """The qubits of the partners. Those of the copies come after them."""
        return range(self.outputs, self.outputs + self.inputs)


class Flows:
    """The flows of a state, noise aside. A flow is the vector of a Pauli, with no sign."""

    def __init__(self, state: Mixture, shape: Shape) -> None:
        self.n = n = state.n
        self._state = Mixture.even(state.rows, n)
        self._outputs, self._partners = range(shape.outputs), shape.partners
        copies = range(self._partners.stop, n)

        def places(qubits: range) -> list[int]:
            """List X and then Z of each qubit. A vector has all Z below all X."""
            return [place for qubit in qubits for place in (n + qubit, qubit)]

        self._input_places = places(self._partners)
        self._inputs = sum(1 << place for place in self._input_places)
        # Pivots are preferred in this order.
        self._order = [*self._input_places, *places(self._outputs), *copies]
        self._order += [n + copy for copy in copies]

    @cached_property
    def _by_pivot(self) -> dict[int, int]:
        width, columns = 2 * self.n, self._order[::-1]
        vectors = bits.select(list(map(pauli.vector, self._state.rows)), width, columns)
        reduced = dict(sorted(linalg.reduced(vectors, width).items(), reverse=True))
        back = sorted(range(width), key=columns.__getitem__)
        flows = bits.select(list(reduced.values()), width, back)
        return dict(zip((columns[pivot] for pivot in reduced), flows, strict=True))

    def simplest(self) -> list[int]:
        """List generators, starting with those of X0, Z0, X1 and so on, as far as there are any."""
        return list(self._by_pivot.values())

    def starting_like(self, flow: int) -> int | None:
        """Return a flow with the same input as another, if there is one."""
        wanted = flow & self._inputs
        found = [self._by_pivot.get(place, 0) for place in bits.ones(wanted)]
        total = combination(found, bits.mask(len(found)))
        return total if (total & self._inputs) == wanted else None

    def first_lost(self) -> str | None:
        """Name the first X or Z of the input that starts no flow, if there is one."""
        singles = (1 << place for place in self._input_places)
        return next((self.subject(one) for one in singles if self.starting_like(one) is None), None)

    def has_input(self, flow: int) -> bool:
        """Tell whether a flow starts with a Pauli other than I."""
        return bool(flow & self._inputs)

    def outcomes(self, flow: int) -> list[int]:
        """List the outcomes on which the sign of a flow depends."""
        return bits.ones((flow & bits.mask(self.n)) >> self._partners.stop)

    def _pauli(self, flow: int, qubits: range) -> str:
        z, x = ((flow >> (part + qubits.start)) & bits.mask(len(qubits)) for part in (0, self.n))
        return _listed([f"{letter.upper()}{qubit}" for letter, qubit in letters_of(x, z)], "*")

    def subject(self, flow: int, spell: Callable[[int], str] = str) -> str:
        """Name the input of a flow, or else all that it says is constant."""
        return self._pauli(flow, self._partners) or self._end(flow, spell)

    def _end(self, flow: int, spell: Callable[[int], str]) -> str:
        outcomes = [f"outcome {spell(j)}" for j in self.outcomes(flow)]
        sign = f"the sign of {_listed(outcomes, ' xor ')}" if outcomes else ""
        return " times ".join(filter(None, [self._pauli(flow, self._outputs), sign]))

    def predicate(self, flow: int, spell: Callable[[int], str] = str) -> str:
        """Say what one of its own flows does, such as ``becomes -X0*X1``."""
        _, (sign,) = self._state.locate(pauli.from_vectors([flow], self.n))
        if not self.has_input(flow):
            return f"is {sign:+d}"
        has_y = flow & (flow >> self.n) & self._inputs  # The transpose negates each of these.
        is_negative = (sign < 0) != bits.parity(has_y)
        end = self._end(flow, spell) or "1"
        minus = "minus " if end.startswith("the") else "-"
        return f"becomes {minus * is_negative}{end}"


def _listed(words: list[str], joint: str) -> str:
    return joint.join(words[:_SHOWN] + ["..."] * (len(words) > _SHOWN))


def is_isometry(rows: Sequence[int], shape: Shape) -> bool:
    """Tell whether a Choi state is pure, and each X and Z of the input starts a flow."""
    outputs, inputs = shape
    if len(rows) < outputs + inputs:
        return False
    partners = bits.mask(inputs) << outputs
    remainders = eliminate(rows, outputs + inputs, qubits=partners, reduce=False).remainders
    return len(rows) - len(remainders) == 2 * inputs


def tableau_of(rows: Sequence[int], k: int) -> list[int] | None:
    """Return the images of each X and Z, if a state of outputs and partners is a unitary's."""
    x_pivots, z_pivots, _ = eliminate(rows, 2 * k, qubits=bits.mask(k) << k)
    if len(x_pivots) + len(z_pivots) < 2 * k:
        return None
    pairs = [pivots[k + qubit] for pivots in (x_pivots, z_pivots) for qubit in range(k)]
    return pauli.relabel(pairs, 2 * k, range(k))


def choi_rows(images: Sequence[int], k: int) -> list[int]:
    """Return the stabilizers of the outputs and the partners, for a tableau."""
    singles = [pauli.encode(1 << j, 0, 0, k) for j in range(k)]
    singles += [pauli.encode(0, 1 << j, 0, k) for j in range(k)]
    return [pauli.tensor(one, k, image, k) for one, image in zip(singles, images, strict=True)]
