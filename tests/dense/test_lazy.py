import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st
from qiskit.quantum_info import random_clifford

import qiskit_stabmat as sm

from ..oracles import (
    assert_close,
)

CLIFFORD = random_clifford(6, seed=1)
MATRIX = CLIFFORD.to_matrix()


@given(st.slices(64) | st.integers(-64, 63), st.slices(64) | st.integers(-64, 63))
@example(slice(2, None, -2), slice(0, 0))
def test_any_slice_of_the_lazy_array(rows, columns):
    state = sm.adapters.inputs.read(CLIFFORD).reduce(matrix=True)
    lazy = sm.dense.lazy.LazyArray(state, 2, np.dtype(complex), 1)
    assert_close(lazy[rows, columns], MATRIX[rows, columns])
