"""Comparing what two circuits do to every input, by their Choi states."""

from collections.abc import Mapping, Sequence
from itertools import chain, islice, permutations, product
from typing import Any

import numpy as np

from ..adapters.processes import ProcessInput
from ..api.channels import channel_matrix
from ..circuits.logic import Parity
from ..core.reduction import matrix_generators
from ..dense.output import materialize, reversal
from ..dense.verification import tolerance
from ..errors import TooLargeError, UndecidedError
from ..formats.labels import spell
from ..gf2 import bits, linalg, pauli
from ..gf2.elimination import Echelon, eliminate
from ..keywords import Endian
from ..mixed import comparison
from ..mixed.comparison import Witness
from ..mixed.density import density_matrix
from ..mixed.flows import Flows, tableau_of
from ..mixed.mixture import Mixture
from .causes import explain, other_size
from .report import Verdict

ATOL = 1e-10
"""By default, how far the expectation of any Pauli may differ between two Choi states."""
_DENSE_QUBITS = 10
_TRIED_ORDERS = 720
_NAME = "candidate"
_EQUAL = Verdict(_NAME, "equal", phase=1 + 0j)
_UNDECIDED = Verdict(_NAME, "skipped", "its noise is written otherwise, and no table of it fits")


def against_process(ours: ProcessInput, theirs: ProcessInput, atol: float | None) -> Verdict:
    """Compare two processes, with their outcomes if both have some."""
    if ours.size != theirs.size:
        return _different(other_size(theirs.size, ours.size))
    outcomes = (ours.outcomes, theirs.outcomes) if ours.outcomes and theirs.outcomes else ((), ())
    if len(outcomes[0]) != len(outcomes[1]):
        counts = f"it has {len(outcomes[1])} and the source has {len(outcomes[0])}"
        return _different(f"other outcomes: {counts}; name those to compare with outcomes=")
    bound = ATOL if atol is None else atol + 1e-15
    try:
        try:
            a, b = ours.choi_state(outcomes[0]), theirs.choi_state(outcomes[1])
        except UndecidedError:
            if 2 * ours.size + len(outcomes[0]) > _DENSE_QUBITS:
                raise
            return _densely(_dense(ours, outcomes[0]), _dense(theirs, outcomes[1]), bound)
        if (found := _compared(a, b, ours.size, bound)) is True:
            return _EQUAL
        if not isinstance(found, Witness):
            return _UNDECIDED
    except (UndecidedError, TooLargeError) as error:
        return Verdict(_NAME, "skipped", error.sentence())
    return _different(_cause(ours, theirs, a, b, found, bound))


def against_state(a: Mixture, b: Mixture, atol: float | None) -> Verdict:
    """Compare two noisy states that are too wide for a matrix, as Choi states are compared."""
    found = comparison.compare(a, b, ATOL if atol is None else atol + 1e-15)
    if not isinstance(found, Witness):
        return _EQUAL if found else _UNDECIDED
    label = spell(pauli.from_vectors([found.vector], a.n), a.n)[0][1:]
    return _different(f"{label} is {found.first:.12g} in the source, and {found.second:.12g} in it")


def against_channel(ours: ProcessInput, choi: Any, endian: Endian, atol: float | None) -> Verdict:
    """Compare a process with a dense Choi matrix."""
    k = ours.size
    if choi.shape != (4**k, 4**k):
        return _different(f"its Choi matrix has shape {choi.shape}, for {k} qubits")
    expected, order = channel_matrix(ours, None, "choi"), reversal(4 * k, 4)
    reordered = expected.reshape((2,) * (4 * k)).transpose(order).reshape(choi.shape)
    if endian == "big":
        expected, reordered = reordered, expected
    bound = (tolerance(atol, choi.dtype) + 1e-15) * np.abs(expected).max()
    variants = {"reversed qubit order": reordered, "complex conjugate": expected.T}
    if (verdict := _densely(expected, choi, bound)).status == "different":
        causes = [name for name, other in variants.items() if np.abs(other - choi).max() <= bound]
        return _different(", or ".join(causes)) if causes else verdict
    return verdict


def with_kept_shares(verdict: Verdict, sides: Mapping[str, ProcessInput]) -> Verdict:
    """If an agreement leaves out shots that fail a condition or a check, say how many are kept."""
    if verdict.status in ("different", "skipped"):
        return verdict
    shares = [
        f"the {name} keeps {share:.10g} of its shots"
        for name, side in sides.items()
        if (share := side.source.probability) < 1 - ATOL
    ]
    return verdict._replace(detail=", and ".join(filter(None, [verdict.detail, *shares])))


def _different(cause: str) -> Verdict:
    return Verdict(_NAME, "different", cause)


def _dense(process: ProcessInput, outcomes: Sequence[Parity]) -> Any:
    """Sum the Choi matrices of the ways in which feedback can go."""

    def entries(state: Mixture) -> Any:
        matrix = density_matrix(state, log2_trace=state.n)
        return materialize([matrix], (2**state.n,) * 2, np.dtype(complex), 1)

    shots, qubits = process.choi_shots(outcomes)
    return shots.mean(qubits, entries)


def _densely(expected: Any, found: Any, bound: float) -> Verdict:
    if (error := float(np.abs(expected - found).max())) <= bound:
        return _EQUAL
    return _different(f"entries of the Choi matrix are off by up to {error:.3g}")


