import numpy as np
import pytest
import stim

import qiskit_stabmat as sm

from ..channels import on
from ..oracles import assert_close, tableau_of_rank


@pytest.mark.parametrize(("n", "k"), [(1, 1), (4, 2), (5, 5), (7, 0), (7, 6), (8, 3), (9, 8)])
def test_each_support_dimension_on_both_sides_of_a_slab(n, k, eager_threads):
    tableau = tableau_of_rank(n, k, n)
    vector = sm.to_vector(tableau)
    circuit, rho = tableau.to_circuit(), np.outer(vector, vector.conj())
    for letter, qubit, p in (("X", 0, 0.1), ("Y", n // 2, 0.7), ("Z", n - 1, 0.2)):
        circuit += stim.Circuit(f"{letter}_ERROR({p}) {qubit}")
        rho = (1 - p) * rho + p * on(letter, [qubit], n) @ rho @ on(letter, [qubit], n)
    for workers in (1, None):
        result = sm.to_density_matrix(circuit, workers=workers).data
        assert_close(result, rho, 1e-15)
        assert np.array_equal(result, result.conj().T)
