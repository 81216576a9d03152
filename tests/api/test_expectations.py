import cirq
import numpy as np
import pytest
import stim
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.primitives.containers.observables_array import ObservablesArray
from qiskit.quantum_info import PauliList, SparseObservable, SparsePauliOp
from qiskit_aer.noise import NoiseModel, depolarizing_error

import qiskit_stabmat as sm
from qiskit_stabmat.circuits import expectations

from ..channels import average_of, random_noisy_circuit
from ..oracles import all_labels, assert_close, kron, seeds

NOISY = stim.Circuit("H 0\nS 0\nCX 0 1\nX 1\nPAULI_CHANNEL_1(0.1, 0.2, 0.05) 1")


@pytest.mark.parametrize("block", [7, expectations.BLOCK])
@given(seed=seeds)
def test_all_paulis_of_a_noisy_circuit(block, seed):
    circuit, labels = random_noisy_circuit(3, seed), all_labels(3)
    rho = average_of(circuit)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(expectations, "BLOCK", block)
        values = sm.expectation_values(circuit, np.reshape(labels, (4, 16)).tolist())
    assert values.dtype == float
    assert_close(values, np.reshape([np.trace(rho @ kron(label)) for label in labels], (4, 16)))


@pytest.mark.parametrize(
    "state",
    [NOISY, NOISY.without_noise(), ["-YX"], sm.postselect(NOISY + stim.Circuit("M(0.1) 0"), 0)],
)
def test_every_kind_of_observable_and_of_state(state):
    rho, total = sm.to_density_matrix(state).data, SparsePauliOp(["XY", "ZZ", "XY"], [1, 2, 0.5])
    projector = SparseObservable("0Z")
    pairs = [
        ("-iYX", kron("-iYX")),
        ("Z1", kron("ZI")),
        (stim.PauliString("YX"), kron("XY")),
        (total, total.to_matrix()),
        (SparseObservable(total), total.to_matrix()),
        (SparseObservable.zero(2), np.zeros((4, 4))),
        (projector, (kron("IZ") + kron("ZZ")) / 2),
        ({"0Z": 2}, kron("IZ") + kron("ZZ")),
        (kron("ZZ").tolist(), kron("ZZ")),
        (cirq.Z(cirq.LineQubit(1)) * 3, 3 * kron("ZI")),
    ]
    expected = [np.trace(rho @ matrix) for _, matrix in pairs]
    assert_close(sm.expectation_values(state, [observable for observable, _ in pairs]), expected)
    assert_close(sm.expectation_values(state, PauliList(["-iYX", "ZI"])), expected[:2])
    assert_close(
        sm.expectation_values(state, ObservablesArray([[total], ["ZI"]])),
        [[expected[3]], [expected[1]]],
    )
    assert_close(sm.expectation_values(state, ["YX", "IZ"], [1, 0]), [expected[2], expected[1]])
    assert sm.expectation_values(state, []).shape == (0,)


def test_a_list_is_pointed_here_and_a_bad_item_is_named():
    wide = [SparsePauliOp("Z" * 60)] * 2
    for observables in (wide, PauliList(["Z" * 60]), ["Z0", "Z1"], [wide]):
        with pytest.raises(TypeError, match="Use expectation_values"):
            sm.expectation_value(stim.Circuit("H 59"), observables)
    with pytest.raises(sm.StabmatError, match="Item at index 1: The observable has 3 qubits"):
        sm.expectation_values(NOISY, ["ZZ", "ZZZ"])
    with pytest.raises(sm.StabmatError, match="different lengths"):
        sm.expectation_values(NOISY, [["ZZ"], ["ZZ", "XX"]])


def test_noise_under_a_branch_at_a_width_that_has_no_table():
    n, model = 50, NoiseModel()
    circuit = QuantumCircuit(n + 1, 1)
    circuit.h([0, n])
    circuit.cx(range(n - 1), range(1, n))
    circuit.measure(n, 0)
    with circuit.if_test((0, 1)):
        circuit.id(3)
    model.add_all_qubit_quantum_error(depolarizing_error(0.2, 1), "id")
    noisy, kept = sm.with_noise(circuit, model), range(n)
    assert_close(sm.expectation_values(noisy, ["X" * n, "Z0*Z1"], kept), [0.9, 1])
    ghz = ["*".join(f"X{q}" for q in kept), *(f"Z{q}*Z{q + 1}" for q in range(n - 1))]
    assert_close(sm.infidelity(noisy, ghz, kept), 0.075)
    assert_close(sm.entropy(noisy, kept), -0.925 * np.log2(0.925) - 0.075 * np.log2(0.025))


def test_cirqs_observables_find_the_qubits_of_any_state():
    a, b = cirq.LineQubit(3), cirq.LineQubit(1)
    moment = cirq.Moment(cirq.X(a), cirq.I(b))
    final = cirq.CliffordSimulator().simulate(cirq.Circuit(moment), qubit_order=[a, b]).final_state
    for state in (moment, final, cirq.X(a) * cirq.Z(b)):
        assert sm.expectation_values(state, [cirq.Z(a), cirq.Z(b)]).tolist() == [-1, 1]
