import warnings

import pytest
import stim

import qiskit_stabmat as sm

from ...oracles import assert_close


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("H 0\nS[T] 0\nH[other] 0", "S[T]"),
        ("TICK[a]\nREPEAT[b] 2 {\nI[R_Z(theta=0.3*pi)] 0\n}", "I[R_Z(theta=0.3*pi)]"),
        ("H 0\nI_ERROR[LOSS # {x}](0.1) 0\nM 0", "I_ERROR[LOSS # {x}]"),
        ("X_ERROR[a(b)](0.1) 0\nCX[c] 0 1", "X_ERROR[a(b)]"),
    ],
)
def test_tags_are_kept_and_the_first_is_named_once(text, named, tmp_path, stabmat):
    status, _, error = stabmat("density a.stim", a_stim=text)
    assert (status, error.count("\n"), named in error) == (0, 1, True)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        circuit = sm.load(tmp_path / "a.stim")
        rho = sm.to_density_matrix(circuit)
        plain = sm.to_density_matrix(circuit.without_tags())
    assert circuit == stim.Circuit(text)
    assert [(named in str(item.message), item.filename) for item in caught] == [(True, __file__)]
    assert_close(rho.data, plain.data)


def test_tags_on_annotations_are_silent(stabmat):
    text = "QUBIT_COORDS[a](1) 0\nTICK[b]\nM 0\nDETECTOR[c] rec[-1]\nREPEAT[d] 2 {\nH 0\n}"
    assert stabmat("probabilities a.stim", a_stim=text) == (0, "0 1\n", "")
