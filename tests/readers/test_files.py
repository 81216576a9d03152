import re
import sys

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import qiskit_stabmat as sm

from ..oracles import load_checked, run_capped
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
        ("a.qasm", HEAD2 + "h q;\nmeasure q -> c;\nh q;", "line 6: The circuit has 'measure'"),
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
    monkeypatch.setitem(sys.modules, "openqasm3.parser", None)
    assert "qiskit-stabmat[qasm3]" in stabmat("vector a.qasm", a_qasm=FILES["b.qasm"])[2]


DOUBLING = "gate g0 a { x a; }" + "".join(
    f"gate g{j + 1} a {{ g{j} a; g{j} a; }}" for j in range(60)
)
OVERSIZE = [
    ("a.stim", "REPEAT 2 {\n" * 100_000 + "X 0\n" + "}\n" * 100_000, "line 101: .* 100 levels"),
    ("b.stim", "X 0\nH 99999999999", "line 2: .* 1,000,000"),
    ("c.stim", "REPEAT 100000 {\nREPEAT 101 {\nR 0\n}\n}", "10,000,000 operations"),
    ("a.qasm", HEAD3 + "qubit[1000 * 1000 * 1000] r;", "line 5: .* 1,000,000"),
    ("b.qasm", HEAD3 + "bit[2 ** 40] r;", "line 5: .* 1,000,000"),
    ("c.qasm", HEAD2 + "creg d[400000000];", "line 5: .* 1,000,000"),
    ("d.qasm", HEAD2 + DOUBLING + "\ng60 q[0];", "line 6: .* 10,000,000 operations"),
    ("e.qasm", HEAD3 + DOUBLING + "\ng60 q[0];", "line 6: .* 10,000,000 operations"),
    ("f.qasm", HEAD2 + 'include "f.qasm";', "100 levels"),
    ("g.qasm", HEAD2 + "gate g(t) a { rx(" + "t+" * 300_000 + "t) a; } g(0) q;", "10,000 oper"),
    ("h.qasm", HEAD3 + "rx(" + "-" * 5000 + "1) q;", "100 levels"),
    (
        "i.qasm",
        HEAD3 + "for int i in [0:1000000000000] { x q; }",
        "line 5: .* 10,000,000 operations",
    ),
    ("k.qasm", HEAD3 + "rx(2**2**99) q;", "line 5: .* 4,096 bits"),
    ("l.qasm", HEAD3 + "int a = 3; for int i in [0:99] a *= a;", "line 5: .* 4,096 bits"),
    ("m.qasm", HEAD3 + "def f(int a) { f(a + 1); } f(0);", "100 levels"),
    (
        "n.qasm",
        HEAD3 + "def f(int a) { if (a > 0) { f(a - 1); f(a - 1); } } f(60);",
        "0 operations",
    ),
    ("o.qasm", HEAD3 + "for int i in [0:3999] for int j in [0:3999] rz(i * j) q;", "0 operations"),
    ("p.qasm", HEAD3 + "for int i in [0:5999999] x q[0];" * 2, "10,000,000 operations"),
    ("q.qasm", HEAD3 + "let a = q;" + "{ let a = a ++ a;" * 40 + "}" * 40, "1,000,000"),
    ("r.qasm", HEAD3 + "array[int, 1000, 1000, 1000] a;", "100,000"),
    ("j.qasm", HEAD2 + 'include "40.inc";', "256 MiB"),
    ("a.txt", "X0*Z99999999999", "line 1: .* 1,000,000"),
    ("b.txt", "[" * 100_000, "100 levels"),
    ("c.txt", None, "256 MiB"),
]


@pytest.mark.skipif(sys.platform != "linux", reason="needs resource limits")
def test_oversize_files_are_refused_by_name_of_the_limit(tmp_path):
    (tmp_path / "0.inc").write_text(" " * 1000)
    for level in range(40):
        (tmp_path / f"{level + 1}.inc").write_text(f'include "{level}.inc";' * 2)
    for name, text, _ in OVERSIZE:
        with (tmp_path / name).open("w") as file:
            file.write(text) if text else file.truncate(2**28 + 1)
    code = (
        "import sys, qiskit_stabmat.cli as c\nprint({c.main(['vector', f]) for f in sys.argv[1:]})"
    )
    result = run_capped(code, *(name for name, _, _ in OVERSIZE), cwd=tmp_path)
    assert result.stdout == "{2}\n"
    for line, (name, _, message) in zip(result.stderr.splitlines(), OVERSIZE, strict=True):
        assert re.match(f"stabmat: .*{name}.*{message}", line)


