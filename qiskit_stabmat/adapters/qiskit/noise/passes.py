"""The passes of a ``NoiseModel``. That of a backend has one, for the relaxation during a delay."""

import math
from collections.abc import Sequence
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from qiskit.circuit import CircuitInstruction, Delay, Instruction, QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.utils import apply_prefix
from qiskit_aer import noise as aer

from ....circuits.simulation import Matrix
from ....errors import RefusedError, StabmatError, UndecidedError
from ....extras import private


class Pass:
    """One ``LocalNoisePass``.

    Attributes:
        is_for_delays: Whether it leaves all other instructions alone.
    """

    def __init__(self, custom: Any) -> None:
        if not isinstance(custom, aer.LocalNoisePass):
            raise StabmatError(
                f"The noise model has a pass, {type(custom).__name__}, that is not read.",
                cure="Run it on the circuit yourself, and take it out of the model.",
            )
        self._custom = custom
        self._types, self._method = private(custom, "_ops"), private(custom, "_method")
        self.is_for_delays = bool(self._types) and all(issubclass(t, Delay) for t in self._types)

    def applied(self, instruction: Any, qubits: Sequence[int]) -> list[Any]:
        """Return what the pass makes of an instruction on the qubits with these numbers."""
        operation = instruction.operation
        if self._types and not isinstance(operation, self._types):
            return [instruction]
        added, result = [], self._result(operation, list(qubits))
        if result is not None and result.num_qubits != len(qubits):
            cause = f"gets noise on {result.num_qubits} qubits from a pass of the noise model"
            raise RefusedError(cause, "Correct that pass", UndecidedError)
        if isinstance(result, QuantumCircuit):
            bit_of = dict(zip(result.qubits, instruction.qubits, strict=True))
            added = [item.replace(qubits=[bit_of[q] for q in item.qubits]) for item in result.data]
        elif result is not None:
            result = result if isinstance(result, Instruction) else result.to_instruction()
            added = [CircuitInstruction(result, instruction.qubits)]
        if self._method == "replace":
            return added
        return [instruction, *added] if self._method == "append" else [*added, instruction]

    def _result(self, operation: Any, qubits: list[int]) -> Any:
        custom = self._custom
        if type(custom) is aer.RelaxationNoisePass and isinstance(operation, Delay):
            t1, t2, excited = (private(custom, n)[qubits[0]] for n in ("_t1s", "_t2s", "_p1s"))
            seconds = _seconds(operation, private(custom, "_dt"))
            if t1 == t2 == math.inf:
                return None
            if 0 < t2 <= 2 * t1 and 0 <= excited <= 1:  # Aer takes a millisecond for the same.
                shared = _relaxation(seconds / t1, seconds / t2, excited)
                # Aer 0.17 would take a read-only matrix for its transpose.
                return Instruction("kraus", 1, 0, [operator.copy() for operator in shared])
        try:
            return private(custom, "_func")(operation, qubits)
        except QiskitError as error:
            cause = f"makes a pass of the noise model fail ({error})"
            raise RefusedError(cause, "Correct that pass", UndecidedError) from None


def _seconds(delay: Any, dt: float | None) -> float:
    if not isinstance(delay.duration, Real):
        raise RefusedError(
            "has no fixed duration, so its relaxation is unknown",
            "Bind a parameter with assign_parameters, or put a number in place of a stretch",
            UndecidedError,
        )
    if delay.unit != "dt":
        return float(apply_prefix(delay.duration, delay.unit))
    if dt is None:
        cause = "has a duration in dt, and the noise model does not know how long that is"
        raise RefusedError(cause, "Give the delay in seconds, or the model a dt", UndecidedError)
    return float(delay.duration) * dt


@lru_cache(maxsize=4096)
def _relaxation(over_t1: float, over_t2: float, excited: float) -> tuple[Matrix, ...]:
    """Return Kraus operators for a time, given as a fraction of T1 and of T2.

    The qubit falls or rises with the chance ``1 - exp(-t / T1)``, and its coherence is multiplied
    by ``exp(-t / T2)``. What the first operator leaves of 1 is dephasing.
    """
    relaxes = -math.expm1(-over_t1)
    falls, rises = (1 - excited) * relaxes, excited * relaxes
    stays = math.sqrt(1 - rises)
    coherent = math.exp(-over_t2) / stays if stays else 0
    # This is (1 - falls) * (1 - rises) - exp(-2 * t / T2), with the large terms cancelled.
    lost = falls * rises - math.exp(-over_t1) * math.expm1(over_t1 - 2 * over_t2)
    dephases = lost / (1 - rises) if stays else 1
    operators = np.zeros((4, 2, 2), complex)
    operators[0] = np.diag([stays, coherent])
    operators[1, 0, 1], operators[2, 1, 0], operators[3, 1, 1] = np.sqrt([falls, rises, dephases])
    operators.flags.writeable = False
    return tuple(operator for operator in operators if operator.any())
