"""A Qiskit circuit under one of Aer's noise models."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..extras import is_instance

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def with_noise(circuit: QuantumCircuit, noise_model: Any, *, twirl: bool = False) -> QuantumCircuit:
    """Return the circuit that ``AerSimulator(noise_model=noise_model)`` would run.

    The model's errors become instructions, so the result goes into :func:`to_density_matrix`,
    :func:`to_probabilities` and all the rest. It keeps the bits, the registers and the layout, and
    neither argument is changed. If no error matches any instruction, there is a warning.

    Args:
        circuit: A circuit in the model's basis, as ``transpile`` gives it.
        noise_model: Aer's ``NoiseModel``.
        twirl: Replace each error by its Pauli twirl, and unequal readout rates by their mean. That
            is an approximation.

    Raises:
        NotCliffordError: Without ``twirl``, an error that applies is no mixture of Paulis.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit_aer.noise import NoiseModel, depolarizing_error
        >>> circuit, model = QuantumCircuit(1), NoiseModel()
        >>> _ = circuit.x(0)
        >>> model.add_all_qubit_quantum_error(depolarizing_error(0.5, 1), "x")
        >>> sm.to_probabilities(sm.with_noise(circuit, model)).round(12)
        array([0.25, 0.75])
    """
    if not is_instance(circuit, "qiskit.circuit", "QuantumCircuit"):
        raise TypeError(f"Got {type(circuit).__name__}. The circuit must be a QuantumCircuit.")
    if not is_instance(noise_model, "qiskit_aer.noise", "NoiseModel"):
        raise TypeError(
            f"Got {type(noise_model).__name__}. Pass a NoiseModel of qiskit_aer.noise, such as "
            "NoiseModel.from_backend(backend)."
        )
    from ..adapters.qiskit.noise_models import with_errors

    return with_errors(circuit, noise_model, twirl)
