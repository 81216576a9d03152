import numpy as np
import pytest

import qiskit_stabmat as sm

from ..oracles import tableau_of_rank


def labels(*rows, **options):
    return lambda: sm.CheckMatrix.from_labels(rows, **options)


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (labels("ZZ", "IZ", "XX"), sm.NotStabilizerError, "Rows 1 and 2 anticommute"),
        (labels("ZII", "IXX", "IZZ", "IYY"), sm.NotStabilizerError, "Rows 1, 2 and 3 contradict"),
        (labels("ZI", "-II"), sm.NotStabilizerError, "Row 1 is -I"),
        (labels("ZI", "iIZ"), sm.NotStabilizerError, "Row 1 has an imaginary sign"),
        (labels("ZI", "Z"), sm.StabmatError, "equal length, but row 1"),
        (labels("Z_"), sm.StabmatError, "order='stim'"),
        (labels("ZQ"), sm.StabmatError, "got 'ZQ'"),
        (labels("Z", order="cirq"), sm.StabmatError, "order must be"),
        (lambda: sm.CheckMatrix.from_labels("XX"), TypeError, "list of strings"),
        (lambda: labels("ZZ")().to_qiskit(), sm.NotStabilizerError, "Too few generators"),
        (lambda: sm.CheckMatrix([[0, 2]], [[0, 0]]), sm.StabmatError, r"x\[0, 1\] is 2"),
        (lambda: sm.CheckMatrix([[1]], [[0.5]]), sm.StabmatError, "only 0 and 1"),
        (lambda: sm.CheckMatrix([["1"]], [[0]]), sm.StabmatError, "only 0 and 1"),
        (lambda: sm.CheckMatrix([[1]], [[0]], [-1]), sm.StabmatError, r"signs\[0\] is -1"),
        (lambda: sm.CheckMatrix([[1]], [[0, 0]]), sm.StabmatError, "z must have shape"),
        (lambda: sm.CheckMatrix([[1], [0, 1]], []), sm.StabmatError, "rectangular"),
        (lambda: sm.CheckMatrix.from_binary([[1, 0, 0]]), sm.StabmatError, "2n columns"),
        (lambda: sm.Tableau([[1]], [[0]]), sm.StabmatError, "needs 2 rows"),
        (lambda: sm.Tableau([[1], [1]], [[0], [0]]), sm.NotCliffordError, "must anticommute"),
        (lambda: sm.Tableau([[1], [0]], [[0], [1]], scale=0), sm.StabmatError, "nonzero"),
        (lambda: sm.QuadraticForm([0], [], [], [], np.nan), sm.StabmatError, "finite"),
        (
            lambda: sm.QuadraticForm([0, 0], [[1, 1], [1, 1]], [0, 0], np.eye(2)),
            sm.NotStabilizerError,
            r"rows \[0, 1\] are dependent",
        ),
        (
            lambda: sm.QuadraticForm([0, 0], np.eye(2), [0, 0], np.ones((2, 2))),
            sm.StabmatError,
            "upper triangular",
        ),
    ],
)
def test_bad_formats_name_their_cause(build, error, message):
    with pytest.raises(error, match=message):
        build()


def test_large_formats_are_validated():
    n = 300
    tableau = sm.to_tableau(tableau_of_rank(n, 100, 1))
    x, z, signs = (
        np.vstack([a[n:], a[n + 7]]) for a in (tableau.x, tableau.z, tableau.signs[:, None])
    )
    assert sm.CheckMatrix(x, z, signs[:, 0]) == sm.to_check_matrix(tableau)
    signs[-1] ^= 1
    with pytest.raises(sm.NotStabilizerError, match="Rows 7 and 300 contradict"):
        sm.CheckMatrix(x, z, signs[:, 0])
    with pytest.raises(sm.NotStabilizerError, match="Rows 0 and 200 anticommute"):
        sm.CheckMatrix(tableau.x[[*range(200), n]], tableau.z[[*range(200), n]])
    broken = tableau.z.copy()
    broken[-1, -1] ^= 1
    with pytest.raises(sm.NotCliffordError, match="not symplectic"):
        sm.Tableau(tableau.x, broken)
