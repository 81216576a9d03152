"""Fake backends, circuits scheduled for them, and Aer's exact answer for those."""

from functools import cache

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import XGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, PassManager, passes
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel


@cache
def device(gate, n=4):
    basis, line = ["id", "rz", "sx", "x", gate], CouplingMap.from_line(n)
    backend = GenericBackendV2(n, basis, coupling_map=line, seed=5)
    return backend, NoiseModel.from_backend(backend)


def scheduled(circuit, backend, method="alap", decouples=False, **options):
    result = transpile(circuit, backend, scheduling_method=method, seed_transpiler=1, **options)
    if not decouples:
        return result
    analysis = passes.ALAPScheduleAnalysis if method == "alap" else passes.ASAPScheduleAnalysis
    padding = passes.PadDynamicalDecoupling(dd_sequence=[XGate()] * 2, target=backend.target)
    padded = QuantumCircuit(result.qubits, result.clbits)
    return padded.compose(PassManager([analysis(target=backend.target), padding]).run(result))


def aers_matrix(circuit, model):
    saving = circuit.copy()
    saving.save_density_matrix()
    options = {"fusion_enable": False, "enable_truncation": False}
    simulator = AerSimulator(method="density_matrix", noise_model=model, **options)
    return np.asarray(simulator.run(saving, shots=1).result().data()["density_matrix"])
