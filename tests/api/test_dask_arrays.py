import os
import pickle
import sys

import dask
import numpy as np
import pytest
import stim
from distributed import Client, LocalCluster
from qiskit.quantum_info import random_clifford

import qiskit_stabmat as sm

from ..oracles import (
    assert_close,
    closed_formula,
    random_form,
    run_capped,
    tableau_of_rank,
)

CLIFFORD = random_clifford(6, seed=1)
MATRIX = CLIFFORD.to_matrix()


@pytest.mark.parametrize(
    "chunks", ["auto", -1, 16, (8, 32), (64, 4), (1, 64), 23, "4 KiB", {1: np.int64(8)}]
)
def test_dask_arrays_in_any_chunks(chunks):
    assert_close(sm.to_dask_matrix(CLIFFORD, chunks=chunks).compute(), MATRIX)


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


def test_the_guard_on_chunks_sees_every_spelling():
    code = (
        "import numpy as np, stim, qiskit_stabmat as sm\n"
        "cases = [(sm.to_dask_vector, 40, c) for c in"
        " (np.int64(4), 4.0, {0: 4}, '16KiB', ('1 kB',), np.array([4]))]\n"
        "cases += [(sm.to_dask_matrix, 28, c) for c in ({1: 2}, '1KiB', (-1, 'auto'))]\n"
        "for convert, n, chunks in cases:\n"
        "    try: convert(stim.Tableau(n), chunks=chunks)\n"
        "    except sm.TooLargeError as error: print('larger chunks' in str(error))"
    )
    assert run_capped(code).stdout == "True\n" * 9
