import numpy as np
import pytest
from qiskit import QuantumCircuit, quantum_info
from qiskit.quantum_info import DensityMatrix, Kraus, Pauli

import qiskit_stabmat as sm

from ....oracles import assert_close

samplomatic = pytest.importorskip("samplomatic")
TERMS = [("IX", 0.1), ("ZY", 0.2)]


def boxed(dressing="left", site="after"):
    circuit = QuantumCircuit(3)
    circuit.h(2)
    with circuit.box(
        [samplomatic.Twirl(dressing=dressing), samplomatic.InjectNoise("a", site=site)]
    ):
        circuit.sx(2)
        circuit.cx(2, 0)
        circuit.h(0)
    return circuit


@pytest.mark.parametrize(
    ("dressing", "site", "place"),
    [("left", "before", 1), ("left", "after", 3), ("right", "before", 0), ("right", "after", 2)],
)
def test_the_noise_stands_beside_the_hard_gates(dressing, site, place):
    circuit, state = boxed(dressing, site), DensityMatrix.from_label("+00")
    body = circuit.data[1]
    steps = [
        (item.operation, [circuit.find_bit(q).index for q in item.qubits])
        for item in body.operation.body.data
    ]
    for label, rate in TERMS:
        p = (1 - np.exp(-2 * rate)) / 2
        steps.insert(
            place, (Kraus([(1 - p) ** 0.5 * np.eye(4), p**0.5 * Pauli(label).to_matrix()]), [0, 2])
        )
    for operation, qubits in steps:
        state = state.evolve(operation, qubits)
    noisy = sm.with_noise(circuit, {"a": quantum_info.PauliLindbladMap.from_list(TERMS)})
    assert_close(sm.to_density_matrix(noisy).data, state.data)


@pytest.mark.parametrize(
    ("ref", "terms", "message"),
    [
        ("b", TERMS, "'box' at position 1.*needs the noise 'a'.*has 'b'"),
        ("a", [("XXX", 0.1)], "has 2 qubits, and its noise 'a' has 3"),
        ("a", [("XX", -0.1)], "the rate -0.1"),
    ],
)
def test_noise_that_does_not_fit(ref, terms, message):
    with pytest.raises(sm.StabmatError, match=message):
        sm.with_noise(boxed(), {ref: quantum_info.PauliLindbladMap.from_list(terms)})


def test_a_circuit_with_no_box_warns_and_other_values_are_refused():
    with pytest.warns(sm.InputWarning, match="No box"):
        sm.with_noise(QuantumCircuit(2), {"a": quantum_info.PauliLindbladMap.from_list(TERMS)})
    with pytest.raises(TypeError, match="PauliLindbladMap"):
        sm.with_noise(boxed(), {"a": 0.1})
