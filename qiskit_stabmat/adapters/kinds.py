"""What the public functions take, as types that an editor can show. They import nothing."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ForwardRef, TypeAlias

from numpy.typing import NDArray

from ..lazy import cirq, qc, qi, qo, sm, stim

PauliLike: TypeAlias = "str | qi.Pauli | stim.PauliString | cirq.DensePauliString"
"""One Pauli. A string is a label such as ``"-XIZ"``, with qubit 0 on the right as in Qiskit."""

QubitLike: TypeAlias = "int | qc.Qubit | cirq.Qid"
"""A qubit of a circuit: its number, or the circuit's own object for it."""

CircuitLike: TypeAlias = (
    "qc.QuantumCircuit | qc.Operation | stim.Circuit | cirq.AbstractCircuit | cirq.Operation"
)
"""A circuit of Clifford gates, or one gate. It may have measurements, feedback and Pauli noise."""

CliffordLike: TypeAlias = (
    "CircuitLike | qi.Clifford | stim.Tableau | cirq.CliffordTableau | sm.Tableau"
    "| sm.qudit.Tableau | sm.Process"
)
"""A Clifford unitary. A circuit or a process counts if all its shots do the same one."""

StateLike: TypeAlias = (
    "CliffordLike | qi.StabilizerState | stim.TableauSimulator | cirq.CliffordState"
    "| sm.Postselected | sm.CheckMatrix | sm.QuadraticForm | sm.qudit.CheckMatrix"
    "| sm.qudit.QuadraticForm | Sequence[PauliLike]"
)
"""A state. A Clifford or a circuit stands for what it makes of all zeros, and a list of Paulis for
what they stabilize."""

ObservableLike: TypeAlias = (
    "PauliLike | qi.SparsePauliOp | qi.SparseObservable | cirq.PauliSum | qi.Operator| NDArray[Any]"
)
"""One observable: a Pauli, a sum of Paulis, or a dense matrix."""

ObservablesLike: TypeAlias = (
    "qi.PauliList | qo.ObservablesArray | Sequence[ObservableLike] | Sequence[ObservablesLike]"
)
"""Many observables. Nested lists give the result its shape."""

OutcomeLike: TypeAlias = (
    "int | str | qc.Clbit | qc.ClassicalRegister | stim.GateTarget | stim.DemTarget"
    "| cirq.MeasurementKey | tuple[OutcomeLike, ...]"
)
"""A recorded bit, a register, a key or a detector. A tuple is the parity of its members."""

OutcomesLike: TypeAlias = "OutcomeLike | Sequence[OutcomeLike]"
"""One outcome, or a list of them."""

ConditionsLike: TypeAlias = "OutcomesLike | Mapping[OutcomeLike, int | str | Sequence[int]]"
"""Outcomes that must be 0, or a mapping from outcomes to the values that they must have."""

if not TYPE_CHECKING:
    # A bare string would be resolved in the module that uses it, and has no `|` before that.
    for _name in [name for name in globals() if name.endswith("Like")]:
        globals()[_name] = Annotated[ForwardRef(globals()[_name], module=__name__), _name]
