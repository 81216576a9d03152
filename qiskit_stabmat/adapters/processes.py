"""A process as an input: its matrix, if it has one, and else why not."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..circuits.choi import End, Ends
from ..circuits.logic import Parity
from ..errors import NotUnitaryError, RandomOutcomeError, StabmatError, warn
from ..formats import Tableau
from ..mixed.flows import Flows, is_isometry, tableau_of
from .circuit_inputs import CircuitInput
from .gadgets import Gadget, ProgramInput
from .libraries import restored
from .postselected import Postselected, PostselectedInput
from .wrappers import CliffordInput

_USE_CHANNEL = "Use to_channel for its channel, or fidelity for how near it is to a Clifford."


class Process:
    """All that a circuit does to any input. Get one from :func:`as_process`."""

    __module__ = "qiskit_stabmat"  # A pickle names it so.
    if TYPE_CHECKING:
        _gadget: Gadget

    def __init__(self) -> None:
        raise TypeError("A Process has no constructor. Get one from as_process.")

    @classmethod
    def _of(cls, gadget: Gadget) -> Process:
        process = cls.__new__(cls)
        process._gadget = gadget
        return process

    @property
    def num_inputs(self) -> int:
        """The number of inputs, or with a code, of their logical qubits."""
        return self._gadget.shape.inputs

    @property
    def num_outputs(self) -> int:
        """The number of outputs, or with a code, of their logical qubits."""
        return self._gadget.shape.outputs

    @property
    def num_qubits(self) -> int:
        """The same as :attr:`num_inputs`."""
        return self.num_inputs

    @property
    def probability(self) -> float:
        """The probability that its conditions and its code's checks hold, for a random input."""
        return float(2.0**self._gadget.log2_probability)

    def __repr__(self) -> str:
        inputs, outputs = self.num_inputs, self.num_outputs
        sizes = f"of {inputs}" if inputs == outputs else f"from {inputs} to {outputs}"
        return f"<Process {sizes} qubits, with {len(self._gadget.outcomes)} outcomes>"

    def __getstate__(self) -> dict[str, Any]:
        gadget = self._gadget
        circuit, (inputs, outputs, ancillas) = gadget.circuit, gadget.ends
        return {
            "circuit": circuit if isinstance(circuit, Tableau) else circuit.stored(),
            "ends": (tuple(inputs), tuple(outputs), ancillas),
            "conditions": list(map(tuple, gadget.conditions)),
            "outcomes": list(map(tuple, gadget.outcomes)),
            "has_phase": gadget.has_phase,
            "has_named_qubits": gadget.has_named_qubits,
            "has_named_outcomes": gadget.has_named_outcomes,
        }

    def __setstate__(self, state: dict[str, Any] | tuple[Any, ...]) -> None:
        fields = _migrated(*state) if isinstance(state, tuple) else dict(state)
        circuit, (inputs, outputs, ancillas) = fields["circuit"], fields["ends"]
        fields["circuit"] = circuit if isinstance(circuit, Tableau) else restored(*circuit)
        fields["ends"] = Ends(End(*inputs), End(*outputs), ancillas)
        for name in ("conditions", "outcomes"):
            fields[name] = [Parity(*parity) for parity in fields[name]]
        self._gadget = Gadget(**fields)


def _migrated(circuit: Any, conditions: Any, ends: Any, outcomes: Any) -> dict[str, Any]:
    """Read the state of version 0.5.0, whose ends shared a code, and paired up by position."""
    inputs, outputs, size, encoder = ends
    return {
        "circuit": circuit,
        "ends": ((inputs, size, encoder), (outputs, size, encoder), ()),
        "conditions": conditions,
        "outcomes": outcomes,
        "has_named_qubits": True,
        "has_named_outcomes": True,
    }


def dependence(gadget: Gadget) -> str | None:
    """Say how what becomes of some input depends on an outcome, if it does in every shot."""
    circuit = gadget.circuit
    if isinstance(circuit, Tableau | ProgramInput) or not circuit.measures() or gadget.broken_check:
        return None
    flows = _flows_with_outcomes(gadget, circuit)
    for flow in filter(flows.has_input, flows.simplest()):
        if flows.outcomes(flow):
            return f"{flows.subject(flow)} {flows.predicate(flow, circuit.names.spell)}"
    return None


