import numpy as np
import pytest
import stim
from hypothesis import given
from qiskit.quantum_info import PTM, Choi, Kraus, Operator, SuperOp, random_clifford
from qiskit_aer import noise

import qiskit_stabmat as sm

from ..channels import average_of, random_noisy_circuit, reduced
from ..oracles import assert_close, random_circuit, seeds

FORMS = {"superop": SuperOp, "choi": Choi, "ptm": PTM}


def assert_is_channel(source, qubits, expected):
    for form, kind in FORMS.items():
        channel = sm.to_channel(source, qubits, form=form)
        assert type(channel) is kind
        assert_close(channel.data, kind(expected).data)


@given(seeds)
def test_any_stim_circuit_on_some_qubits_equals_the_dense_choi_state(seed):
    rng, circuit = np.random.default_rng(seed), random_noisy_circuit(2, seed, seed % 4 > 0)
    qubits = rng.permutation(2)[: rng.integers(1, 3)].tolist()
    partners = list(range(2, 2 + len(qubits)))
    pairs = "".join(f"H {a}\nCX {a} {b}\n" for a, b in zip(partners, qubits, strict=True))
    state = reduced(average_of(stim.Circuit(pairs) + circuit), qubits + partners)
    assert_is_channel(circuit, qubits, Choi(state * 2 ** len(qubits)))


@pytest.mark.parametrize("n", [1, 2, 3])
def test_cliffords_and_noisy_qiskit_circuits(n):
    clifford = random_clifford(n, seed=n)
    assert_is_channel(clifford, None, clifford.to_operator())
    circuit = clifford.to_circuit()
    circuit.append(noise.pauli_error([("X", 0.1), ("Y", 0.2), ("I", 0.7)]), [0])
    circuit.reset(n - 1)
    circuit.compose(random_clifford(n, seed=9).to_circuit(), inplace=True)
    assert_is_channel(circuit, None, SuperOp(circuit))


def test_a_clifford_on_some_qubits():
    circuit = random_circuit(4, 30, 1)
    forced = circuit.copy()
    forced.append(noise.pauli_error([("X", 0.5), ("I", 0.5)]), [3])
    assert_is_channel(circuit, [2, 0], sm.to_channel(forced, [2, 0]))
    assert_is_channel(stim.Circuit("CX 0 2000"), [0], Kraus([np.diag([1, 0]), np.diag([0, 1])]))


def test_five_qubits_are_written_in_parts():
    circuit = random_circuit(5, 60, 1)
    unitary = Operator(circuit).data
    circuit.append(noise.pauli_error([("Z", 0.25), ("I", 0.75)]), [4])
    flipped = np.repeat([1, -1], 16)[:, None] * unitary
    expected = 0.75 * np.kron(unitary.conj(), unitary) + 0.25 * np.kron(flipped.conj(), flipped)
    assert_close(sm.to_channel(circuit, workers=2).data, expected)


def test_what_is_no_channel():
    noisy = stim.Circuit("X_ERROR(0.1) 0\nM 0")
    with pytest.raises(TypeError, match="no channel"):
        sm.to_channel(["Z"])
    with pytest.raises(sm.StabmatError, match="form must be"):
        sm.to_channel(noisy, form="chi")
    with pytest.raises(sm.TooLargeError, match="qubits= of to_channel"):
        sm.to_channel(stim.Tableau(20))
    with pytest.raises(sm.NotCliffordError, match="to_channel"):
        sm.to_matrix(noisy)
