import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter
from qiskit.primitives import BackendEstimatorV2, BackendSamplerV2
from qiskit_aer import AerSimulator, noise

import qiskit_stabmat as sm
from qiskit_stabmat.primitives import SamplerV2
from qiskit_stabmat.providers import StabmatSimulator

from .devices import device
from .oracles import assert_sampled_from, random_circuit


def test_a_result_reads_as_aers_does():
    circuit = QuantumCircuit(QuantumRegister(70), ClassicalRegister(3), ClassicalRegister(67))
    circuit.x([0, 4, 69])
    circuit.measure(range(70), range(70))
    circuit.metadata = {"depth": 1}
    ours, theirs = (
        simulator.run([circuit], shots=3, memory=True).result()
        for simulator in (StabmatSimulator(), AerSimulator())
    )
    assert (ours.get_counts(circuit), ours.get_memory(0)) == (
        theirs.get_counts(),
        theirs.get_memory(),
    )
    assert ours.results[0].header["metadata"] == {"depth": 1}


@pytest.mark.parametrize("shots", [7, 8, 9, 100])
def test_shots_are_counted_a_few_at_a_time(shots, monkeypatch):
    monkeypatch.setattr("qiskit_stabmat.providers._COUNTED_AT_ONCE", 8)
    circuit = QuantumCircuit(17)
    circuit.h([0, 9])
    circuit.measure_all()
    result = StabmatSimulator().run(circuit, shots, memory=True, seed_simulator=1).result()
    expected = SamplerV2(seed=1).run([circuit], shots=shots).result()[0].data.meas
    assert result.get_memory() == expected.get_bitstrings()
    assert result.get_counts() == expected.get_counts()


def test_the_transpiler_and_qiskits_primitives_take_it(monkeypatch):
    model, calls, run = noise.NoiseModel(), [], StabmatSimulator.run
    model.add_all_qubit_quantum_error(noise.depolarizing_error(0.3, 2), "cx")
    monkeypatch.setattr(StabmatSimulator, "run", lambda *a, **k: calls.append(a) or run(*a, **k))
    simulator, circuit = StabmatSimulator(model), QuantumCircuit(40)
    circuit.h([0, 39])
    circuit.cz(0, 39)
    circuit = transpile(circuit, simulator)
    assert "cx" in circuit.count_ops()
    estimator = BackendEstimatorV2(backend=simulator, options={"seed_simulator": 1})
    value = estimator.run([(circuit, "X" + "I" * 38 + "Z")], precision=0.01).result()[0].data.evs
    assert value == pytest.approx(0.7, abs=0.04)
    shots = BackendSamplerV2(backend=simulator).run([circuit.measure_all(inplace=False)]).result()
    assert (shots[0].data.meas.num_bits, len(calls)) == (40, 2)


def test_a_backend_brings_its_target_and_its_noise():
    backend, model = device("ecr")
    simulator, circuit = StabmatSimulator.from_backend(backend), random_circuit(4, 30, 1)
    circuit = transpile(circuit.measure_all(inplace=False), simulator, scheduling_method="alap")
    assert simulator.target is backend.target
    expected = sm.to_probabilities(sm.with_noise(circuit, model, twirl="adapted"))
    job = simulator.run([circuit, circuit], shots=50_000, memory=True, seed_simulator=1)
    first, second = ([int(shot, 2) for shot in job.result().get_memory(j)] for j in (0, 1))
    assert first != second
    assert job.done()
    assert_sampled_from(first, expected)
    array = (
        SamplerV2.from_backend(simulator, seed=1).run([circuit], shots=50_000).result()[0].data.meas
    )
    assert np.array_equal(array.array[:, 0], first)


def test_options():
    simulator, circuit = StabmatSimulator(), QuantumCircuit(1)
    circuit.measure_all()
    simulator.set_options(shots=7)
    assert simulator.run(circuit).result().get_counts() == {"0": 7}
    for options in ({"method": "stabilizer"}, {"meas_level": 1}, {"shots": 0}):
        with pytest.raises(sm.StabmatError, match=next(iter(options))):
            simulator.run(circuit, **options)
    circuit.rx(Parameter("angle"), 0)
    with pytest.raises(sm.StabmatError, match="assign_parameters"):
        simulator.run(circuit)
