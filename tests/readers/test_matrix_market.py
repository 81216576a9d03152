import numpy as np
import pytest
import scipy.io
import scipy.sparse

import qiskit_stabmat as sm

BITS = np.array([[1, 1, 0, 0, 1, 0], [0, 0, 0, 1, 1, 0]])
HEAD = "%%MatrixMarket matrix coordinate integer general\n"


@pytest.mark.parametrize("field", ["pattern", "integer", "real", None])
def test_each_field_is_read(field, tmp_path):
    scipy.io.mmwrite(
        tmp_path / "a.mtx", scipy.sparse.coo_array(BITS) if field else BITS, field=field
    )
    assert sm.load(tmp_path / "a.mtx", layout="xz").to_labels() == ["+IYX", "+IZZ"]
    assert sm.load(tmp_path / "a.mtx", layout="zx").to_labels() == ["+IYZ", "+IXX"]
    with pytest.raises(sm.StabmatError, match="layout"):
        sm.load(tmp_path / "a.mtx")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("1 2 1\n1 1 2", "no matrix of bits"),
        ("1 2 2\n1 1 1\n1 1 1", "no matrix of bits"),
        ("1 2 2\n1 1 1", "no whole Matrix Market"),
        ("1 2 1\n1 3 1", "no whole Matrix Market"),
        ("1 2 99999999999\n1 1 1", "has fewer"),
        ("900000 1000000 1\n1 1 1", "over the limit"),
        ("1 9000000 1\n1 1 1", "than the limit"),
    ],
)
def test_a_bad_matrix_is_refused(body, words):
    with pytest.raises(sm.StabmatError, match=words):
        sm.loads(HEAD + body, layout="xz")
