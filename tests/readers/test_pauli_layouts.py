import numpy as np
import pytest
from qiskit.quantum_info import Pauli, PauliList, StabilizerState, random_clifford

import qiskit_stabmat as sm

from ..oracles import as_stim, assert_close, canonical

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
