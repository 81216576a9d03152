import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qiskit_stabmat as sm

from ..oracles import assert_close, canonical, seeds
from .oracles import matrices, projector, random_code, sizes

FIVE = sm.qudit.CheckMatrix(
    3,
    [np.roll([1, 0, 0, -1, 0], j) for j in range(5)],
    [np.roll([0, 1, -1, 0, 0], j) for j in range(5)],
)
ALL_X, ALL_Z = ([1] * 5, [0] * 5), ([0] * 5, [1] * 5)


@given(sizes, st.data(), st.booleans(), st.booleans(), seeds)
def test_codewords_obey_their_logical_operators(size, data, has_x, has_z, seed):
    prime, n = size
    code, xs, zs = random_code(prime, n, data.draw(st.integers(0, n)), seed)
    words = sm.logical_basis(code, logical_x=xs if has_x else None, logical_z=zs if has_z else None)
    assert_close(words.T @ words.conj(), projector(code))
    assert_close(words @ words.conj().T, np.eye(len(words)))
    assert_close(words[0], canonical(words[0]))
    numbers = np.arange(len(words))
    for j, (x, z) in enumerate(zip(matrices(xs), matrices(zs), strict=True)):
        digit = numbers // prime**j % prime
        if has_x:
            assert_close(words @ x.T, words[numbers + ((digit + 1) % prime - digit) * prime**j])
        if has_z:
            assert_close(words @ z.T, np.exp(2j * np.pi * digit / prime)[:, None] * words)


def test_the_five_qutrit_code_from_redundant_generators():
    # Z on all five has the commutator 5 with X on all five, so its square is the logical Z.
    words = sm.logical_basis(FIVE, logical_x=[ALL_X], logical_z=[([0] * 5, [2] * 5, 0)])
    assert_close(words.T @ words.conj() / 3, sm.to_density_matrix(FIVE).data)
    assert np.count_nonzero(words, axis=1).tolist() == [81] * 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"logical_x": [ALL_X], "logical_z": [ALL_Z]}, "must obey Z X = zeta X Z"),
        ({"logical_x": [ALL_X, ALL_Z]}, "1 logical qudits"),
        ({"logical_z": [([0] * 5, [1, 0, 0, 0, 0])]}, "does not commute with the generator in row"),
        ({"logical_z": [(FIVE.x[0], FIVE.z[0])]}, "product of stabilizers"),
        ({"logical_z": [([1], [0])]}, "shape"),
    ],
)
def test_bad_logical_operators(options, message):
    with pytest.raises(sm.StabmatError, match=message):
        sm.logical_basis(FIVE, **options)
