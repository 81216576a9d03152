import sys

import numpy as np
import pytest
import stim
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

import qiskit_stabmat as sm
from qiskit_stabmat.cli import main

from .oracles import assert_close, canonical, random_circuit, reverse_order, run_python

HEAD2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncreg c[2];\n'
HEAD3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\nbit[2] c;\n'
FILES = {
    "a.stim": "# Bell, with a sign\nH 0\nREPEAT 3 {\n    CX 0 1\n}\nS 1\n",
    "a.qasm": HEAD2 + "h q[0]; // first\ncx q[0], q[1];\nu1(-3*pi/2) q[1];\n",
    "b.qasm": HEAD3 + "h q[0]; /* first */\ncx q[0], q[1];\np(-3*pi/2) q[1];\n",
    "a.txt": "# Bell, with a sign\nXY\n+ZZ # parity\nYX\n",
}
KETS = "1/sqrt(2) |00>\ni/sqrt(2) |11>\n"


@pytest.fixture
def stabmat(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def run(command, **files):
        for name, text in files.items():
            data = text if isinstance(text, bytes) else text.encode()
            (tmp_path / name.replace("_", ".")).write_bytes(data)
        return main(command.split()), *capfd.readouterr()

    return run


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


def test_a_small_matrix_is_printed_exactly(stabmat):
    assert stabmat("matrix a.stim", a_stim="H 0\nS 0")[1] == "1/sqrt(2) *\n[ 1  1 ]\n[ i -i ]\n"
    printed = stabmat("matrix a.qasm", a_qasm=HEAD3 + "sx q[0];")[1]
    assert printed.startswith("exp(i pi/4)/sqrt(2) *\n[ 1 -i  0  0 ]")


@pytest.mark.parametrize("dump", [qasm2.dumps, qasm3.dumps])
def test_output_files_and_options(dump, stabmat):
    circuit = random_circuit(5, 40, 1, ["h", "s", "cx", "sx", "y", "swap"])
    assert stabmat("matrix a.qasm -o a.npy", a_qasm=dump(circuit)) == (0, "", "")
    assert_close(np.load("a.npy"), Operator(circuit).data)
    stabmat("vector a.qasm -o a.npy --endian big --dtype complex64 --phase canonical")
    assert np.load("a.npy").dtype == np.complex64
    assert_close(np.load("a.npy"), reverse_order(canonical(Operator(circuit).data[:, 0])), 1e-7)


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


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("vector a.stim", "Pass -o"),
        ("matrix a.stim", "Pass -o"),
        ("matrix a.txt", "no matrix"),
        ("vector missing.stim", "missing.stim: No such file"),
        ("vector a.stim -o missing/a.npy", "Create the folder"),
        ("identify a.txt", "not a whole .npy file"),
        ("check a.npy", "second file"),
        ("run missing.py", "no such script"),
    ],
)
def test_other_errors(command, expected, stabmat):
    status, _, error = stabmat(command, a_stim="H 8", a_txt="X")
    assert status == 2
    assert expected in error


def test_openqasm_3_without_its_extra(stabmat, monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_qasm3_import", None)
    assert "qiskit-stabmat[qasm3]" in stabmat("vector a.qasm", a_qasm=FILES["b.qasm"])[2]


def test_identify(stabmat):
    np.save("a.npy", [0, 2j, 0, 0])
    status, printed, _ = stabmat("identify a.npy")
    assert (status, printed.splitlines()[1:]) == (0, ["# phase i, norm 2", "-IZ", "+ZI"])
    assert stabmat("vector a.txt", a_txt=printed)[1] == "1 |01>\n"
    np.save("a.npy", stim.Tableau.from_named_gate("CX").to_unitary_matrix(endian="big"))
    assert "X0 -> +XX\nX1 -> +_X\n" in stabmat("identify a.npy --endian big --order stim")[1]
    np.save("a.npy", [1, 2])
    assert stabmat("identify a.npy")[0] == 1
    np.save("a.npy", [1, 0, 0])
    assert stabmat("identify a.npy")[0] == 2


class Trap:
    def __reduce__(self):
        return print, ("unpickled",)


def test_identify_never_unpickles(stabmat):
    np.save("a.npy", np.array([Trap(), Trap()]))
    assert stabmat("identify a.npy")[:2] == (2, "")


def test_check(stabmat):
    status, printed, _ = stabmat("check a.stim", **FILES)
    assert status == 0
    assert "Stim    equal" in printed
    np.save("a.npy", sm.to_matrix(stim.Circuit(FILES["a.stim"])).conj().T)
    assert [stabmat(f"check a.stim {other}")[0] for other in FILES] == [0] * 4
    status, printed, _ = stabmat("check a.stim a.npy")
    assert status == 1
    assert "inverse" in printed


def test_run_behaves_like_python(tmp_path):
    (tmp_path / "helper.py").write_text("STATUS = 5")
    (tmp_path / "script.py").write_text(
        "import sys, helper, stim\n"
        "print(__name__, sys.argv[1:], hasattr(stim.Tableau, 'to_operator'))\n"
        "sys.exit(helper.STATUS)"
    )
    result = run_python("-m", "qiskit_stabmat", "run", tmp_path / "script.py", "--", "-h", "x")
    assert (result.returncode, result.stdout) == (5, "__main__ ['--', '-h', 'x'] True\n")
