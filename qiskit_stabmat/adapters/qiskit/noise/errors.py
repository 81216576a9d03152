"""Aer's errors and Qiskit's channels in a circuit, judged by what they do."""

import copy
import math
import weakref
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Instruction
from qiskit.circuit.library import PauliGate
from qiskit.quantum_info import Kraus, Pauli

from ....circuits import synthesis
from ....circuits.simulation import Matrix, evolve
from ....core.circuit import Circuit
from ....errors import NEEDS_A_SIMULATOR, Fault, NotUnitaryError, RefusedError, UndecidedError
from ....extras import is_instance
from ....gf2 import bits
from ....keywords import Twirl
from ....machine import memory
from ....mixed import channels
from ....mixed.channels import Channel, channel, pattern_of
from ..refusals import NOT_CLIFFORD

PlacedChannel = tuple[Channel, Sequence[int]]
"""A channel, and on which of the instruction's qubits it acts. Its further wires are the bits."""

TWIRLED, ADAPTED = "stabmat_twirl", "stabmat_adapted"
"""Labels by which ``with_noise`` allows an error to be twirled where it falls, or adapted."""

_MISREAD = (
    "is a readout error that flips 0 and 1 at different rates, and its bit is read by feedback, "
    "in a parity of several bits, or as the outcome of a process",
    "Name that bit alone in to_probabilities or postselect, or pass twirl='adapted' or "
    "twirl=True to with_noise, which take one rate for both",
)
_LETTERS = {"id": "I", "x": "X", "y": "Y", "z": "Z"}
_RESET = [np.array([[1, 0], [0, 0]]), np.array([[0, 1], [0, 0]])]


class Meaning(NamedTuple):
    """What an instruction of noise does.

    Attributes:
        effect: Independent channels, or gates if it is unitary.
        unreadable: Why its bits cannot be read afterward, and the cure, if that is so.
        confusion: If it misreads one bit at unequal rates, ``[true][read]`` has the chances.
    """

    effect: list[PlacedChannel] | Circuit
    unreadable: Fault | None = None
    confusion: list[list[float]] | None = None


def subject_of(operation: Any) -> Any:
    """Return the object that holds an instruction's noise. Many instructions may share it."""
    if (error := getattr(operation, "_quantum_error", None)) is not None:
        return error
    if getattr(operation, "label", None) in (TWIRLED, ADAPTED) and not operation.params:
        # After QPY only its Kraus operators are left.
        return operation.definition.data[0].operation
    return operation


def meaning_of(operation: Any) -> Meaning:
    """Judge an instruction of noise."""
    n, subject = operation.num_qubits, subject_of(operation)
    if operation.name == "roerror":
        confusion = np.array(operation.params, float)
        if flips := channels.from_confusion(confusion):
            return Meaning([(flips, ())])
        if operation.num_clbits == 1:
            return Meaning([], _MISREAD, confusion.tolist())
        what = "is a readout error whose flips depend on the outcomes, on bits that are read"
        return Meaning([], (what, "Give each bit an error of its own, or use a general simulator"))
    if operation.num_clbits:
        if heralded := _heralded(operation.params, n, operation.num_clbits):
            return Meaning([(heralded, range(n))])
        what = "records which of its Kraus operators acted, and they are not all Paulis"
        return Meaning(_of_kraus(operation.params, n), (what, NEEDS_A_SIMULATOR))
    if is_lindblad(subject):
        return Meaning(list(map(_lindblad_term, subject.generators, subject.rates.tolist())))
    if (error := channel_of(subject)).chi is None or operation.label == ADAPTED:
        return Meaning([(error, range(n))])
    return Meaning(_of_kraus(_kraus_of(subject), n))


def is_random(operation: Any) -> bool:
    """Tell whether an instruction does different things to the qubits in different shots."""
    effect = meaning_of(operation).effect
    if isinstance(effect, Circuit):
        return False
    return any(len(part.patterns) > 1 and len(qubits) for part, qubits in effect)


def labelled(error: Any, twirl: Twirl) -> Any:
    """Return a new instruction for an error, whose label says how it may be approximated."""
    operation = copy.copy(error) if isinstance(error, Instruction) else error.to_instruction()
    if twirl:
        operation.label = ADAPTED if twirl == "adapted" else TWIRLED
    return operation


