import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import qiskit_stabmat as sm

from ..oracles import assert_close, closed_formula, random_form, seeds


@given(st.integers(0, 6), st.data(), seeds)
def test_quadratic_form_round_trip(n, data, seed):
    form = random_form(n, data.draw(st.integers(0, n)), seed, scale=1j)
    generators = sm.to_check_matrix(form)
    again = sm.to_quadratic_form(generators)
    assert form.equiv(again)
    assert generators.equiv(form)
    assert_close(abs(np.vdot(closed_formula(form), closed_formula(again))), 1)
