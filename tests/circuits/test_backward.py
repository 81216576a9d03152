import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import SparsePauliOp, random_clifford

import qiskit_stabmat as sm

from ..channels import average_of, random_noisy_circuit, reduced
from ..oracles import all_labels, assert_close, canonical, kron, projector, reverse_order, seeds


@settings(max_examples=120)
@given(st.integers(2, 3), st.sampled_from([True, True, False]), seeds)
def test_every_answer_equals_the_enumeration_of_all_runs(n, noisy, seed):
    rng, circuit = np.random.default_rng(seed), random_noisy_circuit(n, seed, noisy)
    whole = average_of(circuit)
    assert_close(sm.to_density_matrix(circuit, endian="big").data, reverse_order(whole))

    qubits = rng.permutation(n)[: rng.integers(1, n + 1)].tolist()
    k, rho, result = len(qubits), reduced(whole, qubits), sm.to_density_matrix(circuit, qubits).data
    assert_close(result, rho)
    assert np.array_equal(result, result.conj().T)

    values = np.linalg.eigvalsh(rho)
    values = values[values > 1e-14]
    assert_close(sm.entropy(circuit, qubits), -values @ np.log2(values), 1e-11)
    observable = SparsePauliOp(all_labels(k), rng.normal(size=4**k))
    assert_close(
        sm.expectation_value(circuit, observable, qubits), np.trace(rho @ observable.to_matrix())
    )
    likeliest = sorted(all_labels(k)[1:], key=lambda label: -abs(np.trace(rho @ kron(label))))[0]
    drawn = random_clifford(k, seed=seed).to_labels(mode="S")
    for target in (drawn, drawn[:1], [likeliest], [f"-{likeliest}"]):
        assert_close(sm.fidelity(circuit, target, qubits), np.trace(rho @ projector(target)))

    is_even = np.ptp(values) < 1e-13
    if is_even:
        assert_close(sm.to_density_matrix(sm.to_check_matrix(circuit, qubits=qubits)).data, rho)
    else:
        with pytest.raises(sm.NotStabilizerError, match=r"even mixture.*to_density_matrix"):
            sm.to_check_matrix(circuit, qubits=qubits)
    if is_even and len(values) == 1:
        assert_close(sm.to_vector(circuit, qubits=qubits), canonical(np.linalg.eigh(rho)[1][:, -1]))
    else:
        with pytest.raises(sm.NotStabilizerError, match=r"not pure.*to_density_matrix"):
            sm.to_statevector(circuit, qubits=qubits)


def test_a_surface_code_agrees_with_stims_sampler():
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_x",
        distance=7,
        rounds=7,
        after_clifford_depolarization=0.002,
        before_measure_flip_probability=0.01,
        after_reset_flip_probability=0.01,
    )
    last = max(j for j, item in enumerate(circuit) if item.name == "MX")
    memory = circuit[:last]
    data = [target.value for target in circuit[last].targets_copy()]
    logical = [data[target.value] for target in circuit[-1].targets_copy()]
    ancillas = sorted(
        {t.value for item in circuit if item.name == "MR" for t in item.targets_copy()}
    )
    memory.append("CX", [stim.target_rec(-3), ancillas[0], stim.target_rec(-51), ancillas[0]])
    labels = ["*".join(f"X{q}" for q in logical), f"Z{ancillas[0]}", f"Z{data[0]}"]
    shots = (
        (memory + stim.Circuit(f"MPP {' '.join(labels[:2])}")).compile_sampler(seed=1).sample(10**5)
    )
    exact = [sm.expectation_value(memory, label) for label in labels]
    assert 0.1 < exact[0] < exact[1] < 0.9
    assert exact[2] == 0
    assert_close(1 - 2 * shots[:, -2:].mean(axis=0), exact[:2], 0.01)
    diagonal = sm.to_density_matrix(memory, ancillas[:3]).data.diagonal().real
    memory.append("M", ancillas[:3])
    outcomes = memory.compile_sampler(seed=2).sample(10**5)[:, -3:] @ [1, 2, 4]
    assert_close(np.bincount(outcomes, minlength=8) / 10**5, diagonal, 0.005)


def test_a_few_qubits_of_very_many():
    n = 200_000  # Its tableau would not fit in memory.
    circuit = stim.Circuit(f"H 0\nCX {' '.join(f'{q} {q + 1}' for q in range(0, 9))} 9 {n - 1}")
    assert_close(sm.to_density_matrix(circuit, [0, n - 1]).data, np.diag([0.5, 0, 0, 0.5]))
    circuit.append("X_ERROR", [n - 1], 0.25)
    assert sm.expectation_value(circuit, "ZZ", [0, n - 1]) == 0.5


def test_answers_about_hundreds_of_noisy_qubits():
    n, p = 300, 0.001
    ghz = stim.Circuit(f"H 0\nCX {' '.join(f'0 {q}' for q in range(1, n))}")
    noisy = ghz + stim.Circuit(f"Z_ERROR({p}) {' '.join(map(str, range(n)))}")
    coherence = (1 - 2 * p) ** n
    assert_close(sm.expectation_value(noisy, "X" * n), coherence)
    assert_close(sm.fidelity(noisy, ghz), (1 + coherence) / 2)
    erased = ghz + stim.Circuit(
        f"PAULI_CHANNEL_1(0.25, 0.25, 0.1) {' '.join(map(str, range(100)))}"
    )
    assert len(sm.to_check_matrix(erased, qubits=range(n - 1)).x) == n - 102
    with pytest.raises(sm.TooLargeError, match="Keep fewer qubits"):
        sm.entropy(ghz + stim.Circuit(f"X_ERROR({p}) {' '.join(map(str, range(n)))}"), range(n))


def test_the_limit_on_operations_counts_noise():
    for body in ("X_ERROR(0.1) 0 1", "ELSE_CORRELATED_ERROR(0.1) X0\nH 0"):
        with pytest.raises(sm.TooLargeError, match="10,000,000 operations"):
            sm.to_density_matrix(stim.Circuit(f"REPEAT 5000001 {{\n{body}\n}}"))
