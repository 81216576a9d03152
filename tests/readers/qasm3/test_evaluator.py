import functools
import sys

import cirq
import numpy as np
import pytest
import stim
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.classical import expr, types

import qiskit_stabmat as sm
from qiskit_stabmat.readers.text import FileWarning

from ...channels import average_of
from ...oracles import assert_close, embed, random_circuit, seeds
from .programs import N, averaged, random_program

pytestmark = pytest.mark.filterwarnings("error::qiskit_stabmat.readers.text.FileWarning")
FLIP = "def flip(qubit a) -> bit { x a; return measure a; }"
with_files = functools.partial(
    settings, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


@with_files(max_examples=60)
@given(seed=seeds, has_bits=st.booleans())
def test_random_programs_mean_what_their_generator_says(seed, has_bits, read):
    text, actions = random_program(seed, has_bits)
    circuit = read(text, head="")
    if has_bits:
        assert_close(sm.to_density_matrix(circuit).data, sum(averaged(actions).values()))
    else:
        matrices = [embed(matrix, qubits, N) for _, matrix, qubits in reversed(actions)]
        assert_close(sm.to_matrix(circuit), functools.reduce(np.matmul, matrices, np.eye(2**N)))


@pytest.mark.parametrize(
    ("text", "index"),
    [
        ("x q[2:-1:0];", 7),
        ("x q[-2:-1]; x q[:]; x q[-1:];", 5),
        ("array[int, 2, 2] a = {{0, 1}, {2, 0}}; a[0, 1] += 1; x q[a[0][1]];", 4),
        (
            "def f(readonly array[int, #dim = 1] a) -> int { return sizeof(a); }\n"
            "array[int, 2] a; x q[f(a)];",
            4,
        ),
        ("for int i in [0:9] { if (i == 0) continue; if (i > 1) break; x q[i]; }", 2),
        ('bit[3] b = "011"; for bit v in ~b { if (v) x q[2]; else x q[1]; }', 4),
        ("for int i in [0:100000] x q[1];", 2),
        ("def f(qubit[3] r, int n) { if (n < 0) return; x r[n]; f(r, n - 1); } f(q, 1);", 3),
        ("x q[0]; end; x q[1];", 1),
        ("switch (1 + 1) { case 0, 1 { x q[0]; } case 2 { x q[1]; } default { x q[2]; } }", 2),
        ("int[4] a = 9; uint[2] b = -1; x q[a + 7]; x q[b - 1]; x q[-7 % 3 + 2];", 7),
        ("angle[4] a = -pi / 2; a *= 2; rx(a) q[0]; if (a / 2 == pi / 2 && a[3]) x q[1];", 3),
        (
            "complex z = 1 + 2im; ry(real(z * z) * arccos(-1)) q[1];"
            "float[32] f = \u03c0; rx(f) q[0];",
            3,
        ),
        ("input float t; duration d = 2 * 5ns; stretch e; delay[d] q; box[e] { x q[0]; }", 1),
        ("x q[0]; c = measure q; c[2] = 1; let d = c[2] ++ c[0]; if (d == 3 && c == 5) x q[1];", 3),
        ("x q[0]; c = measure q; int k = c; c = 0; switch (k) { case 1, 9 { x q[2]; } }", 5),
        (
            "x q[1]; c = measure q; if (int[2](c[0:1]) == -2) x q[0];"
            "if ((c[1] << 1 | c[0]) == 2) x q[2];",
            7,
        ),
        ("x q[0]; c[0] = measure q[0]; uint[2] k = 2; if (c[0]) k += 1; if (k == 3) x q[1];", 3),
        ('x q[0]; c = measure q; c[0:1] = c[{1, 0}]; if (rotl(c, 1) == "100") x q[2];', 5),
        ("array[int, 2, 1] m = {{0}, {2}}; m[{1, 0}] = m; x q[m[0, 0]]; x q[m[1, 0]];", 5),
        (
            "array[bit, 2] z; x q[0]; z[0] = measure q[0]; z[1] = measure q[1];"
            "z[1:-1:0] = z; if (z[0]) x q[1]; if (z[1]) x q[2];",
            5,
        ),
        (
            "def f(bit a) -> bit { bit b; if (!a) b = 1; return b; }"
            "x q[0]; c = measure q; if (c[0] && f(c[1])) x q[2];",
            5,
        ),
        (f"{FLIP} c[0] = measure q[0]; if (c[0]) c[1] = flip(q[1]); else x q[2];", 4),
        (f"{FLIP} c[0] = measure q[0]; c[1] = flip(q[1]); if (c[0] || c[1]) x q[2];", 6),
        ("c[0] = measure q[0]; bool b = true; if (c[0]) b = false; if (b) x q[1];", 2),
        ("gate x a { z a; } gate y a { h a; x a; h a; } y q[0]; x q[1];", 1),
        ("@my.note a; b\nx q[0]; pragma my.note { x q[1];\n#pragma braket result state_vector", 1),
    ],
)
def test_programs_that_end_in_a_basis_state(text, index, read):
    assert_close(np.abs(sm.to_vector(read(text))), np.eye(8)[index], 1e-6)


def test_physical_qubits(read):
    assert sm.to_vector(read("x $2; cnot $2, $0; measure $1;", head=""))[5] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x q[0:-1];", "range 0:-1 is empty.*write 0:2"),
        ("x q[2:0];", "range 2:0 is empty.*write 2:-1:0"),
        ("x q[3];", "no index 3"),
        ("cx q[0], q;", "One qubit is named twice"),
        ("cx q[0:1], q[{2}];", r"sizes \[1, 2\]"),
        ("rx(1, 2) q;", "takes 1 parameters, got 2"),
        ("ctrl @ x q[0];", "takes 2 qubits here, got 1"),
        ("cnot q[0], q[1];", "'cnot' is not defined"),
        ("rz(pi ^ 2) q;", r"For a power, write \*\*"),
        ("rz(1 / 0) q;", "cannot be computed"),
        ("rz(log(-1)) q;", "cannot be computed"),
        ("rz(2 ** -1) q;", "Write its base as 2.0"),
        ("int k; x q[k];", "'k' has no value"),
        ("input angle a; rz(a) q;", "'a' has no value"),
        ("const int k = 1; k = 2;", "'k' is a constant"),
        ("int q = 1;", "'q' is declared twice"),
        ("def f() { x q[0]; } f();", "'q' is no constant.*Pass it in"),
        ("def f(qubit a, qubit b) { } f(q[0], q[0]);", "passed twice"),
        ("c = measure q[0];", "measures 1 qubits"),
        ("c = measure q; rz(c[0] * pi) q;", "depends on a measurement"),
        ("c = measure q; pow(c[0]) @ x q[0];", "exponent depends on a measurement"),
        (
            "c = measure q; for int i in [0:1] { if (c[0]) break; }",
            "break depends on a measurement",
        ),
        (f"{FLIP} c = measure q; c[1] = c[0] && flip(q[1]);", "'&&' may skip a call"),
        (f"{FLIP} c = measure q; if (c[0] || !flip(q[1])) x q;", r"'\|\|' may skip a call"),
        (
            "def f(mutable array[int, 1] a) -> bit { a[0] = 1; return 1; }"
            "array[int, 1] a; c = measure q; c[1] = c[0] && f(a);",
            "'&&' may skip a call",
        ),
        ("while (true) x q;", "This while loop is not read"),
        ("extern f(int) -> int;", "This extern declaration is not read"),
        ("defcal x $0 { }", "This calibration definition is not read"),
        ('@openqasm.noise profile "a"\nx q;', "'@openqasm.noise profile.*changes the state"),
        ("pragma qiskit.simulator noise model", "changes the state"),
        (
            "#pragma braket noise amplitude_damping(0.1) q[0]",
            "amplitude_damping' changes the state",
        ),
        ("#pragma braket noise bit_flip(1.5) q[0]", "must be from 0 to 1"),
        ("#pragma braket unitary([[1, 0]]) q[0]", "do not fit"),
        ("#pragma braket unitary([[1, 0], [0, 1]]) q", "takes 1 qubits, got 3"),
    ],
)
def test_what_is_refused_has_its_name_and_its_line(text, message, read):
    with pytest.raises(sm.StabmatError, match=f"line 4: .*{message}"):
        read(f"x q;\n// A comment.\n{text}\nx q;")


