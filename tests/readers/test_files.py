import sys

import pytest

from ..samples import FILES, HEAD2, HEAD3, KETS


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", " \t\n\n\u00a0 ").encode(),
        lambda text: text.replace("-", "\u2212").rstrip().encode(),
        lambda text: text.replace("Bell", "B\u00e9ll").encode("cp1252"),
        lambda text: text.lower().replace("openqasm", "OPENQASM").encode(),
    ],
)
def test_files_as_people_save_them(name, save, stabmat):
    assert stabmat(f"vector {name}", **{name: save(FILES[name])}) == (0, KETS, "")


def test_label_order_and_signs(stabmat):
    assert stabmat("vector a.txt", a_txt="\u2212 i z\nzi")[1] == "1 |01>\n"
    assert stabmat("vector a.txt --order stim", a_txt="-_Z\nZ_")[1] == "1 |10>\n"
    assert stabmat("vector a.txt --order stim --endian big")[1] == "1 |01>\n"


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("a.stim", "H 0\nCX 0 1\nM 0\nS 1\nMX 1\nDETECTOR rec[-1] rec[-2]", 3),
        ("a.qasm", FILES["a.qasm"] + "barrier q;\nmeasure q -> c;", 9),
        ("a.qasm", FILES["b.qasm"] + "c = measure q;", 8),
    ],
)
def test_final_measurements(name, text, line, stabmat):
    status, _, error = stabmat(f"vector {name}", **{name: text})
    assert status == 2
    assert f"line {line}:" in error
    assert "--drop-measurements" in error
    assert stabmat(f"vector {name} --drop-measurements") == (0, KETS, "")


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.stim", "H 0\n\nT 0", "line 3: Gate not found"),
        ("a.stim", "H 0\nH \u00e9", "line 2:"),
        ("a.stim", "H 0\nM 0\nH 0", "line 2: M is a measurement"),
        ("a.stim", "REPEAT 2 {\nX_ERROR(0.1) 0\n}", "line 2: X_ERROR is noise"),
        ("a.stim", "H 0\nREPEAT 2 {\nH 0", "line 2: This REPEAT block is never closed"),
        ("a.stim", "H 0\n}", "line 2:"),
        ("a.stim", "H 0\nH 1000000", "line 2: The result needs"),
        ("a.stim", "H 70", "bytes"),
        ("a.stim", "", "no qubits"),
        ("a.qasm", "// nothing", "no circuit"),
        ("a.qasm", HEAD2 + "h q;\n\nt q[1];\nh q;", "line 7: The circuit has 't'"),
        ("a.qasm", HEAD3 + "gate g a {\nt a;\n}\nh q;\ng q[0];", "line 9: The circuit has 'g'"),
        ("a.qasm", HEAD2 + "measure q -> c;\nh q;", "line 5: The circuit has 'measure'"),
        ("a.qasm", HEAD2 + "h q;\nfoo q;", "line 6:"),
        ("a.qasm", HEAD3 + "h q;\nfoo q;", "line 6:"),
        ("a.qasm", HEAD3 + "h q;\nh q[;\nh q;", "line 6:"),
        ("a.qasm", HEAD3 + "h q;\nh q `;\nh q;", "line 6:"),
        ("a.qasm", HEAD2 + "qreg r[1000001];", "line 5: The result needs"),
        ("a.qasm", HEAD3 + "h $1000000;", "line 5: The result needs"),
        ("a.txt", "XX\n\n#\nZI", "line 4: Rows 0 and 1 anticommute"),
        ("a.txt", "XX\nZ", "line 2: Generators must have equal length"),
        ("a.txt", "XX\niZZ", "line 2: Row 1 has an imaginary sign"),
        ("a.txt", "XX\nZQ", "line 2: A label is"),
        ("a.txt", "X_", "line 1: A label with '_' is Stim's"),
        ("a.txt", "XX", "Too few generators"),
        ("a.txt", "# nothing", "no generators"),
        ("a.txt", b"\x93NUMPY\x01\x00", "not a text file"),
    ],
)
def test_errors_are_one_line_and_keep_the_output(name, text, expected, stabmat, tmp_path):
    status, printed, error = stabmat(f"vector {name} -o out.npy", **{name: text}, out_npy="old")
    assert (status, printed, error.count("\n")) == (2, "", 1)
    assert error.startswith(f"stabmat: {name}")
    assert expected in error
    assert (tmp_path / "out.npy").read_text() == "old"


def test_openqasm_3_without_its_extra(stabmat, monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_qasm3_import", None)
    assert "qiskit-stabmat[qasm3]" in stabmat("vector a.qasm", a_qasm=FILES["b.qasm"])[2]
