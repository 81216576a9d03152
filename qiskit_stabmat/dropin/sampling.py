"""The probabilities and samples of a ``StabilizerState``, from its support."""

import operator
from typing import Any

import numpy as np
from qiskit.quantum_info import Clifford, StabilizerState, random_clifford

from ..adapters.inputs import read_qubits
from ..core.support import Support, measured_support
from ..errors import StabmatError
from ..gf2 import bits
from ..gf2.bits import Bits
from ..gf2.spans import span
from ..machine import memory
from .replacement import Declined, Method, Replacement, has_signature, logger, plain_qubits

# Qiskit validates nothing here. Up to this size it costs us next to nothing, so we do.
_VALIDATED_QUBITS = 16
# The bits of outcomes that are worked out at once.
_CHUNK_BITS = 1 << 20
# A key takes this many bytes besides its characters, with its entry in a list or a dictionary.
_KEY_BYTES = 120


def require_qiskits_own(state: StabilizerState) -> None:
    """Decline a state unless it has Qiskit's own methods for outcomes, as Aer's subclass does."""
    kind, words = type(state), ("measure", "probabilities", "rowsum", "expectation")
    is_own = kind is StabilizerState or all(
        getattr(kind, name) is getattr(StabilizerState, name)
        for name in dir(StabilizerState)
        if name == "copy" or any(word in name for word in words)
    )
    if not is_own or type(state.clifford) is not Clifford:
        raise Declined("the state is of a subclass that has its own measurement")


def _support(state: StabilizerState, qargs: Any) -> Support:
    require_qiskits_own(state)
    n = state.clifford.num_qubits
    qubits = plain_qubits(qargs, n)
    if not qubits:
        raise Declined("no qubit is measured")
    if n <= _VALIDATED_QUBITS:
        read_qubits(state).check(matrix=False)
    return measured_support(np.asarray(state.clifford.tableau, bool), qubits)


def _keys(outcomes: Bits) -> list[str]:
    """Spell outcomes as Qiskit does, with the first measured qubit last."""
    width = outcomes.shape[1]
    text = (outcomes[:, ::-1] + ord("0")).tobytes().decode()
    return [text[start : start + width] for start in range(0, len(text), width)]


def _probability(support: Support, decimals: Any) -> float:
    probability = 0.5 ** len(support.basis)
    return probability if decimals is None else round(probability, decimals)


def _probabilities(
    original: Method, self: StabilizerState, qargs: Any = None, decimals: Any = None
) -> Any:
    support = _support(self, qargs)
    rank, width = support.basis.shape
    # Untouched zeros take no memory, so only the support counts, unless no index could reach it.
    cure = "Pass fewer qargs, or use sample_counts."
    memory.require(16, 2, rank if width < 60 else width, cure)
    result = np.zeros(1 << width)
    (shift,) = bits.pack(support.shift[None])
    result[span(bits.pack(support.basis), shift)] = _probability(support, decimals)
    return result


def _probabilities_dict(
    original: Method, self: StabilizerState, qargs: Any = None, decimals: Any = None
) -> dict[str, float]:
    support = _support(self, qargs)
    rank, width = support.basis.shape
    memory.require(_KEY_BYTES + width, 2, rank, "Pass fewer qargs, or use sample_counts.")
    # Qiskit branches on the first open qubit first, so that one changes the slowest.
    places, step = np.arange(rank)[::-1], max(1, _CHUNK_BITS // width)
    keys = []
    for start in range(0, 1 << rank, step):
        numbers = np.arange(start, min(start + step, 1 << rank))
        keys += _keys(support.outcomes((numbers[:, None] >> places) & 1))
    return dict.fromkeys(keys, _probability(support, decimals))


def _from_zero(qargs: Any, n: int) -> Any:
    """List the qubits of any sequence, with a negative one counted from the end."""
    is_sequence = isinstance(qargs, list | tuple | range | np.ndarray)
    return [qubit + n if qubit < 0 else qubit for qubit in qargs] if is_sequence else qargs


def _one_shot(state: StabilizerState, qargs: Any) -> Any:
    """Measure a copy as Qiskit does, but with the state's own generator and not a copy of it."""
    shot = state.copy()
    shot.seed(state._rng)
    return shot.measure(qargs)[0]


def _sample_memory(original: Method, self: StabilizerState, shots: Any, qargs: Any = None) -> Any:
    if not hasattr(shots, "__index__") or (shots := operator.index(shots)) < 1:
        raise Declined("shots is not a positive integer")
    try:
        support = _support(self, _from_zero(qargs, self.clifford.num_qubits))
    except (Declined, StabmatError, TypeError) as reason:
        logger.debug("Each shot is measured by Qiskit: %s", reason)
        return [_one_shot(self, qargs) for _ in range(shots)]
    rank, width = support.basis.shape
    memory.require(shots * (_KEY_BYTES + width), cure="Take fewer shots at a time.")
    rng, step, samples = self._rng, max(1, _CHUNK_BITS // width), []
    for start in range(0, shots, step):
        choices = rng.random((min(step, shots - start), rank)) < 0.5
        samples += _keys(support.outcomes(choices))
    return samples


def _same_probabilities(original: Method, method: Method) -> bool:
    state = StabilizerState(random_clifford(3, seed=12))
    results = [(call(state), call(state, [2, 0], 1)) for call in (original, method)]
    return has_signature(original, "qargs", "decimals") and repr(results[0]) == repr(results[1])


def _same_samples(original: Method, method: Method) -> bool:
    state = StabilizerState.from_stabilizer_list(["-IZ", "ZI"])
    agrees = repr(original(state, 2)) == repr(method(state, 2))
    return has_signature(original, "shots", "qargs") and agrees


# `sample_counts` counts what `sample_memory` returns.
CHANGES = (
    Replacement(StabilizerState, "probabilities", _probabilities, _same_probabilities),
    Replacement(StabilizerState, "probabilities_dict", _probabilities_dict, _same_probabilities),
    Replacement(StabilizerState, "sample_memory", _sample_memory, _same_samples),
)
