"""Small probabilities, against exact fractions."""

import math
from fractions import Fraction

import numpy as np
import pytest
import stim

import qiskit_stabmat as sm
from qiskit_stabmat.mixed import events, signs, sweep

from ..channels import average_of, random_noisy_circuit
from ..oracles import assert_close


def targets(count):
    return " ".join(map(str, range(count)))


@pytest.mark.parametrize("p", [1e-6, 1e-30, 1 - 1e-15])
def test_a_small_diagonal_entry_and_a_small_fidelity_keep_their_digits(p):
    circuit, exact = stim.Circuit(), Fraction(p)
    circuit.append("X_ERROR", [0, 1, 2], p)
    expected = [
        float(exact ** i.bit_count() * (1 - exact) ** (3 - i.bit_count())) for i in range(8)
    ]
    assert np.allclose(sm.to_density_matrix(circuit).data.diagonal(), expected, 1e-12, 0)
    assert sm.fidelity(circuit, ["-ZII", "-IZI", "-IIZ"]) == pytest.approx(expected[7], 1e-12, 0)
    assert sm.fidelity(circuit, ["ZII", "IZI", "IIZ"]) == pytest.approx(expected[0], 1e-12, 0)


def test_no_diagonal_entry_is_negative():
    for seed in range(60):
        assert sm.to_density_matrix(random_noisy_circuit(3, seed)).data.diagonal().real.min() >= 0


def test_independent_noise_on_many_qubits():
    plus = stim.Circuit(f"H {targets(400)}")
    noisy = plus + stim.Circuit(f"DEPOLARIZE1(0.03) {targets(400)}")
    assert sm.fidelity(noisy, plus) == pytest.approx(0.98**400, 1e-12)
    one = -0.02 * math.log2(0.02) - 0.98 * math.log2(0.98)
    assert sm.entropy(noisy, range(400)) == pytest.approx(400 * one, 1e-12)


def test_a_long_chain_of_overlapping_generators():
    ghz = stim.Circuit(f"H 0\nCX {' '.join(f'{q} {q + 1}' for q in range(199))}")
    noisy = ghz + stim.Circuit(f"X_ERROR(0.4) {targets(200)}")
    assert sm.fidelity(noisy, ghz) == pytest.approx(0.6**200 + 0.4**200, 1e-11, 0)


@pytest.mark.parametrize("rounds", [events._LISTED_TIMES, events._LISTED_TIMES + 1, 21])
@pytest.mark.parametrize("block_bits", [1, sweep.BLOCK_BITS])
def test_the_sweep_of_a_channel_that_recurs(rounds, block_bits, monkeypatch):
    monkeypatch.setattr(signs, "RELIABLE", math.inf)
    monkeypatch.setattr(sweep, "BLOCK_BITS", block_bits)
    noise = "PAULI_CHANNEL_1(0.7, 0.02, 0.03) 0\nDEPOLARIZE2(0.01) 1 2\nY_ERROR(0.97) 1"
    ghz = stim.Circuit("H 0\nCX 0 1 0 2")
    noisy = ghz + stim.Circuit(noise) * rounds
    rho, vector = average_of(noisy), np.eye(8)[[0, 7]].sum(axis=0) / 2**0.5
    assert_close(sm.fidelity(noisy, ghz), vector @ rho @ vector)
    values = np.linalg.eigvalsh(rho)
    assert_close(sm.entropy(noisy, range(3)), -values @ np.log2(values), 1e-11)


def test_a_small_probability_that_is_dear_is_still_not_negative(monkeypatch):
    monkeypatch.setattr(signs, "SPARE_WORK", 1)
    diagonal = sm.to_density_matrix(stim.Circuit("X_ERROR(1e-6) 0 1 2")).data.diagonal().real
    assert 0 <= diagonal[7] < 1e-16