def _flows_with_outcomes(gadget: Gadget, circuit: CircuitInput) -> Flows:
    return Flows(replace(gadget, outcomes=circuit.names.everything().parities).state, gadget.shape)


class ProcessInput(CliffordInput):
    """A :class:`Process`. It has a tableau if all its shots do the same unitary.

    As a state, it is its output for the input of all zeros.

    Attributes:
        gadget: The process, averaged over its outcomes.
    """

    source: Process

    def __init__(self, source: Process) -> None:
        super().__init__(source)
        self.gadget = source._gadget.without_outcomes()

    def count_qubits(self) -> int:
        """Count the outputs."""
        return self.source.num_outputs

    def as_state(self) -> PostselectedInput:
        """Return the state of all qubits in the circuit that prepares its Choi state."""
        gadget = replace(self.gadget, ends=self.gadget.ends._replace(ancillas=()))
        conditions = [*gadget.conditions, *gadget.choi.checks]
        return PostselectedInput(Postselected(ProgramInput(gadget.choi.program), conditions))

    def warn_if_projected(self) -> None:
        """Say so if a value holds only for the shots that happen to pass a check."""
        if check := self.gadget.broken_check:
            warn(
                f"In this process {check}, so the result is that of the shots which pass. To find "
                "corrections that keep it in its code, give cross_check ignore='frame'."
            )

    @cached_property
    def _isometry(self) -> Sequence[int] | None:
        rows = self.gadget.state.code()
        if rows is None or not is_isometry(rows, self.gadget.shape):
            return None
        self.warn_if_projected()
        return rows

    def isometry(self) -> Sequence[int]:
        """Return the generators of its Choi state, if all its shots do one isometry."""
        if self._isometry is None:
            raise self._why_not_unitary()
        return self._isometry

    def has_matrix(self) -> bool:
        """Look at its Choi state."""
        return self.gadget.shape.is_square and self._isometry is not None

    @cached_property
    def _images(self) -> list[int]:
        outputs, inputs = self.gadget.shape
        if outputs != inputs:
            raise NotUnitaryError(
                f"The process has {inputs} inputs and {outputs} outputs, so it is no unitary.",
                cure="Use to_matrix for an isometry's matrix, or to_channel for its channel.",
            )
        images = tableau_of(self.isometry(), inputs)
        assert images is not None
        return images

    def images(self) -> Sequence[int]:
        """Read the tableau off its Choi state."""
        return self._images

    def generators(self) -> Sequence[int]:
        """Return the stabilizers of its output for all zeros, if it is an isometry."""
        if self.gadget.shape.is_square:
            return super().generators()
        self.isometry()
        rows = self.gadget.on_zeros().state.code()
        assert rows is not None
        return rows

    def _why_not_unitary(self) -> StabmatError:
        gadget, circuit = self.gadget, self.gadget.circuit
        if check := gadget.broken_check:
            return RandomOutcomeError(
                f"The process has no matrix, and {check}.",
                cure="Correct the circuit so that it ends in the code. cross_check finds Pauli "
                "corrections, with ignore='frame'.",
            )
        if is_isometry(gadget.state.rows, gadget.shape):
            return NotUnitaryError("The process has noise, so it has no matrix.", cure=_USE_CHANNEL)
        flows, hint = Flows(gadget.state, gadget.shape), dependence(gadget)
        if hint and isinstance(circuit, CircuitInput):
            flows = _flows_with_outcomes(gadget, circuit)
        lost = flows.first_lost()
        if hint and not lost:
            return RandomOutcomeError(
                f"The shots of the process do different unitaries: {hint}.",
                cure="Add a correction that reads that, or postselect on it. to_channel gives the "
                "average.",
            )
        cause = f"{lost} of the input is lost" if lost else "its output is mixed"
        if hint:
            cause += f", and {hint}"
        return NotUnitaryError(
            f"The process is no unitary: {cause}.",
            cure=f"Check that outputs= names the qubits that hold the result. {_USE_CHANNEL}",
        )