def test_an_error_in_a_body_has_the_line_in_that_body(read):
    with pytest.raises(sm.StabmatError, match="line 5: There is no index 3"):
        read("def f(qubit[3] r) {\nfor int i in [0:3] {\nh r;\nx r[i];\n}\n}\nf(q);")


@pytest.mark.parametrize(
    ("text", "message", "cured", "index"),
    [
        (
            "pow(1/2) @ x q[0]; sx q[0];",
            r"1/2 divides integers, so it is 0.*write 0\.5",
            "pow(0.5) @ x q[0]; sx q[0];",
            1,
        ),
        (
            "float a = 3/2;\nrx(2 * a * pi) q;",
            r"3/2 divides.*or 3\.0/2",
            "float a = 3.0/2;\nrx(2 * a * pi) q;",
            7,
        ),
        ("rx(pi * (3 ^ 1)) q;", r"For a power, write \*\*", "rx(pi * (3 ** 1)) q;", 7),
        ("x q[1:3];", "includes its end.*End it at 2", "x q[1:2];", 6),
        ("x q[1:-1:-1];", "runs through 0 and -1.*write 1:2", "x q[1:2];", 6),
        (
            "gate g a { U(pi, 0, pi) a; gphase(-pi / 2); } g q[0];",
            "Remove the gphase",
            "gate g a { U(pi, 0, pi) a; } g q[0];",
            1,
        ),
    ],
)
def test_where_the_writer_may_differ_there_is_a_warning(text, message, cured, index, read):
    with pytest.warns(FileWarning, match=f"line 2: .*{message}"):
        read(text)
    assert_close(np.abs(sm.to_vector(read(cured))), np.eye(8)[index])


