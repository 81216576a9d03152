import tracemalloc

import numpy as np
import pytest

import qiskit_stabmat as sm
from qiskit_stabmat import qudit

from ..oracles import assert_close, random_form
from .oracles import assert_stabilized, random_tableau


def test_compact_conversions_and_comparisons():
    tableau, form = random_tableau(5, 2, 1), random_form(2, 1, 1, radix=5)
    assert sm.to_tableau(tableau) is tableau
    assert sm.to_quadratic_form(form) is form
    assert not tableau.equiv(qudit.Tableau(5, tableau.x, tableau.z, tableau.phases + 1))
    assert not form.equiv(random_form(2, 1, 1, radix=3))
    assert not form.equiv(random_form(2, 2, 1, radix=5))
    assert_stabilized(sm.to_check_matrix(tableau), sm.to_matrix(tableau)[:, 0])
    assert_close(sm.to_dask_matrix(tableau, chunks=(3, 7)).compute(), sm.to_matrix(tableau))
    with pytest.raises(TypeError, match="to_check_matrix"):
        form.equiv(tableau)


def test_a_wide_form_is_refused_without_building_its_generators():
    tracemalloc.start()
    with pytest.raises(sm.TooLargeError):
        sm.to_vector(qudit.QuadraticForm(3, [0] * 4000, [], [], []))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**22


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: qudit.CheckMatrix(2, [[1]], [[0]]), sm.StabmatError, "qubit classes"),
        (lambda: qudit.CheckMatrix(9, [[1]], [[0]]), sm.StabmatError, r"composite 9 = 3 \* 3"),
        (lambda: qudit.CheckMatrix(2**61 - 1, [[1]], [[0]]), sm.StabmatError, "below"),
        (lambda: qudit.CheckMatrix(3.0, [[1]], [[0]]), TypeError, "integer"),
        (lambda: qudit.CheckMatrix(3, [[0.5]], [[0]]), sm.StabmatError, "hold integers"),
        (
            lambda: qudit.CheckMatrix(3, [[1], [0]], [[0], [1]]),
            sm.NotStabilizerError,
            "do not commute",
        ),
        (
            lambda: qudit.CheckMatrix(3, [[1], [2]], [[0], [0]], [1, 1]),
            sm.NotStabilizerError,
            r"Rows \[0, 1\] contradict",
        ),
        (lambda: qudit.CheckMatrix(3, [[0]], [[0]], [1]), sm.NotStabilizerError, r"Rows \[0\]"),
        (lambda: sm.is_clifford(np.eye(6), dimension=6), sm.StabmatError, "2 has no inverse"),
        (lambda: qudit.Tableau(3, [[0], [1]], [[1], [0]]), sm.NotCliffordError, "not symplectic"),
        (
            lambda: qudit.QuadraticForm(3, [0], [[3]], [0], [[0]]),
            sm.NotStabilizerError,
            "dependent",
        ),
        (
            lambda: sm.to_vector(qudit.CheckMatrix(3, [[1, 0]], [[0, 0]])),
            sm.NotStabilizerError,
            "Too few",
        ),
        (
            lambda: sm.to_vector(qudit.QuadraticForm(3, [0] * 40, [], [], [])),
            sm.TooLargeError,
            "bytes",
        ),
        (lambda: sm.from_vector(np.ones(4), dimension=3), sm.StabmatError, "power of 3"),
        (lambda: sm.to_sparse(qudit.Tableau(3, [[1], [0]], [[0], [1]])), TypeError, "qubits only"),
    ],
)
def test_bad_qudit_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_consistent_redundant_rows_are_dropped():
    # The square of zeta X Z is zeta**3 X**2 Z**2.
    generators = qudit.CheckMatrix(5, [[0], [1], [2]], [[0], [1], [2]], [0, 1, 3])
    assert generators == qudit.CheckMatrix(5, [[1]], [[1]], [1])