def _compared(a: Mixture, b: Mixture, k: int, bound: float) -> Witness | bool:
    """Compare two Choi states. If they differ, prefer a witness that starts with one X or Z."""
    if a.rows == b.rows and not (a.signs.is_noisy or b.signs.is_noisy):
        return True
    if (found := comparison.compare(a, b, bound)) is True:
        return True
    simplest = [*Flows(a.rows, a.n, k).simplest(), *Flows(b.rows, b.n, k).simplest()]
    return comparison.witness_among(simplest, a, b, bound) or found


def _cause(
    ours: ProcessInput, theirs: ProcessInput, a: Mixture, b: Mixture, found: Witness, bound: float
) -> str:
    """Name the kind of difference, and show a witness."""
    k = ours.size
    if _likeliest(a) == _likeliest(b):
        return f"other noise: {_shown(found, a, b, k)}"
    try:
        own, other = ours.choi_state(), theirs.choi_state()  # Both are averaged over the outcomes.
    except UndecidedError:
        return _shown(found, a, b, k)
    if _likeliest(own) == _likeliest(other):
        order = _order_of_outcomes(a, b, k)
        kind = f"permuted outcomes (the source's are its {order})" if order else "other outcomes"
        return f"{kind}: {_shown(found, a, b, k)}"

    if isinstance(plain := _compared(own, other, k, bound), Witness):
        found, a, b = plain, own, other
    shown = _shown(found, a, b, k)
    first, second = (tableau_of(_likeliest_rows(state), k) for state in (own, other))
    if first is not None and second is not None:
        generators = matrix_generators(first, k), matrix_generators(second, k)
        return f"{explain(*generators, 2 * k, matrix=True, otherwise='another unitary')}: {shown}"
    if len(own.rows) != len(other.rows):
        side, process = ("source", ours) if len(own.rows) < len(other.rows) else (_NAME, theirs)
        if dependence := process.dependence():
            return f"a result that depends on an outcome: {shown}. In the {side}, {dependence}"
    return shown


def _likeliest_rows(state: Mixture) -> list[int]:
    """Return the generators, each with the sign that it has more often than not."""
    are_negated = state.signs.factors([1 << j for j in range(len(state.rows))]) < 0
    return list(map(pauli.negated_if, state.rows, are_negated.tolist()))


def _likeliest(state: Mixture) -> Echelon:
    return eliminate(_likeliest_rows(state), state.n)


def _shown(witness: Witness, a: Mixture, b: Mixture, k: int) -> str:
    """Say what each side does to the input of a flow that only one has, or has with its sign."""
    flow, parts = witness.vector, []
    for state, value in ((a, witness.first), (b, witness.second)):
        flows = Flows(state.rows, state.n, k)
        _, (sign,) = state.locate(pauli.from_vectors([flow], state.n))
        if sign:
            is_damped = abs(value * sign - 1) > 1e-15
            parts.append(
                flows.predicate(flow) + f" with the factor {value * sign:.12g}" * is_damped
            )
        elif not flows.has_input(flow):
            parts.append("is random")
        else:
            other = flows.starting_like(flow)
            parts.append("is lost" if other is None else flows.predicate(other))
    return f"{flows.subject(flow)} {parts[0]} in the source, and {parts[1]} in the candidate"


def _order_of_outcomes(a: Mixture, b: Mixture, k: int) -> list[int] | None:
    """Find where the second state has the first one's outcomes. Try those that look alike."""
    own, other = _looks(a, k), _looks(b, k)
    if sorted(own) != sorted(other):
        return None
    kinds = sorted(set(own))
    sources = [j for kind in kinds for j, look in enumerate(own) if look == kind]
    alike = ([j for j, look in enumerate(other) if look == kind] for kind in kinds)
    wanted = eliminate(a.rows, a.n)
    choices = (islice(permutations(group), _TRIED_ORDERS) for group in alike)
    for choice in islice(product(*choices), _TRIED_ORDERS):
        order = [place for _, place in sorted(zip(sources, chain(*choice), strict=True))]
        rows = pauli.relabel(b.rows, b.n, [*range(2 * k), *(2 * k + place for place in order)])
        if eliminate(rows, b.n) == wanted:
            return order
    return None


def _looks(state: Mixture, k: int) -> list[tuple[int, int]]:
    """For each outcome, return the Pauli and the sign that it alone tells, or else zeros."""
    n, quantum = state.n, [*range(2 * k), *range(state.n, state.n + 2 * k)]
    # With the outcomes highest, each is the pivot of any vector that has it alone.
    vectors = bits.select(list(map(pauli.vector, state.rows)), 2 * n, [*quantum, *range(2 * k, n)])
    reduced, looks = linalg.reduced(vectors, n + 2 * k), []
    for j in range(n - 2 * k):
        vector = reduced.get(4 * k + j, 0)
        told = vector & bits.mask(4 * k) if (vector >> (4 * k)) == (1 << j) else None
        flow = (1 << (2 * k + j)) | sum(1 << quantum[place] for place in bits.ones(told or 0))
        looks.append((told or 0, flow if told is not None else 0))
    _, signs = state.locate(pauli.from_vectors([flow for _, flow in looks], n))
    return [(told, sign * bool(flow)) for (told, flow), sign in zip(looks, signs, strict=True)]