def test_brakets_pragmas(read):
    rows = "[1.0, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, -1.0im], [0, 0, 0 + 1im, 0]"
    text = f"#pragma braket unitary([{rows}]) q[2], q[0]"
    expected = stim.Circuit("H 2\nCY 2 0")
    for pragma, same in [
        ("bit_flip(0.1) q[1]", "X_ERROR(0.1) 1"),
        ("phase_flip(0.2) q[0]", "Z_ERROR(0.2) 0"),
        ("phase_damping(0.36) q[2]", "Z_ERROR(0.1) 2"),
        ("pauli_channel(0.1, 0.2, 0.0) q[0] // Why not.", "PAULI_CHANNEL_1(0.1, 0.2, 0) 0"),
        ("depolarizing(0.1) q[2]", "DEPOLARIZE1(0.1) 2"),
        ("two_qubit_depolarizing(0.1) q[1], q[2]", "DEPOLARIZE2(0.1) 1 2"),
        ("two_qubit_dephasing(0.3) q[0:1]", "Z_ERROR(0.2) 0"),
        ("kraus([[0.8, 0], [0, 0.8]], [[0, 0.6], [0.6, 0]]) q[0]", "X_ERROR(0.36) 0"),
    ]:
        text, expected = f"{text}\n#pragma braket noise {pragma}", expected + stim.Circuit(same)
    assert_close(sm.to_density_matrix(read(f"h q[2];\n{text}")).data, average_of(expected))


@pytest.mark.parametrize("seed", range(6))
def test_round_trips_through_three_exporters(seed, read):
    circuit = QuantumCircuit(3, 2).compose(random_circuit(3, 20, seed))
    circuit.measure([0, 2], [1, 0])
    parity = circuit.add_var("parity", expr.bit_xor(*circuit.clbits))
    with circuit.if_test(parity), circuit.box():
        circuit.y(1)
    with circuit.switch(expr.cast(circuit.clbits[0], types.Uint(1))) as case, case(0):
        circuit.x(0)
    with circuit.for_loop(range(3)) as i:
        circuit.rx(i * np.pi / 2, 1)
    circuit.compose(random_circuit(3, 9, seed + 1), inplace=True)
    assert_close(
        sm.to_density_matrix(read(qasm3.dumps(circuit), "")), sm.to_density_matrix(circuit)
    )

    a, b, c = qubits = cirq.LineQubit.range(3)
    domain = {cirq.X**-0.5: 1, cirq.Y**0.5: 1, cirq.H: 1, cirq.S: 1, cirq.ISWAP: 2, cirq.CNOT: 2}
    circuit = cirq.Circuit(cirq.H.on_each(qubits)) + cirq.testing.random_circuit(
        qubits, 8, 1, domain, seed
    )
    circuit += cirq.Moment(cirq.measure(a, key="m"))
    circuit += cirq.Moment(cirq.Y(b).with_classical_controls("m"), cirq.reset(c))
    text = circuit.to_qasm(version="3.0")
    assert_close(sm.to_density_matrix(read(text, "")), sm.to_density_matrix(circuit))

    gates = stim.Circuit(f"RX 0\nRY 1\nH 2\nSQRT_YY 0 1\nISWAP 1 2\nM{'XYZ'[seed % 3]} !{seed % 2}")
    circuit = gates + stim.Circuit(
        "CY 2 0\nMRY 1\nMPP X0*Z2\nMPAD 1\nDETECTOR rec[-1] rec[-3]\nTICK"
    )
    assert_close(
        sm.to_density_matrix(read(circuit.to_qasm(open_qasm_version=3), "")), average_of(circuit)
    )


