"""The global phase between two processes that are known to be equal.

If both are one isometry up to a phase, their outputs for all zeros have the ratio of the matrices.
"""

from __future__ import annotations

from ..adapters.gadgets import Gadget
from ..circuits.program import Gates, unrolled
from ..circuits.synthesis import from_images
from ..core.circuit import Circuit
from ..core.circuit_phase import anchor_of
from ..core.reduction import Anchor, ReducedState
from ..formats import Tableau
from ..gf2 import bits, pauli
from ..mixed.flows import is_isometry


def phase_between(source: Gadget, candidate: Gadget) -> complex | None:
    """Return the candidate's matrix over the source's, if both define one."""
    if not (source.has_phase and candidate.has_phase):
        return None
    circuits = _gates(source), _gates(candidate)
    if circuits[0] is None or circuits[1] is None:
        return None
    if not is_isometry(source.without_outcomes().state.rows, source.shape):
        return None
    own, other = _first_amplitude(source, circuits[0]), _first_amplitude(candidate, circuits[1])
    return None if own is None or other is None else other / own


def _gates(gadget: Gadget) -> Circuit | None:
    """Return the gates from the encoder to the decoder, if there is nothing else."""
    circuit, (inputs, outputs, _) = gadget.circuit, gadget.ends
    # An encoder has no phase of its own, so it must cancel with the decoder.
    if list(inputs.encoder) != list(outputs.encoder):
        return None
    if isinstance(circuit, Tableau):
        n = circuit.num_qubits
        parts = [from_images(list(circuit._rows), n, circuit.scale / abs(circuit.scale))]
    else:
        n, parts = circuit.size, []
        for step, _ in unrolled(gadget.program.steps):
            if not isinstance(step, Gates):
                return None
            parts.append(step.basic)
    result = inputs.encoding(n)
    for part in [*parts, outputs.encoding(n).inverse()]:
        result.extend(part, range(part.num_qubits))
    return result


def _first_amplitude(gadget: Gadget, gates: Circuit) -> complex | None:
    """Return the phase of the output's first nonzero amplitude, if all other qubits end as 0."""
    n, outputs = gates.num_qubits, gadget.ends.outputs
    kept = list(outputs.qubits[: outputs.size])
    order = kept + sorted(set(range(n)).difference(kept))
    scale, at = anchor_of(gates, matrix=False)
    assert at is not None
    anchor = Anchor(scale, bits.select([at], n, order)[0])
    state = ReducedState(pauli.relabel(gates.images()[n:], n, order), n, anchor)
    return None if (state.free | state.shift) >> len(kept) else state.scale
