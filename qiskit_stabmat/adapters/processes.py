"""A circuit with its inputs and outputs named."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ..circuits.cases import Cases
from ..circuits.choi import Ends, choi_of
from ..circuits.logic import Parity
from ..circuits.program import Gates, Program
from ..circuits.synthesis import any_phase
from ..core.subsystem import local_generators
from ..errors import NotUnitaryError, RandomOutcomeError, StabmatError
from ..formats import Tableau
from ..gf2 import pauli
from ..mixed.flows import Flows, choi_rows, tableau_of
from ..mixed.mixture import Mixture
from .circuit_inputs import CircuitInput
from .libraries import restored
from .postselected import Postselected, PostselectedInput
from .wrappers import CliffordInput

_USE_CHANNEL = "Use to_channel for its channel, or fidelity for how near it is to a Clifford."


class Process:
    """What :func:`as_process` returns: all that a circuit does to any input.

    Attributes:
        num_qubits: The number of inputs, or with a code, of logical qubits.
    """

    __module__ = "qiskit_stabmat"  # A pickle names it so.

    def __init__(
        self,
        circuit: CircuitInput | Tableau,
        conditions: Sequence[Parity],
        ends: Ends,
        outcomes: Sequence[Parity],
    ) -> None:
        self._circuit, self._conditions = circuit, conditions
        self._ends, self._outcomes = ends, outcomes
        self.num_qubits = ends.num_qubits
        self._states: dict[tuple[Parity, ...], Mixture] = {}

    @cached_property
    def probability(self) -> float:
        """The probability that its conditions and its code's checks hold, for a random input."""
        if not self._conditions and len(self._ends.inputs) == self.num_qubits:
            return 1.0
        return float(2.0 ** ProcessInput(self).choi_shots()[0].log2_probability())

    def __repr__(self) -> str:
        return f"<Process of {self.num_qubits} qubits, with {len(self._outcomes)} outcomes>"

    def __getstate__(self) -> tuple[Any, ...]:
        circuit = self._circuit if isinstance(self._circuit, Tableau) else self._circuit.stored()
        conditions, outcomes = (list(map(tuple, p)) for p in (self._conditions, self._outcomes))
        return circuit, conditions, tuple(self._ends), outcomes

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        circuit, conditions, ends, outcomes = state
        Process.__init__(
            self,
            circuit if isinstance(circuit, Tableau) else restored(*circuit),
            [Parity(*parity) for parity in conditions],
            Ends(*ends),
            [Parity(*parity) for parity in outcomes],
        )


class _Prepared(CircuitInput):
    """A program as a circuit."""

    def count_qubits(self) -> int:
        return int(self.source.n)

    def has_matrix(self) -> bool:
        return False

    def read_program(self) -> Program:
        program: Program = self.source
        return program