def test_outcomes_that_only_detectors_read_are_the_readout(read):
    circuit = stim.Circuit("H 0\nCX 0 1\nM 0 1\nDETECTOR rec[-1] rec[-2]")
    loaded = read(circuit.to_qasm(open_qasm_version=3), "", drop_measurements=True)
    assert_close(sm.to_vector(loaded), np.array([1, 0, 0, 1]) / 2**0.5)


def test_a_parity_of_hundreds_of_outcomes(read):
    n = 400
    parity = " ^ ".join(f"m[{j}]" for j in range(n))
    text = (
        f"qubit[{n}] r; bit[{n}] m; h r; cx r, q[0]; m = measure r;\nif ({parity}) x q[0]; reset r;"
    )
    assert sm.amplitude(read(text), 0) == 1


@pytest.mark.parametrize(
    ("text", "index"),
    [
        ("bit p; x q[0]; p ^= measure q[0]; p ^= measure q[1]; if (p) x q[2];", 0b101),
        ("bit p = 1; x q[0]; p &= measure q[1]; p |= measure q[1]; if (!p) x q[2];", 0b101),
        ("uint[2] s = 0; x q[0:1]; s += measure q[0]; s += measure q[1]; if (s[1]) x q[2];", 7),
        ("x q[0]; c = measure q; x q[1]; c ^= measure q; if (c == 2) x q[2];", 0b111),
        ("def f(qubit a) -> duration { x a; return 1ns; } delay[f(q[1])] q[0];", 0b010),
        ("def f(qubit a) -> duration { x a; return 1ns; } box[f(q[1])] { x q[0]; }", 0b011),
        ("complex[float[32]] z = 0.1; if (real(z) != 0.1) x q[0];", 0b001),
        ("gate store a { x a; } store q[1];", 0b010),
        ("if (true) {" * 100 + "x q;" + "}" * 100, 0b111),
        ("x q[0]; c = measure q;" + "if (c[0]) {" * 99 + "x q[1];" + "}" * 99, 0b011),
        ("rx(" + "(" * 99 + "2 * pi" + ")" * 99 + ") q[0];", 0),
        ("int k = 99;" + "else ".join(f"if (k == {j}) x q[{j // 99}];" for j in range(100)), 2),
        ("c = measure q;" + "if (c[0]) x q[0]; else " * 100 + "x q[2];", 0b100),
    ],
    ids=lambda value: str(value)[:50],
)
def test_each_part_of_a_statement_counts_at_any_depth(text, index, read):
    limit = sys.getrecursionlimit()
    assert abs(sm.to_vector(read(text))[index]) == 1
    assert sys.getrecursionlimit() == limit


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("def f(readonly array[int, 1] a) { a[0] = 1; }", "though readonly"),
        ("def f(readonly array[int, 2] a) {} array[int, 1] a; f(a);", "own type and shape"),
        ("def f(readonly array[uint[2], #dim=1] a) {} array[int, 1] a; f(a);", "own type"),
    ],
)
def test_an_array_that_is_not_as_declared(text, remark, read):
    with pytest.warns(UserWarning, match=remark):
        read(text)


def test_a_gate_that_measures_and_an_input_array(read):
    with pytest.raises(sm.StabmatError, match=r"line 2.*'g' measures.*with def"):
        read("def f(qubit a) { measure a; } gate g a { f(a); } g q[0];")
    with pytest.raises(sm.StabmatError, match="no value"):
        read("input array[bit[2], 2] a; if (a[0] == 0) x q[0];")


@pytest.mark.parametrize(("typed", "index"), [("0:2:-1", 5), ("2:0", 7), ("3:0", 7), ("0:-2:2", 5)])
def test_the_advice_for_an_empty_range_works(typed, index, read):
    with pytest.raises(sm.StabmatError, match="is empty") as caught:
        read(f"x q[{typed}];")
    advised = str(caught.value).rpartition("write ")[2].rstrip(".")
    assert sm.to_vector(read(f"x q[{advised}];"))[index] == 1


def test_a_signed_cast_that_can_never_be_a_value_warns(tmp_path):
    (tmp_path / "a.qasm").write_text(
        'OPENQASM 3; include "stdgates.inc"; qubit[3] q; bit[2] s;\n'
        "x q[1]; s = measure q[0:1];\nif (int[2](s) == 2) x q[2];"
    )
    with pytest.warns(sm.InputWarning, match="line 3"):
        circuit = sm.load(tmp_path / "a.qasm")
    assert sm.to_probabilities(circuit, qubits=[1, 2]).tolist() == [0, 1, 0, 0]
