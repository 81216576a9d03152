import numpy as np
import pytest

import qiskit_stabmat as sm
from qiskit_stabmat.cli import main

BITS = np.array([[1, 1, 0, 0, 1, 0], [0, 0, 0, 1, 1, 1]])
CODES = {"xz": ["+IYX", "+ZZZ"], "zx": ["+IYZ", "+XXX"]}
ROWS = "1,1,0,0,1,0\n0,0,0,1,1,1\n"


@pytest.mark.parametrize("layout", CODES)
@pytest.mark.parametrize("delimiter", [" ", ",", ";", "\t", ", "])
@pytest.mark.parametrize("style", ["%.18e", "%d", "%.1f"])
def test_savetxt(tmp_path, layout, delimiter, style):
    np.savetxt(tmp_path / "a.csv", BITS, style, delimiter, header="checks")
    assert sm.load(tmp_path / "a.csv", layout=layout).to_labels() == CODES[layout]
    with pytest.raises(sm.StabmatError, match=r"layout='xz'.*from_css"):
        sm.load(tmp_path / "a.csv")


@pytest.mark.parametrize(
    "text",
    [
        "x0,x1,x2,z0,z1,z2\n" + ROWS,
        "a,b,c,d,e,f\n" + ROWS + ",,,,,\n",
        "0,1,2,3,4,5\n" + ROWS,
        "Check matrix\nX_1,X_2,X_3,Z_1,Z_2,Z_3\n" + ROWS,
        ",0,1,2,3,4,5\n0,1,1,0,0,1,0\n1,0,0,0,1,1,1\n",
        ",a,b,c,d,e,f\ng1,1,1,0,0,1,0\ng2,0,0,0,1,1,1\n",
        '"","V1","V2","V3","V4","V5","V6"\n"1",1,1,0,0,1,0\n"2",0,0,0,1,1,1\n',
        "sep=;\n1,0;1,0;0,0;0,0;1,0;0,0\n0;0;0;1;1;1\n",
        "110010\n000 111",
        "[1,1,0,0,1,0; 0,0,0,1,1,1]",
        str(BITS),
        str(BITS.tolist()),
        str(BITS.astype(bool)),
        str(BITS.astype(float)),
    ],
)
def test_tables(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert sm.load(tmp_path / "a.csv", layout="xz").to_labels() == CODES["xz"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("z0,z1,z2,x0,x1,x2\n" + ROWS, "line 1: The header"),
        ("x0,z0,x1,z1,x2,z2\n" + ROWS, "line 1: The header"),
        ("x2,x1,x0,z2,z1,z0\n" + ROWS, "line 1: The header"),
        ("1,O,0,0,1,0\n" + ROWS, "line 1: .*'O'"),
        (ROWS + "1,2,0,0,0,0", "line 3: .*'2'"),
        (ROWS + "1,0.5,0,0,0,0", "line 3: .*'0.5'"),
        (ROWS + "1,,0,0,0,0", "line 3: .*''"),
        (ROWS + "1,0,0,0", "line 3: .*4 bits"),
        ("#DIV/0!,1,0,0,1,0\n" + ROWS, "line 1: .*spreadsheet"),
        ("XX\n#NAME?", "line 2: .*spreadsheet"),
        ("XX,ZZ\n1,0", "line 1"),
        ("1 0 1", "even"),
        ("XXI\n" + ROWS, "line 1"),
    ],
)
def test_doubtful_tables_are_refused(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(sm.StabmatError, match=cause):
        sm.load(tmp_path / "a.csv", layout="xz")


@pytest.mark.parametrize("dtype", [bool, np.uint8, ">i4", float])
def test_npy(tmp_path, dtype, capsys):
    path = tmp_path / "a.npy"
    np.save(path, np.asfortranarray(BITS.astype(dtype)))
    assert sm.load(path, layout="zx").to_labels() == CODES["zx"]
    assert main(["codewords", str(path)]) == 2
    assert "--layout xz" in capsys.readouterr().err
    assert main(["codewords", str(path), "--layout", "xz"]) == 0
    assert main(["check", str(path), str(path), "--layout", "xz"]) == 0


@pytest.mark.parametrize("array", [BITS.astype(object), BITS * 2, BITS[0], BITS + 0j])
def test_other_arrays_are_refused(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(sm.StabmatError, match=r"of numbers|no matrix of 0 and 1"):
        sm.load(tmp_path / "a.npy", layout="xz")


def test_a_bar_has_x_first_whatever_the_layout(tmp_path):
    (tmp_path / "a.txt").write_text("11|00")
    with pytest.warns(UserWarning, match="X first"):
        assert sm.load(tmp_path / "a.txt", layout="zx").to_labels() == ["+XX"]


@pytest.mark.parametrize(
    "top",
    [
        "Generators: 1 1 0 0",
        "first 1100",
        "error,1,0,0",
        "no,yes,yes,no",
        "q0_x,q0_z,q1_x,q1_z",
        "Z of 0,Z of 1,X of 0,X of 1",
        "qubit1X,qubit0X,qubit1Z,qubit0Z",
        "a0,b0,a1,b1",
        "zbit_0,zbit_1,xbit_0,xbit_1",
        "Zpart Xpart",
        "# z0,z1,x0,x1",
    ],
)
def test_a_first_line_that_could_be_data_or_contradicts_the_layout_is_refused(top, tmp_path):
    (tmp_path / "a.csv").write_text(f"{top}\n0,0,1,1\n")
    with pytest.raises(sm.StabmatError, match="line 1"):
        sm.load(tmp_path / "a.csv", layout="xz")


@pytest.mark.parametrize(
    "top", ["q0_x,q1_x,q0_z,q1_z", "X1,X2,X3,X4", "a,b,c,d", "Bell code 2", "# x0 x1 z0 z1"]
)
def test_a_first_line_that_agrees_is_passed_over(top, tmp_path):
    (tmp_path / "a.csv").write_text(f"{top}\n0,0,1,1\n")
    assert sm.load(tmp_path / "a.csv", layout="xz").to_labels() == ["+ZZ"]


def test_a_markdown_fence_is_skipped_and_other_tables_are_refused_for_what_they_are(tmp_path):
    path = tmp_path / "a.txt"
    for text in ("```\n1 1 0 0\n0 0 1 1\n```", "```text\nXX\nZZ\n```", "~~~\n11|00\n00|11\n~~~\n"):
        path.write_text(text)
        assert sm.load(path, layout="xz") == sm.CheckMatrix.from_labels(["XX", "ZZ"])
    for text, message in [
        ("```\n| X | Z |\n|---|---|\n| 11 | 00 |\n```", "line 3: This is a Markdown table"),
        ("x0,x1,z0,z1\n", "line 1: This header has no rows"),
        ("q0_x q0_z\n", "line 1: This header has no rows"),
    ]:
        path.write_text(text)
        with pytest.raises(sm.StabmatError, match=message):
            sm.load(path, layout="xz")