class ProcessInput(CliffordInput):
    """A :class:`Process`. It has a tableau if all its shots do the same unitary.

    Attributes:
        outcomes: Those that count as its output too.
    """

    source: Process

    def __init__(self, source: Process) -> None:
        super().__init__(source)
        self.outcomes = source._outcomes

    def _prepared(self, outcomes: Sequence[Parity]) -> tuple[_Prepared, list[Parity], list[int]]:
        circuit, conditions = self.source._circuit, self.source._conditions
        if isinstance(circuit, Tableau):
            n = circuit.num_qubits
            program = Program(n, [Gates(any_phase(circuit._rows, n))])
        else:
            program = circuit.program([*conditions, *outcomes])
        program, checks, qubits = choi_of(program, self.source._ends, outcomes)
        return _Prepared(program), [*conditions, *checks], qubits

    def choi_shots(self, outcomes: Sequence[Parity] = ()) -> tuple[Cases, list[int]]:
        """Return the shots that prepare its Choi state, and the qubits of that state."""
        circuit, conditions, qubits = self._prepared(outcomes)
        return circuit.cases(conditions), qubits

    def as_state(self) -> PostselectedInput:
        """Return the state of all qubits in the circuit that prepares its Choi state."""
        circuit, conditions, _ = self._prepared(())
        return PostselectedInput(Postselected(circuit, conditions))

    def choi_state(self, outcomes: Sequence[Parity] = ()) -> Mixture:
        """Return the state of the outputs, the inputs' partners, and copies of some outcomes."""
        states, circuit, ends = self.source._states, self.source._circuit, self.source._ends
        if (key := tuple(outcomes)) not in states:
            if isinstance(circuit, Tableau) and len(ends.inputs) == self.size and not ends.encoder:
                states[key] = _of_tableau(circuit, ends)
            else:
                shots, qubits = self.choi_shots(outcomes)
                states[key] = shots.mixture(qubits)
        return states[key]

    def process_fidelity(self, images: Sequence[int], missing: bool) -> float:
        """Return the fidelity of its Choi state with that of a tableau, or one minus that."""
        target = choi_rows(images, self.size)
        if isinstance(self.source._circuit, Tableau):
            return self.choi_state().fidelity(target, missing)
        shots, qubits = self.choi_shots()
        return shots.fidelity(qubits, target, missing)

    @cached_property
    def _images(self) -> list[int] | None:
        rows = self.choi_state().code()
        return None if rows is None else tableau_of(rows, self.size)

    def has_matrix(self) -> bool:
        """Look at its Choi state."""
        return self._images is not None

    def images(self) -> Sequence[int]:
        """Read the tableau off its Choi state."""
        if self._images is None:
            raise self._why_not_unitary()
        return self._images

    def dependence(self) -> str | None:
        """Say how what becomes of some input depends on an outcome, if it does."""
        circuit = self.source._circuit
        if isinstance(circuit, Tableau) or not circuit.measures():
            return None
        flows = self._flows_with_outcomes(circuit)
        for flow in filter(flows.has_input, flows.simplest()):
            if flows.outcomes(flow):
                return f"{flows.subject(flow)} {flows.predicate(flow, circuit.names.spell)}"
        return None

    def _flows_with_outcomes(self, circuit: CircuitInput) -> Flows:
        rows, n, _ = self.choi_state(circuit.names.everything().parities)
        return Flows(rows, n, self.size)

    def _why_not_unitary(self) -> StabmatError:
        k, circuit, rows = self.size, self.source._circuit, self.choi_state().rows
        if tableau_of(rows, k) is not None:
            return NotUnitaryError("The process has noise, so it has no matrix.", cure=_USE_CHANNEL)
        flows, dependence = Flows(rows, 2 * k, k), self.dependence()
        if dependence and isinstance(circuit, CircuitInput):
            flows = self._flows_with_outcomes(circuit)
        if (lost := flows.first_lost()) is None:
            return RandomOutcomeError(
                f"The shots of the process do different unitaries: {dependence}.",
                cure="Add a correction that reads that, or postselect on it. to_channel gives the "
                "average.",
            )
        cause = f"{lost} of the input is lost" + f", and {dependence}" * bool(dependence)
        return NotUnitaryError(
            f"The process is no unitary: {cause}.",
            cure=f"Check that outputs= names the qubits that hold the result. {_USE_CHANNEL}",
        )


def _of_tableau(tableau: Tableau, ends: Ends) -> Mixture:
    """Find a Choi state with no circuit. Each other qubit starts with the stabilizer Z."""
    n, pairs = tableau.num_qubits, choi_rows(tableau._rows, tableau.num_qubits)
    others = set(range(n)).difference(ends.inputs)
    rows = [pairs[part + qubit] for qubit in ends.inputs for part in (0, n)]
    rows += [pauli.tensor(0, n, tableau._rows[n + qubit], n) for qubit in others]
    kept = [*ends.outputs, *(n + qubit for qubit in ends.inputs)]
    return Mixture.even(local_generators(rows, 2 * n, kept), len(kept))