WORDS = {
    "txt": "X Y Z I _ i x - + * 0 1 12 | [ ] ( ) , ' \" -> # X0 Z0 +-xz- Pauli( stim.PauliString( "
    "Clifford: Stabilizer Destabilizer = phase exp( norm True Clifford(array([ ])) \u2212",
    "stim": "H CX CZ XCZ M MR R MPP SPP MPAD REPEAT DETECTOR { } [ ] ( ) # 0 1 2 ! * X0 Z0 Y1 "
    "rec[-1] rec[-9] sweep[0] 0.5 \u00e9",
    "qasm": "qreg creg gate opaque if reset measure barrier include let qubit h cx rx U q c q[0] "
    '; ; ; { } [ ] ( ) , -> == : 0 1 pi / * /* */ // # " $0 @ ctrl pow(2)',
}


@pytest.mark.parametrize(
    ("kind", "head"), [("txt", ""), ("stim", ""), ("qasm", HEAD2), ("qasm", HEAD3)]
)
@settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data(), drop=st.booleans())
def test_any_text_gives_an_answer_or_one_of_our_errors(kind, head, data, drop, tmp_path):
    pieces = st.sampled_from([*WORDS[kind].split(), " ", " ", "\n", "\n"]) | st.characters(
        max_codepoint=300
    )
    spaced = st.lists(pieces, max_size=14).map(data.draw(st.sampled_from(["", " "])).join)
    path = tmp_path / f"a.{kind}"
    path.write_bytes((head + data.draw(spaced)).encode())
    try:
        source = load_checked(path, drop=drop)
    except sm.StabmatError as error:
        message = str(error)
    else:
        message = f"{path}: {len(source.x) <= source.num_qubits}"
        assert message.endswith("True")
    assert message.startswith(str(path))
    assert "\n" not in message


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('// A comment\r\nOPENQASM 2.0; include "qelib1.inc"; qreg q[2]; h q[1];', "a.qasm"),
        ('OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\ns q[0];', "a.qasm"),
        ("# A comment\nX 0", "a.stim"),
        ("repeat 2 {\nH 0\n}", "a.stim"),
        ("MPP X0*Z1", "a.stim"),
        ("QUBIT_COORDS(1, 2) 0\nM 0\nDETECTOR rec[-1]", "a.stim"),
        ("repeat 2 {\n  error(0.1) D0 L0\n}", "a.dem"),
        ("X Z\nZ X", "a.txt"),
        ("X0*Z1", "a.txt"),
        ("[1 0|0 1]", "a.txt"),
    ],
)
def test_text_is_read_as_its_file_is(text, name, tmp_path):
    (tmp_path / name).write_text(text)
    assert sm.loads(text) == sm.load(tmp_path / name)


def test_text_and_paths_are_each_sent_to_their_reader():
    program = 'OPENQASM 2.0; include "qelib1.inc"; qreg secret[1];'
    for call in (sm.load, sm.to_vector, sm.to_matrix):
        with pytest.raises((sm.StabmatError, TypeError), match=r"stabmat\.loads") as caught:
            call(program)
        assert "secret" not in str(caught.value)
    with pytest.raises(FileNotFoundError):
        sm.load("H 0\nM 0")
    with pytest.raises(sm.StabmatError, match="Pass it to load"):
        sm.loads("circuit.stim")
    with pytest.raises(sm.StabmatError, match="<text>, line 2"):
        sm.loads("H 0\nFOO 1")
    with pytest.raises(sm.StabmatError, match="format must be"):
        sm.loads("H 0", format="quil")
    assert sm.is_clifford(sm.loads("H 0\nM 0", format="stim", drop_measurements=True))
