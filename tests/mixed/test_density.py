import numpy as np
import pytest
import stim
from qiskit.quantum_info import Pauli

import qiskit_stabmat as sm

from ..oracles import assert_close, tableau_of_rank


@pytest.mark.parametrize(
    ("n", "k"), [(1, 1), (4, 2), (5, 5), (7, 0), (7, 6), (8, 3), (9, 8), (11, 9)]
)
def test_each_support_dimension_on_both_sides_of_a_part_and_a_slab(n, k, eager_threads):
    tableau = tableau_of_rank(n, k, n)
    vector = sm.to_vector(tableau)
    circuit, rho = tableau.to_circuit(), np.outer(vector, vector.conj())
    for letter, qubit, p in (("X", 0, 0.1), ("Y", n // 2, 0.7), ("Z", n - 1, 0.2)):
        circuit += stim.Circuit(f"{letter}_ERROR({p}) {qubit}")
        flip = Pauli(letter).apply_layout([qubit], n).to_matrix(sparse=True)
        rho = (1 - p) * rho + p * (flip @ rho @ flip)
    for workers in (1, None):
        result = sm.to_density_matrix(circuit, workers=workers).data
        assert_close(result, rho, 1e-15)
        assert np.array_equal(result, result.conj().T)
