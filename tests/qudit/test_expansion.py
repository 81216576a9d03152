import numpy as np
import pytest

import qiskit_stabmat as sm
from qiskit_stabmat.qudit import expansion

from ..oracles import assert_close, canonical, closed_formula, random_form, reverse_order


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize(
    ("prime", "largest"), [(3, 11), (5, 7), (7, 6), (11, 5), (23, 4), (29, 3), (131, 2)]
)
def test_every_support_dimension_equals_the_closed_formula(prime, largest, monkeypatch):
    monkeypatch.setattr(expansion, "_SLAB_RUNS", 1 << 11)
    for n in range(largest + 1):
        for k in range(n + 1):
            form = random_form(n, k, 10 * n + k, 0.5 + 1j, prime)
            expected, vector = closed_formula(form), sm.to_vector(form)
            assert_close(vector, expected)
            assert np.count_nonzero(vector) == prime**k
            assert_close(sm.to_vector(form, phase="canonical"), canonical(expected))
            big = sm.to_vector(form, endian="big", dtype=np.complex64, workers=1)
            assert_close(big, reverse_order(expected, prime), 2e-7)
            if prime**n < 2000:
                assert_close(sm.reference.qudit_state_vector(form), expected)


@pytest.mark.parametrize(
    ("prime", "n", "k"), [(257, 3, 2), (257, 2, 2), (65537, 1, 1), (131101, 1, 1), (131101, 1, 0)]
)
def test_large_primes(prime, n, k):
    form = random_form(n, k, 1, radix=prime)
    vector = sm.to_vector(form)
    assert_close(vector, closed_formula(form))
    assert sm.from_vector(vector, dimension=prime).equiv(form)
