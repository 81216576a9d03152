import numpy as np
import pytest
import stim

import qiskit_stabmat as sm


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("out", "message"),
    [
        (np.full(16, 7, complex), "shape"),
        (np.full((4, 4), 7, np.complex64), "dtype"),
        (read_only(np.full((4, 4), 7, complex)), "read-only"),
        (np.full((4, 8), 7, complex)[:, ::2], "C-contiguous"),
        (np.full((4, 4), 7, complex).T, "C-contiguous"),
    ],
)
def test_a_wrong_out_is_refused_untouched(out, message):
    with pytest.raises(sm.StabmatError, match=message):
        sm.to_matrix(stim.Tableau(2), out=out)
    assert (out == 7).all()
