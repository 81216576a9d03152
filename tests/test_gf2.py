import math

import numpy as np
import pytest
import stim

import qiskit_stabmat as sm
from qiskit_stabmat.gf2 import bits, blocked, elimination, linalg

from .oracles import (
    assert_close,
    canonical,
    closed_formula,
    random_basis,
    random_form,
    tableau_of_rank,
)

SIZES = [7, 8, 9, 63, 64, 65, 127, 129]


@pytest.mark.parametrize(
    "shape", [(0, 3), (3, 0), (4, 4), (5, 63), (9, 64), (128, 128), (129, 131)]
)
def test_packing_transposing_and_selecting_agree_with_numpy(shape, rng):
    matrix = rng.integers(2, size=shape, dtype=np.uint8)
    rows, width = bits.pack(matrix), shape[1]
    assert rows == [sum(int(b) << j for j, b in enumerate(row)) for row in matrix]
    assert np.array_equal(bits.unpack(bits.transpose(rows, width), shape[0]), matrix.T)
    for columns in (rng.permutation(width)[: width // 2], np.roll(np.arange(width), 2)[1:]):
        assert bits.select(rows, width, columns.tolist()) == bits.pack(matrix[:, columns])
    assert [bits.ones(row) for row in rows] == [np.flatnonzero(row).tolist() for row in matrix]


@pytest.mark.parametrize(
    ("a", "b", "width"),
    [(4, 4, 9), (4, 5, 64), (4, 5, 65), (70, 65, 64), (600, 4100, 130), (0, 99, 99)],
)
def test_dots_agree_with_numpy(a, b, width, rng):
    left, right = (rng.integers(2, size=(count, width), dtype=np.uint8) for count in (a, b))
    expected = (left.astype(np.float32) @ right.T % 2).astype(np.uint8)
    assert linalg.dots(bits.pack(left), bits.pack(right), width) == bits.pack(expected)


@pytest.mark.parametrize(("n", "k"), [(5, 0), (5, 5), (9, 4), (200, 77)])
def test_dual_basis(n, k, rng):
    basis = random_basis(n, k, rng).astype(np.uint8)
    duals, kernel = linalg.dual_basis(bits.pack(basis), n)
    products = bits.unpack(duals + kernel, n).astype(int) @ basis.T % 2
    assert np.array_equal(products, np.eye(n, k))
    assert not linalg.dependencies(duals + kernel, n)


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
        pivots, rest = blocked.eliminate(rows, n, qubits, reduce)
        expected_pivots, expected_rest = elimination.eliminate(
            rows, n, qubits=qubits, reduce=reduce
        )
        assert rest == expected_rest
        assert pivots == expected_pivots if reduce else pivots.keys() == expected_pivots.keys()


@pytest.mark.parametrize("n", [math.isqrt(elimination.BLOCKED_FROM) + d for d in (-1, 0, 600)])
@pytest.mark.parametrize("fraction", [0, 0.5, 1])
def test_large_round_trips_against_stims_canonical_stabilizers(n, fraction):
    tableau = tableau_of_rank(n, int(n * fraction), n)
    form = sm.to_quadratic_form(tableau)
    assert len(form.basis) == int(n * fraction)
    back = stim.Tableau.from_stabilizers(sm.to_check_matrix(form).to_stim())
    assert back.to_stabilizers(canonicalize=True) == tableau.to_stabilizers(canonicalize=True)
