import warnings
from pathlib import Path

import pytest

import qiskit_stabmat as sm


@pytest.fixture
def load(tmp_path):
    def from_text(text, name="a.txt", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return sm.load(tmp_path / name, **options)

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        "The [[2,0,2]] code (n=2)\n=======\n\nXY\n-ZZ",
        "Stabilizers:\ng1 = X\u2297Y\ng_{2} = \u2212 Z \u2297 Z",
        "Six words are in this title\nXY, -ZZ",
        "S1: xy; S2: -zz",
        '"XY","-ZZ"',
        "Code: Bell\n['XY', '-ZZ']",
        "Y0 X1, -Z0*Z1",
        "Pair of qubits\n11|10\n00|11|1",
    ],
)
def test_generators_as_people_type_them(load, text):
    assert load(text).to_labels() == ["+XY", "-ZZ"]


@pytest.mark.parametrize(
    "line",
    ["XZZXL", "XZZX1", "xzzxo", "XQQQQ", "OOOOO", "g1 = XZQXI", "Generator: QWRTP", "...", "-hello",
     "XZZXI first generator", "generator X0", "Z_L = ZZZZZ", "X,Z,Z,X,I", "X\u2297", "g1 =",
     "Qutrit code", "X 0 1"],
)  # fmt: skip
def test_a_mistyped_generator_is_no_title(load, line):
    with pytest.raises(sm.StabmatError, match="line 1"):
        load(f"{line}\nIXZZX\n")


def test_prose_below_a_generator_is_refused_and_the_cure_works(load):
    with pytest.raises(sm.StabmatError, match=r"line 2.*start it with #"):
        load("XX\nLogical operators\nZZ")
    assert load("XX\n#Logical operators\nZZ").to_labels() == ["+XX", "+ZZ"]


@pytest.mark.parametrize("label", ["+ XY", "x y", " X\u2297Y ", "g1 = XY", "y0 x1", "Y0\u2297X1"])
def test_a_label_of_a_file_works_in_python(load, label):
    assert sm.to_check_matrix([label]).to_labels() == load(label).to_labels() == ["+XY"]


def test_counting_from_one_gets_a_warning(load, recwarn):
    with pytest.warns(UserWarning, match="qubit 0"):
        code = load("Z1Z2\nZ2Z3")
    assert code.equiv(load("Z1Z2\nZ2Z3\nI0"))
    assert not recwarn


def test_load_reads_circuits(load):
    assert str(load("H 0\nM 0", "a.stim", drop_measurements=True)).startswith("H 0")
    text = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; t q[0];'
    assert load(text, "a.qasm").count_ops() == {"t": 1}
    with pytest.raises(sm.StabmatError, match="order='stim'"):
        load("X_")
    assert load("X_", order="stim").to_labels() == ["+IX"]
    with pytest.raises(sm.StabmatError, match="layout"):
        load("XX", layout="x")


@pytest.mark.parametrize("path", ["bell.stim", "codes/steane", Path("a")])
@pytest.mark.parametrize(
    "name",
    [
        "to_vector",
        "to_matrix",
        "to_density_matrix",
        "to_tableau",
        "to_check_matrix",
        "logical_basis",
        "cross_check",
        "from_vector",
        "from_codewords",
        "is_clifford",
        "is_stabilizer_state",
        "to_matrices",
        "to_vectors",
    ],
)
def test_a_path_elsewhere_points_to_load(name, path):
    with pytest.raises((TypeError, sm.StabmatError), match=r"stabmat\.load"):
        getattr(sm, name)(path)


@pytest.mark.parametrize(
    ("text", "labels", "remark"),
    [
        ("XXXX\tZZZZ", ["+XXXX", "+ZZZZ"], None),
        ("g1 =\t-XX\t\t+\tZZ # a\tb", ["-XX", "+ZZ"], None),
        ("X0 X1\tZ0 Z1", ["+XX", "+ZZ"], None),
        ("X\tX\n-\tZ\tZ", ["+XX", "-ZZ"], None),
        ("- XX\nZZ", ["-XX", "+ZZ"], None),
        ("The Bell pair:\n- XX\n-\tZZ", ["-XX", "-ZZ"], "bullets"),
        ("- [1 1|0 0]", ["-XX"], "bullets"),
        ("XX ZZ", ["+XXZZ"], "one label"),
    ],
)
def test_tabs_spaces_and_dashes_that_may_mean_two_things(text, labels, remark, tmp_path):
    (tmp_path / "a.txt").write_text(text)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert sm.load(tmp_path / "a.txt").to_labels() == labels
    assert [remark in str(item.message) for item in caught] == [True] * bool(remark)


@pytest.mark.parametrize("label", ["XX\tZZ", "XX\nZZ"])
def test_several_labels_in_one_string(label):
    with pytest.raises(sm.StabmatError, match="Pass a list"):
        sm.to_check_matrix([label])
