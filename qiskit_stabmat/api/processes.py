"""A circuit as a process: what it does to every input."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..adapters.gadgets import Gadget
from ..adapters.inputs import read_qubits, read_stabilizers
from ..adapters.kinds import CliffordLike, OutcomesLike, PauliLike, QubitLike, StateLike
from ..adapters.outcomes import names_none
from ..adapters.postselected import Postselected
from ..adapters.processes import Process, ProcessInput
from ..adapters.qiskit.values import layout_of
from ..adapters.wrappers import StateInput
from ..circuits.choi import End, Ends
from ..circuits.logic import Parity
from ..circuits.synthesis import any_phase
from ..core.codes import encoding
from ..errors import StabmatError
from ..formats.labels import spell
from ..gf2 import bits, pauli
from ..keywords import check_qubits
from .codewords import logical_rows, logical_width
from .outcomes import circuit_of, detached, no_outcomes


def as_process(
    circuit: CliffordLike | Postselected,
    inputs: Iterable[QubitLike] | None = None,
    outputs: Iterable[QubitLike] | None = None,
    *,
    outcomes: OutcomesLike | None = None,
    code: StateLike | None = None,
    logical_x: PauliLike | Sequence[PauliLike] | None = None,
    logical_z: PauliLike | Sequence[PauliLike] | None = None,
    output_code: StateLike | None = None,
    output_logical_x: PauliLike | Sequence[PauliLike] | None = None,
    output_logical_z: PauliLike | Sequence[PauliLike] | None = None,
) -> Process:
    r"""Return what a circuit does to every input, in polynomial time. See :doc:`/validation`.

    :func:`assert_equivalent`, :func:`cross_check`, :func:`to_channel`, :func:`fidelity` and
    :func:`infidelity` take the result. If all its shots do the same unitary, so does every function
    that takes a Clifford. If they do the same isometry, :func:`to_matrix` does.

    Args:
        circuit: A Clifford, any circuit that :func:`to_density_matrix` takes, or a postselected
            one. It is copied.
        inputs: The qubits that take the input, in order: numbers, or Qiskit's or Cirq's qubits. The
            others start as zeros. By default all; for a transpiled circuit, where its original
            qubits start.
        outputs: The qubits that hold the output. The others are traced out. By default ``inputs``,
            if that is given. Else all, or where the original qubits end.
        outcomes: Names, as for :func:`to_probabilities`, of outcomes that count as output too. By
            default ``"measurements"``, if there are any. ``[]`` is none.
        code: Generators on the inputs, or if they are wider than those, on the circuit's own
            qubits. The input is encoded without noise, in the basis of :func:`logical_basis`.
        logical_x: As for :func:`logical_basis`.
        logical_z: Likewise.
        output_code: The code on which the output is projected, and from which it is decoded. By
            default ``code`` with its logical operators. ``[]`` is none.
        output_logical_x: As ``logical_x``, for the output.
        output_logical_z: Likewise.

    Example:
        >>> teleport = stim.Circuit("H 1 \n CX 1 2 0 1 \n H 0 \n M 0 1")
        >>> teleport += stim.Circuit("CX rec[-1] 2 \n CZ rec[-2] 2")
        >>> sm.to_matrix(sm.as_process(teleport, [0], [2])).real
        array([[1., 0.],
               [0., 1.]])
    """
    source = read_qubits(circuit)
    codes = _Code("", code, logical_x, logical_z)
    output_codes = _Code("output_", output_code, output_logical_x, output_logical_z)
    is_placed = any(given is not None for given in (inputs, outputs, *codes[1:], *output_codes[1:]))
    if isinstance(source, ProcessInput):
        if is_placed or outcomes is not None:
            raise TypeError("Got a Process, whose qubits are named already. Pass its circuit.")
        return source.source
    wrapped, conditions = circuit_of(source if source is circuit else detached(source))
    if wrapped is None and not source.is_clifford:
        raise TypeError(
            f"Got {type(source.source).__name__}. That is a state, and no channel or process. Pass "
            "a Clifford or a circuit, or use to_density_matrix."
        )
    starts, stops, ancillas = _qubits(wrapped or source, inputs, outputs)
    first = codes.end(starts, source.size)
    ends = Ends(first, _last_end(first, stops, codes, output_codes, source.size), ancillas)

    if wrapped is None:
        if outcomes is not None and not names_none(outcomes):
            raise no_outcomes(source)
        gadget = Gadget(source.tableau(), ends, (), (), source.has_phase(), is_placed)
        return Process._of(gadget)
    program = wrapped.program(())
    if program.is_adapted and starts:
        raise StabmatError(
            "The circuit has the adapted twirl, which holds only for the input of all zeros.",
            cure="For a process or a channel, pass twirl=True to with_noise.",
        )
    parities: Sequence[Parity] = ()
    if outcomes is None and wrapped.measures():
        parities = wrapped.names.default().parities
    elif outcomes is not None and not names_none(outcomes):
        parities = wrapped.names.parities(outcomes)
    is_named = outcomes is not None
    gadget = Gadget(wrapped, ends, conditions, parities, program.has_phase, is_placed, is_named)
    return Process._of(gadget)


def read_process(circuit: Any) -> ProcessInput:
    """Wrap a process, or what :func:`as_process` makes of anything else."""
    source = read_qubits(circuit)
    return source if isinstance(source, ProcessInput) else ProcessInput(as_process(source))


def _qubits(
    source: StateInput, inputs: Iterable[Any] | None, outputs: Iterable[Any] | None
) -> tuple[list[int], list[int], list[int]]:
    """Return the numbers of the inputs, of the outputs, and of the ancillas of a layout."""

    def checked(name: str, qubits: Iterable[Any]) -> list[int]:
        try:
            return check_qubits(source.numbers_of(qubits), source.size, name, "circuit")
        except StabmatError as error:
            raise error.within(name) from None

    everything = list(range(source.size))
    starts, stops = layout_of(source.source) or (everything, everything)
    if inputs is not None:
        starts = stops = checked("inputs", inputs)
    if outputs is not None:
        stops = checked("outputs", outputs)
    is_by_layout = inputs is None and outputs is None
    return starts, stops, sorted(set(everything) - set(stops)) if is_by_layout else []


class _Code(NamedTuple):
    """The keywords for the code at one end, whose names start with ``prefix``."""

    prefix: str
    generators: Any
    logical_x: Any
    logical_z: Any

    @property
    def has_logicals(self) -> bool:
        return self.logical_x is not None or self.logical_z is not None

    def end(self, qubits: list[int], width: int) -> End:
        """Return the end that has this code on some qubits of a circuit of a width."""
        prefix, n = self.prefix, len(qubits)
        is_none = self.generators is None or (bool(prefix) and names_none(self.generators))
        if is_none and self.has_logicals:
            cure = f"Pass its generators as {prefix}code=."
            raise StabmatError("Logical operators need a code.", cure=cure)
        if is_none:
            return End(qubits, n)

        code = read_stabilizers(self.generators, n)
        if is_wide := code.size > n:
            code = read_stabilizers(self.generators, width)
        if code.size not in (n, width):
            side = "outputs" if prefix else "inputs"
            raise StabmatError(
                f"The code has {code.size} qubits, and the process {n} {side}.",
                cure=f"List one qubit of the circuit for each of the code's in {side}=.",
            )
        rows = self._moved("code", code.generators(), code.size, qubits)
        if len(rows) == n and not prefix:
            raise StabmatError(
                "The code has no logical qubit: it is one state.", cure="Pass fewer generators."
            )

        def logicals(name: str, operators: Any) -> Sequence[int] | None:
            size = logical_width(prefix + name, operators, *((width, n) if is_wide else (n, width)))
            found = logical_rows(prefix + name, operators, size)
            return found and self._moved(name, found, size, qubits)

        xs, zs = logicals("logical_x", self.logical_x), logicals("logical_z", self.logical_z)
        return End(qubits, n - len(rows), any_phase(encoding(rows, n, xs, zs), n).gates)

    def _moved(self, name: str, rows: Sequence[int], size: int, qubits: list[int]) -> Sequence[int]:
        """Move Paulis that are on the circuit's own qubits to those of the end."""
        if size == len(qubits):
            return rows
        others = bits.mask(size) - sum(1 << qubit for qubit in qubits)
        for row in rows:
            if stray := bits.ones((pauli.x_part(row, size) | pauli.z_part(row, size)) & others):
                side = "outputs" if self.prefix else "inputs"
                raise StabmatError(
                    f"{self.prefix}{name} has {spell([row], size)[0]}, which acts on qubit "
                    f"{stray[0]} of the circuit. That is none of the {side}.",
                    cure=f"Add it to {side}=.",
                )
        return pauli.relabel(rows, size, qubits)


def _last_end(first: End, stops: list[int], code: _Code, output: _Code, width: int) -> End:
    """Return the end of the outputs. By default it has the code of the inputs, qubit for qubit."""
    if output.generators is not None or code.generators is None:
        return output.end(stops, width)
    if len(stops) != len(first.qubits):
        if not stops:
            return End()
        raise StabmatError(
            f"The code has {len(first.qubits)} qubits, and the process {len(stops)} outputs.",
            cure="Pass their code as output_code=, or [] if they have none.",
        )
    if not output.has_logicals:
        return first._replace(qubits=stops)
    n = len(stops)
    checks = first._replace(qubits=range(n)).encoding(n).images()[n + first.size :]
    return output._replace(generators=spell(checks, n)).end(stops, width)
