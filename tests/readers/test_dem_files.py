import pytest
import stim

import qiskit_stabmat as sm

MODEL = "error(0.1) D0  # A remark.\nrepeat 2 { error[tag](0.25) D0 ^ L0\nshift_detectors 1 }\n"


def test_a_model_is_loaded_and_asked(tmp_path, stabmat):
    (tmp_path / "a.DEM").write_bytes(MODEL.replace("\n", "\r\n").encode("utf-16"))
    expected = stim.DetectorErrorModel(MODEL.replace("{", "{\n").replace("}", "\n}"))
    assert sm.load(tmp_path / "a.DEM") == expected
    status, printed, told = stabmat(
        "probabilities a.dem --postselect D1 --outcomes L0", a_dem=MODEL
    )
    assert (status, "0.25" in printed, "0.75" in told) == (0, True, True)
    assert "a.dem: A detector error model has no qubits" in stabmat("density a.dem")[2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("error(0.1) D0\nerror(1.5) D1", "line 2: "),
        ("error(0.1) D0\n\nH 0", "line 3: "),
        ("repeat 2 {\nerror(0.1) D0", "line 1: .*never closed"),
        ("error(0.1) D0\n}", "line 2: "),
        ("# Nothing.", "no detectors"),
        ("repeat 100000000000 {\nerror(0.1) D0\n}", "over the limit"),
        ("repeat 1 {\n" * 101 + "}\n" * 101, "line 101: .*nest deeper"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(text, message, tmp_path):
    (tmp_path / "a.dem").write_text(text)
    with pytest.raises(sm.StabmatError, match=message):
        sm.load(tmp_path / "a.dem")
