"""A program as a Stim circuit.

Stim has no variables. But a bit that only parities have touched is a constant plus a sum of
records, so each use of it names those records.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import stim

from ...circuits import program as steps
from ...circuits.cases import holds_noise
from ...circuits.logic import Parity
from ...circuits.program import Program, Step, blame
from ...circuits.pruning import pruned
from ...core.circuit import Gate
from ...errors import StabmatError, UndecidedError, unreachable
from .spelling import chain_lines, gate_lines, noise_lines

_SAMPLER = "qiskit_stabmat.primitives.SamplerV2 can sample it as it is"
_NOISY_BRANCH = (
    "has noise that only some shots meet, which a Stim circuit cannot say",
    f"Move the noise out of the block. {_SAMPLER}",
)
_NO_PARITY = (
    "is feedback that Stim cannot say: that is only a Pauli on a parity of outcomes",
    f"Write it as such. {_SAMPLER}",
)
_UNEQUAL = "is a readout error that flips 0 and 1 at different rates, which Stim cannot say"
_ONE_RATE = "Pass twirl='adapted' or twirl=True to with_noise, which take one rate for both"
# Three basic gates that are one of Stim's, where they have the same last qubit.
_WORDS: dict[tuple[str, ...], str] = {
    ("sdg", "h", "sdg"): "SQRT_X",
    ("s", "h", "s"): "SQRT_X_DAG",
}


class UnsayableError(UndecidedError):
    """A step that no Stim circuit can say."""

    _stored_as = UndecidedError


class Sum(NamedTuple):
    """A constant plus the sum of some records, which count from 0."""

    records: frozenset[int] = frozenset()
    constant: int = 0

    def __xor__(self, other: Sum) -> Sum:
        return Sum(self.records ^ other.records, self.constant ^ other.constant)


class Writer:
    """Writes the lines of one program, and then those that read its bits.

    Args:
        program: It has no errors left to adapt.
        needed: The parities that will be read at the end.
        is_for_people: Whether to give common words of basic gates their own names.

    Attributes:
        confusions: For each bit that was last misread at unequal rates, the step that did so.
    """

    def __init__(self, program: Program, needed: Sequence[Parity], is_for_people: bool) -> None:
        self._n, self._is_for_people = program.n, is_for_people
        self._lines: list[str] = []
        self._count = 0  # Of the records.
        self._bits: dict[int, Sum] = {}
        self._unread: dict[int, int] = {}  # The line of each measurement that may still get a rate.
        self.confusions: dict[int, steps.Spoil] = {}
        program.require_readable()
        if not steps.is_straight(program.steps):
            program = pruned(program, needed)
        self._write(program.steps)

    def circuit(self) -> stim.Circuit:
        """Return all that was written. Stim counts the qubits by the highest one that is named."""
        result = stim.Circuit("\n".join(self._lines))
        if result.num_qubits < self._n:
            result.append("I", [self._n - 1])
        return result

    def read(self, parity: Parity) -> Sum:
        """Return a parity of the bits as they are now."""
        records, constant = frozenset[int](), parity.constant
        for key in parity.keys:
            if (step := self.confusions.get(key)) is not None:
                raise _refusal(step)
            self._unread.pop(key, None)
            if stored := self._bits.get(key):
                records, constant = records ^ stored.records, constant ^ stored.constant
        return Sum(records, constant)

    def record(self, line: str) -> Sum:
        """Add a line that makes one record."""
        self._lines.append(line)
        self._count += 1
        return Sum(frozenset([self._count - 1]))

    def annotate(self, head: str, total: Sum) -> None:
        """Add a detector or an observable. Each tells only of flips, so it needs no constant."""
        self._lines.append(" ".join([head, *self._targets(total)]))

    def _targets(self, total: Sum) -> list[str]:
        return [f"rec[{record - self._count}]" for record in sorted(total.records)]

    def _store(self, key: int, total: Sum) -> None:
        self._bits[key] = total
        self._unread.pop(key, None)
        self.confusions.pop(key, None)

    def _write(self, sequence: Sequence[Step]) -> None:
        for step in sequence:
            if type(step) is steps.Gates:
                self._gates(step)
            elif type(step) is steps.Noise and not step.keys:
                self._lines += noise_lines(step.channel, step.qubits)
            else:
                self._other(step)

    def _gates(self, step: steps.Gates) -> None:
        if type(step.source) is steps.Barrier:
            self._lines.append("TICK")
        elif self._is_for_people:
            self._lines += _with_words(step.basic.gates)
        else:
            self._lines += gate_lines(step.basic.gates)

    def _other(self, step: Step) -> None:
        match step:
            case steps.Measure():
                self._store(step.key, self.record(f"M {'!' * step.inverted}{step.qubit}"))
                self._unread[step.key] = len(self._lines) - 1
            case steps.Reset():
                self._lines.append(f"R {step.qubit}")
            case steps.Noise():
                self._flip(step)
            case steps.Feedback():
                self._feedback(self.read(step.parity), step.letters)
            case steps.Assign():
                self._assign(step.keys, step.parities)
            case steps.Compute():
                self._compute(step)
            case steps.Branch():
                self._branch(step)
            case steps.Repeat():
                self._repeat(step)
            case steps.Spoil():
                for key in step.keys:
                    self.read(Parity((key,)))
                    self.confusions[key] = step
            case steps.Refusal():
                raise step.error.changed()
            case steps.Gates() | steps.Rotation():
                raise AssertionError("Gates are written above, and parameters are bound.")
            case _:
                unreachable(step)

    def _assign(self, keys: Sequence[int], parities: Sequence[Parity]) -> None:
        for key, total in zip(keys, list(map(self.read, parities)), strict=True):
            self._store(key, total)

    def _flip(self, noise: steps.Noise) -> None:
        """Write noise that flips bits."""
        channel, qubits, keys, _ = noise
        if channel.width == 1:
            rate = channel.probabilities[-1]
            if (line := self._unread.pop(keys[0], None)) is not None:
                self._lines[line] = f"M({rate!r}){self._lines[line][1:]}"
                return
            flips = [self.record(f"MPAD({rate!r}) 0")]
        else:  # Spare qubits carry the flips to the record.
            spares = range(self._n, self._n + len(keys))
            self._lines += chain_lines(channel, qubits, spares)
            flips = [self.record(f"MR {spare}") for spare in spares]
        for key, flip in zip(keys, flips, strict=True):
            self._store(key, self.read(Parity((key,))) ^ flip)

    def _feedback(self, truth: Sum, letters: steps.Letters) -> None:
        for letter, qubit in letters:
            self._lines += [f"C{letter.upper()} {rec} {qubit}" for rec in self._targets(truth)]
            if truth.constant:
                self._lines.append(f"{letter.upper()} {qubit}")

    def _compute(self, step: steps.Compute) -> None:
        totals = {key: self.read(Parity((key,))) for key in step.logic.reads}
        known = {key: total.constant for key, total in totals.items() if not total.records}
        try:
            parities = step.logic.parities(known)
        except ZeroDivisionError:
            raise blame(UndecidedError, ("divides by zero", "Correct it"), step.origin) from None
        if parities is None:
            raise blame(UnsayableError, _NO_PARITY, step.origin)
        self._assign(step.keys, parities)

    def _branch(self, step: steps.Branch) -> None:
        truth = self.read(step.parity)
        if not truth.records:
            self._write(step.then if truth.constant else step.otherwise)
        elif step.difference is not None:
            self._feedback(truth, step.difference)
            self._write(step.otherwise)
        else:
            for inner in steps.each_once([step]):
                if type(inner) is steps.Refusal:
                    cause, cure = inner.error.fault
                    raise UnsayableError(cause, cure=cure, place=inner.error.place)
            fault = _NOISY_BRANCH if holds_noise(step) else _NO_PARITY
            raise blame(UnsayableError, fault, step.origin)

    def _repeat(self, loop: steps.Repeat) -> None:
        """Write rounds until one is like the last, in its lines and in the bits that it leaves."""
        written = steps.all_keys_written(loop.steps)
        last: tuple[list[str], object] | None = None
        for done in range(1, loop.rounds + 1):
            self._unread.clear()
            start, count = len(self._lines), self._count
            self._write(loop.steps)
            self._unread.clear()
            lines, stride = self._lines[start:], self._count - count
            state = {key: self._moved(key, -self._count) for key in written}
            if (lines, state) == last:
                remaining = loop.rounds - done
                del self._lines[start - len(lines) :]
                self._lines += [f"REPEAT {remaining + 2} {{", *lines, "}"] if lines else []
                self._count += remaining * stride
                self._bits |= {key: self._moved(key, remaining * stride) for key in written}
                return
            last = lines, state

    def _moved(self, key: int, distance: int) -> Sum:
        records, constant = self._bits.get(key, Sum())
        return Sum(frozenset(record + distance for record in records), constant)


def _refusal(step: steps.Spoil) -> StabmatError:
    if step.confusion is None:
        return step.error.changed()
    return step.error.changed(UnsayableError, cause=_UNEQUAL, cures=[_ONE_RATE])


def _with_words(gates: Sequence[Gate]) -> list[str]:
    lines, start = gate_lines(gates), 0
    result = []
    while start < len(gates):
        name, _, qubit = gates[start]
        word = gates[start : start + 3] if name in ("s", "sdg") else ()
        known = _WORDS.get(tuple(gate[0] for gate in word))
        if known and all(gate[2] == qubit for gate in word):
            result.append(f"{known} {qubit}")
            start += 3
        else:
            result.append(lines[start])
            start += 1
    return result
