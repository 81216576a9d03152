"""A circuit as a process: what it does to every input."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ..adapters.inputs import read_qubits, read_stabilizers
from ..adapters.kinds import CliffordLike, OutcomesLike, PauliLike, StateLike
from ..adapters.postselected import Postselected
from ..adapters.processes import Process, ProcessInput
from ..adapters.qiskit.values import layout_of
from ..adapters.wrappers import StateInput
from ..circuits.choi import Ends
from ..circuits.logic import Parity
from ..circuits.synthesis import any_phase
from ..core.codes import encoding
from ..errors import StabmatError
from ..keywords import check_qubits
from .codewords import logical_rows
from .outcomes import circuit_of, detached, no_outcomes


def as_process(
    circuit: CliffordLike | Postselected,
    inputs: Iterable[int] | None = None,
    outputs: Iterable[int] | None = None,
    *,
    outcomes: OutcomesLike | None = None,
    code: StateLike | None = None,
    logical_x: PauliLike | Sequence[PauliLike] | None = None,
    logical_z: PauliLike | Sequence[PauliLike] | None = None,
) -> Process:
    r"""Return what a circuit does to every input, in polynomial time. See :doc:`/validation`.

    :func:`cross_check`, :func:`to_channel`, :func:`fidelity` and :func:`infidelity` take the
    result. If all its shots do the same unitary, so does every function that takes a Clifford.

    Args:
        circuit: A Clifford, any circuit that :func:`to_density_matrix` takes, or a postselected
            one. It is copied.
        inputs: The qubits that take the input, in order. The others start as zeros. By default all;
            for a transpiled circuit, where its original qubits start.
        outputs: As many qubits, which hold the output. The others are traced out. By default
            ``inputs``, if that is given. Else all, or where the original qubits end.
        outcomes: Names, as for :func:`to_probabilities`, of outcomes that count as output too. By
            default ``"measurements"``, if there are any. ``[]`` is none.
        code: Generators on the inputs. The input is then encoded without noise, and the output is
            projected on the code and decoded, in the basis of :func:`logical_basis`.
        logical_x: As for :func:`logical_basis`.
        logical_z: Likewise.

    Example:
        >>> teleport = stim.Circuit("H 1 \n CX 1 2 0 1 \n H 0 \n M 0 1")
        >>> teleport += stim.Circuit("CX rec[-1] 2 \n CZ rec[-2] 2")
        >>> sm.to_matrix(sm.as_process(teleport, [0], [2])).real
        array([[1., 0.],
               [0., 1.]])
    """
    source = read_qubits(circuit)
    if isinstance(source, ProcessInput):
        if any(
            given is not None for given in (inputs, outputs, outcomes, code, logical_x, logical_z)
        ):
            raise TypeError("Got a Process, whose qubits are named already. Pass its circuit.")
        return source.source
    wrapped, conditions = circuit_of(source if source is circuit else detached(source))
    if wrapped is None and not source.is_clifford:
        raise TypeError(
            f"Got {type(source.source).__name__}. That is a state, and no channel or process. Pass "
            "a Clifford or a circuit, or use to_density_matrix."
        )
    ends = _ends(source, inputs, outputs)
    if code is not None:
        ends = _encoded(ends, code, logical_x, logical_z)
    elif logical_x is not None or logical_z is not None:
        raise StabmatError("Logical operators need a code.", cure="Pass its generators as code=.")

    wants_none = isinstance(outcomes, list) and not outcomes
    if wrapped is None:
        if outcomes is not None and not wants_none:
            raise no_outcomes(source)
        return Process(source.tableau(), (), ends, ())
    if wrapped.program(()).is_adapted:
        raise StabmatError(
            "The circuit has the adapted twirl, which holds only for the input of all zeros.",
            cure="For a process or a channel, pass twirl=True to with_noise.",
        )
    parities: Sequence[Parity] = ()
    if outcomes is not None and not wants_none:
        parities = wrapped.names.parities(outcomes)
    elif outcomes is None and wrapped.measures():
        parities = wrapped.names.default().parities
    return Process(wrapped, conditions, ends, parities)


def read_process(circuit: Any) -> ProcessInput:
    """Wrap a process, or what :func:`as_process` makes of anything else."""
    source = read_qubits(circuit)
    return source if isinstance(source, ProcessInput) else ProcessInput(as_process(source))


def _ends(source: StateInput, inputs: Iterable[int] | None, outputs: Iterable[int] | None) -> Ends:
    def checked(name: str, qubits: Iterable[int]) -> list[int]:
        try:
            return check_qubits(qubits, source.size, name, "circuit")
        except StabmatError as error:
            raise error.within(name) from None

    everything = list(range(source.size))
    starts, ends = layout_of(source.source) or (everything, everything)
    if inputs is not None:
        starts = ends = checked("inputs", inputs)
    if outputs is not None:
        ends = checked("outputs", outputs)
    if len(starts) != len(ends):
        raise StabmatError(
            f"There are {len(starts)} inputs and {len(ends)} outputs.",
            cure="Name both, with one output for each input.",
        )
    return Ends(starts, ends, len(starts))


def _encoded(ends: Ends, code: Any, logical_x: Any, logical_z: Any) -> Ends:
    n = ends.num_qubits
    if (stabilizers := read_stabilizers(code, n)).size != n:
        raise StabmatError(
            f"The code has {stabilizers.size} qubits, and the process {n} inputs.",
            cure="List one qubit of the circuit for each of the code's in inputs=.",
        )
    if len(rows := stabilizers.generators()) == n:
        raise StabmatError(
            "The code has no logical qubit: it is one state.", cure="Pass fewer generators."
        )
    xs, zs = logical_rows("logical_x", logical_x, n), logical_rows("logical_z", logical_z, n)
    encoder = any_phase(encoding(rows, n, xs, zs), n)
    return ends._replace(num_qubits=n - len(rows), encoder=encoder.gates)
