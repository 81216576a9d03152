"""What the public functions take, as types that an editor can show. They import nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Any

    import cirq
    import stim
    from numpy.typing import NDArray
    from qiskit import circuit as qc
    from qiskit import quantum_info as qi
    from qiskit.primitives import ObservablesArray

    from .. import qudit
    from ..formats import CheckMatrix, QuadraticForm, Tableau
    from .postselected import Postselected
    from .processes import Process

PauliLike: TypeAlias = "str | qi.Pauli | stim.PauliString | cirq.DensePauliString"
QubitLike: TypeAlias = "int | qc.Qubit | cirq.Qid"
CircuitLike: TypeAlias = (
    "qc.QuantumCircuit | qc.Operation | stim.Circuit | cirq.AbstractCircuit | cirq.Operation"
)
CliffordLike: TypeAlias = (
    "CircuitLike | qi.Clifford | stim.Tableau | cirq.CliffordTableau | Tableau | qudit.Tableau"
    "| Process"
)
StateLike: TypeAlias = (
    "CliffordLike | qi.StabilizerState | stim.TableauSimulator | cirq.CliffordState | Postselected"
    "| CheckMatrix | QuadraticForm | qudit.CheckMatrix | qudit.QuadraticForm | Sequence[PauliLike]"
)
ObservableLike: TypeAlias = (
    "PauliLike | qi.SparsePauliOp | qi.SparseObservable | cirq.PauliSum | qi.Operator| NDArray[Any]"
)
ObservablesLike: TypeAlias = (
    "qi.PauliList | ObservablesArray | Sequence[ObservableLike] | Sequence[ObservablesLike]"
)
OutcomeLike: TypeAlias = (
    "int | str | qc.Clbit | qc.ClassicalRegister | stim.GateTarget | stim.DemTarget"
    "| cirq.MeasurementKey | tuple[OutcomeLike, ...]"
)
OutcomesLike: TypeAlias = "OutcomeLike | Sequence[OutcomeLike]"
ConditionsLike: TypeAlias = "OutcomesLike | Mapping[OutcomeLike, int | str | Sequence[int]]"
