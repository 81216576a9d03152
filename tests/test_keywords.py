import numpy as np
import pytest
import stim

import qiskit_stabmat as sm


@pytest.mark.parametrize(
    ("state", "options", "message"),
    [
        (["ZI", "IZ"], {"endian": "middle"}, "endian must be 'little' or 'big', got 'middle'"),
        (["ZI", "IZ"], {"phase": None}, "phase must be"),
        (["ZI", "IZ"], {"dtype": float}, "dtype must be"),
        (["ZI", "IZ"], {"dtype": "no such type"}, "dtype must be"),
        (["ZI", "IZ"], {"workers": 0}, "workers must be"),
        (["ZI", "IZ"], {"workers": 1.5}, "workers must be"),
        (["ZI", "ZI"], {}, "Too few generators"),
        (["ZI", "XI"], {}, "anticommute"),
        (["Z_", "_Z"], {}, "order='stim'"),
        ([stim.PauliString("ZI"), stim.PauliString("iIZ")], {}, "imaginary"),
        (sm.QuadraticForm([0, 0], [], [], [], 1e-320), {}, "out of the range"),
    ],
)
def test_bad_input_leaves_out_untouched(state, options, message):
    out = np.full(4, 7, complex)
    with pytest.raises(sm.StabmatError, match=message):
        sm.to_vector(state, out=out, **options)
    assert (out == 7).all()
