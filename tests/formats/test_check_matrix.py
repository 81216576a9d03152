import numpy as np
import pytest
import scipy.sparse
import stim
from qiskit.quantum_info import Pauli, PauliList

import qiskit_stabmat as sm


def test_every_way_to_write_generators_gives_the_same_rows():
    expected = sm.CheckMatrix([[1, 1, 0], [0, 0, 0]], [[0, 1, 1], [1, 1, 0]], [1, 0])
    binary = np.hstack([expected.x, expected.z])
    for other in (
        sm.CheckMatrix.from_labels(["-ZYX", "IZZ"]),
        sm.CheckMatrix.from_labels(["-XYZ", "+ZZ_"], order="stim"),
        sm.CheckMatrix.from_binary(binary, [1, 0]),
        sm.CheckMatrix.from_binary(scipy.sparse.csr_array(binary), [1, 0]),
        sm.CheckMatrix.from_binary(np.roll(binary, 3, axis=1), [1, 0], layout="zx"),
        sm.to_check_matrix(("-ZYX", Pauli("IZZ"))),
        sm.to_check_matrix(PauliList(["-ZYX", "IZZ"])),
        sm.to_check_matrix([stim.PauliString("-XYZ"), stim.PauliString("ZZ_")]),
    ):
        assert other == expected
    assert expected.to_labels() == ["-ZYX", "+IZZ"]
    assert expected.to_labels(order="stim") == ["-XYZ", "+ZZ_"]


def test_consistent_redundant_rows_are_dropped():
    generators = sm.CheckMatrix.from_labels(["II", "XX", "XX", "ZZ", "-YY"])
    assert generators.to_labels() == ["+XX", "+ZZ"]


def test_equiv_sees_signs_sizes_and_norms_but_not_phases():
    bell = sm.CheckMatrix.from_labels(["XX", "ZZ"])
    assert bell.equiv(sm.CheckMatrix.from_labels(["-YY", "XX"]))
    for labels in (["YY", "XX"], ["XX"], ["IXX", "IZZ"]):
        assert not bell.equiv(sm.CheckMatrix.from_labels(labels))
    assert not bell.equiv(sm.QuadraticForm([0, 0], [[1, 1]], [0], [[0]], scale=2))
    identity = sm.Tableau([[1], [0]], [[0], [1]])
    assert identity.equiv(sm.Tableau(identity.x, identity.z, scale=1j))
    assert not identity.equiv(sm.Tableau(identity.x, identity.z, [0, 1]))
    with pytest.raises(TypeError, match="to_tableau"):
        identity.equiv(bell)


def labels(*rows, **options):
    return lambda: sm.CheckMatrix.from_labels(rows, **options)


def test_css_codes():
    css = sm.CheckMatrix.from_css
    assert css(scipy.sparse.csr_array([[1, 1, 0]]), [[1, 1, 1]]).to_labels() == ["+IXX", "+ZZZ"]
    assert css([], [[0, 1], [0, 1]]).to_labels() == ["+ZI"]
    assert css([[0, 1]], np.zeros((0, 2))).to_labels() == ["+XI"]
    with pytest.raises(sm.NotStabilizerError, match="Rows 0 and 1 anticommute"):
        css([[1, 0]], [[1, 1]])
    with pytest.raises(sm.StabmatError, match="one column per qubit"):
        css([[1, 1]], [[1]])


def test_many_redundant_rows_take_linear_work():
    labels = ["XX", "ZZ", "-YY"] * 20_000
    assert sm.CheckMatrix.from_labels(labels).to_labels() == ["+XX", "+ZZ"]
    with pytest.raises(sm.NotStabilizerError, match="Rows 0, 1 and 60000 contradict"):
        sm.CheckMatrix.from_labels([*labels, "YY"])
