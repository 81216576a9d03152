"""A Qiskit circuit under one of Aer's noise models, or under learned noise."""

from __future__ import annotations

from collections.abc import Mapping

from ..extras import import_extra, is_instance
from ..keywords import Twirl, check_twirl
from ..lazy import aer, qc, qi


def with_noise(
    circuit: qc.QuantumCircuit,
    noise_model: aer.NoiseModel | Mapping[str, qi.PauliLindbladMap],
    *,
    twirl: Twirl = False,
) -> qc.QuantumCircuit:
    """Return the circuit that ``AerSimulator(noise_model=noise_model)`` would run.

    The model's errors become instructions, so the result goes into :func:`to_density_matrix`,
    :func:`to_probabilities` and all the rest. It keeps the bits, the registers and the layout, and
    neither argument is changed. If no error matches any instruction, there is a warning.

    Args:
        circuit: A circuit in the model's basis, as ``transpile`` gives it.
        noise_model: Aer's ``NoiseModel``. Or learned noise: a mapping from the ``ref`` of each
            box's ``InjectNoise`` to a ``PauliLindbladMap``.
        twirl: How to approximate an error that is no mixture of Paulis; see :doc:`/devices`.
            ``"adapted"`` is the closer, since it knows the state that each error meets, but holds
            only for the input of all zeros. True takes the Pauli twirl of each error, and the mean
            of unequal readout rates.

    Raises:
        NotCliffordError: Without ``twirl``, an error that applies is no mixture of Paulis.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit_aer.noise import NoiseModel, amplitude_damping_error
        >>> circuit, model = QuantumCircuit(1), NoiseModel()
        >>> _ = circuit.x(0)
        >>> model.add_all_qubit_quantum_error(amplitude_damping_error(0.25), "x")
        >>> sm.to_probabilities(sm.with_noise(circuit, model, twirl="adapted")).round(12)
        array([0.25, 0.75])
    """
    if not is_instance(circuit, "qiskit.circuit", "QuantumCircuit"):
        raise TypeError(f"Got {type(circuit).__name__}. The circuit must be a QuantumCircuit.")
    check_model(noise_model)
    twirl = check_twirl(twirl)
    if isinstance(noise_model, Mapping):
        import_extra("qiskit_aer", "aer")
        from ..adapters.qiskit.noise.learned import with_learned_noise

        return with_learned_noise(circuit, noise_model, twirl)
    from ..adapters.qiskit.noise.models import with_errors

    return with_errors(circuit, noise_model, twirl)


def check_model(model: object) -> None:
    """Refuse what :func:`with_noise` cannot take as noise."""
    if not isinstance(model, Mapping) and not is_instance(model, "qiskit_aer.noise", "NoiseModel"):
        raise TypeError(
            f"Got {type(model).__name__}. Pass a NoiseModel of qiskit_aer.noise, such as "
            "NoiseModel.from_backend(backend), or a mapping from each ref to a PauliLindbladMap."
        )
