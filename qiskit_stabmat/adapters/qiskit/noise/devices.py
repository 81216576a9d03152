"""The noise model of a backend, and copies of models that later changes do not reach."""

import copy
from collections.abc import Mapping
from typing import Any

from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError

from ....extras import private
from ..gates import operations
from ..gates.operations import Kind


class DeviceModel(NoiseModel):  # type: ignore[misc]
    """Aer's model of a backend, which also has the readout errors of ``measure_2`` and the like.

    Attributes:
        readout_by_name: For each such measurement and its qubits, its calibrated error.
    """

    readout_by_name: Mapping[tuple[str, tuple[int, ...]], Any] = {}


def model_of(backend: Any) -> Any:
    """Return the model that a simulator runs with, or else Aer's model of a device."""
    if isinstance(backend, AerSimulator):
        return backend.options.noise_model
    model, target = DeviceModel(), backend.target
    model.__dict__ = vars(NoiseModel.from_backend(backend))
    # Aer takes these for gates, and gives them relaxation. Their calibrated error has that in it.
    relaxations, readouts = private(model, "_local_quantum_errors"), {}
    for name in set(target.operation_names) - {"measure"}:
        operation = target.operation_from_name(name)
        if isinstance(operation, type) or operations.kind_of(operation) is not Kind.MEASUREMENT:
            continue
        for qubits, properties in target[name].items():
            if properties is not None and (rate := properties.error) is not None:
                readouts[name, qubits] = ReadoutError([[1 - rate, rate], [rate, 1 - rate]])
                relaxations.get(name, {}).pop(qubits, None)
    model.readout_by_name = readouts
    return model


def snapshot(model: Any) -> Any:
    """Copy a model's tables. Its errors cannot be changed, and so are shared."""
    result = copy.copy(model)
    for name, value in vars(model).items():
        if isinstance(value, list | set | dict):
            setattr(result, name, value.copy())
    local = private(result, "_local_quantum_errors")
    local.update({name: errors.copy() for name, errors in local.items()})
    return result
