import pytest
import stim

import qiskit_stabmat as sm

from ...oracles import ENDIANS, assert_close


@pytest.mark.parametrize(
    "text",
    [
        "QUBIT_COORDS(1, 2) 3\nH 0\nTICK\nCX 0 1\nSHIFT_COORDS(1)\nDETECTOR\nSPP X0*Y2",
        "S 1\nREPEAT 5 {\nH 0\nREPEAT 3 {\nCY 0 2\nC_XYZ 2\n}\nISWAP 0 1\n}\nSQRT_Y 0",
        "REPEAT 2 {\nSQRT_X 0\n}\nREPEAT 3 {\nS 1\n}",
    ],
)
@pytest.mark.parametrize("endian", ENDIANS)
def test_stim_circuits(text, endian):
    circuit = stim.Circuit(text)
    tableau = circuit.flattened().to_tableau()
    assert_close(
        sm.to_matrix(circuit, endian=endian), tableau.to_unitary_matrix(endian=endian), 1e-6
    )
    assert_close(sm.to_vector(circuit, endian=endian), tableau.to_state_vector(endian=endian), 1e-6)


def test_a_billion_repetitions():
    assert sm.to_matrix(stim.Circuit("REPEAT 1000000000 {\nH 0\n}")).tolist() == [[1, 0], [0, 1]]
    assert sm.to_vector(stim.Circuit("REPEAT 1000000001 {\nX 0\n}")).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("M 0", "'M' at position 1, which is a measurement"),
        ("R 0", "'R' at position 1, which is a reset"),
        ("DEPOLARIZE1(0.1) 0", "'DEPOLARIZE1' at position 1, which is noise"),
        ("REPEAT 9 {\nS 0\nX 0\nMPP X0\n}", "position 2 of the REPEAT block at position 1"),
    ],
)
def test_stim_errors_name_the_instruction(text, message):
    with pytest.raises(sm.NotCliffordError, match=message):
        sm.to_matrix(stim.Circuit("H 0\n" + text))


def test_every_plain_instruction_gives_stims_own_tableau():
    compared = set()
    for name in stim.gate_data():
        for targets in ("", "1 0", "0 1 1 2 2 0", "X0*Z1 Y1*Z0*X2 !Z2"):
            try:
                circuit = stim.Circuit(f"H 0\nS 0\nCX 0 1\n{name} {targets}")
                expected = stim.Tableau.from_circuit(circuit)
            except ValueError:
                continue
            assert sm.to_tableau(circuit).to_stim() == expected
            compared.add(name)
    assert compared > {name for name, gate in stim.gate_data().items() if gate.is_unitary}