def as_kraus(operation: Any) -> Instruction:
    """Return one of Aer's errors as an instruction that has all of its Kraus operators."""
    operators = list(_kraus_of(subject_of(operation)))
    return Instruction("kraus", operation.num_qubits, 0, operators, operation.label)


def is_lindblad(error: Any) -> bool:
    """Tell whether an error is a product of many small channels."""
    return is_instance(error, "qiskit_aer.noise", "PauliLindbladError")


def is_written_as_paulis(error: Any) -> bool:
    """Tell whether one of Aer's errors states that it is a choice among Paulis."""
    if isinstance(error, Instruction):
        return False
    return is_instance(error, "qiskit_aer.noise", "PauliError") or _known(error).is_of_paulis


def channel_of(error: Any) -> Channel:
    """Return the channel of an instruction with Kraus operators, or of one of Aer's errors."""
    n = error.num_qubits
    if isinstance(error, Instruction):
        return _of_operators(_checked(error.params, n).tobytes(), n)
    if is_instance(error, "qiskit_aer.noise", "PauliError"):
        paulis = error.paulis
        wires = np.stack([paulis.x, paulis.z], axis=2).reshape(len(paulis), -1)
        return _mixture(bits.pack(wires), error)
    return _known(error).channel


class _Known(NamedTuple):
    """What was read of a ``QuantumError``. ``keeper`` forgets it when the error is gone."""

    contents: list[float]
    channel: Channel
    is_of_paulis: bool
    keeper: object


_known_errors: dict[int, _Known] = {}  # By id.


def _known(error: Any) -> _Known:
    """Read an error once, which takes a millisecond. Aer cannot change one, but its parts show."""
    contents = [*getattr(error, "probabilities", ()), *map(len, getattr(error, "circuits", ()))]
    known = _known_errors.get(key := id(error))
    if known is None or known.contents != contents:
        patterns, n = _stated_patterns(error), error.num_qubits
        found = _mixture(patterns, error) if patterns else channels.from_kraus(_kraus_of(error), n)
        keeper = weakref.ref(error, lambda _: _known_errors.pop(key, None))
        known = _known_errors[key] = _Known(contents, found, bool(patterns), keeper)
    return known


@lru_cache(maxsize=4096)
def _of_operators(data: bytes, n: int) -> Channel:
    return channels.from_kraus(np.frombuffer(data, complex).reshape(-1, 2**n, 2**n), n)


def _mixture(patterns: list[int], error: Any) -> Channel:
    terms = tuple(zip(patterns, map(float, error.probabilities), strict=True))
    return channel(2 * error.num_qubits, terms, is_whole=True)


def _checked(operators: Sequence[Any], n: int) -> Matrix:
    if not len(operators) or any(np.shape(operator) != (2**n, 2**n) for operator in operators):
        raise RefusedError(f"has no Kraus operators of {n} qubits", "Correct it", UndecidedError)
    return np.array(operators, complex)


def _kraus_of(error: Any) -> Matrix:
    """Return Kraus operators for an instruction, or for one of Aer's errors.

    Qiskit's ``Kraus(error)`` would drop each term whose probability is under 1e-8. The circuits
    of a device's error are a few different tails after each Pauli, so each tail is multiplied once.
    """
    n = error.num_qubits
    if isinstance(error, Instruction):
        return _checked(error.params, n)
    memory.require(64, 4, 2 * n, "That is for one error. Write it as smaller ones.")
    if not is_instance(error, "qiskit_aer.noise", "QuantumError"):
        error = error.to_quantum_error()
    heads_of = defaultdict(list)
    for circuit, probability in zip(error.circuits, error.probabilities, strict=True):
        head, *tail = _parts_of(circuit) or [(("id",), (0,))]
        heads_of[tuple(tail)].append(math.sqrt(probability) * _operators_of(*head, n))
    results = []
    for parts, heads in heads_of.items():
        operators = np.concatenate(heads)
        for part in parts:
            if len(operators) > 4**n:  # No channel needs so many, and QR keeps what they do.
                operators = np.linalg.qr(operators.reshape(-1, 4**n)).R.reshape(-1, 2**n, 2**n)
            products = np.tensordot(_operators_of(*part, n), operators, (2, 1))
            operators = products.swapaxes(1, 2).reshape(-1, 2**n, 2**n)
        results.append(operators)
    return np.concatenate(results)


