import pytest

from qiskit_stabmat import limits

from ..samples import KETS

BELL = "H 0\nCX 0 1\nS 1\n"


@pytest.mark.parametrize(
    "text",
    [
        "H[a}#b] 0 # c]\nREPEAT[{{] 3 { CX[x{] 0 1 }\nS 1",
        "REPEAT 1 {\n" * 100 + BELL + "}\n" * 100,
        "MPAD 1 0\n" + BELL + "MPAD 0",
        BELL + "MRX 0\nMRY !1",
        BELL + "MPP X0*Z1 Z0\nM(0.01) 0 1\nOBSERVABLE_INCLUDE(0) rec[-1]",
        "X 1\nM 1 0\nCX rec[-2] 1\n" + BELL + "MZZ 0 1\nM 0",
    ],
)
def test_tags_blocks_padding_and_readout(text, stabmat):
    assert stabmat("vector a.stim --drop-measurements", a_stim=text)[:2] == (0, KETS)


def test_only_unused_measurements_are_dropped(stabmat):
    flag = "vector a.stim --drop-measurements"
    assert stabmat(flag, a_stim="X 0\nH 2\nM 0 2\nCX rec[-2] 1\nH 2")[0] == 2
    assert stabmat(flag, a_stim="X 0 2\nMR 0 2\nCX rec[-2] 1")[1] == "1 |110>\n"
    assert stabmat(flag, a_stim="X 0\nMR 0\nREPEAT 1 {\nCX rec[-1] 1\n}")[1] == "1 |10>\n"


@pytest.mark.parametrize(
    ("command", "text", "expected"),
    [
        ("vector", "H 0\nSPP X0*Z0", "line 2: SPP has a product that is not Hermitian"),
        ("vector", "R 0\nR 1\nMPP Y1*Z1", "line 3: MPP has a product that is not Hermitian"),
        (
            "vector",
            "R 0\nH 0\nCX 0 1\nR 2\nR 0",
            "line 5: R is a reset, and the final state depends",
        ),
        ("vector", "R 0\nCX rec[-1] 0", "line 2: CX reads an outcome from before"),
        ("vector", "H 0\nM(0.1) 0\nR 0", "line 2: M is noise"),
        ("matrix", "H 0\nTICK[7]\nR 0", "line 3: R is a reset, and only unitaries have a matrix"),
    ],
)
def test_errors_name_their_line(command, text, expected, stabmat):
    status, _, error = stabmat(f"{command} a.stim", a_stim=text)
    assert (status, error.count("\n")) == (2, 1)
    assert expected in error


def test_targets_count_as_operations(stabmat, monkeypatch):
    monkeypatch.setattr(limits, "OPERATIONS", 200)
    text = "CX" + " 0 1" * 100 + "\n" + "  X 0 1\n" * 50
    assert stabmat("vector a.stim", a_stim=text)[0] == 0
    assert "limit of 200 operations" in stabmat("vector a.stim", a_stim=text + "X 0")[2]
