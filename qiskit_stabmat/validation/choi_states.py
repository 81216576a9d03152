"""Whether two processes have the same Choi state, and if not, in what they differ."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from ..adapters.gadgets import Gadget
from ..adapters.processes import dependence
from ..core.reduction import matrix_generators
from ..errors import TooLargeError, UndecidedError
from ..formats.labels import spell
from ..gf2 import pauli
from ..gf2.elimination import Echelon, eliminate
from ..mixed import comparison
from ..mixed.comparison import Witness
from ..mixed.flows import Flows, Shape, tableau_of
from ..mixed.mixture import Mixture
from . import branches, long_records
from .causes import explain
from .channels import choi_matrix, entries_off
from .permutations import orders
from .report import Verdict

ATOL = 1e-10
"""By default, how far the expectation of any Pauli may differ between two Choi states."""
_DENSE_QUBITS = 10
_TRIED_ORDERS = 120
_UNDECIDED = "its noise is written otherwise, and no table of it fits"

Cause = Callable[[], str]
"""Puts a difference in words. That can take longer than finding it, so it waits to be asked."""


def bound_of(atol: float | None) -> float:
    """Return the tolerance between two Choi states."""
    return ATOL if atol is None else atol + 1e-15


def difference(source: Gadget, candidate: Gadget, atol: float) -> Cause | None:
    """Compare two processes of one shape and with as many outcomes.

    Raises:
        UndecidedError: They are known neither to agree nor to differ.
        TooLargeError: A sum over their errors does not fit.
    """
    if not long_records.apply_to(source, candidate):
        return _of_states(source, candidate, atol)
    # The quicker way goes first, and the other may still decide what it cannot.
    is_long = len(source.outcomes) > max(long_records.MANY, 2 * sum(source.shape))
    first, second = (_of_records, _of_states) if is_long else (_of_states, _of_records)
    with suppress(UndecidedError):
        return first(source, candidate, atol)
    return second(source, candidate, atol)


def _of_records(source: Gadget, candidate: Gadget, atol: float) -> Cause | None:
    if (suspects := long_records.suspects(source, candidate, atol)) is None:
        return None
    a, b = (replace(g, outcomes=[g.outcomes[j] for j in suspects]) for g in (source, candidate))
    if witness := _witness(a.state, b.state, source.shape, atol):
        return partial(_shown, witness, a.state, b.state, source.shape, suspects)
    raise UndecidedError(_UNDECIDED)


def _of_states(source: Gadget, candidate: Gadget, atol: float) -> Cause | None:
    try:
        states = source.state, candidate.state
    except (UndecidedError, TooLargeError):
        if (cells := branches.cells(source, candidate)) is not None:
            return _of_cells(cells, source.shape, atol)
        if (n := sum(source.shape) + len(source.outcomes)) > _DENSE_QUBITS:
            raise
        error = entries_off(choi_matrix(source, n), choi_matrix(candidate, n), atol)
        return None if error is None else partial(str, error)
    witness = _witness(*states, source.shape, atol)
    return witness and partial(_cause, source, candidate, witness, atol)


def against_state(a: Mixture, b: Mixture, atol: float | None) -> Verdict:
    """Compare two noisy states that are too wide for a matrix, as Choi states are compared."""
    found = comparison.compare(a, b, bound_of(atol))
    if found is True:
        return Verdict("candidate", "equal")
    if found is False:
        return Verdict("candidate", "skipped", _UNDECIDED)
    label = spell(pauli.from_vectors([found.vector], a.n), a.n)[0][1:]
    detail = f"{label} is {found.first:.12g} in the source, and {found.second:.12g} in it"
    return Verdict("candidate", "different", detail)


def _witness(a: Mixture, b: Mixture, shape: Shape, atol: float) -> Witness | None:
    """Return a Pauli on which two Choi states differ, or None if they are equal."""
    if a.rows == b.rows and not (a.signs.is_noisy or b.signs.is_noisy):
        return None
    found = comparison.compare(a, b, atol)
    if isinstance(found, Witness):
        return found
    if found:
        return None
    if simple := _simple_witness(a, b, shape, atol):
        return simple
    raise UndecidedError(_UNDECIDED)


def _simple_witness(a: Mixture, b: Mixture, shape: Shape, atol: float) -> Witness | None:
    """Try the flows that start with one X or Z."""
    simplest = [*Flows(a, shape).simplest(), *Flows(b, shape).simplest()]
    return comparison.witness_among(simplest, a, b, atol)


def _of_cells(cells: Sequence[branches.Cell], shape: Shape, atol: float) -> Cause | None:
    """Compare the shots of each setting of the outcomes that feedback reads.

    With weights ``w`` the states are ``sum(w * rho)``. So a cell may be off by ``atol``, and a rare
    one by its share of that, ``atol / (count * w)``.
    """
    for setting, (own_weight, other_weight), states in cells:
        weight = max(own_weight, other_weight)
        bound = max(atol, atol / (len(cells) * weight)) if weight else 2
        if bound >= 2:
            continue
        if states is None or abs(own_weight - other_weight) > (bound + 2 * ATOL) * weight:
            chances = f"{own_weight:.12g} in the source, and {other_weight:.12g} in the candidate"
            return partial(str, f"the probability that {setting} is {chances}")
        if witness := _witness(*states, shape, bound):
            simple = _simple_witness(*states, shape, bound)
            return partial(str, f"where {setting}, {_shown(simple or witness, *states, shape)}")
    return None


def _cause(source: Gadget, candidate: Gadget, witness: Witness, atol: float) -> str:
    """Name the kind of difference, and show a witness.

    Without the noise, the states agree just if the difference is in the noise. Averaged over the
    outcomes, they agree just if it is in the outcomes. Otherwise it is in the quantum part.
    """
    a, b, shape = source.state, candidate.state, source.shape
    witness = _simple_witness(a, b, shape, atol) or witness
    shown = _shown(witness, a, b, shape)
    has_no_sign = min(abs(witness.first), abs(witness.second)) <= atol
    if _likeliest(a) == _likeliest(b) or (has_no_sign and a.rows == b.rows):
        return f"other noise: {shown}"
    try:
        own, other = source.without_outcomes().state, candidate.without_outcomes().state
    except UndecidedError:
        return shown
    if _likeliest(own) == _likeliest(other):
        order = _order_of_outcomes(a, b, shape)
        kind = f"permuted outcomes (the source's are its {order})" if order else "other outcomes"
        return f"{kind}: {shown}"

    if source.outcomes and (averaged := _simple_witness(own, other, shape, atol)):
        shown = _shown(averaged, own, other, shape)
    if shape.is_square:
        k = shape.inputs
        first, second = (tableau_of(_likeliest_rows(state), k) for state in (own, other))
        if first is not None and second is not None:
            generators = matrix_generators(first, k), matrix_generators(second, k)
            kind = str(explain(*generators, 2 * k, matrix=True, otherwise="another unitary"))
            return f"{kind}: {shown}"
    if len(own.rows) != len(other.rows):
        is_source = len(own.rows) < len(other.rows)
        side, gadget = ("source", source) if is_source else ("candidate", candidate)
        if hint := dependence(gadget):
            return f"a result that depends on an outcome: {shown}. In the {side}, {hint}"
    return shown


def _likeliest_rows(state: Mixture) -> list[int]:
    """Return the generators, each with the sign that it has more often than not."""
    are_negated = state.signs.factors([1 << j for j in range(len(state.rows))]) < 0
    return list(map(pauli.negated_if, state.rows, are_negated.tolist()))


def _likeliest(state: Mixture) -> Echelon:
    return eliminate(_likeliest_rows(state), state.n)


def _shown(
    witness: Witness, a: Mixture, b: Mixture, shape: Shape, numbers: Sequence[int] | None = None
) -> str:
    """Say what each side does to the input of a flow that only one has, or has with its sign.

    If the states have only some of the outcomes, ``numbers`` says which.
    """

    def spelled(outcome: int) -> str:
        return str(numbers[outcome] if numbers else outcome)

    flow, parts = witness.vector, []
    for state, value in ((a, witness.first), (b, witness.second)):
        flows = Flows(state, shape)
        _, (sign,) = state.locate(pauli.from_vectors([flow], state.n))
        if sign:
            factor = value * sign
            damping = f" with the factor {factor:.12g}" if abs(factor - 1) > 1e-15 else ""
            parts.append(flows.predicate(flow, spelled) + damping)
        elif not flows.has_input(flow):
            parts.append("is random")
        else:
            other = flows.starting_like(flow)
            parts.append("is lost" if other is None else flows.predicate(other, spelled))
    subject = flows.subject(flow, spelled)
    return f"{subject} {parts[0]} in the source, and {parts[1]} in the candidate"


def _order_of_outcomes(a: Mixture, b: Mixture, shape: Shape) -> list[int] | None:
    """Find where the second state has the first one's outcomes, noise aside."""
    fixed, wanted = range(sum(shape)), eliminate(a.rows, a.n)
    a, b = Mixture.even(a.rows, a.n), Mixture.even(b.rows, b.n)
    with suppress(UndecidedError):
        for order in islice(orders(a, b, range(len(fixed), a.n), fixed, ATOL), _TRIED_ORDERS):
            rows = pauli.relabel(b.rows, b.n, [*fixed, *(len(fixed) + j for j in order)])
            if eliminate(rows, b.n) == wanted:
                return order
    return None
