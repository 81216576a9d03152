"""The detectors, observables and outcomes of a circuit that is written for Stim, or from it."""

from __future__ import annotations

import re
from collections.abc import Sequence

import stim

from ...circuits.logic import Parity
from ...circuits.program import Program
from ...errors import StabmatError, warn
from .outcomes import parity_of, targets_in
from .text import exact_text
from .writer import Sum, Writer

Parities = Sequence[Parity] | None


def written(
    program: Program, outcomes: Sequence[Parity], detectors: Parities, observables: Parities
) -> tuple[stim.Circuit, list[int | tuple[int, ...]]]:
    """Return a program's circuit, and the record or the parity of records of each outcome."""
    annotated = _with_heads(detectors, observables)
    writer = Writer(program, [*outcomes, *(parity for _, parity in annotated)], is_for_people=True)
    names: list[int | tuple[int, ...]] = []
    for total in list(map(writer.read, outcomes)):
        if total.constant or not total.records:
            total = Sum(total.records) ^ writer.record(f"MPAD {total.constant}")
        records = sorted(total.records)
        names.append(records[0] if len(records) == 1 else tuple(records))
    for head, parity in annotated:
        writer.annotate(head, writer.read(parity))
    return writer.circuit(), names


def replaced(circuit: stim.Circuit, detectors: Parities, observables: Parities) -> stim.Circuit:
    """Copy a circuit, with other detectors or observables where they are given."""
    if detectors is None and observables is None:
        return circuit.copy()
    text, count = exact_text(circuit), circuit.num_measurements
    for name, given in (("DETECTOR", detectors), ("OBSERVABLE_INCLUDE", observables)):
        if given is not None:
            text = re.sub(rf"^ *{name}\b.*", "", text, flags=re.MULTILINE)
    lines = [text]
    for head, parity in _with_heads(detectors, observables):
        if not all(0 <= key < count for key in parity.keys):
            raise StabmatError(
                "One of the names depends on more than measurements.", cure="Name its measurements."
            )
        lines.append(" ".join([head, *(f"rec[{key - count}]" for key in parity.keys)]))
    return stim.Circuit("\n".join(lines))


def _with_heads(detectors: Parities, observables: Parities) -> list[tuple[str, Parity]]:
    included = [(f"OBSERVABLE_INCLUDE({j})", parity) for j, parity in enumerate(observables or ())]
    return [*(("DETECTOR", parity) for parity in detectors or ()), *included]


def as_metadata(circuit: stim.Circuit) -> dict[str, list[tuple[int, ...]]]:
    """List the measurements of each detector and of each observable."""
    detectors, included = targets_in(circuit)
    observables = [included[j] for j in range(circuit.num_observables)]
    if any(
        key is not None and key < 0 for targets in (*detectors, *observables) for key in targets
    ):
        cause = "A detector or an observable reads an outcome from before the first measurement."
        raise StabmatError(cause, cure="Correct its rec.")
    if with_paulis := [j for j, targets in enumerate(observables) if None in targets]:
        warn(
            f"Observable {with_paulis[0]} has Pauli targets, which no bit holds, so the metadata "
            "has only its measurements. Measure those Paulis with MPP, and include the results."
        )
    return {
        "detectors": [parity_of(targets).keys for targets in detectors],
        "observables": [parity_of(targets).keys for targets in observables],
    }
