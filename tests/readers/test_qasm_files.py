import functools
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Operator

import qiskit_stabmat as sm
from qiskit_stabmat.adapters.qiskit import objects as qiskit_objects

from ..oracles import PAULIS, assert_close, embed, load_checked, seeds
from ..samples import HEAD2, HEAD3, KETS

H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
CX = np.eye(4)[[0, 3, 2, 1]]
SHARED = {"h": H, "s": np.diag([1, 1j]), "x": PAULIS["X"], "y": PAULIS["Y"], "cx": CX}
# Qiskit supplies these in OpenQASM 2, and stdgates.inc has them.
EXTRA = {"swap": np.eye(4)[[0, 2, 1, 3]], "sx": np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2}


def unitary(angles):
    theta, phi, lam = (np.pi / 2 * angle for angle in angles)
    cos, sin, a, b = np.cos(theta / 2), np.sin(theta / 2), np.exp(1j * phi), np.exp(1j * lam)
    return np.array([[cos, -b * sin], [a * sin, a * b * cos]])


def random_program(version, seed):
    """Files that define, include and shadow gates, and the matrix that they mean.

    A gate is a function from its parameter, in quarter turns, to its matrix; or None if opaque.
    """
    rng = np.random.default_rng(seed)
    has_library = rng.random() < 0.6
    names = ["foo", "bar", "p", "u", "cp", "rzz", "rz", "cz", "mcx", *EXTRA, *SHARED]
    names += ["delay"] * (version == 2)
    known = {}
    if has_library:
        known = {name: (len(m) // 2, False, lambda _, m=m: m) for name, m in SHARED.items()}
        taken = ["rz", "cz", *SHARED] + ["p", "cp", *EXTRA] * (version == 3)
        names = [name for name in names if name not in taken]
    names = rng.permutation(names)[:5].tolist()
    if has_library or version == 2:
        free = {name: m for name, m in EXTRA.items() if name not in names}
        known |= {name: (len(m) // 2, False, lambda _, m=m: m) for name, m in free.items()}

    def call(operands, parameter):
        """One statement, and the function from the enclosing parameter to its matrix."""
        usable = [name for name, gate in known.items() if gate[0] <= len(operands)]
        if not usable or rng.random() < 0.3:
            a, b = rng.integers(4, size=2)
            head, width = f"U({a}*pi/2, {b}*pi/2, {parameter or 0})", 1

            def gate(t):
                return unitary([a, b, t if parameter else 0])
        else:
            name, k = rng.choice(usable), rng.integers(4)
            width, takes, meaning = known[name]
            head = f"{name}({parameter or 0} + {k}*pi/2)" if takes else name

            def gate(t):
                return meaning((t if parameter else 0) + k)

        modifier = rng.choice(["inv", "pow(3)", "pow(-2)", "ctrl", "negctrl", *[""] * 7])
        if version == 2 or ("ctrl" in modifier and width == len(operands)):
            modifier = ""
        places = rng.permutation(len(operands))[: width + ("ctrl" in modifier)].tolist()

        def matrix(t):
            m = gate(t)
            if "ctrl" in modifier:
                on = np.diag([modifier == "negctrl", modifier == "ctrl"]) * 1
                m = np.kron(m, on) + np.kron(np.eye(len(m)), np.eye(2) - on)
            power = {"inv": -1, "pow(3)": 3, "pow(-2)": -2}.get(modifier, 1)
            return embed(np.linalg.matrix_power(m, power), places, len(operands))

        prefix = f"{modifier} @ " if modifier else ""
        return f"{prefix}{head} {', '.join(operands[p] for p in places)};", matrix

    def body(operands, parameter, length):
        texts, parts = zip(*(call(operands, parameter) for _ in range(length)), strict=True)
        return " ".join(texts), lambda t: functools.reduce(np.matmul, [p(t) for p in parts[::-1]])

    def opaque(_):
        raise LookupError

    library = {2: "qelib1.inc", 3: "stdgates.inc"}[version]
    lines, files = [f"OPENQASM {version}.0;", f'include "{library}";' * has_library], {}
    register = names.pop()
    for name in names:
        operands, takes = ["a", "b"][: rng.integers(1, 3)], rng.random() < 0.5
        if version == 2 and name == "delay":
            text, known[name] = "opaque delay(t) a;", (1, True, lambda _: np.eye(2))
        elif version == 2 and rng.random() < 0.1:
            text, known[name] = f"opaque {name} a, b;", (2, False, opaque)
        else:
            inner, meaning = body(operands, "t0" if takes else None, 3)
            text = f"gate {name}{'(t0)' * takes} {', '.join(operands)} {{ {inner} }}"
            known[name] = len(operands), takes, meaning
        if rng.random() < 0.4:
            files[f"{name}.inc"], text = f"// A gate.\n{text}\n", f'include "{name}.inc";'
        lines.append(text)
    text, meaning = body([f"{register}[{j}]" for j in range(3)], None, 5)
    files["main.qasm"] = "\n".join([*lines, f"qreg {register}[3];", text])
    try:
        return files, meaning(0)
    except LookupError:
        return files, None


@settings(max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(version=st.sampled_from([2, 3]), seed=seeds)
def test_programs_mean_what_their_language_says(version, seed, tmp_path):
    files, expected = random_program(version, seed)
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    if expected is not None and sm.is_clifford(expected):
        assert_close(sm.to_matrix(load_checked(tmp_path / "main.qasm", matrix=True)), expected)
    else:
        with pytest.raises(sm.StabmatError, match="opaque" if expected is None else "not a Cliff"):
            load_checked(tmp_path / "main.qasm", matrix=True)


def test_qiskits_own_export_with_a_delay(stabmat):
    inner = QuantumCircuit(1, name="first")
    inner.y(0)
    other = QuantumCircuit(1, name="second")
    other.sx(0)
    circuit = QuantumCircuit(2)
    circuit.delay(4, 0)
    circuit.append(inner.to_gate(), [0])
    circuit.append(other.to_gate(), [1])
    assert stabmat("matrix a.qasm -o a.npy", a_qasm=qasm2.dumps(circuit))[0] == 0
    assert_close(np.load("a.npy"), Operator(circuit).data)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gate g a { U(pi, 0, pi) a; }\nqubit q;\npow(0.5) @ g q;", EXTRA["sx"]),
        ("qubit q;\nctrl @ gphase(pi / 2) q;", np.diag([1, 1j])),
        ("qubit q;\ninv @ gphase(pi / 2);\npow(0.5) @ gphase(3 * pi / 2);", np.eye(2) / 1j**1.5),
        (
            'include "stdgates.inc";\nqubit q;\npow(0.5) @ rz(3 * pi) q;',
            scipy.linalg.sqrtm(np.diag([1j, -1j])),
        ),
        ('include "stdgates.inc";\nqubit[2 * (3 - 2) / 2] q;\npow(4000000001) @ s q;', SHARED["s"]),
    ],
)
def test_modifiers_of_openqasm_3(text, expected, stabmat):
    assert stabmat("matrix a.qasm -o a.npy", a_qasm=f"OPENQASM 3.0;\n{text}") == (0, "", "")
    assert_close(np.load("a.npy"), expected)


def test_statements_of_openqasm_3_are_cut_apart_where_the_language_does(stabmat):
    text = HEAD3 + (
        "let r = q[{1, 0}]; h r[{1}]; c[1] = measure q[1];\n"
        "if (c[1]) { x q[0]; }\nelse cx r[1],\n  r[ 0 ];\nif (c[0]) x q; else { p (pi/2)q[1]; }"
    )
    assert stabmat("vector a.qasm", a_qasm=text) == (0, KETS, "")
    for tail, line in (("\nh q[2];", 10), ("\nh\nq q;", 11), ("\nOPENQASM 3.0;", 10), ("\nh", 10)):
        assert f"line {line}:" in stabmat("vector a.qasm", a_qasm=text + tail)[2]


def test_inverse_functions_and_hash_comments(stabmat):
    text = HEAD2 + "# A Bell pair; q\nry(acos(0)) q[0]; # first\ncx q[0],q[1];\np(2*atan(1)) q[1];"
    assert stabmat("vector a.qasm", a_qasm=text) == (0, KETS, "")


def test_an_include_is_sought_beside_the_file_and_then_in_the_working_folder(stabmat, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/a.qasm").write_text(HEAD2 + 'include "g.inc";\ng q[0];\nt q;\ntdg q;')
    assert "line 5: The included file 'g.inc'" in stabmat("vector sub/a.qasm")[2]
    assert stabmat("vector sub/a.qasm", g_inc="gate g a { x a; }")[1] == "1 |01>\n"
    (tmp_path / "sub/g.inc").write_bytes("gate g a\r\n{ z a; }".encode("utf-16"))
    assert stabmat("vector sub/a.qasm")[1] == "1 |00>\n"


@pytest.mark.parametrize(
    "text",
    [
        HEAD2 + "h q[0];\nmeasure q[0] -> c[0];\nif (c == 1) x q[1];",
        HEAD3 + "h q[0];\nc[0] = measure q[0];\nif (c[0]) x q[1];",
    ],
)
def test_a_measurement_that_is_fed_back_is_not_dropped(text, stabmat):
    assert (
        "line 6: The circuit has 'measure'"
        in stabmat("vector a.qasm --drop-measurements", a_qasm=text)[2]
    )


def test_a_file_is_translated_once(stabmat, monkeypatch):
    calls, translate = [], qiskit_objects.basic_gates_of
    monkeypatch.setattr(
        qiskit_objects, "basic_gates_of", lambda *a: calls.append(1) or translate(*a)
    )
    for command in ("vector a.qasm", "matrix a.qasm -o a.npy", "check a.qasm"):
        assert stabmat(command, a_qasm=HEAD2 + "h q;")[0] == 0
    assert len(calls) == 3


EXPORTS = Path(__file__).parent.parent / "fixtures/exports"


@pytest.mark.parametrize("path", sorted(EXPORTS.glob("*.qasm")), ids=lambda path: path.stem)
def test_what_pennylane_0_45_and_pytket_2_18_export(path):
    """The states are those libraries' own, but for that of pytket's logic, which is worked out."""
    stated = json.loads((EXPORTS / "states.json").read_text())[path.stem]
    expected = np.array(stated["real"]) + 1j * np.array(stated["imag"])
    vector = sm.to_vector(
        sm.load(path, drop_measurements=True), qubits=stated["qubits"], endian="big"
    )
    overlap = np.vdot(expected, vector)
    assert_close(overlap if stated["qubits"] is None else abs(overlap), 1)


def test_version_2_keeps_its_arithmetic_and_its_names(stabmat):
    head = 'OPENQASM 2.0; include "hqslib1.inc"; qreg q[1];'
    native = {"hqslib1_inc": "opaque U1q(a, b) q;"}
    assert stabmat("vector a.qasm", a_qasm=f"{head} U1q(1/2*2*pi, pi) q;", **native)[1] == "i |1>\n"
    own_file = {"a_qasm": f"{head} x q;", "hqslib1_inc": "gate x q {}"}
    assert stabmat("vector a.qasm", **own_file)[1] == "1 |0>\n"
    own = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; gate {0}(t) a {{ x a; }} {0}(1) q;'
    for name in ("store", "gphase"):
        assert stabmat("vector a.qasm", a_qasm=own.format(name))[1] == "1 |1>\n"
