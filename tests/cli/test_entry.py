import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from qiskit_stabmat.cli import main


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_without_a_console(stream, stabmat, monkeypatch):
    monkeypatch.setattr(sys, stream, None)
    assert stabmat("vector a.stim -o a.npy", a_stim="X 0")[0] == stabmat("vector a.stim")[0] == 0
    assert np.load("a.npy").tolist() == [0, 1]
    assert stabmat("vector missing.stim")[:2] == (2, "")
    with pytest.raises(SystemExit, match="2"):
        main(["no-such-command"])


def test_from_another_thread(stabmat):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(stabmat, "vector a.txt", a_txt="Z").result() == (0, "1 |0>\n", "")
