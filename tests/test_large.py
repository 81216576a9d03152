import errno
import os
import pickle
import shutil
import stat
import sys
import tracemalloc

import dask
import numpy as np
import pytest
import scipy.sparse
import stim
from distributed import Client, LocalCluster
from hypothesis import example, given
from hypothesis import strategies as st
from qiskit.quantum_info import random_clifford

import qiskit_stabmat as sm
from qiskit_stabmat.core.expansion import Expansion

from .oracles import (
    ENDIANS,
    as_qiskit,
    assert_close,
    closed_formula,
    random_form,
    random_tableau,
    run_python,
    tableau_of_rank,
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


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "full")])
def test_a_failure_midway_leaves_the_old_file(failure, tmp_path, monkeypatch):
    def fill(self, out, start):
        if start:
            raise failure

    target = tmp_path / "state.npy"
    target.write_bytes(b"old")
    monkeypatch.setattr(Expansion, "fill", fill)
    with pytest.raises(type(failure)):
        sm.save_vector(stim.Tableau(19), target)
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_bytes() == b"old"


def test_a_kill_leaves_nothing_that_loads(tmp_path):
    script = (
        "import os, stim, qiskit_stabmat as sm\n"
        "sm.core.expansion.Expansion.fill = lambda self, out, start: start and os._exit(9)\n"
        "sm.save_vector(stim.Tableau(19), 'state.npy')"
    )
    assert run_python("-c", script, cwd=tmp_path).returncode == 9
    (partial,) = tmp_path.iterdir()
    assert partial.suffix == ".partial"
    assert not partial.read_bytes().startswith(b"\x93NUMPY")


def test_bad_targets_are_refused_first(tmp_path, monkeypatch):
    with pytest.raises(FileNotFoundError):
        sm.save_vector(["X"], tmp_path / "missing" / "a.npy")
    with pytest.raises(sm.StabmatError, match="regular file"):
        sm.save_vector(["X"], tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: type("Usage", (), {"free": 1000}))
    with pytest.raises(sm.TooLargeError, match=r"65536 bytes.*1000 bytes free"):
        sm.save_matrix(CLIFFORD, tmp_path / "a.npy")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and modes")
def test_replacing_keeps_links_and_modes(tmp_path):
    target, link = tmp_path / "target.npy", tmp_path / "link.npy"
    target.touch(0o600)
    link.symlink_to(target)
    sm.save_vector(["Z"], link)
    assert np.load(target).tolist() == [1, 0]
    assert stat.S_IMODE(target.stat().st_mode) == 0o600


def test_out_may_be_a_memmap(tmp_path):
    out = np.lib.format.open_memmap(tmp_path / "a.npy", "w+", complex, MATRIX.shape)
    assert sm.to_matrix(CLIFFORD, out=out) is out
    out.flush()
    assert_close(np.load(tmp_path / "a.npy"), MATRIX)


@pytest.mark.parametrize("chunks", ["auto", -1, 16, (8, 32), (64, 4), (1, 64), 23, "4 KiB"])
def test_dask_arrays_in_any_chunks(chunks):
    assert_close(sm.to_dask_matrix(CLIFFORD, chunks=chunks).compute(), MATRIX)


@given(st.slices(64) | st.integers(-64, 63), st.slices(64) | st.integers(-64, 63))
@example(slice(2, None, -2), slice(0, 0))
def test_any_slice_of_the_lazy_array(rows, columns):
    state = sm.adapters.inputs.read(CLIFFORD).reduce(matrix=True)
    lazy = sm.runtime.lazy.LazyArray(state, 2, np.dtype(complex), 1)
    assert_close(lazy[rows, columns], MATRIX[rows, columns])


@pytest.mark.parametrize("form", [random_form(10, 6, 1), random_form(6, 4, 1, radix=3)])
def test_dask_vectors(form):
    assert_close(sm.to_dask_vector(form, chunks=100).compute(), closed_formula(form))
    options = {"endian": "big", "dtype": np.complex64, "phase": "canonical"}
    assert np.array_equal(
        sm.to_dask_vector(form, **options).compute(), sm.to_vector(form, **options)
    )


def test_a_corner_of_a_huge_matrix():
    tableau = tableau_of_rank(20, 19, 1)
    lazy = sm.to_dask_matrix(tableau)
    corner = lazy[:256, :256]
    column = sm.to_vector(sm.to_tableau(tableau))
    assert_close(corner.compute()[:, 0], column[:256])
    assert_close(lazy[-3:, 1].compute(), sm.apply_pauli(tableau.x_output(0), column)[-3:])
    assert len(pickle.dumps(dict(dask.optimize(corner)[0].dask))) < 10_000


def test_dask_limits_and_absence(monkeypatch):
    with pytest.raises(sm.TooLargeError, match="Dask can index"):
        sm.to_dask_matrix(stim.Tableau(40))
    with pytest.raises(sm.TooLargeError, match="larger chunks"):
        sm.to_dask_vector(stim.Tableau(50))
    monkeypatch.setitem(sys.modules, "dask.array", None)
    with pytest.raises(ImportError, match=r"qiskit-stabmat\[dask\]"):
        sm.to_dask_vector(["X"])


def test_a_cluster_whose_worker_dies_midway(tmp_path):
    marker = str(tmp_path / "died")

    def die_once(block, block_id=None):
        if block_id == (2, 1) and not os.path.exists(marker):
            open(marker, "w").close()
            os._exit(1)
        return block

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path,
        ) as cluster,
        Client(cluster) as client,
    ):
        assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
        lazy = sm.to_dask_matrix(CLIFFORD, chunks=16)
        assert_close(client.compute(lazy.map_blocks(die_once, dtype=complex)).result(90), MATRIX)
    assert os.path.exists(marker)


@pytest.mark.parametrize("endian", ENDIANS)
@pytest.mark.parametrize("k", range(6))
def test_sparse_equals_dense(k, endian):
    clifford = as_qiskit(tableau_of_rank(5, k, k))
    sparse = sm.to_sparse(clifford, endian=endian)
    assert isinstance(sparse, scipy.sparse.csr_array)
    assert sparse.has_canonical_format
    assert sparse.nnz == 2 ** (5 + k)
    assert np.array_equal(sparse.toarray(), sm.to_matrix(clifford, endian=endian))


def test_a_sparse_permutation_of_22_qubits():
    sparse = sm.to_sparse(stim.Circuit("CX " + " ".join(f"{q} {q + 1}" for q in range(21))))
    rows = np.arange(2**22)
    assert np.array_equal(sparse.indices, (rows ^ rows << 1) % 2**22)
    assert (sparse.data == 1).all()
    for source in (stim.Tableau(1000), tableau_of_rank(22, 22, 1)):
        with pytest.raises(sm.TooLargeError):
            sm.to_sparse(source)
