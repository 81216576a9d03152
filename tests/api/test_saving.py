import tracemalloc

import numpy as np
import pytest
import stim
from qiskit.quantum_info import random_clifford

import qiskit_stabmat as sm

from ..oracles import (
    assert_close,
    random_form,
    random_tableau,
)

CLIFFORD = random_clifford(6, seed=1)
MATRIX = CLIFFORD.to_matrix()


@pytest.mark.parametrize(
    "options", [{}, {"endian": "big", "dtype": np.complex64, "phase": "canonical"}]
)
def test_saved_files_equal_what_numpy_would_save(options, tmp_path, capfd):
    ours, numpys = tmp_path / "ours", tmp_path / "numpys.npy"
    for save, convert, source in (
        (sm.save_matrix, sm.to_matrix, CLIFFORD),
        (sm.save_matrix, sm.to_matrix, random_tableau(10, 1)),
        (sm.save_vector, sm.to_vector, random_form(19, 9, 1)),
        (sm.save_vector, sm.to_vector, random_form(12, 7, 1, radix=3)),
        (sm.save_vector, sm.to_vector, stim.Tableau(0)),
    ):
        save(source, str(ours), **options)
        np.save(numpys, convert(source, **options))
        assert ours.read_bytes() == numpys.read_bytes()
    assert len(list(tmp_path.iterdir())) == 2
    assert capfd.readouterr() == ("", "")


def test_saving_takes_little_memory_and_can_show_progress(tmp_path, capfd):
    tracemalloc.start()
    sm.save_vector(stim.Tableau(22), tmp_path / "state.npy", progress=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**23
    assert "100%" in capfd.readouterr().err


def test_out_may_be_a_memmap(tmp_path):
    out = np.lib.format.open_memmap(tmp_path / "a.npy", "w+", complex, MATRIX.shape)
    assert sm.to_matrix(CLIFFORD, out=out) is out
    out.flush()
    assert_close(np.load(tmp_path / "a.npy"), MATRIX)
