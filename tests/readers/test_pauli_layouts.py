import re

import numpy as np
import pytest
from qiskit.quantum_info import Pauli, PauliList, StabilizerState, random_clifford

import qiskit_stabmat as sm
from qiskit_stabmat.readers.pauli_files import read_paulis

from ..oracles import as_stim, assert_close, canonical, random_tableau

CLIFFORD = random_clifford(3, seed=11)
TABLEAU, MATRIX = as_stim(CLIFFORD), canonical(CLIFFORD.to_matrix())
LABELS = CLIFFORD.to_labels(mode="S")


def sparse(label, joint):
    factors = [f"{c}{q}" for q, c in enumerate(label[:0:-1]) if c != "I"]
    return label[0] + joint.join(factors)


def binary(row):
    return f"[{' '.join(map(str, row[:3]))}|{' '.join(map(str, row[3:6]))}|{row[6]}]"


@pytest.mark.parametrize("order", ["qiskit", "stim"])
@pytest.mark.parametrize(
    "text",
    [
        "\n".join(sparse(label, "*") for label in LABELS),
        "\n".join(sparse(label, " ").lower() for label in LABELS * 2),
        "\n".join(map(binary, CLIFFORD.stab.astype(int))),
        repr(StabilizerState(CLIFFORD)),
        repr(PauliList(LABELS)),
        repr([Pauli(label) for label in LABELS]),
        repr(TABLEAU.to_stabilizers()),
        repr(sm.to_check_matrix(CLIFFORD)),
    ],
)
def test_generators_whose_order_the_text_tells(text, order, stabmat):
    assert stabmat(f"vector a.txt -o a.npy --order {order}", a_txt=text) == (0, "", "")
    assert_close(np.load("a.npy"), canonical(MATRIX[:, 0]))


@pytest.mark.parametrize(
    "text",
    [
        repr(LABELS),
        repr(tuple(LABELS)),
        "code = [  # Mine.\n" + "".join(f'"{a}",\n' for a in LABELS) + "]",
    ],
)
def test_python_lists_follow_the_flag(text, stabmat):
    for flags in ("", "--order stim --endian big --phase canonical"):
        assert stabmat(f"vector a.txt -o a.npy {flags}", a_txt=text)[0] == 0
        assert_close(canonical(np.load("a.npy")), canonical(MATRIX[:, 0]))


@pytest.mark.parametrize("show", [str, repr])
@pytest.mark.parametrize("source", [CLIFFORD, TABLEAU, sm.to_tableau(CLIFFORD)])
def test_printed_tableaus(source, show, stabmat):
    assert stabmat("matrix a.txt -o a.npy", a_txt=show(source)) == (0, "", "")
    assert_close(np.load("a.npy"), MATRIX)


@pytest.mark.parametrize("order", ["qiskit", "stim"])
@pytest.mark.parametrize("phase", [1, -1j, np.exp(-0.75j * np.pi), np.exp(0.123456789j)])
def test_what_identify_prints_reads_back(phase, order, stabmat):
    for command, array in (("matrix", phase * MATRIX), ("vector", canonical(MATRIX[:, 0]))):
        np.save("a.npy", array)
        printed = stabmat(f"identify a.npy --order {order}")[1]
        assert stabmat(f"{command} a.txt -o b.npy", a_txt=printed)[0] == 0
        assert_close(np.load("b.npy"), array)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 1 0 0\n0 0 1 1", "line 1: Bits alone could be"),
        ("[[1, 1, 0, 0],\n [0, 0, 1, 1]]", "line 1: Bits alone could be"),
        ("[1 1|0 0]\n[0 0|1]", "line 2: A binary row has"),
        ("['XX',\n'ZZ' 'YY']", "line 2: Each item must be"),
        ("['XX', stim.PauliString('ZZ')]", "mixes labels"),
        ("X0 -> Z\nZ1 -> X", "image of Z0 is missing"),
        ("X0 -> Z\nZ0 -> Z", "line 2: The tableau is not symplectic"),
        ("# phase big\nX0 -> Z\nZ0 -> X", "line 1: A phase is"),
        ("+-xz-\n| ++\n| Z", "line 3: Each row"),
        ("X0*Z0", "line 1: Row 0 has an imaginary sign"),
        ("XX\nZ0*Z2", "line 2: Generators must have equal length"),
    ],
)
def test_unclear_text_is_refused_with_its_line(text, expected, stabmat):
    assert expected in stabmat("vector a.txt", a_txt=text)[2]


@pytest.mark.parametrize("order", ["qiskit", "stim"])
@pytest.mark.parametrize(
    "body", ['["-ZI", "IZ"]', "['-ZI', 'IZ']", "code = ('-ZI', 'IZ')", "-ZI\nIZ"]
)
def test_a_heading_decides_the_order(body, order, stabmat):
    for end, ket in (("first", "1 |01>\n"), ("last", "1 |10>\n")):
        text = f"# qubit 0 {end} in each label\n{body}"
        assert stabmat(f"vector a.txt --order {order}", a_txt=text) == (0, ket, "")


def test_a_heading_must_not_contradict(stabmat):
    heading = "# qubit 0 first in each label\n"
    for body in (repr(PauliList(["ZI", "IZ"])), "# Qubit 0 last in each label\nZI\nIZ"):
        assert "which end is qubit 0" in stabmat("vector a.txt", a_txt=heading + body)[2]


def test_a_printed_pauli_list_is_not_reversed_in_silence(stabmat):
    text = str(PauliList(["-ZI", "IZ"]))
    assert text == str(["-ZI", "IZ"])  # So nothing can tell the two apart.
    assert stabmat("vector a.txt", a_txt=text) == (0, "1 |10>\n", "")
    status, _, warning = stabmat("vector a.txt --order stim")
    heading = re.search("If this is a printed PauliList.*'(#.*)'", warning)[1]
    cured = stabmat("vector a.txt --order stim", a_txt=f"{heading}\n{text}")
    assert (status, cured) == (0, (0, "1 |10>\n", ""))


QUTRITS = sm.qudit.CheckMatrix(3, [[1, 0], [0, 1]], [[0, 1], [1, 0]])


@pytest.mark.parametrize("show", [str, repr])
@pytest.mark.parametrize(
    "value",
    [
        *(sm.to_check_matrix(random_tableau(n, 1)) for n in (0, 1, 16, 17, 50)),
        *(sm.to_tableau(random_tableau(n, 1)) for n in (0, 1, 8, 9, 17)),
        sm.CheckMatrix.from_labels(["Z0"], num_qubits=49),
        sm.CheckMatrix.from_labels([], num_qubits=2),
        sm.to_quadratic_form(CLIFFORD),
        sm.Tableau([[0], [1]], [[1], [0]], scale=-2j),
        sm.random_cliffords(1, 1, seed=1),
        sm.random_cliffords(2, 2, seed=1),
        QUTRITS,
        sm.to_quadratic_form(QUTRITS),
        sm.qudit.Tableau(3, [[1], [0]], [[0], [1]]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_our_objects_print_is_read_back_or_refused(value, show, tmp_path):
    (tmp_path / "a.txt").write_text(show(value))
    try:
        result = read_paulis(tmp_path / "a.txt", "stim")
    except sm.StabmatError:
        is_plain = type(value) in (sm.CheckMatrix, sm.Tableau) and len(value.x)
        assert not is_plain or "..." in show(value)
    else:
        assert result == (sm.to_check_matrix(value) if type(value) is sm.QuadraticForm else value)
