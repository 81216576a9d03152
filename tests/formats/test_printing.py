from xml.etree import ElementTree

import numpy as np
import pytest
import stim

import qiskit_stabmat as sm
from qiskit_stabmat.validation.report import Verdict

HEAD = ", qubit 0 last in each label\n"


def cells(value):
    table = ElementTree.fromstring(value._repr_html_().replace("<br>", "<br/>"))
    return [[cell.text for cell in row] for row in table.find("tbody")]


@pytest.mark.parametrize(
    ("value", "text", "first_row"),
    [
        (
            sm.CheckMatrix.from_labels(["-XY"]),
            f"# stabilizer code with 1 generator on 2 qubits{HEAD}-XY",
            ["-XY"],
        ),
        (
            sm.from_vector([2j, 2]),
            f"# stabilizer state on 1 qubit{HEAD}# phase i, norm 2.82842712\n-Y",
            ["-Y"],
        ),
        (
            sm.Tableau([[1], [0]], [[1], [1]], [0, 1]),
            f"# Clifford on 1 qubit{HEAD}# phase 1\nX0 -> +Y\nZ0 -> -Z",
            ["X0", "+Y"],
        ),
        (
            sm.all_cliffords(1, stop=2),
            f"# 2 Cliffords on 1 qubit{HEAD}0 | +X | +Z\n1 | -X | +Z",
            ["0", "+X", "+Z"],
        ),
        (
            sm.qudit.CheckMatrix(5, [[1, 0]], [[2, 1]], [3]),
            "# stabilizer code on 2 qudits of dimension 5\nzeta^3 X0 Z0^2 Z1",
            ["zeta^3 X0 Z0^2 Z1"],
        ),
        (
            sm.qudit.Tableau(3, [[0], [2]], [[1], [0]], scale=-1),
            "# Clifford on 1 qudit of dimension 3\n# phase -1\nX0 -> Z0\nZ0 -> X0^2",
            ["X0", "Z0"],
        ),
    ],
    ids=lambda value: type(value).__name__,
)
def test_objects_print_as_paulis_and_show_as_tables(value, text, first_row):
    assert str(value) == text
    assert cells(value)[0] == first_row


def test_large_objects_are_abridged():
    tableau, ones = stim.Tableau(500), np.ones((1, 600))
    for value in (
        sm.to_tableau(tableau),
        sm.to_check_matrix(tableau),
        sm.to_quadratic_form(tableau),
        sm.random_cliffords(3, 100_000),
        sm.random_cliffords(100, 2),
        sm.qudit.CheckMatrix(3, ones, ones),
        sm.qudit.QuadraticForm(3, ones[0], [], [], []),
    ):
        assert "..." in str(value)
        assert max(len(str(value)), len(repr(value)), len(value._repr_html_()) // 4) < 1500


def test_text_from_a_user_stays_text():
    markup = '<script>alert("&")</script>'
    report = sm.Report(markup, (Verdict(markup, "different", markup),))
    assert "<script" not in report._repr_html_()
    assert cells(report) == [[markup, "different", markup]]
