"""The shots of a straight program that meet some conditions, found from its end.

A condition is a parity of the final bits that must be 0. It is an observable, like the Paulis of a
kept qubit, and :mod:`.observables` carries them all back. That is linear, so two passes will do:

1. The first finds the products that are deterministic without noise. Those with a Pauli in them
   generate the stabilizer group. The others are detectors, which only noise can flip. Each
   condition that drops out holds with probability 1/2.
2. The second, with just those products, finds their signs and the syndromes of the noise.

A mask has a bit for each observable, so a long circuit would make all masks long. Conditions
therefore join in *batches*, the latest first, and between two batches the finished ones leave.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from operator import or_
from typing import NamedTuple

from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import eliminate
from ..machine.progress import tracked
from ..mixed.damping import Damping
from ..mixed.mixture import Mixture
from ..mixed.signs import Signs, Window
from .logic import Parity
from .observables import Observables
from .program import Program

BATCH = 128
"""The fewest conditions in a batch. It has as many as there are qubits, if that is more."""


class Given(NamedTuple):
    """A state, given some conditions. ``coins`` of them each hold with probability 1/2."""

    coins: int
    mixture: Mixture


class Product(NamedTuple):
    """A product of observables.

    Attributes:
        asked: The mask of its factors among the X and Z of the kept qubits, or the asked parities.
        first: The number of the condition at bit 0 of the next mask, which keeps that mask short.
        conditions: The mask of its factors among the conditions.
    """

    asked: int
    first: int
    conditions: int

    @property
    def span(self) -> range:
        """The numbers from its first condition to its last."""
        lowest = self.conditions & -self.conditions
        return range(
            self.first + lowest.bit_length() - 1, self.first + self.conditions.bit_length()
        )

    def times(self, other: Product) -> Product:
        """Multiply by another product."""
        asked = self.asked ^ other.asked
        if not (self.conditions and other.conditions):
            return (self if self.conditions else other)._replace(asked=asked)
        first = min(self.first, other.first)
        own, others = (part.conditions << (part.first - first) for part in (self, other))
        return Product(asked, first, own ^ others)

    def within(self, batch: range) -> int:
        """Return the mask of its conditions in a batch."""
        gap = batch.start - self.first
        shifted = self.conditions >> gap if gap >= 0 else self.conditions << -gap
        return shifted & bits.mask(len(batch))


class Weighed(NamedTuple):
    """What the second pass finds.

    Attributes:
        negated: The mask of the generators that are -1 without noise.
        signs: The noise.
        random: The products that are coin flips. The first pass finds none such.
    """

    negated: int
    signs: Signs
    random: list[Product]


def average(program: Program, qubits: Sequence[int], conditions: Sequence[Parity] = ()) -> Given:
    """Return the state of some qubits. Its generators are reduced, and the checks come first."""
    return Passes(program, qubits, (), conditions).result()


def record(program: Program, parities: Sequence[Parity], conditions: Sequence[Parity]) -> Given:
    """Return the values of some parities, as the state of qubits that hold them."""
    return Passes(program, (), parities, conditions).result()


def values_without_noise(program: Program, parities: Sequence[Parity]) -> list[Parity | None]:
    """Return what each parity is if no error happens, or None where it is a coin flip.

    That is a constant, plus the sweep bits that the parity depends on.
    """
    passes = Passes(program, (), (), parities)
    values: list[Parity | None] = [Parity()] * len(parities)
    alone = [Product(0, number, 1) for number in range(len(parities))]
    for observables, numbers in passes.follow([], alone, with_noise=False):
        random, by_sweep_bit = observables.random(), observables.by_sweep_bit
        for place in bits.ones(reduce(or_, by_sweep_bit.values(), observables.negated | random)):
            index = passes.order[numbers[place]]
            if (value := values[index]) is None or bits.bit(random, place):
                values[index] = None
            else:
                keys = tuple(key for key, mask in by_sweep_bit.items() if bits.bit(mask, place))
                values[index] = Parity(keys, value.constant ^ bits.bit(observables.negated, place))
    return values


def _shortened(conditions: list[Product]) -> list[Product]:
    """Sort products by their first condition. Multiply each by the next one that ends with it.

    For the outcomes of a GHZ state that turns ``m0*m3, m1*m3, m2*m3`` into ``m0*m1, m1*m2, m2*m3``.
    An error then flips a few of them, and not half.
    """
    result, next_to_end = [], dict[int, Product]()
    for product in sorted(conditions, key=lambda product: product.span.start, reverse=True):
        end = product.span.stop
        result.append(product.times(next_to_end[end]) if end in next_to_end else product)
        next_to_end[end] = product
    return result[::-1]


class Passes:
    """The two passes for one question, which is about either qubits or parities.

    Attributes:
        order: Where each of the conditions, which are taken latest first, was in the given list.
    """

    def __init__(
        self,
        program: Program,
        qubits: Sequence[int],
        parities: Sequence[Parity],
        conditions: Sequence[Parity],
    ) -> None:
        self._program, self._qubits, self._parities = program, qubits, parities
        self._asked = 2 * len(qubits) + len(parities)
        # Keys mostly rise with time. Where they do not, a batch only joins sooner than it need.
        lowest = min((key for condition in conditions for key in condition.keys), default=0)
        latest = [max(condition.keys, default=lowest - 1) for condition in conditions]
        self.order = sorted(range(len(conditions)), key=latest.__getitem__, reverse=True)
        self._conditions = [conditions[index] for index in self.order]

        # Each batch comes with the keys that the later batches may read.
        size, total = max(BATCH, program.n), len(conditions)
        self._batches = []
        for start in range(0, max(1, total), size):
            stop = min(start + size, total)
            waiting = range(lowest, latest[self.order[stop]] + 1) if stop < total else range(0)
            self._batches.append((range(start, stop), waiting))

    def result(self) -> Given:
        """Make both passes."""
        coins, generators, conditions = self.products()
        negated, signs, _ = self.weigh(generators, conditions)
        k = len(self._qubits) + len(self._parities)
        rows = pauli.from_vectors([product.asked for product in generators], k)
        rows = [pauli.negated_if(row, bits.bit(negated, j)) for j, row in enumerate(rows)]
        return Given(coins, Mixture(rows, k, signs))

    def products(self) -> tuple[int, list[Product], list[Product]]:
        """Make the first pass. Return the count of coins, the generators and the detectors."""
        coins, found = self._search()
        k = len(self._qubits) + len(self._parities)
        generators = self._reduced([product for product in found if product.asked], k)
        return coins, generators, _shortened([product for product in found if not product.asked])

    def weigh(self, generators: list[Product], conditions: list[Product]) -> Weighed:
        """Make the second pass. The conditions are sorted by where they start."""
        count, negated = len(generators), 0
        windows, violated, random = [], set[int](), []
        for observables, numbers in self.follow(generators, conditions, with_noise=True):
            observables.warn_of_sweep_bits()
            negated ^= observables.negated & bits.mask(count)
            violated ^= {numbers[j] for j in bits.ones(observables.negated >> count)}
            for j in bits.ones(observables.random()):
                random.append(generators[j] if j < count else conditions[numbers[j - count]])
            if observables.hits:
                windows.append(Window(Damping(count + len(numbers), observables.hits), numbers))
        return Weighed(negated, Signs(count, windows, frozenset(violated)), random)

    def _start(self, columns: Sequence[int], with_noise: bool) -> Observables:
        """Set up the observables at the end of the circuit.

        ``columns[j]`` is the mask of those that have Z on kept qubit ``j``, and ``columns[k + j]``
        of those with X there. If parities are asked, it is that of those that include parity ``j``.
        """
        observables, k = Observables(self._program, with_noise), len(self._qubits)
        for j, qubit in enumerate(self._qubits):
            observables.z[qubit], observables.x[qubit] = columns[j], columns[k + j]
        for column, parity in zip(columns, self._parities, strict=False):
            observables.multiply_by(column, parity)
        return observables

    def _search(self) -> tuple[int, list[Product]]:
        """Find the products of observables that are deterministic without noise.

        Also count the conditions that hold with probability 1/2. For a Bell pair with the
        conditions ``m0 = 0`` and ``m1 = 0``, the product ``m0 * m1`` is found, and the count is 1.
        """
        observables = self._start([1 << j for j in range(self._asked)], with_noise=False)
        live = [Product(1 << j, 0, 0) for j in range(self._asked)]
        coins, found = 0, []
        for batch, waiting in tracked(self._batches, "Finding the stabilizers"):
            for place, number in enumerate(batch, len(live)):
                observables.multiply_by(1 << place, self._conditions[number])
            observables.carry(waiting)

            # A pivot is the highest place in its row. So what is asked, which is lowest, gets
            # multiplied by conditions and never the other way, and no product reaches further
            # toward the end of the circuit than it did.
            width = len(live) + len(batch)
            flipped = linalg.reduced(observables.coins, width)
            masks = set(observables.masks()) - {0}
            in_use = bits.ones(reduce(or_, masks, 0))
            observables.coins.clear()
            if not flipped and len(in_use) <= 2 * self._program.n:
                # Each is deterministic so far, and so few need no search for finished products.
                alone = [*live, *(Product(0, number, 1) for number in batch)]
                found += [alone[place] for place in sorted(set(range(width)).difference(in_use))]
                live = [alone[place] for place in in_use]
                if live:
                    observables.change_masks(partial(bits.select, width=width, columns=in_use))
                continue

            unfinished = linalg.reduced([*flipped.values(), *masks], width) if masks else flipped
            coins += sum(place >= len(live) or not live[place].asked for place in flipped)
            finished = linalg.null_vectors(unfinished, width).values()
            found += [self._product(chosen, live, batch) for chosen in finished]
            if not masks:
                live = []
            else:
                untouched = linalg.null_vectors(flipped, width)
                going_on = [chosen for place, chosen in untouched.items() if place in unfinished]
                live = [self._product(chosen, live, batch) for chosen in going_on]
                observables.change_masks(partial(linalg.dots, right=going_on, width=width))
        return coins, found

    def _product(self, chosen: int, live: list[Product], batch: range) -> Product:
        """Multiply what a mask chooses. Its bits are the live products, and then a batch."""
        earlier, later = chosen & bits.mask(len(live)), chosen >> len(live)
        if not batch.start:  # The live ones are still just what is asked.
            return Product(earlier, 0, later)
        factors = [live[place] for place in bits.ones(earlier)]
        return reduce(Product.times, factors, Product(0, batch.start, later))

    def _reduced(self, products: list[Product], k: int) -> list[Product]:
        """Bring the generators to their fully reduced form, with the checks first."""
        vectors = [product.asked for product in products]
        x_pivots, z_pivots, _ = eliminate(pauli.from_vectors(vectors, k), k)
        reduced = list(map(pauli.vector, [*z_pivots.values(), *x_pivots.values()]))
        if not any(product.conditions for product in products):
            return [Product(vector, 0, 0) for vector in reduced]
        # Each takes along the conditions of the products that it is made of.
        duals, _ = linalg.dual_basis(vectors, 2 * k)
        conditions = [product.conditions << product.first for product in products]
        chosen = linalg.dots(reduced, duals, 2 * k)
        sums = linalg.product(chosen, conditions, len(self._conditions))
        return [Product(vector, 0, mask) for vector, mask in zip(reduced, sums, strict=True)]

    def follow(
        self, generators: list[Product], conditions: list[Product], with_noise: bool
    ) -> Iterator[tuple[Observables, list[int]]]:
        """Make the second pass, and yield the signs and the noise that each batch has met.

        In each mask the generators have the lowest bits. Bit ``len(generators) + j`` belongs to
        ``conditions[numbers[j]]``, where ``numbers`` is the list that is yielded with it.
        """
        columns = bits.transpose([product.asked for product in generators], self._asked)
        observables, fixed = self._start(columns, with_noise), len(generators)
        numbers, joined = list[int](), 0
        for batch, waiting in tracked(self._batches, "Following the errors"):
            while joined < len(conditions) and conditions[joined].span.start < batch.stop:
                numbers.append(joined)
                joined += 1
            if batch:
                live = [*generators, *(conditions[number] for number in numbers)]
                readers = bits.transpose([product.within(batch) for product in live], len(batch))
                for mask, number in zip(readers, batch, strict=True):
                    observables.multiply_by(mask, self._conditions[number])
            observables.carry(waiting)
            yield observables, numbers
            if batch is self._batches[-1][0]:
                return

            observables.negated = 0
            observables.coins.clear()
            observables.hits = Counter()
            in_use = reduce(or_, observables.masks(), 0)
            staying = [
                place
                for place, number in enumerate(numbers, fixed)
                if bits.bit(in_use, place) or conditions[number].span.stop > batch.stop
            ]
            width, kept = fixed + len(numbers), [*range(fixed), *staying]
            observables.change_masks(partial(bits.select, width=width, columns=kept))
            numbers = [numbers[place - fixed] for place in staying]
