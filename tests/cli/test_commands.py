import re

import numpy as np
import pytest
import stim
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

import qiskit_stabmat as sm

from ..oracles import assert_close, canonical, random_circuit, reverse_order
from ..samples import FILES, HEAD3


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


def test_codewords(stabmat):
    labels = ["XXXX", "-ZZII"]
    assert stabmat("codewords a.txt -o a.npy", a_txt="\n".join(labels)) == (0, "", "")
    assert np.array_equal(np.load("a.npy"), sm.logical_basis(labels))
    stabmat("codewords a.txt -o a.npy --endian big")
    assert_close(np.load("a.npy"), [reverse_order(word) for word in sm.logical_basis(labels)])
    printed = "# logical |0>\n1 |00>\n# logical |1>\n1 |11>\n"
    assert stabmat("codewords a.txt", a_txt="ZZ") == (0, printed, "")


def test_density_and_qubits(stabmat):
    noisy = "H 0\nCX 0 1\nDEPOLARIZE1(0.3) 1\nX 3\nSQRT_X 2"
    shown = "[ 0.4   0   0 0.3 ]\n[   0 0.1   0   0 ]\n[   0   0 0.1   0 ]\n[ 0.3   0   0 0.4 ]\n"
    assert stabmat("density a.stim --qubits 0-1", a_stim=noisy) == (0, shown, "")
    assert stabmat("density a.stim --qubits 2")[1] == "[   0.5  0.5i ]\n[ -0.5i   0.5 ]\n"
    assert stabmat("vector a.stim --qubits 3-2")[1] == " 1/sqrt(2) |01>\n-i/sqrt(2) |11>\n"
    assert stabmat("density a.stim --qubits 3,0-1 --endian big --dtype complex64 -o a.npy")[0] == 0
    expected = np.kron(
        np.diag([0, 1]), np.diag([0.4, 0.1, 0.1, 0.4]) + np.diag([0.3, 0, 0, 0.3])[::-1]
    )
    assert np.load("a.npy").dtype == np.complex64
    assert np.allclose(np.load("a.npy"), expected)
    assert stabmat("density a.stim -o a.npy")[0] == stabmat("check a.stim a.npy")[0] == 0
    assert "Qiskit  equal" in stabmat("check a.stim")[1]
    for command, message in [
        ("vector a.stim", "line 3: DEPOLARIZE1 is noise.*Use stabmat density"),
        ("vector a.stim --qubits 0", "not pure.*Use stabmat density"),
        ("density a.stim --qubits 0-99999999999999", "no qubit 4"),
        ("density b.stim", "line 2: CX reads an outcome from before"),
    ]:
        assert re.search(message, stabmat(command, b_stim="H 0\nCX rec[-1] 0")[2])
    with pytest.raises(SystemExit):
        stabmat("density a.stim --qubits 0,,1")


PURIFY = (
    "H 0 2\nCX 0 1 2 3\nDEPOLARIZE1(0.15) 1 3\nCX 0 2 1 3\nM(0.05) 2 3\nDETECTOR rec[-1] rec[-2]"
)


def test_probabilities(stabmat, tmp_path):
    readout = "H 0\nCX 0 1\nM(0.1) 0 1"
    assert stabmat("probabilities a.stim", a_stim=readout)[1:] == (
        "00 0.41\n01 0.09\n10 0.09\n11 0.41\n",
        "",
    )
    assert stabmat("probabilities a.stim --outcomes -1^0,0 --postselect -2=1")[1:] == (
        "10 0.82\n11 0.18\n",
        "stabmat: the outcomes have probability 0.5\n",
    )
    assert stabmat("probabilities a.stim --qubits 1,0 -o p.npy")[0] == 0
    assert np.load(tmp_path / "p.npy").tolist() == [0.5, 0, 0, 0.5]
    rare = stabmat("vector a.stim --postselect 0=1,1=1", a_stim="X_ERROR(1e-200) 0 1\nM 0 1")
    assert rare == (0, "1 |11>\n", "stabmat: the outcomes have probability 1e-400\n")
    for flags, cause in (
        ("--postselect D0", "no outcome 'D0'"),
        ("--postselect 0=0,0=1", "probability is 0"),
        ("--postselect 0 --drop-measurements", "Omit --drop-measurements"),
        ("--outcomes " + ",".join("0" * 11), "-o OUT.npy"),
    ):
        status, _, error = stabmat(f"probabilities a.stim {flags}")
        assert (status, cause in error, error.count("\n")) == (2, True, 1)


def test_postselection_and_the_hint_at_it(stabmat):
    status, average, hint = stabmat("density a.stim --qubits 0,1", a_stim=PURIFY)
    assert (status, hint.count("\n"), "--postselect detectors" in hint) == (0, 1, True)
    status, kept, told = stabmat("density a.stim --qubits 0,1 --postselect detectors")
    assert (status, told) == (0, "stabmat: the outcomes have probability 0.7592\n")
    assert kept != average
    program = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2]; h q; measure q -> c;'
    assert stabmat("vector a.qasm --postselect c=2", a_qasm=program)[1] == "1 |10>\n"
