"""Qiskit's ``if_test``, ``switch``, ``store``, and loops that count in a variable, as steps."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from qiskit import circuit as qc

from ....circuits.logic import Logic, Parity
from ....circuits.program import Assign, Branch, Compute, Origin, Step
from ....circuits.pruning import pauli_between
from ....errors import RefusedError, UndecidedError
from ....gf2 import bits
from .conditions import Storage, one_of, width_of


class ControlFlow:
    """The classical control of one circuit that has so many bits of its own."""

    def __init__(self, num_clbits: int) -> None:
        self._storage = Storage(num_clbits)
        self._truth = self._storage.fresh(1)  # Where a condition that is no parity is computed.

    def steps(
        self,
        operation: Any,
        clbit_of: Mapping[Any, int],
        origin: Origin,
        apart: Callable[[Any], list[Step]],
        in_place: Callable[[Any], None],
    ) -> Iterator[Step]:
        """Yield the steps of an operation. Each must be added before the next is asked for.

        Args:
            operation: The operation.
            clbit_of: The key of each bit of the circuit that holds it.
            origin: Finds where it stands.
            apart: Returns the steps of one of its blocks, or none for None.
            in_place: Adds the steps of one of its blocks after those that were yielded.
        """
        storage = self._storage
        if isinstance(operation, qc.IfElseOp):
            condition = storage.logic_of(operation.condition, clbit_of)
            then, otherwise = map(apart, operation.params)
            yield from self._branch(condition, then, otherwise, origin)
        elif isinstance(operation, qc.Store):
            value = storage.logic_of(operation.rvalue, clbit_of)
            if (into := storage.keys(operation.lvalue, clbit_of, True)) is None:
                cause = "stores at an index that varies"
                raise RefusedError(cause, "Use a fixed one", UndecidedError)
            yield _store(into, value, origin)
        elif isinstance(operation, qc.SwitchCaseOp):
            # The value is kept apart, since a block may change the bits that it came from.
            kept, seen = storage.fresh(width_of(operation.target)), list[int]()
            yield _store(kept, storage.logic_of(operation.target, clbit_of), origin)
            for labels, body in operation.cases_specifier():
                if any(label is qc.CASE_DEFAULT for label in labels):
                    yield from self._branch(one_of(kept, seen), [], apart(body), origin)
                else:
                    values = list(map(int, labels))
                    yield from self._branch(one_of(kept, values), apart(body), [], origin)
                    seen = seen + values
        elif isinstance(operation, qc.ForLoopOp):
            indices, variable, body = operation.params
            counter = storage.keys(variable, clbit_of, True) or ()
            for index in indices:
                yield Assign(counter, [Parity((), bits.bit(index, j)) for j in range(len(counter))])
                in_place(body)
        else:
            cure = "Use a for_loop without break or continue"
            raise RefusedError("gives a loop no fixed length", cure, UndecidedError)

    def _branch(
        self, condition: Logic, then: list[Step], otherwise: list[Step], origin: Origin
    ) -> Iterator[Step]:
        if (parities := _plain_parities(condition)) is None:
            yield Compute(self._truth, condition, origin)
            parities = [Parity(tuple(self._truth))]
        yield Branch(parities[0], then, otherwise, pauli_between(then, otherwise), origin)


def _store(keys: Sequence[int], value: Logic, origin: Origin) -> Step:
    parities = _plain_parities(value)
    return Compute(keys, value, origin) if parities is None else Assign(keys, parities)


def _plain_parities(value: Logic) -> list[Parity] | None:
    try:
        return value.parities({})
    except ZeroDivisionError:  # Perhaps no shot ever gets there.
        return None
