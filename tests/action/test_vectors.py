import numpy as np
import pytest
from qiskit.quantum_info import random_statevector

import qiskit_stabmat as sm
from qiskit_stabmat.action import blocks, clifford, tiles, vectors
from qiskit_stabmat.action.factors import factor
from qiskit_stabmat.adapters.inputs import read
from qiskit_stabmat.core import expansion
from qiskit_stabmat.machine import threads

from ..oracles import as_qiskit, assert_close, tableau_of_rank


@pytest.mark.parametrize(("tile", "first", "slab"), [(5, 0, 7), (5, 2, 10), (6, 5, 20), (8, 1, 9)])
@pytest.mark.parametrize("k", range(12))
def test_the_passes_equal_qiskit_at_every_rank(k, tile, first, slab, monkeypatch):
    monkeypatch.setattr(clifford, "BLOCK_QUBITS", 3)
    monkeypatch.setattr(blocks, "BLOCK_ENTRIES", 16)
    monkeypatch.setattr(tiles, "TILE_BITS", tile)
    monkeypatch.setattr(tiles, "_INNER_BITS", 5)
    monkeypatch.setattr(vectors, "FIRST_QUBITS", first)
    monkeypatch.setattr(vectors, "MIDDLE_QUBITS", 3)
    monkeypatch.setattr(expansion, "SLAB_BITS", slab)
    monkeypatch.setattr(threads, "BYTES_PER_THREAD", 1)
    circuit = as_qiskit(tableau_of_rank(11, k, tile + first)).to_circuit()
    state = random_statevector(2**11, seed=k)
    assert_close(sm.apply_clifford(circuit, state.data), state.evolve(circuit).data)


@pytest.mark.parametrize("seed", range(5))
def test_a_clifford_with_many_hadamards_moves_long_runs(seed):
    """Without the change of basis, the runs would have 2**7 entries or so."""
    transpose = read(tableau_of_rank(20, 20 - seed % 2, seed)).reduce(True).transposed()
    assert vectors.Passes(factor(transpose), np.dtype(complex))._first._run >= 11


def test_more_than_one_slab_of_phases_equals_the_rows(rng):
    tableau = tableau_of_rank(21, 20, 1)
    vector = rng.normal(size=2**21).astype(np.float32)
    rows = rng.integers(2**21, size=4).tolist()
    expected = sm.to_rows(tableau, rows) @ vector
    assert_close(sm.apply_clifford(tableau, vector)[rows], expected, 1e-4)
