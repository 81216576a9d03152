import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import DensityMatrix, entropy, random_clifford

import qiskit_stabmat as sm

from ..oracles import (
    assert_close,
    projector,
    seeds,
    tableau_of_rank,
)


def trace_down(matrix, qubits):
    n = len(matrix).bit_length() - 1
    axes = [n - 1 - q for q in [*qubits[::-1], *(q for q in range(n) if q not in qubits)]]
    side, rest = 2 ** len(qubits), 2 ** (n - len(qubits))
    tensor = matrix.reshape((2,) * 2 * n).transpose(axes + [n + a for a in axes])
    return np.einsum("iaja->ij", tensor.reshape(side, rest, side, rest))


@given(st.integers(1, 6), st.data(), seeds)
def test_density_matrices_and_entropies_of_states_and_codes(n, data, seed):
    labels = random_clifford(n, seed=seed).to_labels(mode="S")[: data.draw(st.integers(1, n))]
    qubits = data.draw(st.lists(st.integers(0, n - 1), unique=True))
    full = projector(labels) / 2 ** (n - len(labels))
    assert_close(sm.to_density_matrix(labels).data, full)
    result = sm.to_density_matrix(labels, qubits)
    assert isinstance(result, DensityMatrix)
    assert_close(result.data, trace_down(full, qubits))
    assert np.array_equal(result.data, result.data.conj().T)
    assert result.trace() == 1
    assert sm.entropy(labels, qubits) == pytest.approx(entropy(result), abs=1e-9)


def test_two_textbook_density_matrices():
    assert sm.to_density_matrix(["XX", "ZZ"], [1]).data.tolist() == [[0.5, 0], [0, 0.5]]
    assert sm.to_density_matrix(stim.Circuit("H 0\nS 0")).data.tolist() == [
        [0.5, -0.5j],
        [0.5j, 0.5],
    ]


def test_a_part_of_a_large_register(rng):
    small = tableau_of_rank(5, 3, 1)
    large = tableau_of_rank(150, 150, 2) + small + tableau_of_rank(145, 60, 3)
    generators = large.to_stabilizers()
    for a, b in rng.integers(300, size=(6000, 2)):
        if a != b:
            generators[a] *= generators[b]
    vector = small.to_state_vector()
    expected = trace_down(np.outer(vector, vector.conj()), [3, 0, 4, 1])
    assert_close(sm.to_density_matrix(generators, [153, 150, 154, 151]).data, expected, 1e-6)
    assert sm.entropy(generators, range(155)) == 0
    assert sm.entropy(large, range(40)) == sm.entropy(large, range(40, 300)) > 30
