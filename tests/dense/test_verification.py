import numpy as np
import pytest

import qiskit_stabmat as sm
from qiskit_stabmat.dense import verification

from ..oracles import (
    closed_formula,
    random_form,
    tableau_of_rank,
)


@pytest.mark.parametrize("k", [5, 7])
@pytest.mark.parametrize("factor", [0, -1, 1j, 1.001, 5])
def test_any_single_changed_entry_is_the_one_blamed(factor, k):
    valid = closed_formula(random_form(7, k, 1))
    for index in range(len(valid)):
        vector = valid.copy()
        vector[index] = factor * (valid[index] or 2 ** (-k / 2))
        if vector[index] != valid[index]:
            with pytest.raises(sm.NotStabilizerError, match=f"entry {index} is"):
                sm.from_vector(vector)


@pytest.mark.usefixtures("eager_threads")
def test_a_changed_entry_in_any_chunk_of_a_large_input():
    matrix, chunk = sm.to_matrix(tableau_of_rank(10, 8, 1)), verification.CHUNK
    assert sm.is_clifford(matrix)
    for index in (0, chunk - 1, chunk, 7 * chunk + 5, matrix.size - 1):
        changed = matrix.copy()
        changed.flat[index] += 1e-5
        assert not sm.is_clifford(changed)
        with pytest.raises(
            sm.NotCliffordError, match=r"entry \({}, {}\)".format(*divmod(index, 1024))
        ):
            sm.from_matrix(changed)


@pytest.mark.parametrize(("n", "norm"), [(2, 1), (12, 1e-30), (12, 1e30)])
def test_the_tolerance_is_round_and_independent_of_norm_and_size(n, norm):
    valid = closed_formula(random_form(n, n, 3, norm))
    for angle in np.linspace(0, 2 * np.pi, 17):
        for fraction, verdict in ((0.98, True), (1.02, False)):
            vector = valid.copy()
            vector[-1] += fraction * 1e-3 * abs(valid[0]) * np.exp(1j * angle)
            assert sm.is_stabilizer_state(vector, atol=1e-3) is verdict
