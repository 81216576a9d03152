import numpy as np
import pytest
import stim

import qiskit_stabmat as sm
from qiskit_stabmat.gf2 import bits, blocked, elimination

from ..oracles import (
    assert_close,
    canonical,
    closed_formula,
    random_form,
    tableau_of_rank,
)

SIZES = [7, 8, 9, 63, 64, 65, 127, 129]


@pytest.mark.parametrize("n", SIZES)
def test_four_russians_equals_one_pivot_at_every_support_dimension(n, monkeypatch):
    for k in range(n + 1):
        generators = sm.to_check_matrix(random_form(n, k, k))
        monkeypatch.setattr(elimination, "BLOCKED_FROM", 1)
        form = sm.to_quadratic_form(generators)
        monkeypatch.setattr(elimination, "BLOCKED_FROM", 10**6)
        assert len(form.basis) == k
        assert form == sm.to_quadratic_form(generators)
        if n < 10 or k % 16 == 1:
            assert form.equiv(sm.reference.one_pivot_quadratic_form(generators))
        if n < 10:
            assert_close(closed_formula(form), canonical(closed_formula(random_form(n, k, k))))


@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize("n", SIZES)
def test_blocked_elimination_of_rank_deficient_blocks(n, reduce, rng, monkeypatch):
    """Repeated rows come first, a band of qubits is idle, and only some qubits may hold pivots."""
    monkeypatch.setattr(elimination, "BLOCKED_FROM", 10**6)
    tableau = tableau_of_rank(n // 2, n // 4, n) + stim.Tableau(n // 3)
    tableau += tableau_of_rank(n - len(tableau), 1, n)
    rows = list(sm.to_check_matrix(tableau)._rows)
    rows = [rows[0]] * 20 + [rows[j] for j in rng.integers(n, size=n)]
    for qubits in ((1 << n) - 1, bits.pack(rng.integers(2, size=(1, n), dtype=np.uint8))[0]):
        *pivots, rest = blocked.eliminate(rows, n, qubits, reduce)
        *expected_pivots, expected_rest = elimination.eliminate(
            rows, n, qubits=qubits, reduce=reduce
        )
        assert rest == expected_rest
        for found, expected in zip(pivots, expected_pivots, strict=True):
            assert found == expected if reduce else found.keys() == expected.keys()