def _parts_of(circuit: Any) -> list[tuple[tuple[str] | bytes, tuple[int, ...]]]:
    """List each instruction, by a name or by the bytes of its Kraus operators, with its qubits."""
    parts, place_of = [], circuit.qubits.index
    for instruction in circuit.data:
        what: tuple[str] | bytes
        if (name := instruction.name) == "reset" or (
            name in _LETTERS and instruction.is_standard_gate()
        ):
            what = (name,)
        elif name == "pauli" and type(instruction.operation) is PauliGate:
            what = (instruction.params[0],)
        elif instruction.is_standard_gate() or name == "unitary":
            what = np.asarray(instruction.matrix, complex).tobytes()
        else:
            factors = instruction.params if name == "kraus" else Kraus(instruction.operation).data
            what = np.array(factors, complex).tobytes()
        parts.append((what, tuple(map(place_of, instruction.qubits))))
    return parts


@lru_cache(maxsize=256)
def _operators_of(what: tuple[str] | bytes, qubits: tuple[int, ...], n: int) -> Matrix:
    """Return the Kraus operators of a part of an error, on all of that error's qubits."""
    side = 1 << len(qubits)
    if isinstance(what, bytes):
        factors = list(np.frombuffer(what, complex).reshape(-1, side, side))
    else:
        factors = (
            _RESET if what == ("reset",) else [Pauli(_LETTERS.get(what[0], what[0])).to_matrix()]
        )
    return np.array([evolve([(factor, list(qubits))], n) for factor in factors])


def _heralded(operators: Sequence[Any], n: int, num_bits: int) -> Channel | None:
    """Return a channel that writes the number of its Kraus operator, if each of them is a Pauli."""
    terms = []
    for number, sizes in enumerate(np.abs(channels.in_paulis(operators, n))):
        pattern = int(sizes.argmax())
        if np.count_nonzero(sizes > channels.CHANCE_ROUND_OFF * sizes[pattern]) > 1:
            return None
        terms.append((pattern | (number << (2 * n)), float(sizes[pattern]) ** 2))
    return channel(2 * n + num_bits, tuple(terms), is_whole=True)


def _of_kraus(given: Any, n: int) -> list[PlacedChannel] | Circuit:
    operators = _checked(given, n)
    if (mixture := channels.from_kraus(operators, n)).chi is None:
        return [(mixture, range(n))]
    _, weights, vectors = np.linalg.svd(np.reshape(operators, (len(operators), -1)), False)
    if weights[1:].sum() > channels.CHANCE_ROUND_OFF:
        raise RefusedError("is noise, and no mixture of Paulis", NEEDS_A_SIMULATOR, NotUnitaryError)
    matrix = operators[0]
    if len(operators) > 1:  # They are multiples of one unitary, which then has no phase of its own.
        matrix = weights[0] * vectors[0].reshape(2**n, -1)
    if (gates := synthesis.from_matrix(matrix)) is None:
        raise RefusedError(*NOT_CLIFFORD)
    return gates


def _lindblad_term(generator: Any, rate: float) -> PlacedChannel:
    codes = generator.x + 2 * generator.z
    qubits = np.flatnonzero(codes).tolist() or [0]
    pattern = pattern_of("IXZY"[code] for code in codes[qubits])
    probability = -math.expm1(min(-2 * rate, 700)) / 2
    return channel(2 * len(qubits), ((pattern, probability),)), qubits


def _stated_patterns(error: Any) -> list[int] | None:
    """List the Paulis of an error that is written as a choice among Paulis."""
    if not is_instance(error, "qiskit_aer.noise", "QuantumError"):
        return None
    patterns = []
    for circuit in error.circuits:
        pattern = 0
        for what, qubits in _parts_of(circuit):
            if isinstance(what, bytes) or what == ("reset",):
                return None
            for letter, qubit in zip(reversed(_LETTERS.get(what[0], what[0])), qubits, strict=True):
                pattern ^= pattern_of(letter) << (2 * qubit)
        patterns.append(pattern)
    return patterns
