"""A circuit with its ends named, and the Choi state that says what it does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..circuits.backward import values_without_noise
from ..circuits.cases import Cases
from ..circuits.choi import Choi, End, Ends, choi_of
from ..circuits.logic import Parity
from ..circuits.program import Gates, Program, Step, is_straight
from ..circuits.synthesis import any_phase
from ..core.gates import sparse_label
from ..core.subsystem import local_generators
from ..formats import Tableau
from ..formats.labels import spell
from ..gf2 import pauli
from ..mixed.flows import Shape, choi_rows
from ..mixed.mixture import Mixture
from .circuit_inputs import CircuitInput

_SPELLED_QUBITS = 32


class ProgramInput(CircuitInput):
    """A program as a circuit."""

    def count_qubits(self) -> int:
        """Ask the program."""
        return int(self.source.n)

    def has_matrix(self) -> bool:
        """Say no, so that nothing multiplies it out."""
        return False

    def read_program(self) -> Program:
        """Return it as it is."""
        program: Program = self.source
        return program


@dataclass(frozen=True, eq=False)
class Gadget:
    """What a :class:`.Process` holds. ``dataclasses.replace`` gives one that asks for less.

    Attributes:
        circuit: What is done.
        ends: Where its inputs and its outputs are.
        conditions: The parities of its final bits that are 0 in the shots that it keeps.
        outcomes: The parities that count as output too.
        has_phase: Whether the circuit defines a global phase.
        has_named_qubits: Whether the user chose the ends, which then pair up by position.
        has_named_outcomes: Likewise for the outcomes.
    """

    circuit: CircuitInput | Tableau
    ends: Ends
    conditions: Sequence[Parity] = ()
    outcomes: Sequence[Parity] = ()
    has_phase: bool = False
    has_named_qubits: bool = False
    has_named_outcomes: bool = False

    @property
    def shape(self) -> Shape:
        """Its numbers of logical outputs and inputs."""
        return Shape(self.ends.outputs.size, self.ends.inputs.size)

    @property
    def has_checks(self) -> bool:
        """Whether its output is projected on a code."""
        return len(self.ends.outputs.qubits) > self.ends.outputs.size

    @property
    def selects(self) -> bool:
        """Whether it may discard shots."""
        return bool(self.conditions) or self.has_checks

    def without_outcomes(self) -> Gadget:
        """Average over the outcomes."""
        return self._averaged if self.outcomes else self

    @cached_property
    def _averaged(self) -> Gadget:
        return replace(self, outcomes=())

    def on_zeros(self) -> Gadget:
        """Give it the input of all zeros, encoded if it has a code."""
        return self.with_ends(inputs=self.ends.inputs._replace(size=0))

    def with_ends(self, inputs: End | None = None, outputs: End | None = None) -> Gadget:
        """Change one of its ends."""
        ends = self.ends
        return replace(self, ends=Ends(inputs or ends.inputs, outputs or ends.outputs, ends[2]))

    def without_outputs(self) -> Gadget:
        """Trace out all of its qubits, with no check of them."""
        return replace(self, ends=Ends(self.ends.inputs, End()))

    def with_checks_as_outcomes(self) -> Gadget:
        """Keep every shot, and make the value of each check one more outcome."""
        outputs = self.ends.outputs
        if not self.has_checks:
            return self
        decoding = choi_of(self.program, Ends(End(), outputs), ())
        bare = End(outputs.qubits[: outputs.size], outputs.size)
        result = self.with_steps(decoding.program.steps)
        ends = Ends(self.ends.inputs, bare)
        return replace(result, ends=ends, outcomes=[*self.outcomes, *decoding.checks])

    def with_steps(self, steps: Sequence[Step]) -> Gadget:
        """Put other steps in place of the circuit's."""
        program = self.program._replace(steps=steps)
        return replace(self, circuit=ProgramInput(program), has_phase=False)

    @cached_property
    def program(self) -> Program:
        """The steps of the circuit."""
        if isinstance(self.circuit, Tableau):
            n = self.circuit.num_qubits
            return Program(n, [Gates(any_phase(self.circuit._rows, n))])
        return self.circuit.program([*self.conditions, *self.outcomes])

    @cached_property
    def choi(self) -> Choi:
        """The program that prepares its Choi state."""
        return choi_of(self.program, self.ends, self.outcomes)

    @cached_property
    def choi_without_copies(self) -> Choi:
        """The same with no qubits for the outcomes, which its bits still hold."""
        return choi_of(self.program, self.ends, ()) if self.outcomes else self.choi

    @property
    def splits(self) -> bool:
        """Whether feedback that is more than Paulis splits its shots."""
        if self.is_plain_tableau or is_straight(self.program.steps):
            return False
        shots = ProgramInput(self.choi.program).cases(self.conditions, self.choi.checks)
        return len(shots.cases) > 1

    @cached_property
    def shots(self) -> Cases:
        """The shots of that program in which its conditions and its checks hold."""
        return ProgramInput(self.choi.program).cases([*self.conditions, *self.choi.checks])

    @property
    def is_plain_tableau(self) -> bool:
        """Whether its Choi state needs no circuit."""
        has_code = self.has_checks or self.ends.inputs.encoder or self.ends.outputs.encoder
        return isinstance(self.circuit, Tableau) and not has_code

    @cached_property
    def state(self) -> Mixture:
        """The state of the outputs, the inputs' partners, and the copies of the outcomes."""
        if isinstance(self.circuit, Tableau) and self.is_plain_tableau:
            return _of_tableau(self.circuit, self.ends)
        return self.shots.mixture(self.choi.qubits)

    @cached_property
    def log2_probability(self) -> float:
        """The logarithm of the share of shots that it keeps, for a random input."""
        return self.without_outcomes().shots.log2_probability() if self.selects else 0.0

    @cached_property
    def broken_check(self) -> str | None:
        """The first check of its output code that does not hold without noise, in words."""
        if not self.has_checks or not (found := self._nonzero(self.choi_without_copies.checks)):
            return None
        (index, is_random), outputs = found, self.ends.outputs
        n = len(outputs.qubits)
        row = outputs._replace(qubits=range(n)).encoding(n).images()[n + outputs.size + index]
        x, z, _ = pauli.decode(pauli.placed(row, outputs.qubits, self.program.n), self.program.n)
        label = spell([row], n)[0]
        name = "-" * label.startswith("-") + sparse_label(x, z)
        if n <= _SPELLED_QUBITS:
            name = f"{label} ({name})"
        return f"the code's check {name} {'is random' if is_random else 'fails'} without noise"

    @cached_property
    def dirty_ancilla(self) -> str | None:
        """The first ancilla of its layout that does not end as 0 without noise, in words."""
        if not self.ends.ancillas:
            return None
        if not (found := self._nonzero(self.choi_without_copies.ancillas)):
            return None
        index, is_random = found
        end = "does not always end as 0" if is_random else "ends as 1"
        return f"the ancilla on qubit {self.ends.ancillas[index]} {end}"

    def _nonzero(self, bits: Sequence[Parity]) -> tuple[int, bool] | None:
        """Find the first of some bits that is not 0 without noise, and tell if it is random."""
        program = self.choi_without_copies.program
        for case in ProgramInput(program).cases(self.conditions, bits).cases:
            values = values_without_noise(case.program, bits)
            if all(value is not None and not value.constant for value in values):
                continue
            record = case.record(bits).mixture  # Its conditions may still make them 0.
            if record.signs.violated:  # Only noise leads here.
                continue
            each_z = pauli.from_vectors([1 << j for j in range(len(bits))], len(bits))
            for index, sign in enumerate(record.locate(each_z)[1]):
                if sign != 1:
                    return index, sign == 0
        return None


def _of_tableau(tableau: Tableau, ends: Ends) -> Mixture:
    """Find a Choi state with no circuit. Each other qubit starts with the stabilizer Z."""
    n, inputs = tableau.num_qubits, ends.inputs.qubits[: ends.inputs.size]
    pairs = choi_rows(tableau._rows, n)
    rows = [pairs[part + qubit] for qubit in inputs for part in (0, n)]
    for qubit in set(range(n)).difference(inputs):
        rows.append(pauli.tensor(0, n, tableau._rows[n + qubit], n))
    kept = [*ends.outputs.qubits, *(n + qubit for qubit in inputs)]
    return Mixture.even(local_generators(rows, 2 * n, kept), len(kept))
